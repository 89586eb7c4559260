//! What is done with one node.
//!
//! ```text
//! narrow its domain by the crews, the budget and symmetry, and prune it by its best case
//! if it is one plan: evaluate that                                                    (plans)
//! raise its Lagrangian bound, and narrow it by reduced cost
//! if crews never pause and few sets of repairs are left: settle the order of each     (orders)
//! otherwise: divide it                                                                (branching)
//! ```

use super::branching::{divide, spread};
use super::mixture::Mixture;
use super::node::Node;
use super::tables::Relaxation;
use super::visitor::{Outcome, PRUNED, Visitor};
use crate::scenario::{ChoiceId, Figure, Policy};
use crate::search::exact::relaxation::by_step::ByStep;
use crate::search::exact::relaxation::by_subsystem::{BySubsystem, ReducedCosts};
use crate::search::exact::relaxation::{Ascent, Column, Decomposition, Goal};
use crate::search::exact::space::{best_case, propagate};
use crate::support::halt::Halted;

/// A division wins about one block's part of the gap for each mean repair of spread, and at least for
/// one. So a node's bound is raised until a round promises less than this share of that.
const PRECISION: f64 = 0.13;
/// With a gap of more than the mean loss of this many subsystems, reduced costs rule out next to nothing.
/// So they are not worked out for a node that can be divided without them.
const WIDEST_GAP: f64 = 5.0;
/// An ascent ends about this share of the loss short of the best bound.
const NEAR_TIE: f64 = 2e-5;
/// With more repairs on offer, enumeration seldom ends within a second.
const MOST_ENUMERATED_REPAIRS: usize = 36;
/// The scale of a risk that no good plan has shown yet, for each subsystem.
const RISK_PER_SUBSYSTEM: f64 = 0.003;

