//! How `auto` shares its work between the ants and the proof. Work is counted, in rough nanoseconds.
//!
//! Both close the gap between the incumbent and the bound. Each side's yield is the logarithm of the
//! factor by which it has done so, for its work, with later work counting for more. The proof is also
//! credited with the share of its tree that it has closed. It then gets the ants' work times the ratio of
//! the two yields.
//!
//! A node cannot be left at any point, so the proof may overrun. It then sits out until that is made up.

use serde::{Deserialize, Serialize};

/// The proof's work for each of the ants', at least and at most. Tuning should never feel slow to
/// take effect.
const LEAST_RATIO: f64 = 0.1;
const MOST_RATIO: f64 = 3.0;
/// An iteration of a small plant is so short that the proof may have this much in any case, and up to
/// the second if it earns that.
const LEAST_WORK: f64 = 8e6;
const SHORT_WORK: f64 = 1.2e8;
/// A bound gains most at the start, when a good plan is wanted more. So in one iteration the proof earns
/// at most this share of all the work so far, or so little work that no one would notice the wait.
const MOST_SHARE_OF_RUN: f64 = 0.02;
const UNNOTICED_WORK: f64 = 3e7;
/// This share of the proof's gain is never forgotten, as a bound may stand still while many nodes are closed.
const LASTING_SHARE: f64 = 0.1;
/// The proof's first work is not held against it, so that a small plant is proved at once.
const HEAD_START: f64 = 2e8;
/// Each side is credited with this gain, so that one which has stalled gets work again once the other
/// has too. Ants that stall may still find a better plan after a restart, so theirs is larger.
const ANTS_CREDIT: f64 = 1e-3;
const PROOF_CREDIT: f64 = 5e-5;

/// What the proof may do in one iteration.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub work: f64,
    /// The most of that in one work item, so that no thread is long kept waiting for another.
    pub per_item: f64,
    /// Whether the ants have yet to give a plan to prune by.
    pub is_first: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
struct Account {
    work: f64,
    gain: f64,
    /// Each gain times the work that had been done by then.
    weighted_gain: f64,
}

impl Account {
    fn add(&mut self, work: f64, gain: f64) {
        self.work += work;
        if gain.is_finite() {
            self.gain += gain.max(0.0);
            self.weighted_gain += self.work * gain.max(0.0);
        }
    }

    fn yield_with(self, credit: f64) -> f64 {
        let work = self.work.max(1.0);
        (self.weighted_gain / work + credit) / work
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Sharing {
    ants: Account,
    proof: Account,
    overrun: f64,
    has_begun: bool,
    closed_share: f64,
    /// Without a feasible plan or a finite bound there is no gap to close, and the two share alike.
    has_gap: bool,
}

impl Sharing {
    /// `of_ants` is the work of the iteration's ants, which is zero if it has none.
    fn allowance(&self, of_ants: f64) -> f64 {
        let most = SHORT_WORK.max(MOST_RATIO * of_ants);
        if of_ants == 0.0 {
            return most;
        }
        let mut ratio = 1.0;
        if self.has_gap {
            ratio = self
                .proof
                .yield_with(PROOF_CREDIT + LASTING_SHARE * self.proof.gain)
                / self.ants.yield_with(ANTS_CREDIT);
        }
        let of_run = MOST_SHARE_OF_RUN * (self.ants.work + self.proof.work);
        let most = most.min(of_run.max(UNNOTICED_WORK));
        let earned = (ratio * of_ants)
            .min(most)
            .max(LEAST_RATIO * of_ants)
            .max(LEAST_WORK);
        earned.max(HEAD_START - self.proof.work)
    }

    pub fn effort(&self, of_ants: f64) -> Effort {
        Effort {
            work: self.allowance(of_ants) - self.overrun,
            per_item: of_ants.max(SHORT_WORK / 4.0),
            is_first: !self.has_begun,
        }
    }

    /// Takes in an iteration. `gaps` are in loss: before it, after the proof's part, and after the ants'.
    pub fn record(
        &mut self,
        of_ants: f64,
        of_proof: f64,
        open_share: f64,
        [before, between, after]: [f64; 3],
    ) {
        let is_shared = of_ants > 0.0;
        self.overrun = if is_shared {
            (self.overrun + of_proof - self.allowance(of_ants)).max(0.0)
        } else {
            0.0
        };
        self.proof.add(of_proof, (before / between).ln());
        self.proof.add(0.0, 1.0 - open_share - self.closed_share);
        self.closed_share = self.closed_share.max(1.0 - open_share);
        self.ants.add(of_ants, (between / after).ln());
        self.has_begun = true;
        self.has_gap = after.is_finite();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OF_ANTS: f64 = 1e8;

    /// The proof's share of 600 iterations, if each side closes this share of the gap in a second.
    fn share(of_proof: f64, of_ants: f64) -> f64 {
        let mut sharing = Sharing::default();
        for _ in 0..600 {
            let work = sharing.effort(OF_ANTS).work.max(0.0);
            let between = (-of_proof * work / 1e9).exp();
            let after = between * (-of_ants * OF_ANTS / 1e9).exp();
            sharing.record(OF_ANTS, work, 1.0, [1.0, between, after]);
        }
        sharing.proof.work / (sharing.proof.work + sharing.ants.work)
    }

    #[test]
    fn the_side_that_closes_the_gap_gets_the_work() {
        assert!(share(0.05, 0.0) > 0.65);
        assert!((0.05..0.15).contains(&share(0.0, 0.05)));
        assert!((0.4..0.6).contains(&share(0.05, 0.05)));
    }

    #[test]
    fn an_overrun_is_made_up() {
        let mut sharing = Sharing::default();
        sharing.record(OF_ANTS, 1e9, 1.0, [1.0; 3]);
        let mut idle = 0;
        while sharing.effort(OF_ANTS).work <= 0.0 {
            sharing.record(OF_ANTS, 0.0, 1.0, [1.0; 3]);
            idle += 1;
        }
        assert!((30..=100).contains(&idle), "{idle}");
    }
}
