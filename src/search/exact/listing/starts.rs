//! With a work list's repairs chosen: its tasks, and the starts that bear on a figure. Those are all of the
//! repairs' under `online`, and elsewhere whether a job stays as the baseline has it.

use super::{Least, Tree};
use crate::model::{Booking, TimeWindow};
use crate::scenario::{ChoiceId, Figure, WorkList};
use crate::search::exact::fitting::Fitting;
use crate::search::exact::meter::Stop;
use crate::search::roster::Roster;

/// Setting a fitting up and surveying its root, in rough nanoseconds.
const WORK_PER_FITTED_JOB: usize = 300;

/// What may be decided of a job.
#[derive(Clone, Copy)]
enum Start {
    At(Booking),
    Any,
    /// A task of the baseline that nothing brings may go.
    Dropped,
}

impl<'a> Tree<'a, '_, '_> {
    pub(super) fn add_tasks(&mut self, work: &WorkList) -> Result<(), Stop> {
        let is_in_baseline = |task: &ChoiceId| work.is_in_baseline[work.series_of(*task).first()];
        let of_baseline: Vec<ChoiceId> = self
            .instance
            .tasks
            .iter()
            .copied()
            .filter(is_in_baseline)
            .collect();
        self.keep_tasks(work, &of_baseline, &mut Vec::new())
    }

    /// Decides which of the baseline's tasks stay for their own sake, and then adds all that are brought.
    fn keep_tasks(
        &mut self,
        work: &WorkList,
        of_baseline: &[ChoiceId],
        kept: &mut Vec<Booking>,
    ) -> Result<(), Stop> {
        let model = self.model;
        let Some((&task, rest)) = of_baseline.split_first() else {
            return self.bring_tasks(work, kept);
        };
        let baseline_booking = self.baseline_booking(work, task).map(Start::At);
        let children = baseline_booking.into_iter().chain([Start::Dropped]);
        let id = model.work.series_of(task);
        let before = self.least[id];
        self.each_child(children, |tree, child| {
            let count = kept.len();
            tree.least[id] = Least {
                is_changed: true,
                ..before
            };
            if let Start::At(booking) = child {
                tree.fix(booking);
                kept.push(booking);
            }
            if tree.bounds()?.is_some() {
                tree.keep_tasks(work, rest, kept)?;
            }
            kept.truncate(count);
            Ok(())
        })?;
        self.least[id] = before;
        Ok(())
    }

    fn baseline_booking(&self, work: &WorkList, job: ChoiceId) -> Option<Booking> {
        let booking = self
            .model
            .scheduler
            .first_near(job, *work.terms[job].baseline_starts.first()?);
        work.keeps_baseline(job, booking.slot.start)
            .then_some(booking)
    }

    fn fix(&mut self, booking: Booking) {
        self.decide(
            booking.job,
            TimeWindow {
                first: booking,
                last: booking,
            },
        );
        self.least[self.model.work.series_of(booking.job)].start = Some(booking.slot.start);
    }

    fn bring_tasks(&mut self, work: &WorkList, kept: &[Booking]) -> Result<(), Stop> {
        let model = self.model;
        let equipment = &model.equipment;
        let repairs: Vec<ChoiceId> = equipment
            .units
            .keys()
            .filter_map(|unit| self.least[unit.into()].job)
            .collect();
        let is_open = |task: &&ChoiceId| self.least[work.series_of(**task)].start.is_none();
        let open = repairs
            .iter()
            .chain(self.instance.required_tasks.iter().filter(is_open));
        let mut list: Vec<Booking> = open
            .map(|job| self.windows[*job].first)
            .chain(kept.iter().copied())
            .collect();
        model.serial().complete(&mut list);
        let before = self.least.clone();
        for Booking { job, .. } in list {
            let id = work.series_of(job);
            if id.task().is_some() && before[id].start.is_none() {
                self.decide(job, self.windows[job]);
                self.least[id].is_changed |= before[id].is_changed;
            }
        }
        self.time(work, &repairs)?;
        self.least = before;
        Ok(())
    }

    fn starts(&self, work: &WorkList, repair: ChoiceId) -> Box<dyn Iterator<Item = Start> + 'a> {
        let scheduler = &self.model.scheduler;
        if !scheduler.may_wait() {
            let baseline_booking = self.baseline_booking(work, repair).map(Start::At);
            return Box::new(baseline_booking.into_iter().chain([Start::Any]));
        }
        let TimeWindow { first, last } = self.windows[repair];
        let all =
            std::iter::successors(Some(first), |booking| Some(scheduler.next_after(*booking)));
        // Only the last children depend on the best plan, so a path still leads back to its node.
        let due = self.primal.cutoff(Figure::Makespan);
        let in_time = all.take_while(move |booking| {
            booking.slot.start <= last.slot.start && booking.slot.end <= due
        });
        Box::new(in_time.map(Start::At))
    }

    fn time(&mut self, work: &WorkList, repairs: &[ChoiceId]) -> Result<(), Stop> {
        let model = self.model;
        let wanted = self.wanted();
        self.cursor
            .meter
            .charge(WORK_PER_FITTED_JOB * wanted.len())?;
        let mut fitting = Fitting::new(model, self.rows, &wanted);
        if fitting.is_hopeless(model.constraints.deadline) {
            return Ok(());
        }
        let Some(bounds) = self.bounds()? else {
            return Ok(());
        };
        let Some((&repair, rest)) = repairs.split_first() else {
            let primal = &mut *self.primal;
            let Some(deadline) = Self::deadline(model, primal, bounds) else {
                return Ok(());
            };
            return fitting.search(deadline, &mut self.cursor, &mut |list, cursor| {
                let end = list
                    .iter()
                    .map(|booking| booking.slot.end)
                    .fold(0.0, f64::max);
                primal.evaluate(&Roster::of_list(list).plan(model), cursor.meter)?;
                Ok(Self::sooner_deadline(model, primal, bounds, end))
            });
        };
        // Each depth would keep one.
        drop(fitting);
        let id = model.work.series_of(repair);
        self.each_child(self.starts(work, repair), |tree, start| {
            tree.decide(repair, tree.windows[repair]);
            match start {
                Start::At(booking) => tree.fix(booking),
                // The plans in which it keeps its baseline are those of the child before.
                _ => tree.least[id].is_changed |= !work.terms[repair].baseline_starts.is_empty(),
            }
            tree.time(work, rest)
        })?;
        self.decide(repair, self.windows[repair]);
        Ok(())
    }
}
