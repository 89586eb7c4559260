//! The ant colony of Sun and Sun (2021), as `docs/model.md` reads it. It is the baseline.
//!
//! Each repair is a node, and a plan is a path. From node i an ant goes to an admissible node j
//! with probability in proportion to τ\[i, j\]^α η\[j\]^β, where η is the reliability that j adds
//! (equations 25 and 26). After an iteration, τ ← (1 − ρ) τ + Σ ω × reliability, summed over the
//! feasible ants that took the edge (equations 27 and 28).
//!
//! It plans for one crew and for reliability; `Tuning::admit` refuses what it cannot do.

use std::collections::BTreeMap;

use rand::RngExt;
use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use super::ant::AntResult;
use super::instance::Instance;
use super::pheromone::{Options, PheromoneSummary, Rng, entropy, roulette, strongest};
use super::tuning::Tuning;
use crate::model::{
    Block, Evaluation, Integrator, Score, Segment, Slot, SubsystemId, series_reliability, within,
};
use crate::scenario::{ChoiceId, Job};
use crate::support::halt::{Halt, Halted, poll};

/// Rating a node can take a millisecond in a large subsystem, so the halt is asked this often.
const NODES_PER_POLL: usize = 16;

/// An ant on its way.
struct Ant<'a> {
    instance: &'a Instance,
    path: Vec<ChoiceId>,
    /// The repairs whose units are not yet in the plan.
    open: Vec<ChoiceId>,
    /// At the end of the mission.
    probabilities: Vec<Block>,
    reliabilities: TiVec<SubsystemId, f64>,
    makespan: f64,
    cost: f64,
    scratch: Vec<f64>,
}

impl<'a> Ant<'a> {
    fn new(instance: &'a Instance) -> Self {
        let model = &instance.model;
        let timelines = model.timelines(&Default::default());
        let probabilities = model.final_probabilities(&timelines);
        Self {
            instance,
            path: Vec::new(),
            open: instance.all_repairs().collect(),
            reliabilities: model.structure().subsystem_reliabilities(&probabilities),
            makespan: 0.0,
            cost: model.cost_of_units(&timelines),
            scratch: Vec::new(),
            probabilities,
        }
    }

    /// The timeline of a node that is taken next.
    fn segment(&self, node: ChoiceId) -> Segment {
        let model = &self.instance.model;
        let slot = Slot::after(self.makespan, model.equipment.choices[node].time);
        Segment::after(node, slot.end)
    }

    /// The plan's expected cost with one unit's timeline in the place of its untouched one.
    fn cost_with(&self, segment: Segment) -> f64 {
        let model = &self.instance.model;
        let untouched = model.untouched(model.equipment.unit_of(segment.choice));
        self.cost + segment.cost(&model.equipment) - untouched.cost(&model.equipment)
    }

    fn is_admissible(&self, node: ChoiceId) -> bool {
        let constraints = &self.instance.model.constraints;
        let segment = self.segment(node);
        constraints.allows_finish(segment.finish())
            && constraints.allows_cost(self.cost_with(segment))
    }

    /// Writes a unit's probabilities, and returns the reliability of its subsystem.
    fn rate(&mut self, segment: Segment) -> f64 {
        let model = &self.instance.model;
        segment.write_final_probabilities(&model.equipment, &mut self.probabilities);
        let adequacy = model
            .structure()
            .adequacy(model.equipment.subsystem_of(segment.choice));
        adequacy.reliability(&self.probabilities, &mut self.scratch)
    }

    /// ln η, leaving out the present reliability, which all nodes share as a factor.
    /// `dead_subsystems` counts those that cannot meet the demand.
    fn log_heuristic(&mut self, node: ChoiceId, dead_subsystems: usize) -> f64 {
        let model = &self.instance.model;
        let equipment = &model.equipment;
        let before = self.reliabilities[equipment.subsystem_of(node)];
        let after = self.rate(self.segment(node));
        let untouched = model.untouched(equipment.unit_of(node));
        untouched.write_final_probabilities(equipment, &mut self.probabilities);

        let is_another_dead = dead_subsystems > usize::from(before == 0.0);
        if within(after, before) || is_another_dead {
            return f64::NEG_INFINITY;
        }
        (after - before).ln() - if before > 0.0 { before.ln() } else { 0.0 }
    }

