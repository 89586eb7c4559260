//! Checks the calendars.

use std::collections::HashSet;

use super::checker::{Checker, Location};
use crate::scenario::calendar::Shift;
use crate::scenario::clock::{parse_date, parse_time_of_day};
use crate::scenario::{Calendar, Needs, Parameter, TimeUnit, limits};
use crate::support::refusal::shortened;

impl Checker<'_> {
    pub fn calendars(&mut self) {
        let scenario = self.scenario;
        let list = Location::top("calendars");
        if !scenario.calendars.is_empty() && scenario.mission.start.is_none() {
            let remedy =
                "give `start` in the mission, such as \"2027-03-08 06:00\", and `time_unit`";
            self.report(list.clone(), "they need the date of time 0", remedy);
        }
        for (index, calendar) in scenario.calendars.iter().enumerate() {
            let location = list.item(index).called("calendar", &calendar.name);
            let is_new = scenario.calendar_named(&calendar.name) == Some(index);
            self.name(&location, "calendar", &calendar.name, is_new);
            self.calendar(&location, calendar);
        }
    }

    fn calendar(&mut self, location: &Location, calendar: &Calendar) {
        let week = location.field("week");
        if calendar.week.is_empty() {
            let remedy = r#"add a shift, such as (days: "Mon-Fri", from: "08:00", to: "16:00")"#;
            self.report(week.clone(), "it has no shifts", remedy);
        }
        if self.few(&week, calendar.week.len(), "shifts", limits::SHIFTS) {
            for (index, shift) in calendar.week.iter().enumerate() {
                self.shift(&week.item(index), shift);
            }
        }
        for (index, holiday) in calendar.holidays.iter().enumerate() {
            let at = || location.field("holidays").item(index);
            match parse_date(holiday) {
                Err((cause, remedy)) => self.report(at(), cause, remedy),
                Ok(date) if date != date.start_of_day() => self.report(
                    at(),
                    format!("`{holiday}` has a time of day, but a holiday is a whole day"),
                    "give the date alone, or use a resource's `changes` for part of a day",
                ),
                Ok(_) => {}
            }
        }
    }

    fn shift(&mut self, location: &Location, shift: &Shift) {
        if let Err(part) = shift.weekdays() {
            self.report(
                location.field("days"),
                format!("`{}` is no day or range of days", shortened(part)),
                "write them as in \"Mon-Thu,Sat\"",
            );
        }
        if let Some((field, time)) = shift.unclear_time() {
            let time = time.trim();
            let cause = format!(
                "from {} to {} may be on a clock of 12 hours or of 24",
                shift.from, shift.to
            );
            let remedy = format!(
                "write \"{time} pm\" for the afternoon, or \"0{time}\" for the small hours"
            );
            self.report(location.field(field), cause, remedy);
        }
        for (field, time) in [("from", &shift.from), ("to", &shift.to)] {
            if parse_time_of_day(time).is_none() {
                let cause = format!("`{}` is not a time of day", shortened(time));
                self.report(
                    location.field(field),
                    cause,
                    "give one from \"00:00\" to \"24:00\"",
                );
            }
        }
    }

    /// Checks that the shifts up to the deadline can be laid out.
    pub fn periods(&mut self) {
        let scenario = self.scenario;
        let mission = &scenario.mission;
        let is_sound = Parameter::ShutdownLength.allows(mission.deadline());
        let Some(unit) = mission
            .time_unit
            .filter(|_| is_sound && !scenario.calendars.is_empty())
        else {
            return;
        };
        let calendars_of = |needs: &Needs| {
            let resources = needs
                .keys()
                .filter_map(|name| scenario.resource_named(name));
            let names = resources.filter_map(|index| scenario.resources[index].calendar.as_ref());
            let calendars = names.filter_map(|name| scenario.calendar_named(name));
            calendars.fold(0u64, |set, calendar| set | 1 << calendar)
        };
        let repairs = scenario.units().flat_map(|unit| &unit.repairs);
        let of_tasks = scenario.tasks.iter().map(|task| &task.needs);
        let all_needs = repairs.map(|repair| &repair.needs).chain(of_tasks);
        let mut sets: HashSet<u64> = all_needs.map(calendars_of).collect();
        sets.extend((0..scenario.calendars.len()).map(|calendar| 1 << calendar));
        // A day without a shift takes as long to pass over.
        let weekly = |calendar: &Calendar| calendar.shifts_per_week().max(7);
        let weekly: Vec<usize> = scenario.calendars.iter().map(weekly).collect();
        let of_set = |set: &u64| -> usize {
            let members = (0..weekly.len()).filter(|calendar| set >> calendar & 1 == 1);
            members.map(|calendar| weekly[calendar]).sum()
        };
        let shifts_per_week: usize = sets.iter().map(of_set).sum();
        let shifts = shifts_per_week as f64 * unit.convert(mission.reach(), TimeUnit::Week);
        if shifts > limits::PERIODS as f64 {
            let cause = format!(
                "the jobs' calendars would have {shifts:.0} shifts, over the limit of {}",
                limits::PERIODS
            );
            let remedy = "check `time_unit`, shorten the mission, or use fewer calendars";
            self.report(Location::top("calendars"), cause, remedy);
        }
    }
}