impl Visitor<'_> {
    /// Returns the nodes that are open in its place.
    pub fn visit(&mut self, mut node: Node) -> Result<Vec<Node>, Halted> {
        if node.loss > self.primal.loss_cutoff() || !self.may_improve(&mut node)? {
            return Ok(Vec::new());
        }
        match self.examine(&mut node)? {
            Outcome::Replaced(nodes) => Ok(nodes),
            Outcome::Waiting => {
                self.effort = 0;
                Ok(vec![node])
            }
            Outcome::Undivided(mixture) => self.divide(&node, &mixture),
        }
    }

    /// Returns its children, or settles a node that has every choice and time decided.
    fn divide(&mut self, node: &Node, mixture: &Mixture) -> Result<Vec<Node>, Halted> {
        match divide(self.instance, self.tables.space.grid, &node.domain, mixture) {
            Some(parts) => return Ok(node.children(parts)),
            // Only a great many repairs that end within one tick come to this.
            None if self.instance.model.policy == Policy::Isolate => self.leave_open(node),
            None => self.evaluate(node)?,
        }
        Ok(Vec::new())
    }

    /// Narrows a node, and bounds it by its best case.
    fn may_improve(&mut self, node: &mut Node) -> Result<bool, Halted> {
        let Some(cost) = self.propagate(node)? else {
            return Ok(false);
        };
        // A node that was paused has had its best case.
        if node.dual.rounds > 0 {
            return Ok(true);
        }
        let model = &self.instance.model;
        let timelines = best_case::timelines(self.instance, &self.tables.space, &node.domain);
        let last_end = node.domain.crew_ends.first();
        let makespan = last_end.map_or(0.0, |span| self.tables.space.grid.finishes(*span)[0]);
        let least = best_case::Outlay { cost, makespan };
        let Some(bound) =
            best_case::bound(model, &timelines, least, &mut self.primal, &mut self.meter)?
        else {
            return Ok(false);
        };
        node.loss = node.loss.max(model.objective.figure.loss(bound));
        Ok(true)
    }

    fn propagate(&mut self, node: &mut Node) -> Result<Option<f64>, Halted> {
        let most_cost = self.primal.most_cost(node.loss);
        propagate(
            self.instance,
            &self.tables.space,
            &mut node.domain,
            most_cost,
            &mut self.meter,
        )
    }

    fn examine(&mut self, node: &mut Node) -> Result<Outcome, Halted> {
        let instance = self.instance;
        let space = &self.tables.space;
        let is_timed = node.domain.spans.iter().all(|span| span.len() <= 1);
        if instance.model.policy != Policy::Isolate
            && is_timed
            && node.domain.repairs(instance).is_some()
        {
            return Ok(Outcome::Undivided(Mixture::default()));
        }
        match &self.tables.relaxation {
            // The relaxation counts all higher risks alike, so it has nothing to say of them.
            Some(Relaxation::BySubsystem(layout))
                if node.loss <= layout.most_loss
                    && !node.dual.is_given_up()
                    && !self.is_among_near_ties(node) =>
            {
                let domain = node.domain.clone();
                self.examine_by_subsystem(
                    node,
                    &mut BySubsystem::new(instance, space, layout, &domain),
                )
            }
            Some(Relaxation::ByStep(layout)) => {
                let domain = node.domain.clone();
                self.ascend(node, &mut ByStep::new(instance, space, layout, &domain))
            }
            _ if self.only_bounds => Ok(Outcome::Waiting),
            _ => self.enumerate(node, Mixture::default()),
        }
    }

    /// Whether its sets of repairs differ by less than the relaxation can tell, and are few enough to
    /// enumerate. That happens where one subsystem holds nearly all the risk.
    fn is_among_near_ties(&self, node: &Node) -> bool {
        let instance = self.instance;
        let is_open = |repair: &ChoiceId| !node.domain.spans[*repair].is_empty();
        instance.model.policy == Policy::Isolate
            && self.primal.loss_cutoff() - node.loss < NEAR_TIE * node.loss
            && node.domain.repairs(instance).is_none()
            && instance.all_repairs().filter(is_open).count() <= MOST_ENUMERATED_REPAIRS
    }

    /// About the loss of a good plan.
    fn scale(&self, node: &Node) -> f64 {
        let model = &self.instance.model;
        let best = self.primal.best();
        let of_best = model.objective.figure.loss(model.objective.value(best));
        let is_telling = best.is_feasible() && !self.only_bounds && of_best.is_finite();
        if is_telling || model.objective.figure != Figure::Reliability {
            return of_best;
        }
        let typical = RISK_PER_SUBSYSTEM * model.equipment.subsystems.len() as f64;
        of_best.min(typical).max(node.loss)
    }

    fn ascend(
        &mut self,
        node: &mut Node,
        problem: &mut impl Decomposition,
    ) -> Result<Outcome, Halted> {
        let grid = self.tables.space.grid;
        let precision = |blocks: &[Vec<Column>]| {
            let mixture = Mixture::of(grid, &node.domain, blocks);
            let spread = spread(self.instance, grid, &node.domain, &mixture);
            PRECISION * spread.max(1.0) / blocks.len() as f64
        };
        let goal = Goal {
            cutoff: self.primal.loss_cutoff(),
            scale: self.scale(node),
            precision: &precision,
            until: self.effort,
        };
        let ascent = node
            .dual
            .ascend(problem, goal, &mut node.loss, &mut self.meter)?;
        Ok(match ascent {
            Ascent::Pruned => PRUNED,
            Ascent::GivenUp => Outcome::Replaced(vec![node.clone()]),
            Ascent::Stopped {
                is_settled,
                columns,
            } => {
                let mixture = Mixture::of(grid, &node.domain, &columns);
                self.rounded
                    .get_or_insert_with(|| mixture.rounded(self.instance, grid));
                if is_settled && !self.only_bounds {
                    Outcome::Undivided(mixture)
                } else {
                    Outcome::Waiting
                }
            }
        })
    }

    fn examine_by_subsystem(
        &mut self,
        node: &mut Node,
        problem: &mut BySubsystem,
    ) -> Result<Outcome, Halted> {
        let mixture = match self.ascend(node, problem)? {
            Outcome::Undivided(mixture) => mixture,
            other => return Ok(other),
        };
        let cutoff = self.primal.loss_cutoff();
        let gap = (cutoff - node.loss).min(self.scale(node));
        let subsystems = self.instance.model.equipment.subsystems.len() as f64;
        let is_wide = gap > WIDEST_GAP * self.scale(node) / subsystems;
        if is_wide
            && spread(
                self.instance,
                self.tables.space.grid,
                &node.domain,
                &mixture,
            ) > 0.0
        {
            return Ok(Outcome::Undivided(mixture));
        }
        let mut reduced_costs =
            ReducedCosts::new(problem, &node.dual.centre, gap, cutoff, &mut self.meter)?;
        if reduced_costs.slack < 0.0 {
            return Ok(PRUNED);
        }
        node.loss = node.loss.max(reduced_costs.bound);
        node.domain = reduced_costs.narrowed(problem, &mut self.meter)?;
        if self.propagate(node)?.is_none() {
            return Ok(PRUNED);
        }
        let outcome = match self.instance.model.policy {
            Policy::Isolate => self.settle_by_sets(node, problem, &mut reduced_costs, mixture)?,
            Policy::Online | Policy::Shutdown => Outcome::Undivided(mixture),
        };
        let Outcome::Undivided(mixture) = outcome else {
            return Ok(outcome);
        };
        let mut children: Vec<Node> = Vec::new();
        for mut child in self.divide(node, &mixture)? {
            if let Some(loss) =
                reduced_costs.bound_within(self.instance, &child.domain, &mut self.meter)?
            {
                child.loss = child.loss.max(loss);
                children.push(child);
            }
        }
        Ok(Outcome::Replaced(children))
    }
}