    fn append(&mut self, node: ChoiceId) {
        let equipment = &self.instance.model.equipment;
        let segment = self.segment(node);
        self.makespan = segment.finish();
        self.cost = self.cost_with(segment);
        self.reliabilities[equipment.subsystem_of(node)] = self.rate(segment);
        self.open
            .retain(|other| equipment.unit_of(*other) != equipment.unit_of(node));
        self.path.push(node);
    }
}

/// Pheromone on the edges between repairs, as logarithms, which a long run cannot underflow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Edges {
    /// On every edge that no ant has rewarded.
    pub untouched: f64,
    /// By the node that the edge leaves, then by the node that it leads to.
    pub rewarded: TiVec<ChoiceId, BTreeMap<ChoiceId, f64>>,
}

impl Edges {
    /// τ = 1 everywhere (equation 29).
    pub(super) fn new(instance: &Instance) -> Self {
        Self {
            untouched: 0.0,
            rewarded: ti_vec![BTreeMap::new(); instance.model.equipment.choices.len()],
        }
    }

    /// Whether edges from a file belong to this instance.
    pub(super) fn fits(&self, instance: &Instance) -> bool {
        let count = instance.model.equipment.choices.len();
        let mut ends = self.rewarded.iter().flat_map(BTreeMap::keys);
        instance.crews() == 1 && self.rewarded.len() == count && ends.all(|end| end.index() < count)
    }

    fn log_tau(&self, from: ChoiceId, to: ChoiceId) -> f64 {
        self.rewarded[from]
            .get(&to)
            .copied()
            .unwrap_or(self.untouched)
    }

    /// An ant starts on a random admissible node, and goes on until none is left.
    pub(super) fn run_ant(
        &self,
        instance: &Instance,
        tuning: &Tuning,
        incumbent: &Evaluation,
        rng: &mut Rng,
        halt: Halt,
    ) -> Result<AntResult, Halted> {
        let mut ant = Ant::new(instance);
        loop {
            let nodes: Vec<ChoiceId> = ant
                .open
                .iter()
                .copied()
                .filter(|node| ant.is_admissible(*node))
                .collect();
            if nodes.is_empty() {
                break;
            }
            let next = match ant.path.last() {
                None => rng.random_range(0..nodes.len()),
                Some(&last) => roulette(
                    &mut self.log_weights(&mut ant, last, &nodes, tuning, halt)?,
                    rng,
                ),
            };
            ant.append(nodes[next]);
        }

        let model = &instance.model;
        let score = Score::new(series_reliability(&ant.reliabilities), ant.cost);
        let roster = instance.in_sequence(&[ant.path]);
        let timelines = model.timelines(&roster.plan(model));
        let mut integrator = Integrator::default();
        let moves_enough = model.moves_enough(&timelines, &mut integrator, halt)?;
        let is_feasible = moves_enough && model.constraints.allows_cost(ant.cost);
        let mut result = AntResult::new(roster, score, is_feasible);
        result.confirm(instance, incumbent, &mut integrator, halt)?;
        Ok(result)
    }

    /// ln(τ^α η^β) for each node. If no node adds reliability, η is left out.
    fn log_weights(
        &self,
        ant: &mut Ant,
        last: ChoiceId,
        nodes: &[ChoiceId],
        tuning: &Tuning,
        halt: Halt,
    ) -> Result<Vec<f64>, Halted> {
        let dead_subsystems = ant
            .reliabilities
            .iter()
            .filter(|reliability| **reliability == 0.0)
            .count();
        let mut log_etas: Vec<f64> = Vec::with_capacity(nodes.len());
        for (index, &node) in nodes.iter().enumerate() {
            if index % NODES_PER_POLL == 0 {
                poll(halt)?;
            }
            log_etas.push(ant.log_heuristic(node, dead_subsystems));
        }
        let heuristic_counts =
            tuning.beta > 0.0 && log_etas.iter().any(|log_eta| log_eta.is_finite());
        let log_weight = |(node, log_eta): (&ChoiceId, f64)| {
            let heuristic = if heuristic_counts {
                tuning.beta * log_eta
            } else {
                0.0
            };
            tuning.alpha * self.log_tau(last, *node) + heuristic
        };
        Ok(nodes.iter().zip(log_etas).map(log_weight).collect())
    }

