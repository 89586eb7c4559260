//! The table of all jobs on offer, with every name and date resolved.

use typed_index_collections::TiVec;

use super::supply::ResourceId;
use crate::scenario::mission::Overrun;
use crate::scenario::names::Names;
use crate::scenario::plan::Job;
use crate::scenario::series::{SeriesId, TaskId};
use crate::scenario::types::Scenario;
use crate::scenario::unit::{Needs, Repair, Window};
use crate::support::index::index_type;

index_type! {
    /// A row of the table. Unit by unit they are leaving it as it is, and then its repairs by rising target.
    /// The tasks come last.
    ChoiceId
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Need {
    pub resource: ResourceId,
    pub amount: u32,
}

/// The terms on which one repair or task is done. Leaving a unit takes nothing.
pub struct Terms {
    pub job: Job,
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
    /// Its start in the baseline, if that has this very job.
    pub baseline_start: Option<f64>,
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
            baseline_start: None,
            is_underway: false,
        }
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
pub(super) fn table(scenario: &Scenario, crews: Option<ResourceId>) -> TiVec<ChoiceId, Terms> {
    let names = Names::of(scenario);
    let ids = |lists: [&[String]; 2]| {
        let named = lists.into_iter().flatten();
        let mut ids: Vec<SeriesId> = named.filter_map(|name| names.find(name)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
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
            table.push(Terms {
                overrun: overrun(repair.overrun),
                window: window(unit.window),
                needs: needs(scenario, &repair.needs, crews, 1),
                after: ids([&unit.after, &repair.after]),
                then: ids([&unit.then, &repair.then]),
                ..Terms::new(Job::of(id, offer), offer.time, offer.cost)
            });
        }
    }
    for (place, task) in scenario.tasks.iter().enumerate() {
        table.push(Terms {
            overrun: overrun(task.overrun),
            window: window(task.window),
            needs: needs(scenario, &task.needs, crews, 0),
            after: ids([&task.after, &[]]),
            then: ids([&task.then, &[]]),
            ..Terms::new(Job::task(TaskId::new(place)), task.time, task.cost)
        });
    }
    table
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
