//! The table of all jobs on offer, with every name and date resolved.

use typed_index_collections::TiVec;

use super::supply::ResourceId;
use crate::scenario::mission::Overrun;
use crate::scenario::names::Names;
use crate::scenario::plan::Job;
use crate::scenario::plan::Rules;
use crate::scenario::series::UnitId;
use crate::scenario::series::{SeriesId, TaskId};
use crate::scenario::types::Scenario;
use crate::scenario::unit::{Needs, Repair, Window};
use crate::support::index::index_type;
use crate::support::order::Order;

/// A repair that repeats from a state which its unit first recovers to waits until only this chance is left that it has not.
pub const UNRECOVERED: f64 = 0.01;

index_type! {
    /// A row of the table. Unit by unit they are leaving it as it is, and then its repairs by rising target.
    /// The tasks come last. An occurrence that is pinned or under way has a row of its own, after its job's.
    ChoiceId
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Need {
    pub resource: ResourceId,
    pub amount: u32,
}

/// The terms on which one repair or task is done. Leaving a unit takes nothing.
#[derive(Clone)]
pub struct Terms {
    pub job: Job,
    /// The state that a repair starts from, and whether it may be its unit's first.
    pub from: usize,
    pub may_be_first: bool,
    /// Whether it may follow another job of its series.
    pub repeats: bool,
    /// Its place among the work list's `dues`.
    pub due: Option<usize>,
    pub takes_out: Vec<UnitId>,
    pub is_unbroken: bool,
    pub cost_if_left: Option<f64>,
    /// The tasks that go with each of its occurrences.
    pub companions: Vec<SeriesId>,
    /// The working time and the money that it still takes.
    pub time: f64,
    pub cost: f64,
    /// The same of the whole job, if that is under way.
    pub quoted_time: f64,
    pub quoted_cost: f64,
    pub overrun: Option<Overrun>,
    pub window: Window,
    pub needs: Vec<Need>,
    pub after: Vec<SeriesId>,
    pub then: Vec<SeriesId>,
    pub pin: Option<f64>,
    /// The starts that the baseline has for this very job. They rise.
    pub baseline_starts: Vec<f64>,
    pub is_underway: bool,
}

impl Terms {
    fn new(job: Job, time: f64, cost: f64) -> Self {
        Self {
            job,
            time,
            cost,
            quoted_time: time,
            quoted_cost: cost,
            overrun: None,
            window: Window::default(),
            needs: Vec::new(),
            after: Vec::new(),
            then: Vec::new(),
            pin: None,
            baseline_starts: Vec::new(),
            from: 0,
            may_be_first: true,
            repeats: false,
            due: None,
            takes_out: Vec::new(),
            is_unbroken: false,
            cost_if_left: None,
            companions: Vec::new(),
            is_underway: false,
        }
    }

    /// Whether it has only one start.
    pub fn is_fixed(&self) -> bool {
        self.is_underway || self.pin.is_some()
    }

    /// Whether it may be the next job of its series, after one or after none.
    #[inline]
    pub fn may_follow(&self, before: Option<&Self>) -> bool {
        before.map_or(self.may_be_first, |before| {
            self.repeats && self.from == before.job.to
        })
    }

    pub fn amount_of(&self, resource: ResourceId) -> u32 {
        let need = self.needs.iter().find(|need| need.resource == resource);
        need.map_or(0, |need| need.amount)
    }

    /// The tasks that it brings with it.
    pub fn tasks(&self) -> impl Iterator<Item = SeriesId> + Clone + '_ {
        let named = self.after.iter().chain(&self.then).copied();
        named.filter(|id| id.task().is_some())
    }
}