    /// Evaporates, and lets each feasible ant deposit.
    pub(super) fn update<'a>(
        &mut self,
        ants: impl IntoIterator<Item = &'a AntResult>,
        tuning: &Tuning,
    ) {
        let log_kept = (1.0 - tuning.rho).ln();
        self.untouched += log_kept;
        for log_tau in self.rewarded.iter_mut().flat_map(BTreeMap::values_mut) {
            *log_tau += log_kept;
        }
        for ant in ants
            .into_iter()
            .filter(|ant| ant.is_feasible && ant.score.value > 0.0)
        {
            let log_deposit = tuning.omega.ln() + ant.score.value.ln();
            for edge in ant.roster.crews.iter().flat_map(|path| path.windows(2)) {
                let log_tau = self.rewarded[edge[0].job]
                    .entry(edge[1].job)
                    .or_insert(self.untouched);
                *log_tau = log_of_sum(*log_tau, log_deposit);
            }
        }
    }

    pub(super) fn summary(&self, instance: &Instance) -> PheromoneSummary {
        let nodes = instance.repair_count;
        let mut summary = PheromoneSummary {
            min: f64::INFINITY,
            ..PheromoneSummary::default()
        };
        for row in instance.all_repairs().map(|node| &self.rewarded[node]) {
            let rewarded = row.values().map(|log_tau| Options {
                tau: log_tau.exp(),
                count: 1,
            });
            let untouched = Options {
                tau: self.untouched.exp(),
                count: (nodes - 1).saturating_sub(row.len()),
            };
            let decision = rewarded
                .chain([untouched])
                .filter(|options| options.count > 0);
            for Options { tau, count } in decision.clone() {
                summary.min = summary.min.min(tau);
                summary.max = summary.max.max(tau);
                summary.mean += tau * count as f64 / (nodes * (nodes - 1)) as f64;
            }
            summary.entropy += entropy(decision) / nodes as f64;
        }
        summary.min = summary.min.min(summary.max);
        summary
    }

    /// The edges among the `count` repairs with the strongest ones, as shares of the strongest of
    /// all.
    pub(super) fn strengths(&self, instance: &Instance, count: usize) -> Vec<(Job, Vec<f64>)> {
        let peak = |node: ChoiceId| {
            self.rewarded[node]
                .values()
                .copied()
                .fold(self.untouched, f64::max)
        };
        let nodes = strongest(instance.all_repairs(), count, peak);
        let top = nodes
            .iter()
            .map(|node| peak(*node))
            .fold(self.untouched, f64::max);
        let strength = |from: ChoiceId, to: ChoiceId| {
            if from == to {
                0.0
            } else {
                (self.log_tau(from, to) - top).exp()
            }
        };
        let row = |&from: &ChoiceId| {
            let strengths = nodes.iter().map(|to| strength(from, *to));
            (instance.model.work.job_of(from), strengths.collect())
        };
        nodes.iter().map(row).collect()
    }
}

/// ln(e^a + e^b), without overflow.
fn log_of_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::model::samples::example;
    use crate::scenario::{Method, SearchSettings};

    #[test]
    fn only_ants_that_meet_the_volume_lay_omega_times_reliability() {
        let instance = Instance::new(Model::new(example("three-unit").into()));
        let tuning = Tuning::of(&SearchSettings::default().for_method(Method::Paper));
        let nodes: Vec<ChoiceId> = instance.all_repairs().collect();
        let ant = |path: [usize; 2], is_feasible| {
            let sequences = [path.map(|node| nodes[node]).to_vec()];
            AntResult::new(
                instance.in_sequence(&sequences),
                Score::new(0.5, 0.0),
                is_feasible,
            )
        };
        let mut edges = Edges::new(&instance);
        edges.update(
            &[ant([0, 2], true), ant([0, 2], true), ant([2, 3], false)],
            &tuning,
        );
        assert!((edges.log_tau(nodes[0], nodes[2]).exp() - 100.9).abs() < 1e-9);
        assert!((edges.log_tau(nodes[2], nodes[3]).exp() - 0.9).abs() < 1e-12);
        assert!((edges.summary(&instance).mean - (0.9 + 100.0 / 20.0)).abs() < 1e-9);
    }
}
