//! How much work the tree gets in an iteration. Work is counted, in rough nanoseconds, and never
//! timed, so that the machine cannot change an answer.

use super::chronological;
use super::strategy::Strategy;
use crate::scenario::Method;
use crate::search::instance::Instance;

/// A partition's effort grows by this much with each iteration that the ants stall.
const EFFORT_STEP: f64 = 2e6;
/// It always makes some progress, and never so much that tuning feels slow to take effect.
const LEAST_EFFORT: f64 = 2e4;
const MOST_EFFORT: f64 = 8e6;
/// With more repairs on offer than this, a proof soon gets out of reach.
const PROVABLE_REPAIRS: f64 = 36.0;
/// Beyond that, the effort beside a colony falls with this power of the repairs: to a sixty-fourth
/// at twice as many.
const FALL_OFF: i32 = 6;
/// A knapsack is one partition, which gets the effort of all. In the first iteration it has no ants
/// to wait for it, and gets enough to finish.
const KNAPSACK_EFFORT: f64 = 6e7;
const FIRST_KNAPSACK_EFFORT: f64 = 3e8;
/// The logarithms of the numbers of plans up to which the chronological tree gets all its effort
/// beside a colony, and beyond which it gets none.
const SMALL_LOG_SIZE: f64 = 16.0;
const HOPELESS_LOG_SIZE: f64 = 36.0;

/// The effort of each partition, after `iteration` iterations of which the last `stalled_for` found
/// no better plan.
pub fn effort(
    instance: &Instance,
    strategy: Strategy,
    method: Method,
    iteration: u64,
    stalled_for: u64,
) -> usize {
    if strategy == Strategy::Knapsack {
        return if iteration == 0 {
            FIRST_KNAPSACK_EFFORT
        } else {
            KNAPSACK_EFFORT
        } as usize;
    }
    // The ants' first plan prunes so much that it is worth waiting for.
    if iteration == 0 {
        return 0;
    }
    let effort = if method == Method::Exact {
        EFFORT_STEP * iteration as f64
    } else {
        let share = match strategy {
            Strategy::Chronological => {
                (HOPELESS_LOG_SIZE - chronological::log_size(instance))
                    / (HOPELESS_LOG_SIZE - SMALL_LOG_SIZE)
            }
            _ => (PROVABLE_REPAIRS / instance.repair_count as f64).powi(FALL_OFF),
        };
        if share <= 0.0 {
            return 0;
        }
        let share = share.min(1.0);
        share * MOST_EFFORT.min(EFFORT_STEP * (1 + stalled_for) as f64)
    };
    effort.clamp(LEAST_EFFORT, MOST_EFFORT) as usize
}
