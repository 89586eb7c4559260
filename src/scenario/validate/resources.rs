//! Checks the resources, the tasks, and what jobs need.

use super::checker::{Checker, Location, out_of_range};
use crate::scenario::{CREWS, Needs, Overrun, Repair, Resource, Task, Unit, limits};
use crate::support::refusal::shortened;
use crate::support::text::{clipped, name_key, nearest};

impl<'a> Checker<'a> {
    pub fn lists_are_short(&mut self) -> bool {
        let scenario = self.scenario;
        let of_unit = |unit: &Unit| -> usize {
            let shared = unit.after.len() + unit.then.len();
            let of_repair = |repair: &Repair| {
                shared
                    + repair.takes_out.len()
                    + repair.after.len()
                    + repair.then.len()
                    + repair.needs.len()
            };
            unit.repairs.iter().map(of_repair).sum()
        };
        let of_task = |task: &Task| {
            task.takes_out.len() + task.after.len() + task.then.len() + task.needs.len()
        };
        let of_tasks = scenario.tasks.iter().map(of_task);
        let links: usize = scenario.units().map(of_unit).chain(of_tasks).sum();
        let changes = scenario
            .resources
            .iter()
            .map(|resource| resource.changes.len());
        let lists = [
            (
                "calendars",
                scenario.calendars.len(),
                "calendars",
                limits::CALENDARS,
            ),
            (
                "resources",
                scenario.resources.len(),
                "resources",
                limits::RESOURCES,
            ),
            ("resources", changes.sum(), "changes", limits::CHANGES),
            ("types", scenario.types.len(), "types", limits::TYPES),
            ("tasks", scenario.tasks.len(), "tasks", limits::TASKS),
            (
                "subsystems",
                links,
                "names in `needs`, `after` and `then`",
                limits::LINKS,
            ),
        ];
        let mut lists = lists.into_iter();
        lists.all(|(field, count, noun, most)| self.few(&Location::top(field), count, noun, most))
    }

    /// Reports a name that is not among those `known`.
    pub fn unknown(
        &mut self,
        location: Location,
        noun: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) {
        if self.is_full() {
            return;
        }
        let known = known.map(|known| clipped(known, limits::NAME));
        let remedy = match nearest(clipped(name, limits::NAME), known) {
            Some(near) => format!("did you mean \"{near}\"?"),
            None => format!("add it to `{noun}s`"),
        };
        self.report(
            location,
            format!("there is no {noun} named `{}`", shortened(name)),
            remedy,
        );
    }

    pub fn resources(&mut self) {
        let scenario = self.scenario;
        for (index, resource) in scenario.resources.iter().enumerate() {
            let location = Location::top("resources")
                .item(index)
                .called("resource", &resource.name);
            let is_new = scenario.resource_named(&resource.name) == Some(index);
            self.name(&location, "resource", &resource.name, is_new);
            if resource.name == CREWS {
                let remedy = "give `crews` in the mission, or another name here";
                self.report(location.field("name"), "`crews` is built in", remedy);
            }
            if let Some(name) = &resource.calendar
                && scenario.calendar_named(name).is_none()
            {
                let known = scenario
                    .calendars
                    .iter()
                    .map(|calendar| calendar.name.as_str());
                self.unknown(location.field("calendar"), "calendar", name, known);
            }
            self.levels(&location, resource);
        }
    }

    fn levels(&mut self, location: &Location, resource: &Resource) {
        const ONE_KIND: &str =
            "give `capacity` for what a job gives back, or `stock` for what it uses up";
        let first = self.faults.len();
        match (resource.capacity, resource.stock) {
            (Some(capacity), None) => self.amount(location.field("capacity"), capacity),
            (None, Some(stock)) => self.amount(location.field("stock"), stock),
            (None, None) => self.report(
                location.clone(),
                "it has no capacity and no stock",
                ONE_KIND,
            ),
            (Some(_), Some(_)) => {
                self.report(location.field("stock"), "it has a capacity too", ONE_KIND)
            }
        }
        let list = location.field("changes");
        for (index, change) in resource.changes.iter().enumerate() {
            self.moment(|| list.item(index).field("at"), change.at);
            self.amount(list.item(index).field("by"), change.by.unsigned_abs());
        }
        let is_out_of_range =
            |(_, level): &(f64, i64)| !(0..=limits::AMOUNT.into()).contains(level);
        if self.faults.len() == first
            && let Some((time, level)) = resource.levels().into_iter().find(is_out_of_range)
        {
            let cause = format!("they leave {level} from {} on", self.scenario.when(time));
            self.report(list, cause, format!("keep it from 0 to {}", limits::AMOUNT));
        }
    }

    fn amount(&mut self, location: Location, amount: u32) {
        if amount > limits::AMOUNT {
            let cause = format!("{amount} passes the limit of {}", limits::AMOUNT);
            self.report(location, cause, "count it in larger lots");
        }
    }

    pub fn needs(&mut self, at: impl Fn() -> Location, needs: &Needs) {
        let scenario = self.scenario;
        for (name, &amount) in needs {
            if self.is_full() {
                return;
            }
            if scenario.resource_named(name).is_none() && name_key(name) != CREWS {
                let known = scenario
                    .resources
                    .iter()
                    .map(|resource| resource.name.as_str());
                self.unknown(at(), "resource", name, known.chain([CREWS]));
            }
            self.amount(at(), amount);
        }
    }

    pub fn overrun(&mut self, at: impl Fn() -> Location, overrun: Option<Overrun>) {
        let Some(Overrun { low, high }) = overrun else {
            return;
        };
        if !(0.0..=1.0).contains(&low) {
            let remedy = "give the least share of its time that a job takes, from 0 to 1";
            self.report(at().field("low"), out_of_range(low), remedy);
        }
        if !(1.0..=limits::OVERRUN).contains(&high) {
            let remedy = format!(
                "give the most times as long that a job takes, from 1 to {}",
                limits::OVERRUN
            );
            self.report(at().field("high"), out_of_range(high), remedy);
        }
    }

    pub fn tasks(&mut self) {
        for (index, task) in self.scenario.tasks.iter().enumerate() {
            if self.is_full() {
                return;
            }
            let location = Location::top("tasks")
                .item(index)
                .called("task", &task.name);
            self.job_name(&location, "task", &task.name);
            self.number(|| location.field("time"), task.time);
            self.number(|| location.field("cost"), task.cost);
            self.needs(|| location.field("needs"), &task.needs);
            self.order(&location, &task.after, &task.then);
            self.overrun(|| location.field("overrun"), task.overrun);
            self.number(
                || location.field("cost_if_left"),
                task.cost_if_left.unwrap_or(0.0),
            );
            self.recurrence(
                || location.clone(),
                task.recurrence(),
                task.time,
                &task.takes_out,
            );
            if let Some(window) = task.window {
                self.window(&location.field("window"), window);
            }
        }
    }
}
