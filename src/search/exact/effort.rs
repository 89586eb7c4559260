//! How much work the tree gets in an iteration. Work is counted, in rough nanoseconds, and never
//! timed, so that the machine cannot change an answer.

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

/// The effort of each partition, after `iteration` iterations of which the last `stalled_for` found
/// no better plan.
pub fn effort(instance: &Instance, method: Method, iteration: u64, stalled_for: u64) -> usize {
    // The ants' first plan prunes so much that it is worth waiting for.
    if iteration == 0 {
        return 0;
    }
    let effort = if method == Method::Exact {
        EFFORT_STEP * iteration as f64
    } else {
        let share = (PROVABLE_REPAIRS / instance.repair_count as f64)
            .min(1.0)
            .powi(FALL_OFF);
        share * MOST_EFFORT.min(EFFORT_STEP * (1 + stalled_for) as f64)
    };
    effort.clamp(LEAST_EFFORT, MOST_EFFORT) as usize
}
