//! What the time so far has used, and done to the units and the resources.

use std::sync::Arc;

use super::{Record, Replanning, difference};
use crate::model::Booking;
use crate::model::{Figures, Integrator, Model, within};
use crate::scenario::Job;
use crate::scenario::clock::date_text;
use crate::scenario::{
    BySeries, Figure, Parameter, Policy, Recovery, Scenario, Stage, UNRECOVERED, UnitId, Window,
};
use crate::support::decimal::decimal;
use crate::support::halt::to_completion;
use crate::support::order::Order;
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::{amount, counted, rounded};

/// A limit that an expected figure has lowered is written to so many digits.
const LIMIT_DIGITS: i32 = 10;

impl Replanning<'_> {
    pub(super) fn begun(&self) -> impl Iterator<Item = Record> + '_ {
        self.records
            .iter()
            .copied()
            .filter(|record| record.status != Stage::NotStarted)
    }

    /// Makes now time 0, and keeps every moment in its place.
    pub(super) fn move_the_clock(&mut self) -> Result<(), Refusal> {
        let old = &*self.model.scenario;
        if let Some(clock) = old.mission.clock() {
            let date = clock
                .date(self.now)
                .ok_or_else(|| Refusal::new("--now", "it has no date", "give an earlier moment"))?;
            self.next.mission.start = Some(date_text(date, ' '));
        }
        let left = self.moved(old.mission.period_of_work());
        let mut next = self.next.clone();
        let mission = &mut next.mission;
        mission.work_until = mission.work_until.map(|time| self.moved(time));
        if mission.policy == Policy::Shutdown {
            mission.shutdown_length = Some(left);
        } else {
            mission.duration = left;
            mission.demand_profile = old
                .mission
                .profile_from(self.now, |time| self.moved(time))
                .into();
        }
        // They would begin to count once there is a baseline.
        let ignores_windows = !old.takes_starts();
        if ignores_windows && old.units().any(|unit| unit.window.is_some()) {
            self.notes
                .push("The windows, which this shutdown ignored, are removed.".to_owned());
        }
        // Only dates can stand before time 0.
        let earliest = old.mission.clock().map_or(0.0, |_| f64::NEG_INFINITY);
        let moved = |window: &mut Option<Window>| {
            *window = window
                .filter(|_| !ignores_windows)
                .map(|Window { from, to }| Window {
                    from: from.map(|from| self.moved(from).max(earliest)),
                    to: to.map(|to| self.moved(to).max(earliest)),
                });
        };
        next.units_mut().for_each(|unit| moved(&mut unit.window));
        next.types
            .iter_mut()
            .for_each(|kind| moved(&mut kind.window));
        next.tasks
            .iter_mut()
            .for_each(|task| moved(&mut task.window));
        self.next = next;
        let rest = if left > 0.0 {
            format!(", with {} left", old.length(left))
        } else {
            String::new()
        };
        self.notes
            .insert(0, format!("Time 0 is now {}{rest}.", old.when(self.now)));
        Ok(())
    }

    pub(super) fn update_units(&mut self) {
        let work = &self.model.work;
        let mut outages: BySeries<Vec<Record>> = work.by_series(Vec::new());
        for record in self.begun() {
            let units = work.terms[record.job]
                .takes_out
                .iter()
                .copied()
                .chain(record.id.unit());
            units.for_each(|unit| outages[unit.into()].push(record));
        }
        // In a shutdown nothing runs.
        let running = f64::from(self.model.policy == Policy::Online);
        let mut aged: usize = 0;
        let mut next = self.next.clone();
        for (place, unit) in next.units_mut().enumerate() {
            let id = UnitId::new(place);
            outages[id.into()].order_by_value(|record| record.slot.start);
            let (mut age, mut back, mut repaired): (f64, f64, Option<Job>) = (unit.age, 0.0, None);
            let first_outage = outages[id.into()]
                .first()
                .map_or(self.now, |record| record.slot.start.min(self.now));
            let is_sure = |rise: &&Recovery| {
                rise.renews
                    && rise.from == unit.state
                    && (-rise.rate * running * first_outage).exp() <= UNRECOVERED
            };
            if let Some(&Recovery { to, rate, .. }) = unit
                .recovery
                .iter()
                .filter(is_sure)
                .max_by(|one, other| one.rate.total_cmp(&other.rate))
            {
                self.notes.push(format!(
                    "{} is assumed to have recovered from state {} to {to}.",
                    unit.name, unit.state
                ));
                (unit.state, age, back) = (to, 0.0, rate.recip());
            }
            for record in &outages[id.into()] {
                age += running * self.between(back, record.slot.start).max(0.0);
                back = back.max(record.slot.end);
                if record.status == Stage::Done && record.id.unit() == Some(id) {
                    let job = *repaired.insert(work.job_of(record.job));
                    age *= unit
                        .repair(job.to, job.named)
                        .map_or(0.0, |repair| repair.age_factor);
                }
            }
            age += running * self.between(back, self.now).max(0.0);
            if let Some(job) = repaired {
                let of_age = if unit.ages() {
                    format!(", at the age of {}", amount(age))
                } else {
                    String::new()
                };
                self.notes.push(format!(
                    "{} goes from state {} to {}{of_age}.",
                    unit.name, unit.state, job.to
                ));
                unit.state = job.to;
            } else {
                aged += usize::from(unit.ages() && age > unit.age);
            }
            if unit.ages() {
                unit.age = decimal(age);
            }
        }
        self.next = next;
        if aged > 0 {
            self.notes.push(format!(
                "The age of {} rises by the time run.",
                counted(aged, "other unit")
            ));
        }
    }

    pub(super) fn update_resources(&mut self) {
        let work = &self.model.work;
        for (id, old) in work.supplies.keys().zip(&self.model.scenario.resources) {
            let mut resource = old.clone();
            let past = resource
                .changes
                .extract_if(.., |change| within(change.at, self.now));
            let mut level =
                i64::from(old.amount()) + past.map(|change| i64::from(change.by)).sum::<i64>();
            if old.stock.is_some() {
                level -= self
                    .begun()
                    .map(|record| i64::from(work.terms[record.job].amount_of(id)))
                    .sum::<i64>();
            }
            if level < 0 {
                let cause = format!(
                    "the jobs have taken {} more than had come, so that is taken from the next deliveries",
                    -level
                );
                self.warnings.push(Problem::new(
                    format!("resource {}", old.name),
                    cause,
                    "correct its stock if more have come",
                ));
            }
            resource
                .changes
                .sort_by(|first, second| first.at.total_cmp(&second.at));
            for change in &mut resource.changes {
                let owed = (-level).clamp(0, change.by.max(0).into());
                (change.at, change.by) = (self.moved(change.at), change.by - owed as i32);
                level += owed;
            }
            resource.changes.retain(|change| change.by != 0);
            resource.set_amount(level.max(0) as u32);
            if resource.amount() != old.amount() {
                self.notes.push(format!(
                    "The number of {} goes from {} to {}.",
                    old.name,
                    old.amount(),
                    resource.amount()
                ));
            }
            self.next.resources[id.index()] = resource;
        }
    }

    /// The plant's expected figures until now, without the cost of the jobs.
    fn expected(&self) -> Figures {
        if self.model.policy == Policy::Shutdown || self.now == 0.0 {
            return Figures::default();
        }
        let mut until_now = Scenario::clone(&self.model.scenario);
        until_now.mission.duration = self.now;
        let model = Model::new(Arc::new(until_now));
        let timelines = model.timelines_of(self.begun().map(|record| Booking {
            job: record.job,
            slot: record.slot,
        }));
        let mut figures = to_completion(|halt| {
            model.figures(
                model.structure(),
                &timelines,
                &mut Integrator::default(),
                halt,
            )
        });
        figures[Figure::Cost] = timelines
            .iter()
            .map(|timeline| timeline.operating_cost(&model.equipment))
            .sum();
        figures
    }

    pub(super) fn lower_the_limits(&mut self) {
        let mut used = self.expected();
        let (operation, jobs) = (
            used[Figure::Cost],
            self.begun().fold(0.0, |sum, record| sum + record.cost),
        );
        used[Figure::Cost] += jobs;
        used[Figure::RepairCost] = jobs;
        for figure in [
            Figure::Cost,
            Figure::RepairCost,
            Figure::Volume,
            Figure::Shortfall,
        ] {
            let Some(limit) = self
                .next
                .mission
                .limit(figure)
                .filter(|_| used[figure] != 0.0)
            else {
                continue;
            };
            let name = Parameter::Limit(figure).name();
            if used[figure] > limit && figure != Figure::Volume {
                let cause = format!(
                    "the past has used {}, which is more than all {}",
                    amount(used[figure]),
                    amount(limit)
                );
                self.warnings.push(Problem::new(
                    format!("mission, {name}"),
                    cause,
                    "it is now 0; raise it if there is more",
                ));
            }
            let mut left = difference(limit, used[figure]).max(0.0);
            if figure != Figure::RepairCost && (figure != Figure::Cost || operation != 0.0) {
                left = rounded(left, LIMIT_DIGITS).parse().unwrap_or(0.0);
            }
            Parameter::Limit(figure).put(&mut self.next, left);
            let basis = match figure {
                Figure::Cost | Figure::RepairCost
                    if operation == 0.0 || figure == Figure::RepairCost =>
                {
                    "by the cost of the jobs".to_owned()
                }
                Figure::Cost => format!(
                    "by {} for jobs and {} that operation is expected to have cost",
                    amount(jobs),
                    amount(operation)
                ),
                _ => format!("by the expected {} so far", figure.name()),
            };
            self.notes.push(format!(
                "The {name} goes from {} to {}, {basis}.",
                amount(limit),
                amount(left)
            ));
        }
    }
}
