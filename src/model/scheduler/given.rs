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
    fn scheduled(
        &self,
        equipment: &Equipment,
        work: &WorkList,
        job: Job,
        start: f64,
    ) -> ScheduledJob {
        let choice = work.choice_of(job);
        ScheduledJob {
            id: job.id,
            from: job
                .id
                .unit()
                .map_or(0, |unit| equipment.description(unit).state),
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
        let mut ends: ByJob<f64> = work.by_job(0.0);
        let mut schedule: Vec<ScheduledJob> = Vec::new();
        let underway = work
            .underway
            .iter()
            .map(|job| work.job_of(*job).starting(Some(0.0)));
        let crew = |place: usize| work.named_crews.map(|_| CrewId::new(place));
        let lists = plan.crews.iter().enumerate();
        let listed =
            lists.flat_map(|(place, jobs)| jobs.iter().map(move |job| (*job, crew(place))));
        let mut crew_free_at: f64 = 0.0;
        for (job, crew) in underway.map(|job| (job, None)).chain(listed) {
            if planned[job.id].is_some() {
                continue;
            }
            if crew.is_none() || schedule.last().is_none_or(|last| last.crew != crew) {
                crew_free_at = 0.0;
            }
            let choice = work.choice_of(job);
            planned[job.id] = Some(choice);
            let own_start = self.given_start(job, choice);
            let start = own_start
                .filter(|_| given == Given::Binding)
                .unwrap_or_else(|| {
                    let earlier = work.predecessors(job.id, &planned);
                    let ends = earlier.map(|other| ends[other]);
                    let ready = ends.chain(own_start).fold(crew_free_at, f64::max);
                    let booking = self.first_fit(&profile, choice, ready);
                    decimal(
                        booking
                            .unwrap_or_else(|| self.first_from(choice, ready))
                            .slot
                            .start,
                    )
                });
            let scheduled = ScheduledJob {
                crew,
                ..self.scheduled(equipment, work, job, start)
            };
            crew_free_at = crew_free_at.max(scheduled.end);
            let slot: Slot = scheduled.slot();
            self.book(&mut profile, Booking { job: choice, slot });
            ends[job.id] = slot.end;
            schedule.push(scheduled);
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
