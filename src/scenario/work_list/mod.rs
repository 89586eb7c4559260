//! A scenario's work, resolved once: what is left of names, dates and defaults is plain numbers.
//!
//! | Module | Knows |
//! |---|---|
//! | [`terms`] | what each job on offer takes |
//! | [`supply`] | how much there is of each resource, and when |
//! | [`working_time`], [`hours`] | when each job can work |
//! | [`order`] | which jobs must follow which |
//! | [`dues`] | which jobs must end by when |
//! | [`default_step`] | when jobs may start, if the scenario does not say |

mod default_step;
mod dues;
mod hours;
mod order;
mod supply;
mod terms;
mod working_time;

use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::{TiVec, ti_vec};

pub use self::dues::Due;
pub use self::supply::{ResourceId, Supply};
pub use self::terms::{ChoiceId, Need, Terms, UNRECOVERED};
pub use self::working_time::WorkingTime;
use super::mission::Policy;
use super::names::Names;
use super::plan::{Job, Plan, Rules};
use super::series::{BySeries, SeriesId, TaskId};
use super::steps::Steps;
use super::types::Scenario;
use crate::support::decimal::within;
use crate::support::order::Order;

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
    pub dues: Vec<Due>,
    /// Whether a series may have several jobs, and whether any may.
    pub repeats: BySeries<bool>,
    pub recurs: bool,
    /// Whether a plan is made series by series. It is so under `online` if a job recurs, falls due, takes
    /// other units out or may be left.
    pub has_series: bool,
    /// For a task that goes with each occurrence of a job: whose that is, and how many it is [ahead](crate::scenario::Task::ahead).
    pub owners: BySeries<Option<(SeriesId, i32)>>,
    /// The tasks that have a cost for being left out.
    pub backlog: Vec<ChoiceId>,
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
        let (names, rules) = (Names::of(scenario), Rules::of(scenario));
        let terms = terms::table(&names, &rules, crews);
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
            first_task: terms
                .raw
                .partition_point(|terms| terms.job.id.unit().is_some()),
            dues: Vec::new(),
            repeats: scenario.by_series(false),
            recurs: terms.iter().any(|terms| terms.repeats),
            has_series: mission.policy == Policy::Online
                && (scenario.recurring_field().is_some() || scenario.has_backlog()),
            owners: scenario.by_series(None),
            backlog: Vec::new(),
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
            rules,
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
        for terms in &work.terms {
            work.repeats[terms.job.id.series] |= terms.repeats;
        }
        work.lay_out_hours(scenario);
        work.note_rules();
        work.note_dues(&names);
        work.note_companions(&names);
        work.backlog = work
            .series()
            .filter_map(|id| work.jobs_of(id).next())
            .filter(|job| work.terms[*job].cost_if_left.is_some())
            .collect();
        work.note_baseline(scenario.baseline_plan());
        work.pause_for_absences();
        work.link();
        let given = mission
            .step
            .map(|step| Steps::new(step, mission.stepped_time()));
        work.steps = (mission.policy == Policy::Online)
            .then(|| given.unwrap_or_else(|| work.default_steps(scenario)));
        work
    }

    fn note_rules(&mut self) {
        for rule in self.rules.required() {
            self.is_required[rule.id] = true;
            for choice in self.jobs_of(rule.id) {
                let terms = &mut self.terms[choice];
                terms.pin = rule
                    .start
                    .filter(|_| rule.covers(terms.job) && !terms.repeats)
                    .or(terms.pin);
            }
        }
        for &(job, remaining) in &self.rules.underway {
            let choice = self.choice_of(job.starting(None));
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
            let jobs = self
                .with_underway(&plan)
                .into_iter()
                .map(|(job, _)| job)
                .collect();
            let mut jobs = Plan::of_list(jobs).numbered().crews.remove(0);
            jobs.split_off(self.underway.len())
        });
        for job in self.baseline.iter().flatten() {
            let same: Vec<ChoiceId> = self
                .jobs_of(job.id.series)
                .filter(|choice| {
                    self.job_of(*choice).is_same_work(*job) && !self.terms[*choice].is_underway
                })
                .collect();
            for choice in same {
                self.terms[choice].baseline_starts.extend(job.start);
                self.terms[choice]
                    .baseline_starts
                    .order_by_value(|start| *start);
            }
            self.is_in_baseline[job.id] = true;
        }
    }

    /// The jobs under way, and then a plan's others with the places of their lists. Occurrences are counted in this order.
    pub fn with_underway(&self, plan: &Plan) -> Vec<(Job, Option<usize>)> {
        let mut counts: BySeries<u32> = self.by_series(0);
        let mut unlisted: BySeries<Option<Job>> = self.by_series(None);
        let mut jobs: Vec<(Job, Option<usize>)> = Vec::new();
        for job in self.underway.iter().map(|job| self.job_of(*job)) {
            (counts[job.id.series], unlisted[job.id.series]) = (1, Some(job));
            jobs.push((job.starting(Some(0.0)), None));
        }
        for (place, list) in plan.crews.iter().enumerate() {
            for &job in list {
                let series = job.id.series;
                let is_underway = unlisted[series]
                    .take_if(|own| own.is_same_work(job) && job.start.unwrap_or(0.0) == 0.0)
                    .is_some();
                if !is_underway && (counts[series] == 0 || self.repeats[series]) {
                    jobs.push((
                        Job {
                            id: series.nth(counts[series]),
                            ..job
                        },
                        Some(place),
                    ));
                    counts[series] += 1;
                }
            }
        }
        jobs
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
        ChoiceId::new(self.rows[task.into()].start)
    }

    #[inline]
    pub fn is_task(&self, job: ChoiceId) -> bool {
        job.index() >= self.first_task
    }

    pub fn has_tasks(&self) -> bool {
        self.first_task < self.terms.len()
    }

    /// Whether a plan may hold a unit's or a task's job for its own sake, and not only because another brings it.
    #[inline]
    pub fn stands_alone(&self, id: SeriesId) -> bool {
        let has_reason = |terms: &Terms| {
            self.is_required[id]
                || terms.repeats
                || terms.due.is_some()
                || terms.cost_if_left.is_some()
        };
        id.unit().is_some()
            || (self.owners[id].is_none()
                && has_reason(&self.terms[ChoiceId::new(self.rows[id].start)]))
    }

    /// Whether, under `online`, it matters when a job is done.
    #[inline]
    pub fn has_own_time(&self, job: ChoiceId) -> bool {
        let terms = &self.terms[job];
        !self.is_task(job)
            || ((terms.repeats || !terms.takes_out.is_empty())
                && self.stands_alone(terms.job.id.series))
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
        let mut rows = self
            .jobs_of(job.id.series)
            .filter(|choice| self.job_of(*choice).is_same_work(job));
        let Some(usual) = rows.next() else {
            return ChoiceId::new(self.rows[job.id.series].start - 1);
        };
        let is_its_own = |row: &ChoiceId| match self.terms[*row].pin {
            Some(pin) => job
                .start
                .is_some_and(|start| self.is_same_start(pin, start)),
            None => job.id.occurrence == 0,
        };
        rows.find(is_its_own).unwrap_or(usual)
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
        let starts = &self.terms[job].baseline_starts;
        let next = starts.partition_point(|own| !within(start, own + self.second));
        starts.get(next).is_some_and(|&baseline_start| {
            self.is_same_start(baseline_start, start)
                && (within(baseline_start, start) || is_open(baseline_start))
        })
    }
}
