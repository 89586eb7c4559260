//! The ant colony of Sun and Sun (2021), as `docs/model.md` reads it. It is the baseline.

use std::collections::BTreeMap;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::instance::Instance;
use super::pheromone::{Heat, Pheromone, Rng, draw, entropy, strongest};
use super::state::Walk;
use super::tuning::Tuning;
use crate::model::{Block, Figures, Halt, Integrator, within};

/// Pheromone on the edges between repairs, as logarithms, which a long run cannot underflow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Edges {
    /// On every edge that no ant has rewarded.
    untouched: f64,
    /// By the choice that the edge leaves.
    rewarded: Vec<BTreeMap<usize, f64>>,
}

/// An ant on its way.
struct Ant<'a> {
    instance: &'a Instance,
    path: Vec<usize>,
    /// The repairs whose units are not yet in the plan.
    open: Vec<usize>,
    odds: Vec<Block>,
    chances: Vec<f64>,
    makespan: f64,
    cost: f64,
    values: Vec<f64>,
}

impl<'a> Ant<'a> {
    fn new(instance: &'a Instance) -> Self {
        let model = &instance.model;
        let odds = model.unrepaired_odds();
        Self {
            instance,
            path: Vec::new(),
            open: instance.all_repairs().collect(),
            chances: model.structure().chances(&odds),
            makespan: 0.0,
            cost: (0..model.units.len()).map(|unit| model.cost_of(model.leave(unit), 0.0)).sum(),
            values: Vec::new(),
            odds,
        }
    }

    /// The makespan and expected total cost with a node appended.
    fn with(&self, node: usize) -> (f64, f64) {
        let model = &self.instance.model;
        let finish = self.makespan + model.choices[node].time;
        let left = model.cost_of(model.leave(model.choices[node].unit), 0.0);
        (finish, self.cost + model.cost_of(node, finish) - left)
    }

    fn is_tabu(&self, node: usize) -> bool {
        let (makespan, cost) = self.with(node);
        !within(makespan, self.instance.model.mission.duration) || !within(cost, self.instance.budget)
    }

    /// Sets a unit's odds, and returns its subsystem with that subsystem's reliability.
    fn place(&mut self, choice: usize, finish: f64) -> (usize, f64) {
        let model = &self.instance.model;
        let subsystem = model.set_final_odds(choice, finish, &mut self.odds);
        (subsystem, model.structure().thresholds[subsystem].chance(&self.odds, &mut self.values))
    }

    /// The logarithm of η, leaving out the present reliability, which all nodes share.
    fn log_gain(&mut self, node: usize, dead: usize) -> f64 {
        let model = &self.instance.model;
        let (subsystem, after) = self.place(node, self.with(node).0);
        model.set_final_odds(model.leave(model.choices[node].unit), 0.0, &mut self.odds);
        let before = self.chances[subsystem];
        if within(after, before) || dead > usize::from(before == 0.0) {
            return f64::NEG_INFINITY;
        }
        (after - before).ln() - if before > 0.0 { before.ln() } else { 0.0 }
    }

    fn append(&mut self, node: usize) {
        let choices = &self.instance.model.choices;
        (self.makespan, self.cost) = self.with(node);
        let (subsystem, chance) = self.place(node, self.makespan);
        self.chances[subsystem] = chance;
        self.open.retain(|other| choices[*other].unit != choices[node].unit);
        self.path.push(node);
    }
}

impl Edges {
    pub fn new(instance: &Instance) -> Self {
        Self { untouched: 0.0, rewarded: vec![BTreeMap::new(); instance.model.choices.len()] }
    }

    pub fn fits(&self, instance: &Instance) -> bool {
        let count = instance.model.choices.len();
        self.rewarded.len() == count && self.rewarded.iter().flat_map(BTreeMap::keys).all(|to| *to < count)
    }

    fn log_tau(&self, from: usize, to: usize) -> f64 {
        self.rewarded[from].get(&to).copied().unwrap_or(self.untouched)
    }

    /// One ant's walk, or `None` if halted.
    pub fn walk(
        &self,
        instance: &Instance,
        tuning: &Tuning,
        best: &Figures,
        rng: &mut Rng,
        halt: Halt,
    ) -> Option<Walk> {
        let mut ant = Ant::new(instance);
        loop {
            let nodes: Vec<usize> = ant.open.iter().copied().filter(|node| !ant.is_tabu(*node)).collect();
            let next = match ant.path.last() {
                _ if nodes.is_empty() => break,
                None => rng.random_range(0..nodes.len()),
                Some(&last) => draw(&mut self.weights(&mut ant, last, &nodes, tuning, halt)?, rng),
            };
            ant.append(nodes[next]);
        }
        let (model, order) = (&instance.model, vec![ant.path]);
        let mut integrator = Integrator::default();
        let has_volume = model.moves_enough(&model.services(&instance.plan(&order)), &mut integrator, halt)?;
        let mut walk = Walk::new(order, ant.chances.iter().product(), ant.cost);
        walk.is_feasible = has_volume && within(ant.cost, instance.budget);
        walk.confirm(instance, best, &mut integrator, halt)
    }

