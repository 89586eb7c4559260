//! The schedule of a plan as it was written. A job starts where the plan says, even if that breaks a
//! constraint, and its times are the decimals that a person would get.

use super::{Booking, Scheduler};
use crate::model::equipment::Equipment;
use crate::model::schedule::{CrewId, ScheduledJob, Slot};
use crate::model::tolerance::within;
use crate::scenario::{ByJob, ChoiceId, Job, Plan, Planned, WorkList};
use crate::support::decimal::decimal;
use crate::support::order::Order;

/// What a plan's own starts count as.
#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    Binding,
    /// A job waits beyond its own for what it needs.
    Earliest,
}

impl Scheduler {
    fn scheduled(&self, work: &WorkList, job: Job, start: f64) -> ScheduledJob {
        let choice = work.choice_of(job);
        ScheduledJob {
            id: job.id,
            from: work.terms[choice].from,
            due: None,
            to: job.to,
            named: job.named,
            crew: None,
            start,
            end: decimal(self.at(choice, start).slot.end),
            cost: work.terms[choice].cost,
        }
    }

    fn given_start(&self, job: Job, choice: ChoiceId) -> Option<f64> {
        let start = job.start?;
        let snapped = self.snapped(choice, start);
        Some(if snapped == start {
            start
        } else {
            decimal(snapped)
        })
    }

    /// The jobs under way, and then the others in the order of the list. One that never has what it needs
    /// starts as if it had, and the check then names what it lacks.
    pub(in crate::model) fn schedule(
        &self,
        equipment: &Equipment,
        work: &WorkList,
        plan: &Plan,
        given: Given,
    ) -> Vec<ScheduledJob> {
        let mut profile = self.supply.clone();
        let mut planned: Planned = work.by_job(None);
        let mut slots: ByJob<Slot> = work.by_job(Slot::after(0.0, 0.0));
        let mut schedule: Vec<ScheduledJob> = Vec::new();
        let mut crew_free_at: f64 = 0.0;
        for (job, list) in work.with_underway(plan) {
            let crew = work.named_crews.and(list).map(CrewId::new);
            if crew.is_none() || schedule.last().is_none_or(|last| last.crew != crew) {
                crew_free_at = 0.0;
            }
            let choice = work.choice_of(job);
            planned[job.id] = Some(choice);
            let own_start = self.given_start(job, choice);
            let start = own_start
                .filter(|_| given == Given::Binding)
                .unwrap_or_else(|| {
                    let earlier = work
                        .predecessors(job.id, &planned)
                        .filter(|other| other.series != job.id.series);
                    let mut ready = earlier
                        .map(|other| slots[other].end)
                        .chain(own_start)
                        .fold(crew_free_at, f64::max);
                    loop {
                        let slot = self
                            .first_fit(&profile, choice, ready)
                            .unwrap_or_else(|| self.first_from(choice, ready))
                            .slot;
                        let mut own = (0..job.id.occurrence)
                            .map(|occurrence| slots[job.id.series.nth(occurrence)]);
                        match own.find(|other| other.overlaps(slot)) {
                            Some(other) => ready = other.end,
                            None => break decimal(slot.start),
                        }
                    }
                });
            let scheduled = ScheduledJob {
                crew,
                ..self.scheduled(work, job, start)
            };
            crew_free_at = crew_free_at.max(scheduled.end);
            let slot: Slot = scheduled.slot();
            self.book(&mut profile, Booking { job: choice, slot });
            slots[job.id] = slot;
            schedule.push(scheduled);
        }
        if work.has_series {
            number(work, &mut schedule);
        }
        if work.named_crews.is_none() {
            assign_crews(equipment, work, &mut schedule);
        }
        schedule
    }
}

/// Gives each job that needs a crew the first that is free, or else the one that is free soonest.
fn assign_crews(equipment: &Equipment, work: &WorkList, schedule: &mut [ScheduledJob]) {
    let Some((resource, count)) = work.crews.zip(equipment.scenario.mission.crews) else {
        return;
    };
    let mut by_start: Vec<&mut ScheduledJob> = schedule.iter_mut().collect();
    by_start.order_by_value(|job| job.start);
    let mut free_at: Vec<f64> = vec![0.0; count];
    for job in by_start {
        let needed = work.terms[work.choice_of(job.job())].amount_of(resource) as usize;
        for _ in 0..needed.min(count) {
            let wait = |crew: &usize| {
                if within(free_at[*crew], job.start) {
                    0.0
                } else {
                    free_at[*crew]
                }
            };
            let crew = (0..count).min_by(|first, second| wait(first).total_cmp(&wait(second)));
            let crew = crew.unwrap_or(0);
            free_at[crew] = free_at[crew].max(job.end);
            job.crew = job.crew.or(Some(CrewId::new(crew)));
        }
    }
}

/// Counts the occurrences in the order of time, and says when each falls due.
fn number(work: &WorkList, schedule: &mut [ScheduledJob]) {
    let mut counts = work.by_series(0);
    let mut dues: Vec<Option<f64>> = work.dues.iter().map(|due| Some(due.first)).collect();
    let mut by_start: Vec<&mut ScheduledJob> = schedule.iter_mut().collect();
    by_start.order_by_value(|job| job.start);
    for job in by_start {
        job.id.occurrence = counts[job.id.series];
        counts[job.id.series] += 1;
        if let Some(due) = work.terms[work.choice_of(job.job())].due {
            job.due = std::mem::replace(
                &mut dues[due],
                work.dues[due].every.map(|every| decimal(job.end + every)),
            );
        }
    }
}
