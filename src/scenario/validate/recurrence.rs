//! Checks the jobs that recur, fall due or take units out, and the units that renew.

use super::checker::{Checker, Location};
use crate::scenario::limits;
use crate::scenario::mission::Policy;
use crate::scenario::plan::{Job, Rule};
use crate::scenario::recurrence::Recurrence;
use crate::scenario::series::{SeriesId, TaskId};
use crate::scenario::unit::{Repair, Unit};
use crate::support::decimal::within;
use crate::support::text::{amount, name_key};

impl Checker<'_> {
    /// `time` is the job's own.
    pub fn recurrence(
        &mut self,
        job: impl Fn() -> Location,
        recurrence: Recurrence,
        time: f64,
        takes_out: &[String],
    ) {
        self.moment(|| job().field("due"), recurrence.due.unwrap_or(0.0).abs());
        if let Some(every) = recurrence
            .every
            .filter(|every| self.number(|| job().field("every"), *every))
            && (every == 0.0 || !within(time, every))
        {
            let cause = format!(
                "{} leaves no time for a job that takes {}",
                self.scenario.length(every),
                self.scenario.length(time)
            );
            self.report(job().field("every"), cause, "give the time from the end of one occurrence to the end of the next, such as \"13 weeks\"");
        }
        for (index, name) in takes_out.iter().enumerate() {
            if !self.is_full()
                && let Err((cause, remedy)) = self.names.unit(name)
            {
                self.report(job().field("takes_out").item(index), cause, remedy);
            }
        }
    }

    pub fn recurring_repair(&mut self, at: impl Fn() -> Location, unit: &Unit, repair: &Repair) {
        self.recurrence(&at, repair.recurrence(), repair.time, &repair.takes_out);
        let has_name = |other: &Repair| {
            other.name.as_deref().map(name_key) == repair.name.as_deref().map(name_key)
                && other.name.is_some()
        };
        let can_recur = |other: &Repair| {
            has_name(other) && other.from == repair.to && other.recurrence().repeats()
        };
        if repair.every.is_some() && repair.from != repair.to && !unit.repairs.iter().any(can_recur)
        {
            let cause = format!(
                "it leaves the unit in state {} but starts from {}, so it could not be done again",
                repair.to, repair.from
            );
            self.report(
                at().field("every"),
                cause,
                format!(
                    "put `every` on a repair from {0} to {0}, and give this one `due`",
                    repair.to
                ),
            );
        }
    }

    /// What depends on the policy and the length of the mission too.
    pub fn policy_of_jobs(&mut self) {
        let scenario = self.scenario;
        let policy = Location::top("mission").field("policy");
        match (scenario.mission.policy, scenario.recurring_field()) {
            (Policy::Shutdown, Some(field)) => self.report(
                policy,
                format!("a shutdown has no place for a job's `{field}`"),
                "use the policy online, or leave that field out",
            ),
            (Policy::Online, _) => {
                self.kept_ages();
                self.occurrences();
            }
            _ => {}
        }
    }

    /// The age of a unit that renews is random once it has run, and a share of it would be too.
    fn kept_ages(&mut self) {
        for (id, unit) in self
            .names
            .units
            .clone()
            .into_iter_enumerated()
            .filter(|(_, unit)| unit.renews())
        {
            if let Some(index) = unit
                .repairs
                .iter()
                .position(|repair| repair.age_factor > 0.0)
            {
                let at = self
                    .location_of(id.into())
                    .field("repairs")
                    .item(index)
                    .field("age_factor");
                let cause = "its breakdowns renew it, so the age that this repair would keep a share of is not known";
                return self.report(at, cause, "give `age_factor: 0`, or leave out `renews`; for work that leaves the unit as it was, use a task with `takes_out`");
            }
        }
    }

    fn occurrences(&mut self) {
        let scenario = self.scenario;
        let repairs = scenario
            .units()
            .flat_map(|unit| &unit.repairs)
            .map(|repair| repair.every);
        let intervals = repairs
            .chain(scenario.tasks.iter().map(|task| task.every))
            .flatten()
            .filter(|every| *every > 0.0);
        let count: f64 = intervals
            .map(|every| (scenario.mission.deadline() / every).floor())
            .sum();
        if count > limits::OCCURRENCES as f64 {
            let cause = format!(
                "its jobs would fall due {} times, over the limit of {}",
                amount(count),
                limits::OCCURRENCES
            );
            self.report(
                Location::top("mission").field("duration"),
                cause,
                "check the unit of each `every`, or plan less far ahead with `work_until`",
            );
        }
    }

    /// A task that goes with each occurrence of a job has no life of its own.
    pub fn companions(&mut self) {
        let scenario = self.scenario;
        if !self.faults.is_empty() {
            return;
        }
        let owners = self.names.owners().clone();
        let family = |id: SeriesId| owners[id].unwrap_or(id);
        for id in owners
            .ids()
            .filter(|_| scenario.recurring_field().is_some())
        {
            let mut named = self
                .names
                .offered(id)
                .into_iter()
                .flat_map(|job| self.names.named_tasks(job))
                .map(SeriesId::from);
            let shared = named.find(|task| owners[*task].is_some() && family(*task) != family(id));
            drop(named);
            if let Some(task) = shared {
                let cause = format!(
                    "it goes with each occurrence of {}, but {} names it too",
                    self.names.name(family(task)),
                    self.names.name(id)
                );
                self.report(
                    self.location_of(task),
                    cause,
                    "give each of the two a task of its own",
                );
            }
        }
        for (place, task) in scenario.tasks.iter().enumerate() {
            let id: SeriesId = TaskId::new(place).into();
            let own = Recurrence {
                repeat: false,
                ..task.recurrence()
            }
            .field()
            .or(task.cost_if_left.map(|_| "cost_if_left"));
            if let Some((owner, field)) = owners[id].zip(own) {
                let cause = format!(
                    "it goes with each occurrence of {}, so it has no `{field}` of its own",
                    self.names.name(owner)
                );
                self.report(
                    self.location_of(id).field(field),
                    cause,
                    "leave that out, or take the task out of that job's `after` and `then`",
                );
            } else if task.ahead.abs() > i32::from(owners[id].is_some()) {
                self.report(
                    self.location_of(id).field("ahead"),
                    "it is -1, 0 or 1, on a task that goes with a job that repeats",
                    "leave it out",
                );
            }
        }
    }

    /// The rules that contradict what falls due, or that are about a companion.
    pub fn rules_on_series(&mut self, rules: &[(Location, Rule)], are_required: bool) {
        for (location, rule) in rules {
            let falls_due = |job: Job| {
                self.names
                    .recurrence(job)
                    .first_due()
                    .is_some_and(|due| within(due, self.scenario.mission.deadline()))
            };
            let text = self.names.rule_text(*rule);
            if let Some(owner) = self.names.owners()[rule.id] {
                let cause = format!(
                    "{text} goes with each occurrence of {}",
                    self.names.name(owner)
                );
                self.report(location.clone(), cause, "put the rule on that job");
            } else if !are_required
                && self
                    .names
                    .offered(rule.id)
                    .into_iter()
                    .any(|job| rule.covers(job) && falls_due(job))
            {
                self.report(
                    location.clone(),
                    format!("{text} falls due, so it cannot be forbidden"),
                    "remove the rule, or move its `due`",
                );
            }
        }
    }
}
