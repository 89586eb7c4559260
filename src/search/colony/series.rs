//! An ant builds a plan of series from the trails.
//!
//! It takes the families in random order, and draws all the dates of one at once, as a shortest path. A
//! job's loss on that path is changed by
//!
//! ```text
//! the mean loss of a job × (noise − α ln(τ of its period / the mean τ of its job)) / β
//! ```
//!
//! with Gumbel noise. That is a draw with weight τ^α η^β, where ln η is the job's gain. Once there is a
//! restart-best plan, an ant keeps that but for a few families.

use rand::RngExt;

use super::local_search::{Redating, Solution, Wish};
use super::setting::Setting;
use super::trails::PERIODS;
use crate::model::Booking;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;
use crate::support::halt::{Halted, poll};

/// An ant rebuilds from 2 to this many of the leader's families, evenly in the logarithm.
const MOST_REBUILT: f64 = 32.0;
/// At β = 1 the noise is this share of a job's mean loss, which is enough to change which jobs share an outage.
const NOISE: f64 = 0.03;
/// A path picks its luckiest slots, so noise alone would add jobs. This many times the noise offsets that.
const SURCHARGE: f64 = 2.0;
/// At β = 0 the losses still decide how many jobs there are, or a path would take every other slot.
const LEAST_BETA: f64 = 0.1;
/// More than any loss, and less than a limit that is passed under the hardest penalty.
const ANY_LOSS: f64 = 1e2;

/// The solution has the `leader`'s plan, or with none no jobs.
pub fn build<'a>(
    redating: &mut Redating<'a>,
    solution: &mut Solution<'a>,
    setting: Setting<'a>,
    leader: Option<&Roster>,
    rng: &mut Rng,
) -> Result<(), Halted> {
    let Setting {
        instance,
        trails,
        tuning,
        halt,
        ..
    } = setting;
    let mut families: Vec<usize> = redating.scope.clone();
    if leader.is_some() {
        families.truncate((2.0 * (MOST_REBUILT / 2.0).powf(rng.random())).round() as usize);
        redating.clear(solution, &families);
    }
    let penalty = solution.penalty;
    // With no local search to follow, what would pass a limit is left out.
    if !tuning.local_search {
        solution.penalty.harden();
    }
    let allowance = if tuning.local_search {
        f64::INFINITY
    } else {
        ANY_LOSS
    };
    for family in families {
        poll(halt)?;
        let of_leader: Vec<Booking> =
            leader.map_or(Vec::new(), |leader| redating.jobs_in(leader, family));
        let bias = &mut |booking: Booking, rng: &mut Rng| {
            let taus = &trails.on_period[booking.job];
            let period = (booking.slot.start.midpoint(booking.slot.end)
                / instance.model.constraints.deadline
                * PERIODS as f64) as usize;
            let trail = (taus[period.min(PERIODS - 1)] * PERIODS as f64 / taus.iter().sum::<f64>())
                .ln()
                + f64::from(of_leader.contains(&booking));
            let noise = (-(1.0 - rng.random::<f64>()).ln()).ln() + SURCHARGE;
            NOISE * (noise - tuning.alpha * trail) / tuning.beta.max(LEAST_BETA)
        };
        let wish = Wish {
            prices: penalty.prices(),
            barred: None,
            bias,
        };
        redating.attempt(solution, allowance, |redating, solution| {
            _ = redating.respond(solution, family, &of_leader, wish, rng)
        });
    }
    solution.penalty = penalty;
    Ok(())
}