    /// Equations 25 and 26, as logarithms.
    fn weights(&self, ant: &mut Ant, last: usize, nodes: &[usize], tuning: &Tuning, halt: Halt) -> Option<Vec<f64>> {
        let dead = ant.chances.iter().filter(|chance| **chance == 0.0).count();
        let gain = |(index, node): (usize, &usize)| (index % 16 != 0 || !halt()).then(|| ant.log_gain(*node, dead));
        let gains: Vec<f64> = nodes.iter().enumerate().map(gain).collect::<Option<_>>()?;
        let gain_counts = tuning.beta > 0.0 && gains.iter().any(|gain| gain.is_finite());
        let weight = |(node, gain): (&usize, f64)| {
            tuning.alpha * self.log_tau(last, *node) + if gain_counts { tuning.beta * gain } else { 0.0 }
        };
        Some(nodes.iter().zip(gains).map(weight).collect())
    }

    /// Equations 27 and 28.
    pub fn learn(&mut self, walks: &[Walk], tuning: &Tuning) {
        let kept = (1.0 - tuning.rho).ln();
        self.untouched += kept;
        self.rewarded.iter_mut().flat_map(BTreeMap::values_mut).for_each(|tau| *tau += kept);
        for walk in walks.iter().filter(|walk| walk.is_feasible && walk.reliability > 0.0) {
            let deposit = tuning.omega.ln() + walk.reliability.ln();
            for edge in walk.order[0].windows(2) {
                let tau = self.rewarded[edge[0]].entry(edge[1]).or_insert(self.untouched);
                *tau = tau.max(deposit) + (-(*tau - deposit).abs()).exp().ln_1p();
            }
        }
    }

    pub fn pheromone(&self, instance: &Instance) -> Pheromone {
        let nodes = instance.all_repairs().count();
        let mut summary = Pheromone { min: f64::INFINITY, ..Pheromone::default() };
        for row in instance.all_repairs().map(|node| &self.rewarded[node]) {
            let untouched = (self.untouched.exp(), (nodes - 1).saturating_sub(row.len()));
            let taus = row.values().map(|tau| (tau.exp(), 1)).chain([untouched]).filter(|(_, count)| *count > 0);
            for (tau, count) in taus.clone() {
                (summary.min, summary.max) = (summary.min.min(tau), summary.max.max(tau));
                summary.mean += tau * count as f64 / (nodes * (nodes - 1)) as f64;
            }
            summary.entropy += entropy(taus) / nodes as f64;
        }
        summary.min = summary.min.min(summary.max);
        summary
    }

    pub fn heat(&self, instance: &Instance) -> Heat {
        let peak = |node: usize| self.rewarded[node].values().copied().fold(self.untouched, f64::max);
        let nodes = strongest(instance.all_repairs(), 64, peak);
        let top = nodes.iter().map(|node| peak(*node)).fold(self.untouched, f64::max);
        let cell =
            |from: usize, to: usize| if from == to { 0 } else { (255.0 * (self.log_tau(from, to) - top).exp()) as u8 };
        let row = |&from: &usize| (instance.model.job_of(from), nodes.iter().map(|to| cell(from, *to)).collect());
        Heat { rows: nodes.iter().map(row).collect(), is_by_edge: true }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::example;
    use crate::scenario::{Method, SearchSettings};

    #[test]
    fn only_ants_that_meet_the_volume_lay_omega_times_reliability() {
        let instance = Instance::new(example("three-unit").into());
        let tuning = Tuning::of(&SearchSettings::default().for_method(Method::Paper));
        let nodes: Vec<usize> = instance.all_repairs().collect();
        let walk = |path: [usize; 2], is_feasible| Walk {
            is_feasible,
            ..Walk::new(vec![path.map(|n| nodes[n]).to_vec()], 0.5, 0.0)
        };
        let mut edges = Edges::new(&instance);
        edges.learn(&[walk([0, 2], true), walk([0, 2], true), walk([2, 3], false)], &tuning);
        assert!((edges.log_tau(nodes[0], nodes[2]).exp() - 100.9).abs() < 1e-9);
        assert!((edges.log_tau(nodes[2], nodes[3]).exp() - 0.9).abs() < 1e-12);
        assert!((edges.pheromone(&instance).mean - (0.9 + 100.0 / 20.0)).abs() < 1e-9);
    }
}
