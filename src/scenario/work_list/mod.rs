//! A scenario's work, resolved once: what is left of names, dates and defaults is plain numbers.
//!
//! | Module | Knows |
//! |---|---|
//! | [`terms`] | what each job on offer takes |
//! | [`supply`] | how much there is of each resource, and when |
//! | [`working_time`], [`hours`] | when each job can work |
//! | [`order`] | which jobs must follow which |
//! | [`default_step`] | when jobs may start, if the scenario does not say |

mod default_step;
mod hours;
mod order;
mod supply;
mod terms;
mod working_time;

use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::{TiVec, ti_vec};

pub use self::supply::{ResourceId, Supply};
pub use self::terms::{ChoiceId, Need, Terms};
pub use self::working_time::WorkingTime;
use super::mission::Policy;
use super::plan::{Job, Plan, Rules};
use super::series::{BySeries, SeriesId, TaskId};
use super::steps::Steps;
use super::types::Scenario;
use crate::support::decimal::within;

use super::unit::Window;

use super::job_id::{ByJob, JobId};

/// The row of the table that each job of a plan has.
pub type Planned = ByJob<Option<ChoiceId>>;

pub struct WorkList {
    pub terms: TiVec<ChoiceId, Terms>,
    /// The rows of each unit's repairs, and of each task.
    rows: BySeries<Range<usize>>,
    first_task: usize,
    pub supplies: TiVec<ResourceId, Supply>,
    /// `None` where they have no limit.
    pub crews: Option<ResourceId>,
    /// How many there are, if a plan gives each crew its own list. A job then waits for that crew alone.
    pub named_crews: Option<usize>,
    pub calendars: Vec<WorkingTime>,
    /// `None` for a job that can work at any time.
    pub hours: TiVec<ChoiceId, Option<Arc<WorkingTime>>>,
    /// The times at which repairs may start, where crews may wait.
    pub steps: Option<Steps>,
    /// The time by which every job must end, and that to which calendars are laid out.
    pub deadline: f64,
    pub reach: f64,
    /// Starts that are this close are the same: a second, if the mission has dates.
    pub second: f64,
    pub rules: Rules,
    /// The jobs whose `then` names a unit or a task, and those whose `after` does.
    pub leading: BySeries<Vec<ChoiceId>>,
    pub trailing: BySeries<Vec<ChoiceId>>,
    /// Every unit and task, each after all that it can have to wait for.
    pub in_order: Vec<SeriesId>,
    pub is_required: BySeries<bool>,
    pub underway: Vec<ChoiceId>,
    /// Those, and then the jobs that have a pin.
    pub fixed: Vec<ChoiceId>,
    /// Without the jobs that are under way.
    pub baseline: Option<Vec<Job>>,
    /// Whether that has a job for a unit or a task.
    pub is_in_baseline: ByJob<bool>,
}

impl WorkList {
    /// That of a valid scenario.
    pub fn of(scenario: &Scenario) -> Self {
        let mission = &scenario.mission;
        let crews = mission
            .crews
            .map(|_| ResourceId::new(scenario.resources.len()));
        let terms = terms::table(scenario, crews);
        let mut rows: BySeries<Range<usize>> = scenario.by_series(0..0);
        for (row, Terms { job, .. }) in terms.iter().enumerate() {
            // A unit's first row is that of leaving it.
            let own = &mut rows[job.id.series];
            *own = if own.end == 0 {
                row + usize::from(job.id.unit().is_some())
            } else {
                own.start
            }..row + 1;
        }
        let mut work = Self {
            first_task: terms.len() - scenario.tasks.len(),
            hours: ti_vec![None; terms.len()],
            terms,
            supplies: supply::supplies(scenario),
            crews,
            named_crews: scenario.named_crews(),
            calendars: Vec::new(),
            steps: None,
            deadline: mission.deadline(),
            reach: mission.reach(),
            second: mission.clock().map_or(0.0, |clock| clock.second()),
            rules: Rules::of(scenario),
            leading: scenario.by_series(Vec::new()),
            trailing: scenario.by_series(Vec::new()),
            in_order: Vec::new(),
            is_required: scenario.by_series(false),
            underway: Vec::new(),
            fixed: Vec::new(),
            baseline: None,
            is_in_baseline: ByJob::new(false, &rows),
            rows,
        };
        work.lay_out_hours(scenario);
        work.note_rules();
        work.note_baseline(scenario.baseline_plan());
        work.pause_for_absences();
        work.link();
        let given = mission.step.map(|step| Steps::new(step, mission.duration));
        work.steps = (mission.policy == Policy::Online)
            .then(|| given.unwrap_or_else(|| work.default_steps(scenario)));
        work
    }

