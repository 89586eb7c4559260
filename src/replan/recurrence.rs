//! When each job next falls due, and how the tasks that go with a job stand to it.

use super::{Record, Replanning};
use crate::model::within;
use crate::scenario::{ChoiceId, Policy, Repair, Scenario, SeriesId, Stage, TaskId};
use crate::support::decimal::decimal;

/// Calls `visit` with the `due` and the `every` of a job.
fn with_recurrence(
    scenario: &mut Scenario,
    series: SeriesId,
    is_it: &dyn Fn(usize, &Repair) -> bool,
    visit: &mut dyn FnMut(&mut Option<f64>, Option<f64>),
) {
    match series {
        SeriesId::Task(task) => {
            let task = &mut scenario.tasks[task.index()];
            visit(&mut task.due, task.every);
        }
        SeriesId::Unit(unit) => {
            for (place, repair) in scenario
                .units_mut()
                .nth(unit.index())
                .into_iter()
                .flat_map(|unit| unit.repairs.iter_mut().enumerate())
            {
                if is_it(place, repair) {
                    visit(&mut repair.due, repair.every);
                }
            }
        }
    }
}

impl Replanning<'_> {
    fn done(&self) -> impl Iterator<Item = Record> + '_ {
        self.begun().filter(|record| record.status == Stage::Done)
    }

    /// Whether a repair of the scenario is one of some jobs.
    fn is_among(&self, jobs: &[ChoiceId], place: usize, repair: &Repair) -> bool {
        let is_it = |job: &ChoiceId| {
            let terms = &self.model.work.terms[*job];
            terms.job.named.map_or(
                repair.name.is_none() && (repair.from, repair.to) == (terms.from, terms.job.to),
                |named| named == place,
            )
        };
        jobs.iter().any(is_it)
    }

    pub(super) fn move_the_dues(&mut self) {
        let (old, work) = (&*self.model.scenario, &self.model.work);
        let mut next = self.next.clone();
        let moved = |due: &mut Option<f64>, every: Option<f64>| {
            *due = due.or(every).map(|due| self.moved(due))
        };
        let of_types = next
            .types
            .iter_mut()
            .flat_map(|kind| kind.repairs.iter_mut().flatten());
        of_types.for_each(|repair| moved(&mut repair.due, repair.every));
        next.units_mut()
            .flat_map(|unit| &mut unit.repairs)
            .for_each(|repair| moved(&mut repair.due, repair.every));
        next.tasks
            .iter_mut()
            .for_each(|task| moved(&mut task.due, task.every));
        let mut notes: Vec<String> = Vec::new();
        for due in &work.dues {
            let Some(end) = self
                .done()
                .filter(|record| due.jobs.contains(&record.job))
                .map(|record| record.slot.end)
                .reduce(f64::max)
            else {
                continue;
            };
            let again = due.every.map(|every| decimal(end + every));
            with_recurrence(
                &mut next,
                due.series,
                &|place, repair| self.is_among(&due.jobs, place, repair),
                &mut |own, _| *own = own.and(again).map(|due| self.moved(due)),
            );
            notes.extend(again.map(|again| {
                format!(
                    "{} next falls due by {}.",
                    self.name(due.jobs[0]),
                    old.when(again)
                )
            }));
        }
        for task in self.done().filter_map(|record| record.id.task()) {
            next.tasks[task.index()].cost_if_left = None;
        }
        notes.extend(self.open_the_windows(&mut next));
        self.count_companions(&mut next);
        self.next = next;
        self.notes.extend(notes);
    }

    /// A required job that can no longer end within its window is overdue.
    fn open_the_windows(&self, next: &mut Scenario) -> Vec<String> {
        let (model, work) = (self.model, &self.model.work);
        let mut is_begun = work.by_series(false);
        let mut is_required = work.is_required.clone();
        for record in self.begun() {
            is_begun[record.id.series] = true;
            work.terms[record.job]
                .then
                .iter()
                .for_each(|task| is_required[*task] |= task.task().is_some());
        }
        let mut notes: Vec<String> = Vec::new();
        for series in work.series().filter(|series| {
            model.policy == Policy::Online && is_required[*series] && !is_begun[*series]
        }) {
            let closes = work.window(series).closes();
            let jobs: Vec<ChoiceId> = work
                .jobs_of(series)
                .filter(|job| model.constraints.allows_job(*job))
                .collect();
            let ends = jobs
                .iter()
                .map(|job| model.scheduler.first_from(*job, self.now).slot.end);
            if ends.clone().any(|end| within(end, closes)) {
                continue;
            }
            // Any one of a unit's repairs would do, and the first to end is the least late.
            let Some((quickest, _)) = jobs
                .iter()
                .zip(ends)
                .min_by(|one, other| one.1.total_cmp(&other.1))
            else {
                continue;
            };
            let window = match series {
                SeriesId::Task(task) => next.tasks[task.index()].window.as_mut(),
                SeriesId::Unit(unit) => next
                    .units_mut()
                    .nth(unit.index())
                    .and_then(|unit| unit.window.as_mut()),
            };
            window.into_iter().for_each(|window| window.to = None);
            let closed = self.moved(closes);
            with_recurrence(
                next,
                series,
                &|place, repair| self.is_among(&[*quickest], place, repair),
                &mut |due, _| {
                    *due = Some(due.map_or(closed, |due| due.min(closed)))
                        .filter(|_| work.owners[series].is_none())
                },
            );
            notes.push(format!(
                "{} is required and has missed its window, so it is overdue since {}.",
                self.name(*quickest),
                model.scenario.when(closes)
            ));
        }
        notes
    }

    fn count_companions(&self, next: &mut Scenario) {
        let work = &self.model.work;
        for (place, task) in next.tasks.iter_mut().enumerate() {
            let id: SeriesId = TaskId::new(place).into();
            let Some((owner, ahead)) = work.owners[id] else {
                continue;
            };
            let comes_first = |job: ChoiceId| work.comes_before(id, job);
            // A job under way has had the tasks before it, and still brings those after it.
            let has_used = |record: &Record| {
                work.terms[record.job].companions.contains(&id)
                    && (record.status == Stage::Done || comes_first(record.job))
            };
            let ahead = ahead + self.done().filter(|record| record.id.series == id).count() as i32
                - self.begun().filter(has_used).count() as i32;
            task.ahead = ahead.clamp(-i32::from(!work.jobs_of(owner).any(comes_first)), 1);
        }
    }
}
