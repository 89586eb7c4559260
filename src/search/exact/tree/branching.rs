//! The order in which the tree decides on units, and how its subtrees are shared out.

use crate::model::SubsystemId;
use crate::scenario::UnitId;
use crate::search::exact::best_case::{self, Usage};
use crate::search::exact::progress::PARTITIONS;
use crate::search::instance::Instance;

/// Subtrees are dealt to the partitions once this many units with a choice are decided. There are
/// then over a hundred, so each partition gets a like share of the large ones.
const DEALT_AFTER: usize = 7;
/// A path's options are hashed as the digits of a number in this base. It has no factor in common
/// with the number of partitions, so every decision bears on where a subtree goes.
const DEALING_BASE: usize = 3;

/// A unit that the tree decides on.
#[derive(Clone, Copy)]
pub struct Decision {
    pub unit: UnitId,
    pub subsystem: SubsystemId,
    /// Its subsystem's place in [`BranchingOrder::subsystems`].
    pub place: usize,
    /// Whether its subsystem is wholly decided after it.
    pub completes_subsystem: bool,
    /// The least that the later decisions use.
    pub least_after: Usage,
}

pub struct BranchingOrder {
    /// The least reliable first, since their decisions move the bound most.
    pub subsystems: Vec<SubsystemId>,
    /// By depth.
    pub decisions: Vec<Decision>,
    /// The cost of the units that have no decision.
    pub fixed_cost: f64,
    dealing_depth: usize,
    /// A checksum of all that gives a search path its meaning.
    pub fingerprint: u32,
}

impl BranchingOrder {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let reliabilities = model
            .structure()
            .subsystem_reliabilities(&model.unrepaired_probabilities());
        let mut subsystems: Vec<SubsystemId> = reliabilities.keys().collect();
        subsystems
            .sort_by(|first, second| reliabilities[*first].total_cmp(&reliabilities[*second]));

        // From the last decision back, so that each knows what the later ones use.
        let mut decisions: Vec<Decision> = Vec::new();
        let mut least_after = Usage::default();
        let mut fixed_cost = 0.0;
        for (place, &subsystem) in subsystems.iter().enumerate().rev() {
            let mut completes_subsystem = true;
            for (index, &unit) in model.equipment.subsystems[subsystem]
                .iter()
                .enumerate()
                .rev()
            {
                let least = best_case::usage_of_unit(instance, unit);
                // A unit with nothing to decide needs no node, but each subsystem needs one to be
                // rated.
                if index > 0 && instance.repairs[unit].is_empty() {
                    fixed_cost += least.cost;
                    continue;
                }
                decisions.push(Decision {
                    unit,
                    subsystem,
                    place,
                    completes_subsystem,
                    least_after,
                });
                least_after = least_after + least;
                completes_subsystem = false;
            }
        }
        decisions.reverse();

        let has_choice = |depth: &usize| instance.options(decisions[*depth].unit).count() > 1;
        let dealing_depth = (0..decisions.len())
            .filter(has_choice)
            .nth(DEALT_AFTER)
            .unwrap_or(decisions.len());
        let fingerprint = fingerprint(instance, &decisions, dealing_depth);
        Self {
            subsystems,
            decisions,
            fixed_cost,
            dealing_depth,
            fingerprint,
        }
    }

    /// The hash of a path, given that of its parent and the option taken.
    #[inline]
    pub fn hash_after(hash: usize, option: usize) -> usize {
        hash.wrapping_mul(DEALING_BASE).wrapping_add(option)
    }

    /// Whether a partition has to search the node at this depth whose path has this hash.
    #[inline]
    pub fn belongs_to(&self, partition: usize, depth: usize, hash: usize) -> bool {
        depth != self.dealing_depth || hash % PARTITIONS == partition
    }
}

fn fingerprint(instance: &Instance, decisions: &[Decision], dealing_depth: usize) -> u32 {
    let mut numbers: Vec<usize> = vec![
        PARTITIONS,
        DEALING_BASE,
        dealing_depth,
        instance.model.constraints.crews,
    ];
    for decision in decisions {
        numbers.push(instance.options(decision.unit).count());
        numbers.extend(instance.options(decision.unit).map(usize::from));
    }
    let mut checksum = crc32fast::Hasher::new();
    for number in numbers {
        checksum.update(&(number as u64).to_le_bytes());
    }
    checksum.finalize()
}
