//! What each step of the mission adds to a figure, in a plant of steady units with some of them out.
//!
//! The plant's survival function S is then the same throughout, so the integrals are sums over the
//! pieces of demand, with the formulas of [`supply`](super::supply). They are on the optimistic
//! structure, for bounds.

use crate::model::plant::Model;
use crate::model::structure::Workspace;
use crate::model::tolerance::meets_demand;
use crate::model::vectors::{BLOCK, LANES, Lanes, ONES, ZEROS, add_product, difference};
use crate::scenario::{Figure, Steps, UnitId};

/// One demand within one step.
struct Term {
    step: usize,
    demand: f64,
    /// Its length times its probability.
    weight: f64,
    /// The index of the lowest level that meets it.
    level: usize,
}

pub struct Stepwise<'a> {
    model: &'a Model,
    steps: usize,
    terms: Vec<Term>,
    in_service: Vec<Lanes>,
    space: Workspace<LANES>,
}

impl<'a> Stepwise<'a> {
    pub fn new(model: &'a Model, steps: Steps) -> Self {
        let levels = &model.optimistic_structure().capacity.levels;
        let mut terms: Vec<Term> = Vec::new();
        for step in 0..steps.count() {
            for stretch in model.demand.between(steps.time(step), steps.time(step + 1)) {
                terms.extend(model.demand.loads(stretch.level).map(|load| Term {
                    step,
                    demand: load.demand,
                    weight: (stretch.to - stretch.from) * load.probability,
                    level: levels.partition_point(|level| !meets_demand(*level, load.demand)),
                }));
            }
        }
        let probabilities = model.unrepaired_probabilities();
        let outcomes = probabilities.as_flattened().iter();
        Self {
            model,
            steps: steps.count(),
            terms,
            in_service: outcomes.map(|probability| [*probability; LANES]).collect(),
            space: Workspace::default(),
        }
    }

    /// A measure of the work in [`Self::losses`].
    pub fn size(&self) -> usize {
        self.model.optimistic_structure().capacity.size() + self.terms.len()
    }

    /// By step, under each of up to eight sets of outages: the share of the mission in which the
    /// demand is unmet if availability is the objective, and otherwise the shortfall.
    pub fn losses(&mut self, outages: &[Vec<UnitId>]) -> Vec<Lanes> {
        let model = self.model;
        let mut plant = self.in_service.clone();
        for (lane, units) in outages.iter().enumerate() {
            for unit in units {
                let blocks = &model.equipment.units[*unit].blocks;
                let own = &mut plant[blocks.start * BLOCK..blocks.end * BLOCK];
                for (outcome, probability) in own.iter_mut().enumerate() {
                    probability[lane] = f64::from(outcome == 0);
                }
            }
        }
        let capacity = &model.optimistic_structure().capacity;
        let survival = capacity.survival(&plant, &mut self.space);
        let missed = |level: usize| difference(&ONES, survival.get(level).unwrap_or(&ZEROS));
        let below = |level: usize| {
            level
                .checked_sub(1)
                .map_or(0.0, |lower| capacity.levels[lower])
        };
        let mut shortfalls: Vec<Lanes> = vec![ZEROS];
        for (level, top) in capacity.levels.iter().enumerate() {
            let mut shortfall = shortfalls[level];
            add_product(&mut shortfall, &missed(level), &[top - below(level); LANES]);
            shortfalls.push(shortfall);
        }

        let mut losses: Vec<Lanes> = vec![ZEROS; self.steps];
        for term in self.terms.iter().filter(|term| term.demand > 0.0) {
            let loss = &mut losses[term.step];
            let weight_of_miss = if model.objective.figure == Figure::Availability {
                term.weight / model.equipment.horizon
            } else {
                add_product(loss, &shortfalls[term.level], &[term.weight; LANES]);
                term.weight * (term.demand - below(term.level))
            };
            add_product(loss, &missed(term.level), &[weight_of_miss; LANES]);
        }
        losses
    }
}
