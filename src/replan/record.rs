//! How far each job has come: as the table says, or else as it was planned.

use super::{Record, Replanning, difference};
use crate::model::{Booking, Model, Slot, within};
use crate::scenario::table::{End, Progress};
use crate::scenario::{ByJob, ChoiceId, Job, JobId, Names, Plan, SeriesId, Stage, Underway};
use crate::support::decimal::decimal;
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::{amount, folded};

impl Replanning<'_> {
    pub(super) fn name(&self, job: ChoiceId) -> String {
        self.model.scenario.job_name(self.model.work.job_of(job))
    }

    pub(super) fn was_underway(&self, job: ChoiceId) -> bool {
        self.model.work.terms[job].is_underway
    }

    pub(super) fn take_records(
        &mut self,
        plan: &Plan,
        progress: &[Progress],
    ) -> Result<(), Refusal> {
        let model = self.model;
        let mut rows: ByJob<Option<&Progress>> = model.work.by_job(None);
        for row in progress.iter().filter(|row| row.status.is_some()) {
            rows[row.id] = Some(row);
        }
        let mut problems: Vec<Problem> = Vec::new();
        let schedule = model.schedule(plan);
        let planned: Vec<_> = schedule
            .iter()
            .map(|job| (job.id, Some(model.booking(job)), rows[job.id].take()))
            .collect();
        let has_begun = |row: &&Progress| row.status != Some(Stage::NotStarted);
        let unplanned = progress
            .iter()
            .filter_map(|row| rows[row.id])
            .filter(has_begun);
        for (id, booking, row) in planned
            .into_iter()
            .chain(unplanned.map(|row| (row.id, None, Some(row))))
        {
            let record = match (booking, row) {
                (_, Some(row)) => self.as_reported(booking, row),
                (Some(booking), None) => Ok(self.as_planned(id, booking)),
                (None, None) => continue,
            };
            match record {
                Ok(record) => self.records.push(record),
                Err(problem) => problems.push(problem),
            }
        }
        self.warn_of_broken_order();
        Refusal::unless(problems, ())
    }

    /// The working time that a booking has left now.
    fn left_of(&self, Booking { job, slot }: Booking) -> f64 {
        let hours = self.model.work.working_time(job);
        let worked = |time: f64| hours.map_or(time, |hours| hours.worked(time));
        self.between(worked(self.now.max(slot.start)), worked(slot.end))
    }

    fn time_text(&self, time: f64) -> String {
        self.model.scenario.length(time)
    }

    fn as_planned(&mut self, id: JobId, booking: Booking) -> Record {
        let Booking { job, slot } = booking;
        let (name, remaining) = (self.name(job), self.left_of(booking));
        let has_started = !within(self.now, slot.start) || self.was_underway(job);
        let status = if has_started && (within(slot.end, self.now) || remaining <= 0.0) {
            self.notes.push(format!(
                "{name} is assumed done, as planned for {}.",
                self.model.scenario.when(slot.end)
            ));
            Stage::Done
        } else if has_started {
            self.notes.push(format!(
                "{name} is assumed started as planned, with {} of work to go.",
                self.time_text(remaining)
            ));
            Stage::Started
        } else {
            Stage::NotStarted
        };
        Record {
            id,
            job,
            status,
            slot,
            remaining,
            cost: self.model.work.terms[job].cost,
        }
    }

    /// The repair that a row names, or else the one that was planned, or else the only one on offer.
    fn job_of(&self, planned: Option<Booking>, row: &Progress) -> Result<ChoiceId, Problem> {
        let equipment = &self.model.equipment;
        let work = &self.model.work;
        let offers: Vec<ChoiceId> = work
            .jobs_of(row.id.series)
            .filter(|job| !(work.terms[*job].repeats && work.terms[*job].is_fixed()))
            .collect();
        let spellings = |job: ChoiceId| {
            let (Job { to, named, .. }, unit) = (
                work.job_of(job),
                equipment.description(equipment.unit_of(job)),
            );
            let name = unit.repair_name(named).map(str::to_owned);
            name.into_iter().chain([
                format!("{}→{to}", unit.origin(named)),
                format!("{}->{to}", unit.origin(named)),
                to.to_string(),
            ])
        };
        let candidates = planned
            .map(|booking| booking.job)
            .into_iter()
            .chain(offers.iter().copied());
        let found = match (&row.repair, row.id.series, planned, &offers[..]) {
            (Some(repair), SeriesId::Unit(_), ..) => candidates
                .into_iter()
                .find(|job| spellings(*job).any(|own| folded(&own) == folded(repair))),
            (.., Some(booking), _) => Some(booking.job),
            (.., [only]) => Some(*only),
            _ => None,
        };
        found.ok_or_else(|| {
            let name = self.model.scenario.name_of(row.id);
            let cause = match &row.repair {
                Some(repair) => format!("{name} has no repair `{repair}` from its state"),
                None => format!(
                    "{name} is not in the plan, and the row does not say which repair it had"
                ),
            };
            let names: Vec<String> = offers
                .iter()
                .filter_map(|job| spellings(*job).next())
                .collect();
            let remedy = match names.is_empty() {
                true => "it has none on offer, so give its new state with --states".to_owned(),
                false => format!("give one of {} in the column `repair`", names.join(", ")),
            };
            Problem::new(&row.place, cause, remedy)
        })
    }

    fn as_reported(&mut self, planned: Option<Booking>, row: &Progress) -> Result<Record, Problem> {
        let (model, now) = (self.model, self.now);
        let job = self.job_of(planned, row)?;
        let (name, time) = (self.name(job), model.work.terms[job].time);
        let as_booked = planned.map(|booking| model.scheduler.at(job, booking.slot.start));
        let mut record = Record {
            id: row.id,
            job,
            status: row.status.unwrap_or(Stage::NotStarted),
            slot: as_booked.map_or(Slot::after(now, 0.0), |booking| booking.slot),
            remaining: time,
            cost: self.cost_of(job, planned, row),
        };
        match record.status {
            Stage::Done => {
                let given = row
                    .ends
                    .iter()
                    .find_map(|end| self.end_of(job, *end, planned));
                if let Some(end) = given.filter(|end| !within(*end, now)) {
                    let cause = format!(
                        "{name} is done, but its end, {}, is still to come",
                        model.scenario.when(end)
                    );
                    return Err(Problem::new(
                        &row.place,
                        cause,
                        "correct the end or the status, or give a later --now",
                    ));
                }
                let end = given.unwrap_or(record.slot.end.min(now)).max(0.0);
                let start = match as_booked {
                    Some(booking) if booking.slot.end == end || self.was_underway(job) => {
                        booking.slot.start
                    }
                    _ => model.scheduler.start_for(job, end),
                };
                record.slot = Slot { start, end };
                let basis = if given.is_none() && end == now {
                    " by now"
                } else {
                    ""
                };
                self.notes.push(format!(
                    "{name} is done{basis}, at {}.",
                    model.scenario.when(end)
                ));
            }
            Stage::Started => {
                let by_share = row
                    .share
                    .map(|share| decimal((1.0 - share) * model.work.terms[job].quoted_time));
                let by_plan = as_booked.map_or(Some(time), |booking| {
                    Some(self.left_of(booking)).filter(|left| *left > 0.0)
                });
                record.remaining = row.remaining.or(by_share).or(by_plan).ok_or_else(|| {
                    let cause = format!("{name} should have ended by now, so the plan cannot tell how much of it is left");
                    Problem::new(&row.place, cause, "fill in `remaining` or `% complete`")
                })?;
                record.slot = Slot {
                    start: record.slot.start.min(now),
                    end: now + record.remaining,
                };
                let basis = if row.remaining.or(by_share).is_none() {
                    ", going by the plan"
                } else {
                    ""
                };
                self.notes.push(format!(
                    "{name} is under way, with {} of work to go{basis}.",
                    self.time_text(record.remaining)
                ));
            }
            Stage::NotStarted if self.was_underway(job) => {
                let cause = format!("{name} was under way already, so it cannot be `not started`");
                return Err(Problem::new(
                    &row.place,
                    cause,
                    "give it as started, with what remains",
                ));
            }
            Stage::NotStarted => {}
        }
        if record.status != Stage::NotStarted && record.cost != model.work.terms[job].cost {
            let excess = difference(record.cost, model.work.terms[job].cost);
            self.notes.push(format!(
                "{name} costs {} {} than was quoted.",
                amount(excess.abs()),
                if excess > 0.0 { "more" } else { "less" }
            ));
        }
        Ok(record)
    }

    /// `None` if it only repeats a plan. A job that ended on a day is taken to have worked until that day's close.
    fn end_of(&self, job: ChoiceId, end: End, planned: Option<Booking>) -> Option<f64> {
        let clock = self.model.scenario.mission.clock().filter(|_| end.is_day);
        let latest = end.time + clock.map_or(0.0, |clock| clock.day());
        let is_planned = |booking: Booking| {
            self.is_same_moment(booking.slot.end.clamp(end.time, latest), booking.slot.end)
        };
        if planned.is_some_and(is_planned) || (end.time < 0.0 && !end.is_actual) {
            return None;
        }
        let hours = self.model.work.working_time(job);
        let periods = hours.iter().flat_map(|hours| hours.periods());
        let close = periods
            .take_while(|period| period.start < latest)
            .last()
            .map(|period| period.end.min(latest));
        Some(
            close
                .filter(|close| *close > end.time)
                .unwrap_or(latest)
                .min(self.now)
                .max(end.time),
        )
    }

    /// A spreadsheet keeps a date to about the second.
    fn is_same_moment(&self, first: f64, second: f64) -> bool {
        let slack = self
            .model
            .scenario
            .mission
            .clock()
            .map_or(0.0, |clock| clock.second());
        within(first, second + slack) && within(second, first + slack)
    }

    /// What has been taken from the budget for a job that was under way.
    fn taken(&self, job: ChoiceId) -> f64 {
        let names = Names::of(&self.model.scenario);
        let is_it = |work: &&Underway| {
            names
                .single_job(&work.job)
                .is_ok_and(|own| own.id.series == self.model.work.series_of(job))
        };
        let work = self.model.scenario.underway.iter().find(is_it);
        work.map_or(0.0, |work| {
            work.spent.unwrap_or(self.model.work.terms[job].quoted_cost)
        })
    }

    /// What has been taken for a job under way once its record is booked, if that is not its quote.
    pub(super) fn spent(&self, record: &Record) -> Option<f64> {
        let taken = if self.was_underway(record.job) {
            self.taken(record.job)
        } else {
            0.0
        };
        Some(decimal(taken + record.cost))
            .filter(|spent| *spent != self.model.work.terms[record.job].quoted_cost)
    }

    /// A row that only repeats the schedule's cost records none. The actual cost of a started job is that so far, so it
    /// counts only once it passes the quote.
    fn cost_of(&self, job: ChoiceId, planned: Option<Booking>, row: &Progress) -> f64 {
        let work = &self.model.work;
        let (taken, quoted) = (
            self.was_underway(job).then(|| self.taken(job)),
            self.model.work.terms[job].quoted_cost,
        );
        let is_planned = |cost: &f64| {
            planned.is_some_and(|booking| {
                [
                    work.terms[booking.job].cost,
                    self.model.work.terms[booking.job].quoted_cost,
                ]
                .contains(cost)
            })
        };
        let expected = row
            .cost
            .filter(|cost| !is_planned(cost))
            .or(taken)
            .unwrap_or(quoted);
        let whole = match row.actual_cost {
            Some(cost) if row.status == Some(Stage::Done) => cost,
            so_far => expected.max(so_far.unwrap_or(0.0)),
        };
        taken.map_or(whole, |taken| difference(whole, taken))
    }

    fn warn_of_broken_order(&mut self) {
        let Model { work, .. } = self.model;
        let mut planned = work.by_job(None);
        let mut is_done = work.by_job(false);
        for record in &self.records {
            planned[record.id] = Some(record.job);
            is_done[record.id] = record.status == Stage::Done;
        }
        let mut warnings: Vec<Problem> = Vec::new();
        for record in self
            .records
            .iter()
            .filter(|record| record.status != Stage::NotStarted)
        {
            let how_far = if record.status == Stage::Done {
                "done"
            } else {
                "started"
            };
            let earlier = work.predecessors(record.id, &planned);
            warnings.extend(
                earlier
                    .filter(|other| !is_done[*other])
                    .filter_map(|other| planned[other])
                    .map(|other| {
                        let cause = format!(
                            "it is {how_far}, but its predecessor {} is not done",
                            self.name(other)
                        );
                        Problem::new(
                            self.name(record.job),
                            cause,
                            "correct the table if either is wrong; both are taken as they stand",
                        )
                    }),
            );
        }
        self.warnings.extend(warnings);
    }
}
