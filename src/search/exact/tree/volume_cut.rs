//! Prunes nodes whose best case cannot move the required volume.
//!
//! The check is far dearer than the rest of a node. So it is made at the depths where it has lately
//! pruned, and now and then at the others. Skipping it only leaves more to search.

use crate::model::{Integrator, Model, Timelines};
use crate::support::halt::{Halt, Halted};

/// The share of checks that prune is a moving average, in which the latest has this weight.
const LATEST_WEIGHT: f64 = 0.2;
/// Below this share a check costs more than the subtrees that it saves.
const LEAST_PRUNING_RATE: f64 = 0.15;
/// A depth starts above that, so it is given up after four checks in vain.
const FIRST_PRUNING_RATE: f64 = 0.3;
/// There, one node in this many is still checked, in case the search has moved on to tighter plans.
const NODES_PER_PROBE: usize = 64;

#[derive(Clone, Copy)]
struct DepthRecord {
    pruning_rate: f64,
    nodes: usize,
}

#[derive(Default)]
pub struct VolumeCut {
    pub integrator: Integrator,
    by_depth: Vec<DepthRecord>,
}

impl VolumeCut {
    /// Counts a node, and returns whether checking it is likely to pay.
    #[inline]
    pub fn is_due(&mut self, depth: usize) -> bool {
        if self.by_depth.len() <= depth {
            self.by_depth.resize(
                depth + 1,
                DepthRecord {
                    pruning_rate: FIRST_PRUNING_RATE,
                    nodes: 0,
                },
            );
        }
        let record = &mut self.by_depth[depth];
        let is_probe = record.nodes.is_multiple_of(NODES_PER_PROBE);
        record.nodes += 1;
        is_probe || record.pruning_rate > LEAST_PRUNING_RATE
    }

    /// Whether the best case at a node that was counted is certain to move too little.
    pub fn prunes(
        &mut self,
        model: &Model,
        best_case: &Timelines,
        depth: usize,
        halt: Halt,
    ) -> Result<bool, Halted> {
        let structure = model.optimistic_structure();
        let prunes = match self.integrator.falls_short(model, structure, best_case) {
            Some(falls_short) => falls_short,
            None => {
                let volume = self
                    .integrator
                    .deciding_volume(model, structure, best_case, halt)?;
                volume.is_certainly_below(model.constraints.min_volume())
            }
        };
        let record = &mut self.by_depth[depth];
        record.pruning_rate =
            (1.0 - LATEST_WEIGHT) * record.pruning_rate + LATEST_WEIGHT * f64::from(prunes);
        Ok(prunes)
    }
}
