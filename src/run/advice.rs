//! Reads the colony's state from the figures of the present stretch.
//!
//! Over plants of 30 to 120 units, with and without local search, the best plans came from settings
//! whose ants had a variety between about 0.45 and 0.8. `docs/benchmarks.md` has what following the
//! advice brings.

use super::message::Snapshot;
use crate::scenario::Method;
use crate::search::Status;

const LEAST_VARIETY: f64 = 0.42;
const MOST_VARIETY: f64 = 0.85;
/// Fewer iterations say too little.
const LEAST_ITERATIONS: u64 = 6;
/// Any colony starts out varied, so it takes longer to tell that it stays so.
const ITERATIONS_TO_GATHER: u64 = 20;
/// With a smaller ρ, the trails take dozens of iterations to form. With a smaller α, the ants would
/// not follow them anyway.
const SLOW_RHO: f64 = 0.1;
const FOLLOWING_ALPHA: f64 = 1.0;
/// Ants that have started afresh so often, and of which this share is still at the best plan, have
/// found all that they will.
const RESTARTS_TO_SETTLE: u64 = 2;
const SETTLED_SHARE: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Advice {
    TooEarly,
    AtOptimum,
    /// The paper's colony, whose variety says nothing of its settings.
    Baseline,
    NoneFeasible,
    Settled,
    ConvergedEarly,
    Wandering,
    SlowToLearn,
    Sound,
}

impl Advice {
    /// `None` where there are no ants to compare.
    pub fn of(snapshot: &Snapshot) -> Option<Self> {
        let history = &snapshot.history;
        let objective = snapshot.objective;
        let stretch = history
            .stretches
            .last()
            .filter(|_| snapshot.latest.ants > 0)?;
        let tuning = &stretch.tuning;
        let variety = stretch.variety()?;
        let best_known = history.best_known(objective);
        let hit_share = best_known
            .and_then(|best| stretch.hit_share(objective, best))
            .unwrap_or(0.0);
        let is_settled = stretch.restarts >= RESTARTS_TO_SETTLE && hit_share >= SETTLED_SHARE;
        Some(match variety {
            _ if snapshot.status == Status::Infeasible => return None,
            _ if tuning.method == Method::Paper => Self::Baseline,
            _ if snapshot.status == Status::Optimal && hit_share > 0.0 => Self::AtOptimum,
            _ if stretch.iterations() < LEAST_ITERATIONS => Self::TooEarly,
            _ if best_known.is_none() => Self::NoneFeasible,
            _ if is_settled => Self::Settled,
            ..LEAST_VARIETY if tuning.alpha < FOLLOWING_ALPHA => Self::Settled,
            ..LEAST_VARIETY => Self::ConvergedEarly,
            ..MOST_VARIETY => Self::Sound,
            _ if stretch.iterations() < ITERATIONS_TO_GATHER => Self::TooEarly,
            _ if tuning.rho < SLOW_RHO && tuning.alpha >= FOLLOWING_ALPHA => Self::SlowToLearn,
            _ => Self::Wandering,
        })
    }
}