/// `crews` is the resource of which each repair needs one.
pub(super) fn table(
    names: &Names,
    rules: &Rules,
    crews: Option<ResourceId>,
) -> TiVec<ChoiceId, Terms> {
    let scenario = names.scenario;
    let ids = |lists: [&[String]; 2]| {
        let named = lists.into_iter().flatten();
        let mut ids: Vec<SeriesId> = named.filter_map(|name| names.find(name)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    };
    let units = |list: &[String]| {
        ids([list, &[]])
            .into_iter()
            .filter_map(SeriesId::unit)
            .collect()
    };
    // A crew that never waits cannot keep to a window.
    let has_windows = scenario.takes_starts();
    let window = |own: Option<Window>| own.filter(|_| has_windows).unwrap_or_default();
    let overrun = |own: Option<Overrun>| own.or(scenario.mission.overrun);
    let mut table: TiVec<ChoiceId, Terms> = TiVec::new();
    let no_repair = Repair::default();
    for (id, unit) in names.units.iter_enumerated() {
        let leave = Job {
            id: SeriesId::Unit(id).first(),
            to: unit.state,
            named: None,
            start: None,
        };
        table.push(Terms {
            window: window(unit.window),
            ..Terms::new(leave, 0.0, 0.0)
        });
        for offer in unit.offers() {
            let repair = unit.repair(offer.to, offer.named).unwrap_or(&no_repair);
            let (mut window, rate) = (window(unit.window), unit.recovery_rate_to(repair.from));
            if rate > 0.0 {
                window.from = Some(window.opens().max(-UNRECOVERED.ln() / rate));
            }
            let terms = Terms {
                from: repair.from,
                may_be_first: repair.from == unit.state || rate > 0.0,
                repeats: repair.recurrence().repeats(),
                takes_out: units(&repair.takes_out),
                is_unbroken: repair.unbroken,
                overrun: overrun(repair.overrun),
                window,
                needs: needs(scenario, &repair.needs, crews, 1),
                after: ids([&unit.after, &repair.after]),
                then: ids([&unit.then, &repair.then]),
                ..Terms::new(Job::of(id, offer), offer.time, offer.cost)
            };
            table.extend(with_fixed_rows(terms, rules));
        }
    }
    for (place, task) in scenario.tasks.iter().enumerate() {
        let job = Job::task(TaskId::new(place));
        let terms = Terms {
            repeats: names.repeats(job),
            takes_out: units(&task.takes_out),
            is_unbroken: task.unbroken,
            cost_if_left: task.cost_if_left,
            overrun: overrun(task.overrun),
            window: window(task.window),
            needs: needs(scenario, &task.needs, crews, 0),
            after: ids([&task.after, &[]]),
            then: ids([&task.then, &[]]),
            ..Terms::new(job, task.time, task.cost)
        };
        table.extend(with_fixed_rows(terms, rules));
    }
    table
}

/// A job, and if it repeats, each occurrence of it that is under way or pinned.
fn with_fixed_rows(terms: Terms, rules: &Rules) -> Vec<Terms> {
    if !terms.repeats {
        return vec![terms];
    }
    let underway = rules
        .underway
        .iter()
        .filter(|(job, _)| job.is_same_work(terms.job));
    let mut pins: Vec<f64> = rules
        .require
        .iter()
        .filter(|rule| rule.covers(terms.job))
        .filter_map(|rule| rule.start)
        .collect();
    pins.order_by_value(|pin| *pin);
    pins.dedup();
    let mut rows: Vec<Terms> = vec![terms.clone()];
    rows.extend(underway.map(|_| Terms {
        is_underway: true,
        ..terms.clone()
    }));
    rows.extend(pins.into_iter().map(|pin| Terms {
        pin: Some(pin),
        ..terms.clone()
    }));
    rows
}

fn needs(
    scenario: &Scenario,
    written: &Needs,
    crews: Option<ResourceId>,
    mut least_crews: u32,
) -> Vec<Need> {
    let mut needs: Vec<Need> = Vec::new();
    for (name, &amount) in written {
        match scenario.resource_named(name) {
            Some(place) => needs.push(Need {
                resource: ResourceId::new(place),
                amount,
            }),
            None => least_crews = least_crews.max(amount),
        }
    }
    needs.extend(crews.map(|resource| Need {
        resource,
        amount: least_crews,
    }));
    needs.retain(|need| need.amount > 0);
    needs
}
