//! The values that a file of version 4 must spell out, since a bare or a missing one has two readings.

use super::calendar::Calendar;
use super::span::Span;
use super::time_unit::TimeUnit;
use super::types::{Scenario, VERSION};
use super::unit::{Needs, Repair, Unit};

/// The version from which they must be.
pub const SINCE_VERSION: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Of a job with a calendar: 3 days may be three shifts or 72 hours.
    WorkingTime(f64),
    /// Of a repair that stops short of the best state: it seldom makes its unit new.
    AgeFactor(f64),
}

pub struct Explicit {
    pub kind: Kind,
    /// Such as `tasks.0.time`.
    pub path: String,
    /// The same value in a unit's type, if the unit has the type's repairs.
    pub type_path: Option<String>,
    /// Such as `task Drain`.
    pub owner: String,
}

impl Unit {
    pub(super) fn needs_age_factor(&self, repair: &Repair) -> bool {
        self.ages() && repair.to < self.top_state()
    }
}

impl Scenario {
    /// The calendar of the first of some needs that has one.
    pub(super) fn calendar_for(&self, needs: &Needs) -> Option<&Calendar> {
        needs.keys().find_map(|name| {
            let resource = &self.resources[self.resource_named(name)?];
            Some(&self.calendars[self.calendar_named(resource.calendar.as_ref()?)?])
        })
    }

    /// The unit of time, if a bare number in it is no clear working time.
    pub(super) fn unit_of_days(&self) -> Option<TimeUnit> {
        let unit = self.mission.time_unit.filter(|unit| unit.counts_days());
        unit.filter(|_| !self.calendars.is_empty())
    }

    pub(super) fn explicit_values(&self) -> Vec<Explicit> {
        let mut values: Vec<Explicit> = Vec::new();
        let working_time = |needs: &Needs, time: f64| {
            let has_calendar = !self.calendars.is_empty() && self.calendar_for(needs).is_some();
            (has_calendar && time > 0.0).then_some(("time", Kind::WorkingTime(time)))
        };
        let mut add_repairs = |unit: &Unit, path: String, kind: Option<usize>, owner: [&str; 2]| {
            for (index, repair) in unit.repairs.iter().enumerate() {
                let factor = ("age_factor", Kind::AgeFactor(repair.age_factor));
                let factor = unit.needs_age_factor(repair).then_some(factor);
                for (field, own) in working_time(&repair.needs, repair.time)
                    .into_iter()
                    .chain(factor)
                {
                    values.push(Explicit {
                        kind: own,
                        path: format!("{path}.repairs.{index}.{field}"),
                        type_path: kind.map(|kind| format!("types.{kind}.repairs.{index}.{field}")),
                        owner: owner.join(" "),
                    });
                }
            }
        };
        for (index, kind) in self.types.iter().enumerate() {
            add_repairs(
                &kind.as_unit(),
                format!("types.{index}"),
                None,
                ["type", &kind.name],
            );
        }
        for (unit, path) in self.units().zip(self.unit_paths()) {
            let kind = unit
                .type_name
                .as_ref()
                .and_then(|name| self.type_named(name));
            let kind =
                kind.filter(|kind| self.types[*kind].repairs.as_ref() == Some(&unit.repairs));
            add_repairs(unit, path, kind, ["unit", &unit.name]);
        }
        let tasks = self.tasks.iter().enumerate().filter_map(|(index, task)| {
            let (_, kind) = working_time(&task.needs, task.time)?;
            Some((
                kind,
                format!("tasks.{index}.time"),
                format!("task {}", task.name),
            ))
        });
        let underway = self
            .underway
            .iter()
            .map(|work| (&work.job, Some(work.remaining)));
        let marks = self.progress.iter().map(|mark| (&mark.job, mark.remaining));
        let underway = (underway.enumerate().map(|own| ("underway", own)))
            .chain(marks.enumerate().map(|own| ("progress", own)));
        let underway = underway.filter(|_| !self.calendars.is_empty()).filter_map(
            |(list, (index, (job, remaining)))| {
                let kind = Kind::WorkingTime(remaining.filter(|time| *time > 0.0)?);
                Some((
                    kind,
                    format!("{list}.{index}.remaining"),
                    format!("{list}, {job}"),
                ))
            },
        );
        values.extend(tasks.chain(underway).map(|(kind, path, owner)| Explicit {
            kind,
            path,
            type_path: None,
            owner,
        }));
        values
    }

    /// The scenario as a file that is written now says it.
    pub fn in_newest_format(mut self) -> Self {
        self.version = VERSION;
        self.round_working_times();
        self
    }

    /// Drops the last digits of any working time that no text in hours would give back.
    fn round_working_times(&mut self) {
        let Some(unit) = self.unit_of_days() else {
            return;
        };
        let before = self.clone();
        let round = |needs: Option<&Needs>, time: &mut f64| {
            if needs.is_none_or(|needs| before.calendar_for(needs).is_some()) {
                *time =
                    Span::time_of(&Span::working_text(*time, unit), Some(unit)).unwrap_or(*time);
            }
        };
        let round_repair = |repair: &mut Repair| round(Some(&repair.needs), &mut repair.time);
        let of_types = self.types.iter_mut().flat_map(|kind| &mut kind.repairs);
        of_types.flatten().for_each(round_repair);
        self.units_mut()
            .flat_map(|unit| &mut unit.repairs)
            .for_each(round_repair);
        self.tasks
            .iter_mut()
            .for_each(|task| round(Some(&task.needs), &mut task.time));
        self.underway
            .iter_mut()
            .for_each(|job| round(None, &mut job.remaining));
        let marked = self
            .progress
            .iter_mut()
            .flat_map(|mark| &mut mark.remaining);
        marked.for_each(|time| round(None, time));
    }
}