    fn note_rules(&mut self) {
        for rule in self.rules.required() {
            self.is_required[rule.id] = true;
            for choice in self.jobs_of(rule.id) {
                let terms = &mut self.terms[choice];
                terms.pin = rule.start.filter(|_| rule.covers(terms.job)).or(terms.pin);
            }
        }
        for &(job, remaining) in &self.rules.underway {
            let choice = self.choice_of(job);
            self.underway.push(choice);
            // Its money and its spares are spent already.
            let terms = &mut self.terms[choice];
            (terms.is_underway, terms.time, terms.cost) = (true, remaining, 0.0);
            terms.after.clear();
            terms
                .needs
                .retain(|need| !self.supplies[need.resource].is_stock);
        }
        let is_pinned =
            |job: &ChoiceId| self.terms[*job].pin.is_some() && !self.terms[*job].is_underway;
        self.fixed = self
            .underway
            .iter()
            .copied()
            .chain(self.jobs().filter(is_pinned))
            .collect();
    }

    fn note_baseline(&mut self, baseline: Option<Plan>) {
        self.baseline = baseline.map(|plan| {
            plan.jobs()
                .filter(|job| !self.is_underway(job.id))
                .collect()
        });
        for job in self.baseline.iter().flatten() {
            let choice = self.choice_of(*job);
            self.terms[choice].baseline_start = job.start;
            self.is_in_baseline[job.id] = true;
        }
    }

    /// Every row of the table.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = ChoiceId> + Clone + use<> {
        (0..self.terms.len()).map(ChoiceId::new)
    }

    /// A unit's repairs, or a task.
    #[inline]
    pub fn jobs_of(
        &self,
        id: SeriesId,
    ) -> impl DoubleEndedIterator<Item = ChoiceId> + Clone + use<> {
        self.rows[id].clone().map(ChoiceId::new)
    }

    pub fn planned(&self, jobs: impl IntoIterator<Item = Job>) -> Planned {
        let mut planned: Planned = self.by_job(None);
        for job in jobs {
            planned[job.id] = Some(self.choice_of(job));
        }
        planned
    }

    /// Every unit, and then every task.
    pub fn series(&self) -> impl Iterator<Item = SeriesId> + use<> {
        self.rows.ids()
    }

    /// The same value for each of them.
    pub fn by_series<T: Clone>(&self, value: T) -> BySeries<T> {
        self.rows.with(value)
    }

    pub fn by_job<T: Clone>(&self, value: T) -> ByJob<T> {
        ByJob::new(value, &self.rows)
    }

    #[inline]
    pub fn task_choice(&self, task: TaskId) -> ChoiceId {
        ChoiceId::new(self.first_task + task.index())
    }

    #[inline]
    pub fn is_task(&self, job: ChoiceId) -> bool {
        job.index() >= self.first_task
    }

    pub fn has_tasks(&self) -> bool {
        self.first_task < self.terms.len()
    }

    #[inline(always)]
    pub fn series_of(&self, job: ChoiceId) -> SeriesId {
        self.terms[job].job.id.series
    }

    pub fn job_of(&self, choice: ChoiceId) -> Job {
        self.terms[choice].job
    }

    /// The choice that a job makes. A repair that is not on offer leaves the unit as it is.
    pub fn choice_of(&self, job: Job) -> ChoiceId {
        let offered = self
            .jobs_of(job.id.series)
            .find(|choice| self.job_of(*choice).is_same_work(job));
        offered.unwrap_or_else(|| ChoiceId::new(self.rows[job.id.series].start - 1))
    }

    pub fn window(&self, id: SeriesId) -> Window {
        self.terms[ChoiceId::new(self.rows[id].end - 1)].window
    }

    pub fn is_underway(&self, id: JobId) -> bool {
        id.occurrence == 0
            && self
                .jobs_of(id.series)
                .any(|job| self.terms[job].is_underway)
    }

    pub fn working_time(&self, job: ChoiceId) -> Option<&WorkingTime> {
        self.hours[job].as_deref()
    }

    #[inline]
    pub fn is_same_start(&self, first: f64, second: f64) -> bool {
        within(first, second + self.second) && within(second, first + self.second)
    }

    /// Whether a job starts as the baseline has it. A start at the close of a shift is not kept by starting
    /// a moment before that.
    #[inline]
    pub fn keeps_baseline(&self, job: ChoiceId, start: f64) -> bool {
        let is_open = |baseline_start: f64| {
            self.working_time(job)
                .is_none_or(|hours| hours.is_open(baseline_start))
        };
        self.terms[job]
            .baseline_start
            .is_some_and(|baseline_start| {
                self.is_same_start(baseline_start, start)
                    && (within(baseline_start, start) || is_open(baseline_start))
            })
    }
}
