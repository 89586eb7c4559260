//! The upper part of the tree: what is done with each unit.
//!
//! Whenever a subsystem is wholly decided, its set of repairs takes the place of its maximum in the
//! relaxation's sum:
//!
//! ```text
//! ln(reliability) ≤ Σ over decided subsystems of their sets' bounds + the suffix bound of the rest.
//! ```
//!
//! A plan's makespan lies in some band, so the node's bound is the highest of the bands still
//! possible.

use std::sync::Arc;

use super::branching::{BranchingOrder, Decision};
use super::node::Node;
use super::sequencing::Sequencing;
use crate::model::{ChoiceId, within};
use crate::search::exact::best_case::{self, Usage};
use crate::search::exact::cursor::Stop;
use crate::search::exact::relaxation::{MOST_BANDS, Relaxation};
use crate::search::instance::Instance;

/// In rough nanoseconds.
const WORK_PER_OPTION: usize = 60;

/// What the decisions so far add up to.
#[derive(Clone, Copy)]
struct Decided {
    usage: Usage,
    /// A bound on the reliability of the subsystems that are wholly decided.
    reliability: f64,
    /// The sum of their sets' bounds, in each band's relaxation.
    reduced_values: [f64; MOST_BANDS],
    /// The number of the set so far in the subsystem under way.
    set: usize,
    /// Of the path, for dealing subtrees.
    hash: usize,
}

struct BandBounds<'a> {
    relaxation: &'a Relaxation,
    /// By place in the branching order.
    suffix_bounds: Vec<f64>,
}

pub struct Selection<'a> {
    order: &'a BranchingOrder,
    partition: usize,
    bands: Vec<BandBounds<'a>>,
    /// By depth: what a step through the unit's options adds to the number of its subsystem's set.
    place_values: Vec<usize>,
    sequencing: Sequencing,
}

impl<'a> Selection<'a> {
    pub fn new(
        instance: &Instance,
        order: &'a BranchingOrder,
        relaxations: &'a [Arc<Relaxation>],
        partition: usize,
    ) -> Self {
        // Every band lists the same sets.
        let subproblems = &relaxations[0].subproblems;
        let place_value =
            |decision: &Decision| subproblems[decision.subsystem].place_value(decision.unit);
        let band = |relaxation: &'a Arc<Relaxation>| BandBounds {
            relaxation,
            suffix_bounds: relaxation.suffix_bounds(&order.subsystems),
        };
        Self {
            order,
            partition,
            bands: relaxations.iter().map(band).collect(),
            place_values: order.decisions.iter().map(place_value).collect(),
            sequencing: Sequencing::new(instance.model.constraints.crews),
        }
    }

    /// Searches the partition from the root.
    pub fn search(mut self, root: &mut Node) -> Result<(), Stop> {
        let nothing = Decided {
            usage: Usage {
                time: 0.0,
                cost: self.order.fixed_cost,
            },
            reliability: 1.0,
            reduced_values: [0.0; MOST_BANDS],
            set: 0,
            hash: 0,
        };
        self.decide(root, 0, &nothing)
    }

    /// Tries each option of the unit at a depth.
    fn decide(&mut self, node: &mut Node, depth: usize, decided: &Decided) -> Result<(), Stop> {
        if !self.order.belongs_to(self.partition, depth, decided.hash) {
            return Ok(());
        }
        let Some(&Decision { unit, .. }) = self.order.decisions.get(depth) else {
            return self.sequencing.search(node);
        };
        let instance = node.instance;
        let repairs = &instance.repairs[unit];
        node.branch(instance.options(unit).count(), |node, option| {
            let repair = repairs.get(option).copied();
            let choice = repair.unwrap_or(instance.model.equipment.leave(unit));
            let mut with_option = *decided;
            with_option.set += option * self.place_values[depth];
            with_option.hash = BranchingOrder::hash_after(decided.hash, option);
            if !self.take(node, depth, choice, &mut with_option)? {
                return Ok(());
            }
            let Some(repair) = repair else {
                return self.decide(node, depth + 1, &with_option);
            };
            self.sequencing.push(node.model, repair);
            self.decide(node, depth + 1, &with_option)?;
            self.sequencing.pop();
            Ok(())
        })?;
        node.set(best_case::of_unit(instance, unit));
        Ok(())
    }

    /// Adds a choice to the decisions, and returns whether a better plan can lie below it.
    #[inline]
    fn take(
        &self,
        node: &mut Node,
        depth: usize,
        choice: ChoiceId,
        decided: &mut Decided,
    ) -> Result<bool, Stop> {
        let model = node.model;
        let constraints = &model.constraints;
        let decision = self.order.decisions[depth];
        node.cursor.charge(WORK_PER_OPTION);

        let usage = best_case::usage_of_choice(model, choice);
        decided.usage = decided.usage + usage;
        let least = decided.usage + decision.least_after;
        let has_time =
            constraints.allows_finish(usage.time) && within(least.time, constraints.crew_time());
        if !has_time || !constraints.allows_cost(least.cost) {
            return Ok(false);
        }
        node.set(best_case::of_choice(model, choice));

        if !decision.completes_subsystem {
            // The relaxation prunes a listed set as a whole, and sooner than rating each part
            // would.
            let is_listed = !self.bands[0].relaxation.subproblems[decision.subsystem].is_partial;
            if is_listed {
                return Ok(true);
            }
            let reliability = decided.reliability * node.rate(decision.subsystem);
            return Ok(node.could_improve(reliability, least.cost));
        }

        // The cheapest test comes first, and the dearest last.
        let mean_load = decided.usage.time / constraints.deadline / constraints.crews as f64;
        if !node.could_improve(self.close_set(decision, mean_load, decided), least.cost) {
            return Ok(false);
        }
        decided.reliability *= node.rate(decision.subsystem);
        Ok(node.could_improve(decided.reliability, least.cost) && !node.lacks_volume(false)?)
    }

    /// Adds the set of a subsystem that is now decided, and returns the relaxation's bound.
    #[inline]
    fn close_set(&self, decision: Decision, mean_load: f64, decided: &mut Decided) -> f64 {
        let is_last = decision.place + 1 == self.order.subsystems.len();
        let mut log_bound = f64::NEG_INFINITY;
        for (band, reduced_value) in self.bands.iter().zip(&mut decided.reduced_values) {
            let relaxation = band.relaxation;
            *reduced_value += relaxation.subproblems[decision.subsystem].bounds[decided.set];
            // Later decisions can only add to the load.
            let is_too_long = !within(mean_load, relaxation.band.longest);
            let is_too_short = is_last && mean_load < relaxation.band.shortest;
            if !is_too_long && !is_too_short {
                log_bound = log_bound.max(*reduced_value + band.suffix_bounds[decision.place + 1]);
            }
        }
        decided.set = 0;
        log_bound.exp()
    }
}
