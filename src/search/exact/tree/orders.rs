//! Hands a node's sets of repairs to the sequencer or to enumeration, where crews never pause.

use super::mixture::Mixture;
use super::node::Node;
use super::visitor::{Outcome, Visitor};
use crate::scenario::Policy;
use crate::search::exact::enumeration;
use crate::search::exact::relaxation::by_subsystem::{BySubsystem, ReducedCosts};
use crate::search::exact::sequencing::{CrewEnds, Jobs, Remainder, Sequencer, sets};
use crate::support::halt::Halted;

/// A node with more sets is divided, since its children's bounds rule out most of them sooner.
const MOST_SETS: usize = 6000;
/// So is one whose sets turn out to need more work than this, once so many have been tried.
const MOST_WORK: usize = 200_000_000;
const SAMPLED_SETS: usize = 8;
/// A set with too many orders becomes a node, which then takes about this much.
const WORK_PER_CHILD: usize = 3_000_000;
/// All orders of 13 repairs fit in the graph of one set among many, and of 16 in a node's only one.
const MOST_ARCS: usize = 60_000;
const MOST_ARCS_OF_ONLY_SET: usize = 550_000;
/// A set that is too large for a graph is enumerated once its repairs have so few ticks left on average.
const MOST_ENUMERATED_TICKS: usize = 4;

fn child(node: &Node, remainder: Remainder) -> Node {
    let mut child = node.child(remainder.domain);
    child.loss = child.loss.max(remainder.loss);
    child
}

impl<'a> Visitor<'a> {
    fn settle(&mut self, jobs: &mut Jobs, most_arcs: usize) -> Result<Vec<Remainder>, Halted> {
        let mut sequencer = Sequencer {
            instance: self.instance,
            space: &self.tables.space,
            bands: self.tables.bands.as_ref(),
            survivals: &mut self.survivals,
            primal: &mut self.primal,
            meter: &mut self.meter,
        };
        sequencer.settle(jobs, most_arcs)
    }

    /// For a node that has no reduced costs.
    pub(super) fn enumerate(&mut self, node: &Node, mixture: Mixture) -> Result<Outcome, Halted> {
        if self.instance.model.policy != Policy::Isolate {
            return Ok(Outcome::Undivided(mixture));
        }
        let rest = enumeration::settle(
            self.instance,
            &self.tables.space,
            &node.domain,
            &mut self.primal,
            &mut self.meter,
        )?;
        Ok(match rest {
            Some(parts) => Outcome::Replaced(node.children(parts)),
            None => Outcome::Undivided(mixture),
        })
    }

    pub(super) fn settle_by_sets(
        &mut self,
        node: &mut Node,
        problem: &mut BySubsystem,
        reduced_costs: &mut ReducedCosts,
        mixture: Mixture,
    ) -> Result<Outcome, Halted> {
        let crews = CrewEnds::new(problem, &node.domain.crew_ends, &mut self.meter)?;
        let most_cost = self.primal.most_cost(node.loss);
        let Some(sets) = sets::list(
            problem,
            reduced_costs,
            &crews,
            &node.domain,
            most_cost,
            MOST_SETS,
            &mut self.meter,
        )?
        else {
            return self.enumerate(node, mixture);
        };
        let is_one_set = sets.len() == 1 && node.domain.repairs(self.instance).is_some();
        let within = node.domain.clone();
        let started = self.meter.work;
        let mut children: Vec<Node> = Vec::new();
        // Neighbours in the list take like work, so every few that are tried are spread over all of it.
        let stride = sets.len().div_ceil(SAMPLED_SETS);
        let spread = (0..stride).flat_map(|first| sets.iter().skip(first).step_by(stride));
        for (tried, indices) in spread.enumerate() {
            let work = self.meter.work - started + WORK_PER_CHILD * children.len();
            if tried >= SAMPLED_SETS && work / tried * (sets.len() - tried) > MOST_WORK {
                return Ok(Outcome::Undivided(mixture));
            }
            let Some(mut jobs) = Jobs::new(
                problem,
                reduced_costs,
                &crews,
                &within,
                indices,
                &mut self.meter,
            )?
            else {
                continue;
            };
            if is_one_set {
                return self.settle_only_set(node, &mut jobs, mixture);
            }
            let remainders = self.settle(&mut jobs, MOST_ARCS)?;
            children.extend(remainders.into_iter().map(|rest| child(node, rest)));
        }
        Ok(Outcome::Replaced(children))
    }

    fn settle_only_set(
        &mut self,
        node: &mut Node,
        jobs: &mut Jobs,
        mixture: Mixture,
    ) -> Result<Outcome, Halted> {
        let remainders = self.settle(jobs, MOST_ARCS_OF_ONLY_SET)?;
        let [remainder] = match <[Remainder; 1]>::try_from(remainders) {
            Ok(one) => one,
            Err(others) => {
                let children = others.into_iter().map(|rest| child(node, rest));
                return Ok(Outcome::Replaced(children.collect()));
            }
        };
        node.domain = remainder.domain;
        node.loss = node.loss.max(remainder.loss);
        let ticks: usize = jobs
            .all
            .iter()
            .map(|job| node.domain.spans[job.repair].len())
            .sum();
        if !jobs.fit_in_a_mask() && ticks <= MOST_ENUMERATED_TICKS * jobs.all.len() {
            return self.enumerate(node, mixture);
        }
        Ok(Outcome::Undivided(mixture))
    }
}
