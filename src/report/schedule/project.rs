//! The schedule in Microsoft Project's XML format (MSPDI). The order of the elements is the schema's.
//!
//! Project works a task's dates out afresh when it opens a file. So each task has a calendar of its own working
//! time, its working time as a fixed duration, and a constraint that it starts no earlier than planned.

use std::collections::HashSet;

use super::project_calendar::{ALWAYS, Calendars};
use super::project_xml::{distinct_name, leaf, list, node};
use super::{in_order, title};
use crate::model::{Evaluation, Model, ScheduledJob};
use crate::scenario::{ByJob, Clock, Names, Planned, Supply};
use crate::support::text::clipped;

const FIXED_DURATION: u8 = 1;
const HOURS: u8 = 5;
const START_NO_EARLIER_THAN: u8 = 4;
const FINISH_TO_START: u8 = 1;
const AT_THE_START: u8 = 1;
/// The characters that Project takes in a name, and in a currency's symbol.
const LONGEST_NAME: usize = 255;
const LONGEST_SYMBOL: usize = 20;

/// By ISO 4217, in which XXX is no currency.
fn currency_code(label: &str) -> &str {
    match label {
        "€" => "EUR",
        "£" => "GBP",
        "$" => "USD",
        _ if label.len() == 3 && label.bytes().all(|letter| letter.is_ascii_uppercase()) => label,
        _ => "XXX",
    }
}

struct Writer<'a> {
    model: &'a Model,
    names: Names<'a>,
    clock: Clock,
    planned: Planned,
    /// Each job's number, from 1.
    numbers: ByJob<usize>,
    calendars: Calendars<'a>,
    assignments: Vec<String>,
}

/// `None` if a time has no date.
pub fn document(model: &Model, evaluation: &Evaluation, clock: Clock) -> Option<String> {
    let scenario = &model.scenario;
    let jobs = in_order(evaluation);
    let mut writer = Writer {
        model,
        names: Names::of(scenario),
        clock,
        planned: model.work.by_job(None),
        numbers: model.work.by_job(0),
        calendars: Calendars::new(
            scenario,
            clock,
            model.constraints.deadline.max(evaluation.makespan),
        )?,
        assignments: Vec::new(),
    };
    for (number, job) in (1..).zip(&jobs) {
        writer.planned[job.id] = Some(model.booking(job).job);
        writer.numbers[job.id] = number;
    }
    let tasks: Vec<String> = jobs
        .iter()
        .map(|job| writer.task(job))
        .collect::<Option<_>>()?;
    let resources = writer.resources()?;
    let fields = [
        leaf("SaveVersion", 14),
        leaf("Name", clipped(&scenario.name, LONGEST_NAME)),
        leaf("Title", clipped(&scenario.name, LONGEST_NAME)),
        leaf("ScheduleFromStart", 1),
        leaf("StartDate", clock.iso(0.0)?),
        leaf("FinishDate", clock.iso(evaluation.makespan)?),
        leaf(
            "CurrencySymbol",
            clipped(&scenario.labels.money, LONGEST_SYMBOL),
        ),
        leaf("CurrencyCode", currency_code(&scenario.labels.money)),
        leaf("CalendarUID", ALWAYS),
        leaf("DurationFormat", HOURS),
        list("Calendars", writer.calendars.elements),
        list("Tasks", tasks),
        list("Resources", resources),
        list("Assignments", writer.assignments),
    ];
    Some(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n<Project xmlns=\"http://schemas.microsoft.com/project\">\n{}</Project>\n",
        fields.concat()
    ))
}

