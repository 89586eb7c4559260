//! Why each job of a schedule starts no earlier than it does.

use super::{Booking, Profile};
use crate::model::plant::Model;
use crate::model::schedule::ScheduledJob;
use crate::model::tolerance::within;
use crate::scenario::{ByJob, ChoiceId, JobId, Need, Planned, ResourceId, WorkList};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Wait {
    Nothing,
    Underway,
    Pin,
    /// It could start earlier, but stays as the baseline has it.
    Baseline,
    /// It could start at this time.
    Choice(f64),
    Window,
    WorkingTime,
    Predecessor(JobId),
    /// Its crew's job before.
    Crew(JobId),
    /// With the job that gives it up, or none if more of it arrives.
    Resource(ResourceId, Option<JobId>),
}

impl Wait {
    /// The job that it waits for.
    pub fn job(self) -> Option<JobId> {
        match self {
            Self::Predecessor(job) | Self::Crew(job) => Some(job),
            Self::Resource(_, job) => job,
            _ => None,
        }
    }
}

impl Model {
    /// In the order of the schedule.
    pub fn waits(&self, schedule: &[ScheduledJob]) -> Vec<Wait> {
        let work = &self.work;
        let bookings: Vec<Booking> = schedule.iter().map(|job| self.booking(job)).collect();
        let mut survey = Survey {
            model: self,
            work,
            schedule,
            bookings: &bookings,
            planned: self.work.by_job(None),
            ends: self.work.by_job(0.0),
            profile: self.scheduler.supply.clone(),
        };
        for (job, &booking) in schedule.iter().zip(&bookings) {
            survey.planned[job.id] = Some(booking.job);
            survey.ends[job.id] = job.end;
            self.scheduler.book(&mut survey.profile, booking);
        }
        let wait = |(job, &booking): (&ScheduledJob, &Booking)| {
            let is_before = |other: &&ScheduledJob| {
                other.crew == job.crew && other.id != job.id && within(other.end, job.start)
            };
            let on_crew = work.named_crews.and_then(|_| {
                schedule
                    .iter()
                    .filter(is_before)
                    .max_by(|first, second| first.end.total_cmp(&second.end))
            });
            self.scheduler.release(&mut survey.profile, booking);
            let wait = survey.wait(job.id, booking, on_crew.map(|other| other.id));
            self.scheduler.book(&mut survey.profile, booking);
            wait
        };
        schedule.iter().zip(&bookings).map(wait).collect()
    }
}

struct Survey<'a> {
    model: &'a Model,
    work: &'a WorkList,
    schedule: &'a [ScheduledJob],
    bookings: &'a [Booking],
    planned: Planned,
    ends: ByJob<f64>,
    /// With every job but the one in hand.
    profile: Profile,
}

impl Survey<'_> {
    /// `on_crew` is the job that its named crew does before it.
    fn wait(&self, id: JobId, Booking { job, slot }: Booking, on_crew: Option<JobId>) -> Wait {
        let Model {
            work, scheduler, ..
        } = self.model;
        let terms = &self.work.terms[job];
        if terms.is_underway {
            return Wait::Underway;
        }
        if terms.pin.is_some() {
            return Wait::Pin;
        }
        let earlier = work.predecessors(id, &self.planned);
        let last = earlier
            .chain(on_crew)
            .max_by(|first, second| self.ends[*first].total_cmp(&self.ends[*second]));
        let ready = last.map_or(0.0, |last| self.ends[last]);
        let is_earlier = |start: f64| !within(slot.start, start);
        let first_fit = scheduler
            .first_fit(&self.profile, job, ready)
            .map(|fit| fit.slot.start);
        if let Some(start) = first_fit.filter(|start| is_earlier(*start)) {
            return if self.work.keeps_baseline(job, slot.start) {
                Wait::Baseline
            } else {
                Wait::Choice(start)
            };
        }
        let unhindered = scheduler.first_from(job, ready).slot.start;
        if let Some(need) = self
            .scarcest(job, ready, slot.start)
            .filter(|_| is_earlier(unhindered))
        {
            return Wait::Resource(need.resource, self.holder(need.resource, id, slot.start));
        }
        match last {
            Some(last) if is_earlier(scheduler.first_from(job, 0.0).slot.start) => {
                on_crew.map_or(Wait::Predecessor(last), Wait::Crew)
            }
            _ if work.terms[job].window.opens() > 0.0 => Wait::Window,
            _ if slot.start > 0.0 => Wait::WorkingTime,
            _ => Wait::Nothing,
        }
    }

    /// The need that holds a job up last, as the first fit is sought one need at a time.
    fn scarcest(&self, job: ChoiceId, ready: f64, start: f64) -> Option<Need> {
        let scheduler = &self.model.scheduler;
        let from = |time: f64| scheduler.first_from(job, time).slot;
        let mut slot = from(ready);
        let mut scarcest: Option<Need> = None;
        while !within(start, slot.start) {
            let delay = |need: &Need| {
                let fit =
                    self.profile
                        .first_fit(&scheduler.layout.requirements(&[*need]), slot, from);
                (fit.unwrap_or_else(|| from(start)), *need)
            };
            let delays = self.work.terms[job].needs.iter().map(delay);
            let (later, need) =
                delays.max_by(|first, second| first.0.start.total_cmp(&second.0.start))?;
            if later.start <= slot.start {
                break;
            }
            (slot, scarcest) = (later, Some(need));
        }
        scarcest
    }

    /// The last other job to give a resource up by a time, unless more has arrived since.
    fn holder(&self, resource: ResourceId, id: JobId, time: f64) -> Option<JobId> {
        let supply = &self.work.supplies[resource];
        let held = |(other, booking): &(&ScheduledJob, &Booking)| {
            other.id != id
                && within(other.end, time)
                && self.work.terms[booking.job].amount_of(resource) > 0
        };
        let holders = self
            .schedule
            .iter()
            .zip(self.bookings)
            .filter(held)
            .map(|(other, _)| other);
        let last = holders.max_by(|first, second| first.end.total_cmp(&second.end))?;
        let mut rises = supply
            .levels
            .windows(2)
            .filter(|pair| pair[1].1 > pair[0].1)
            .map(|pair| pair[1].0);
        let has_arrived = rises.any(|at| at > last.end && within(at, time));
        (!supply.is_stock && !has_arrived).then_some(last.id)
    }
}
