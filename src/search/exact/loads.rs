//! Sums that no schedule of a work list can pass.
//!
//! A job that needs a of a resource counts as ⌊a / k⌋, and a capacity c as ⌊c / k⌋: three fitters serve
//! only one job that needs two. Time is counted by the clock, or by a calendar. For any k and any such
//! measure μ of time,
//!
//! ```text
//! Σ over jobs of ⌊a / k⌋ × μ(the least time that the job holds it)  ≤  ∫ ⌊c(t) / k⌋ dμ(t)
//! ```
//!
//! By the clock a job holds its resources through its pauses too. By a calendar that it works to, it holds
//! them for at least its working time. A stock is a sum of its own.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Model, Profile};
use crate::scenario::{ChoiceId, ResourceId, WorkList};
use crate::search::instance::Instance;
use crate::support::order::Order;

/// Each row is summed at every node of a search, and few besides the tightest ever prune.
const MOST_ROWS: usize = 12;
/// Of the needs that jobs have of one resource, the smallest so many serve as k.
const MOST_DIVISORS: usize = 4;
/// A sum may pass its limit by this share, which is more than the tolerance of times.
const ROUNDING: f64 = 1e-9;

pub struct Row {
    resource: ResourceId,
    divisor: u32,
    calendar: Option<usize>,
    pub loads: TiVec<ChoiceId, f64>,
    /// What there is from time 0 to the deadline.
    pub limit: f64,
}

impl Row {
    /// What a profile has left between two times.
    #[inline]
    pub fn room(
        &self,
        model: &Model,
        work: &WorkList,
        profile: &Profile,
        from: f64,
        until: f64,
    ) -> f64 {
        let supply = &work.supplies[self.resource];
        if supply.is_stock {
            return supply.total;
        }
        let measure = |time: f64| {
            let time = time.min(until).max(from);
            self.calendar
                .map_or(time, |calendar| work.calendars[calendar].worked(time))
        };
        let mut room: f64 = 0.0;
        let (mut begun, mut count) = (measure(from), 0.0);
        let steps = model.scheduler.free(profile, self.resource);
        for (time, free) in steps.take_while(|(time, _)| *time < until) {
            if time > from {
                let begins = measure(time);
                room += count * (begins - begun);
                begun = begins;
            }
            count = f64::from(free.max(0) as u32 / self.divisor);
        }
        (room + count * (measure(until) - begun)) * (1.0 + ROUNDING) + ROUNDING * until
    }
}

/// The tightest rows. Lanes need none.
pub fn rows(instance: &Instance) -> Vec<Row> {
    let model = &instance.model;
    if instance.lanes.is_some() {
        return Vec::new();
    }
    let work = &model.work;
    let mut users: TiVec<ResourceId, Vec<(ChoiceId, u32)>> =
        ti_vec![Vec::new(); work.supplies.len()];
    let mut spans: TiVec<ChoiceId, f64> = ti_vec![0.0; work.terms.len()];
    for job in instance.all_repairs().chain(instance.tasks.iter().copied()) {
        spans[job] = least_span(model, work, job);
        for need in &work.terms[job].needs {
            users[need.resource].push((job, need.amount));
        }
    }
    let calendars_of = |job: ChoiceId| {
        work.terms[job]
            .needs
            .iter()
            .filter_map(|need| work.supplies[need.resource].calendar)
    };
    let load = |row: &Row, job: ChoiceId, amount: u32| {
        let time = match row.calendar {
            _ if work.supplies[row.resource].is_stock => 1.0,
            None => spans[job],
            Some(calendar) if calendars_of(job).any(|own| own == calendar) => {
                model.work.terms[job].time
            }
            Some(_) => 0.0,
        };
        f64::from(amount / row.divisor) * time
    };

    let mut rows: Vec<(Row, f64)> = Vec::new();
    for (resource, users) in users.iter_enumerated() {
        let is_stock = work.supplies[resource].is_stock;
        let divisors = distinct(
            users
                .iter()
                .map(|(_, amount)| *amount)
                .filter(|_| !is_stock)
                .chain([1]),
        );
        let calendars = users
            .iter()
            .flat_map(|(job, _)| calendars_of(*job))
            .filter(|_| !is_stock);
        for calendar in distinct(calendars.map(Some).chain([None])) {
            for &divisor in divisors.iter().take(MOST_DIVISORS) {
                let mut row = Row {
                    resource,
                    divisor,
                    calendar,
                    loads: TiVec::new(),
                    limit: 0.0,
                };
                row.limit = row.room(
                    model,
                    work,
                    model.scheduler.supply(),
                    0.0,
                    model.constraints.deadline,
                );
                let demand: f64 = users
                    .iter()
                    .map(|(job, amount)| load(&row, *job, *amount))
                    .sum();
                let pressure = demand / row.limit.max(f64::MIN_POSITIVE);
                rows.extend((demand > 0.0).then_some((row, pressure)));
            }
        }
    }
    rows.order_by_value(|(_, pressure)| -pressure);
    let with_loads = |(mut row, _): (Row, f64)| {
        row.loads = ti_vec![0.0; work.terms.len()];
        for &(job, amount) in &users[row.resource] {
            row.loads[job] = load(&row, job, amount);
        }
        row
    };
    rows.into_iter().take(MOST_ROWS).map(with_loads).collect()
}

fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
    Vec::from_iter(std::collections::BTreeSet::from_iter(values))
}

/// From a job's start to its end. Within a period a later start can only add a pause, so the least is at an
/// opening.
fn least_span(model: &Model, work: &WorkList, job: ChoiceId) -> f64 {
    let time = model.work.terms[job].time;
    let Some(hours) = work.working_time(job) else {
        return time;
    };
    let openings = hours.periods().map(|period| period.start);
    let in_time = openings.take_while(|opening| *opening <= model.constraints.deadline);
    in_time
        .map(|opening| hours.end(opening, time) - opening)
        .reduce(f64::min)
        .unwrap_or(time)
}