impl Writer<'_> {
    fn duration(&self, time: f64) -> String {
        let seconds = (time / self.clock.second()).round() as u64;
        format!(
            "PT{}H{}M{}S",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        )
    }

    fn task(&mut self, job: &ScheduledJob) -> Option<String> {
        let Model { work, .. } = self.model;
        let choice = self.model.booking(job).job;
        let number = self.numbers[job.id];
        let (start, end) = (self.clock.iso(job.start)?, self.clock.iso(job.end)?);
        // Each resource by its number, with the amount and whether it is a stock.
        let mut needs: Vec<(usize, u32, bool)> = Vec::new();
        let mut calendars: Vec<usize> = Vec::new();

        match work.named_crews.and(job.crew) {
            Some(crew) => needs.push((crew.number(), 1, false)),
            None => {
                for need in &work.terms[choice].needs {
                    let supply = &work.supplies[need.resource];
                    needs.push((need.resource.index() + 1, need.amount, supply.is_stock));
                    calendars.extend(supply.calendar);
                }
            }
        }
        let earlier = work.predecessors(job.id, &self.planned);
        let earlier: std::collections::BTreeSet<usize> =
            earlier.map(|other| self.numbers[other]).collect();
        let link = |other: usize| {
            node(
                "PredecessorLink",
                [leaf("PredecessorUID", other), leaf("Type", FINISH_TO_START)],
            )
        };
        let links = earlier.into_iter().map(link);
        let calendar = self.calendars.common_to(calendars)?;
        let time =
            work.terms[choice].time + self.calendars.breaks_worked(calendar, job.start..job.end);
        for (resource, amount, is_stock) in needs {
            // Project counts a material in hours.
            let effort = if is_stock {
                format!("PT{amount}H0M0S")
            } else {
                self.duration(time * f64::from(amount))
            };
            self.assignments.push(node(
                "Assignment",
                [
                    leaf("UID", self.assignments.len() + 1),
                    leaf("TaskUID", number),
                    leaf("ResourceUID", resource),
                    leaf("ActualWork", self.duration(0.0)),
                    leaf("Finish", &end),
                    leaf("RemainingWork", &effort),
                    leaf("Start", &start),
                    leaf("Units", amount),
                    leaf("Work", &effort),
                ],
            ));
        }
        let fields = [
            leaf("UID", number),
            leaf("ID", number),
            leaf("Name", clipped(&title(&self.names, job), LONGEST_NAME)),
            leaf("Active", 1),
            leaf("Manual", 0),
            leaf("Type", FIXED_DURATION),
            leaf("OutlineLevel", 1),
            leaf("Start", &start),
            leaf("Finish", &end),
            leaf("Duration", self.duration(time)),
            leaf("DurationFormat", HOURS),
            leaf("EffortDriven", 0),
            leaf("Estimated", 0),
            leaf("Milestone", u8::from(time == 0.0)),
            // In hundredths.
            leaf("FixedCost", (job.cost * 100.0).round()),
            leaf("FixedCostAccrual", AT_THE_START),
            leaf("ActualDuration", self.duration(0.0)),
            leaf("RemainingDuration", self.duration(time)),
            leaf("ConstraintType", START_NO_EARLIER_THAN),
            leaf("CalendarUID", calendar),
            leaf("ConstraintDate", &start),
        ];
        let deadline = job
            .due
            .and_then(|due| self.clock.iso(due))
            .map(|due| leaf("Deadline", due));
        let last = deadline
            .into_iter()
            .chain([leaf("IgnoreResourceCalendar", 1)]);
        Some(node("Task", fields.into_iter().chain(last).chain(links)))
    }

    fn resources(&mut self) -> Option<Vec<String>> {
        let crew = |crew: usize| Supply {
            name: format!("crew {crew}"),
            is_stock: false,
            levels: vec![(0.0, 1)],
            calendar: None,
            total: 0.0,
        };
        let work = &self.model.work;
        let crews: Option<Vec<Supply>> = work
            .named_crews
            .map(|crews| (1..=crews).map(crew).collect());
        let supplies = crews.as_ref().unwrap_or(&work.supplies.raw);
        let mut resources: Vec<String> = Vec::new();
        let mut taken = HashSet::new();
        for (number, supply) in (1..).zip(supplies) {
            let name = distinct_name(&supply.name, LONGEST_NAME, &mut taken);
            let mut fields = vec![
                leaf("UID", number),
                leaf("ID", number),
                leaf("Name", &name),
                leaf("Type", u8::from(!supply.is_stock)),
            ];
            if !supply.is_stock {
                fields.push(leaf("MaxUnits", supply.levels[0].1));
                fields.push(leaf(
                    "CalendarUID",
                    self.calendars.of_resource(&name, supply.calendar)?,
                ));
            }
            if !supply.is_stock && supply.levels.len() > 1 {
                let mut periods: Vec<String> = Vec::new();
                for (stretch, level) in supply.until(self.model.scenario.mission.reach()) {
                    let last_minute = stretch.end - 60.0 * self.clock.second();
                    periods.push(node(
                        "AvailabilityPeriod",
                        [
                            leaf("AvailableFrom", self.clock.iso(stretch.start)?),
                            leaf(
                                "AvailableTo",
                                self.clock.iso(last_minute.max(stretch.start))?,
                            ),
                            leaf("AvailableUnits", level.max(0)),
                        ],
                    ));
                }
                fields.push(list("AvailabilityPeriods", periods));
            }
            resources.push(node("Resource", fields));
        }
        Some(resources)
    }
}
