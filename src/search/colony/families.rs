//! The jobs that are dated together in a plan of series, and the slots that each may have.
//!
//! A family is those of a series' jobs that meet one duty, or all that meet none. So within a family each
//! job's due date follows from the one before, which a shortest path needs.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Model, Slot, within};
use crate::scenario::{ChoiceId, SeriesId, WorkingTime};
use crate::search::instance::Instance;

/// Starts are thinned out to this many, which is one for each hour of half a year.
const MOST_SLOTS: f64 = 4400.0;

pub struct Family {
    pub series: SeriesId,
    pub jobs: Vec<ChoiceId>,
    /// Its place among the model's duties.
    pub duty: Option<usize>,
}

pub struct Families {
    pub all: Vec<Family>,
    /// `None` for a task that only comes with other jobs.
    pub of_job: TiVec<ChoiceId, Option<usize>>,
    /// Like jobs share theirs.
    slots: TiVec<ChoiceId, Arc<OnceLock<Vec<Slot>>>>,
}

impl Families {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let (work, duties) = (&model.work, &model.duties().all);
        let mut families = Self {
            all: Vec::new(),
            of_job: ti_vec![None; work.terms.len()],
            slots: TiVec::new(),
        };
        let is_fixed = |job: &ChoiceId| work.terms[*job].is_fixed();
        // A pinned occurrence meets its job's due date too, but is a family by itself.
        for fixed_first in [true, false] {
            for (place, duty) in duties.iter().enumerate().filter(|(_, duty)| {
                duty.jobs.iter().all(is_fixed) == fixed_first && within(duty.due, work.deadline)
            }) {
                families.add(
                    instance,
                    duty.series,
                    duty.jobs.iter().copied(),
                    Some(place),
                );
            }
        }
        let is_optional = |job: &ChoiceId| {
            !work.is_task(*job)
                || work.terms[*job].cost_if_left.is_some()
                || !work.terms[*job].baseline_starts.is_empty()
        };
        for series in work
            .series()
            .filter(|series| work.owners[*series].is_none())
        {
            families.add(
                instance,
                series,
                work.jobs_of(series).filter(is_optional),
                None,
            );
        }
        /// What decides a job's slots: its calendar; its time and its first and last start; and whether it is unbroken.
        type Shape = (Option<*const WorkingTime>, [u64; 3], bool);
        let mut like: HashMap<Shape, Arc<OnceLock<Vec<Slot>>>> = HashMap::new();
        for job in work.jobs() {
            let [first, last] = model.scheduler.starts(job);
            let key = (
                work.working_time(job).map(std::ptr::from_ref),
                [work.terms[job].time, first, last].map(f64::to_bits),
                work.terms[job].is_unbroken,
            );
            let has_own_starts = !work.terms[job].baseline_starts.is_empty();
            families.slots.push(if has_own_starts {
                Arc::default()
            } else {
                like.entry(key).or_default().clone()
            });
        }
        families
    }

    fn add(
        &mut self,
        instance: &Instance,
        series: SeriesId,
        jobs: impl Iterator<Item = ChoiceId>,
        duty: Option<usize>,
    ) {
        let jobs: Vec<ChoiceId> = jobs
            .filter(|job| self.of_job[*job].is_none() && instance.is_usable(*job))
            .collect();
        for &job in &jobs {
            self.of_job[job] = Some(self.all.len());
        }
        self.all
            .extend((!jobs.is_empty()).then_some(Family { series, jobs, duty }));
    }

    /// By rising start. There is at least one, even if that is too late.
    pub fn slots(&self, model: &Model, job: ChoiceId) -> &[Slot] {
        self.slots[job].get_or_init(|| {
            let scheduler = &model.scheduler;
            let next = |slot: &Slot| {
                Some(scheduler.first_from(job, slot.start + scheduler.deadline / MOST_SLOTS))
                    .filter(|next| scheduler.lateness(*next) <= 0.0)
                    .map(|next| next.slot)
            };
            std::iter::successors(Some(scheduler.first_from(job, 0.0).slot), next).collect()
        })
    }
}
