//! The tasks that go with each occurrence of a job that repeats: those that it names in `after` or `then`, and
//! those that they name.

use super::names::Names;
use super::plan::Job;
use super::recurrence::Recurrence;
use super::series::{BySeries, SeriesId, TaskId};
use super::types::Scenario;

/// For each such task, the unit or the task whose job it goes with.
pub type Owners = BySeries<Option<SeriesId>>;

impl Scenario {
    /// The first field of any job that only `online` has a place for.
    pub fn recurring_field(&self) -> Option<&'static str> {
        let repairs = self
            .units()
            .flat_map(|unit| &unit.repairs)
            .map(|repair| (repair.recurrence(), &repair.takes_out));
        let mut jobs = repairs.chain(
            self.tasks
                .iter()
                .map(|task| (task.recurrence(), &task.takes_out)),
        );
        jobs.find_map(|(recurrence, takes_out)| {
            recurrence
                .field()
                .or((!takes_out.is_empty()).then_some("takes_out"))
        })
    }

    pub fn has_backlog(&self) -> bool {
        self.tasks.iter().any(|task| task.cost_if_left.is_some())
    }
}

impl<'a> Names<'a> {
    pub fn recurrence(&self, job: Job) -> Recurrence {
        match job.id.series {
            SeriesId::Unit(unit) => self.units[unit]
                .repair(job.to, job.named)
                .map(|repair| repair.recurrence())
                .unwrap_or_default(),
            SeriesId::Task(task) => self.scenario.tasks[task.index()].recurrence(),
        }
    }

    /// Whether a plan may hold a job beside another of its series.
    pub fn repeats(&self, job: Job) -> bool {
        self.recurrence(job).repeats()
            || (job.id.task().is_some() && self.owners()[job.id.series].is_some())
    }

    /// The tasks in a job's `after` and `then`.
    pub(super) fn named_tasks(&self, job: Job) -> impl Iterator<Item = TaskId> + '_ {
        let lists: [&'a [String]; 4] = match job.id.series {
            SeriesId::Task(task) => {
                let task = &self.scenario.tasks[task.index()];
                [&task.after, &task.then, &[], &[]]
            }
            SeriesId::Unit(unit) => {
                let unit = self.units[unit];
                let own = unit
                    .repair(job.to, job.named)
                    .map_or([&[][..]; 2], |repair| [&repair.after, &repair.then]);
                [&unit.after, &unit.then, own[0], own[1]]
            }
        };
        lists
            .into_iter()
            .flatten()
            .filter_map(|name| self.find(name)?.task())
    }

    /// Of two jobs that name one task, which validation refuses, the first has it.
    pub fn owners(&self) -> &Owners {
        self.owners.get_or_init(|| {
            let mut owners: Owners = self.scenario.by_series(None);
            if self.scenario.tasks.is_empty() || self.scenario.recurring_field().is_none() {
                return owners;
            }
            for owner in owners.ids() {
                let mut pending: Vec<Job> = self.offered(owner);
                pending.retain(|job| self.recurrence(*job).repeats());
                while let Some(job) = pending.pop() {
                    for task in self
                        .named_tasks(job)
                        .filter(|task| owner.task() != Some(*task))
                    {
                        if owners[task.into()].is_none() {
                            owners[task.into()] = Some(owner);
                            pending.push(Job::task(task));
                        }
                    }
                }
            }
            owners
        })
    }
}
