//! An ant builds a timed plan from the trails.
//!
//! It visits the units in random order, and draws a repair or none with weight τ^α η^β, and a time
//! for it with weight τ^α. η is the repair's gain for the shares of a whole plan's time and money
//! that it takes.

use rand::seq::SliceRandom;

use super::energy::{Energy, State};
use super::roster::{Booking, Roster, Shove};
use super::tables::AnnealingTables;
use crate::model::{ChoiceId, CrewId, Model, Tracker};
use crate::scenario::{Figure, Plan};
use crate::search::ant::AntResult;
use crate::search::colony::setting::Setting;
use crate::search::colony::trails::{ETA_RANGE, PERIODS, TimeDraw};
use crate::search::pheromone::{Rng, roulette};
use crate::support::halt::{Halted, poll};

/// With annealing to follow, an ant may pass the budget and the crews' time by this share.
const OVERSHOOT: f64 = 0.03;
/// All the time, or all the money, is priced at this many typical plans. It is dear, so that an ant
/// builds from the clearly useful repairs and leaves the marginal ones to the annealing.
const PRICE: f64 = 1.0;

pub fn build<'a>(
    setting: &Setting,
    tables: &'a AnnealingTables,
    energy: &Energy,
    leader: Option<&AntResult>,
    rng: &mut Rng,
) -> Result<Roster<'a>, Halted> {
    let &Setting {
        instance,
        trails,
        tuning,
        halt,
        ..
    } = setting;
    let model = &instance.model;
    let times = TimeDraw::new(model, trails, tuning.alpha, leader);
    let mut tracker = Tracker::new(
        model,
        &tables.surrogate,
        model.timelines(&Plan::default()),
        halt,
    )?;
    let state = |tracker: &Tracker| State {
        figures: tracker.figures(),
        overrun: 0.0,
        missing_capacity: 0.0,
    };
    let overshoot = if tuning.local_search { OVERSHOOT } else { 0.0 };
    let whole_cost = tables.scales[Figure::Cost];
    let most_cost = model.constraints.budget() + overshoot * whole_cost;
    let mut ticks_left = (1.0 + overshoot) * model.constraints.crew_time() / tables.tick;

    let mut units = instance.repairable_units.clone();
    units.shuffle(rng);
    // Required repairs come first, while there is room for them.
    units.sort_by_key(|unit| instance.may_leave[*unit]);
    let mut taken: Vec<Booking> = Vec::new();
    for unit in units {
        poll(halt)?;
        let before = state(&tracker);
        let mut options: Vec<Booking> = Vec::new();
        let mut log_weights: Vec<f64> = Vec::new();
        for &repair in &instance.repairs[unit] {
            let booking = booking_at(model, tables, repair, times.midpoint(repair, rng));
            tracker.change(&[tables.timeline(model, repair, booking.start)]);
            let after = state(&tracker);
            tracker.undo();
            let length = tables.timings[repair].length;
            let cost = after.figures[Figure::Cost];
            if (length <= ticks_left && cost <= most_cost) || !instance.may_leave[unit] {
                let outlay = PRICE * tables.outlay(repair, cost - before.figures[Figure::Cost]);
                let eta = (energy.gain(&before, &after) / outlay).clamp(1.0 / ETA_RANGE, ETA_RANGE);
                options.push(booking);
                log_weights
                    .push(tuning.alpha * trails.on_choice[repair].ln() + tuning.beta * eta.ln());
            }
        }
        if instance.may_leave[unit] {
            log_weights.push(tuning.alpha * trails.on_choice[model.equipment.leave(unit)].ln());
        }
        if let Some(&booking) = options.get(roulette(&mut log_weights, rng)) {
            tracker.change(&[tables.timeline(model, booking.repair, booking.start)]);
            tracker.keep();
            ticks_left -= tables.timings[booking.repair].length;
            taken.push(booking);
        }
    }
    Ok(dispatch(model, tables, taken))
}

/// The booking that is half done nearest to a time, which is counted in periods.
fn booking_at(model: &Model, tables: &AnnealingTables, repair: ChoiceId, midpoint: f64) -> Booking {
    let timing = tables.timings[repair];
    let time = midpoint / PERIODS as f64 * model.constraints.deadline;
    let start = (time - model.equipment.choices[repair].time / 2.0) / tables.tick;
    let start = if tables.may_wait {
        start.round()
    } else {
        start
    };
    Booking {
        repair,
        start: start.min(timing.latest).max(timing.earliest),
    }
}

/// Hands the repairs out by their starts, each to the crew that comes free first.
fn dispatch<'a>(
    model: &Model,
    tables: &'a AnnealingTables,
    mut bookings: Vec<Booking>,
) -> Roster<'a> {
    bookings.sort_by(|first, second| first.start.total_cmp(&second.start));
    let mut roster = Roster::empty(model, tables);
    for booking in bookings {
        let free_at = |crew: &CrewId| {
            roster.crews[*crew]
                .last()
                .map_or(0.0, |last| roster.end(*last))
        };
        let crews = roster.crews.keys();
        let crew = crews
            .min_by(|first, second| free_at(first).total_cmp(&free_at(second)))
            .unwrap_or(CrewId::new(0));
        roster.crews[crew].push(booking);
        roster.settle(crew, Shove::LATER);
    }
    roster
}
