//! What each job of a work list needs, and which jobs it must follow.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::{TiVec, ti_vec};

use super::equipment::{ChoiceId, Equipment};
use super::tolerance::within;
use super::working_time::WorkingTime;
use crate::scenario::{
    ByJob, CREWS, Calendar, Job, JobId, Names, Needs, Plan, Repair, Rules, Scenario,
};
use crate::support::index::index_type;
use crate::support::order::Order;

index_type! {
    /// A scenario's resource by its place in the file, and after those the crews if they have a limit.
    ResourceId
}

index_type! {
    /// The working time of the jobs that need one set of calendars.
    HoursId
}

/// A resource over time.
pub struct Supply {
    pub name: String,
    pub is_stock: bool,
    /// How many there are from time 0, and from each later time at which that changes.
    pub levels: Vec<(f64, i64)>,
    /// The place of its calendar in the scenario.
    pub calendar: Option<usize>,
    /// What all jobs together can have of it by the deadline: its number times its working time, or its stock.
    pub total: f64,
}

impl Supply {
    /// The levels until a time, each with the stretch in which it holds.
    pub fn until(&self, end: f64) -> impl Iterator<Item = (Range<f64>, i64)> + '_ {
        let ends = self
            .levels
            .iter()
            .skip(1)
            .map(|(from, _)| *from)
            .chain([end]);
        let stretches = self.levels.iter().zip(ends);
        stretches
            .map(move |((from, level), to)| (*from..to.min(end), *level))
            .take_while(move |(stretch, _)| within(stretch.start, end))
    }

    /// What a job takes of [`Self::total`].
    pub fn load(&self, amount: u32, time: f64) -> f64 {
        f64::from(amount) * if self.is_stock { 1.0 } else { time }
    }

    fn total_by(&self, end: f64, hours: Option<&WorkingTime>) -> f64 {
        if self.is_stock {
            return self
                .levels
                .last()
                .map_or(0, |(_, last)| self.most(end).min(*last).max(0)) as f64;
        }
        let worked = |time: f64| hours.map_or(time, |hours| hours.worked(time));
        let of_stretch = |(stretch, level): (Range<f64>, i64)| {
            level.max(0) as f64 * (worked(stretch.end) - worked(stretch.start))
        };
        self.until(end).map(of_stretch).sum()
    }

    /// The periods until `reach` in which there is an amount to spare, beside some that are each held until
    /// a time.
    fn sufficing(&self, amount: u32, held: &[(i64, f64)], reach: f64) -> Vec<Range<f64>> {
        let mut held = held.to_vec();
        held.order_by_value(|(_, end)| -end);
        let mut periods: Vec<Range<f64>> = Vec::new();
        for (stretch, level) in self.until(reach) {
            let mut spare = level - i64::from(amount);
            let in_the_way = held.iter().find(|(taken, _)| {
                spare -= taken;
                spare < 0
            });
            let from = in_the_way.map_or(stretch.start, |(_, end)| end.max(stretch.start));
            match periods.last_mut() {
                _ if level < amount.into() || from >= stretch.end => {}
                Some(last) if last.end == from => last.end = stretch.end,
                _ => periods.push(from..stretch.end),
            }
        }
        periods
    }

    /// The most that there are at any time until one.
    pub fn most(&self, end: f64) -> i64 {
        self.until(end).map(|(_, level)| level).max().unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Need {
    pub resource: ResourceId,
    pub amount: u32,
}

/// The terms on which one repair or task is done.
#[derive(Default)]
pub struct Terms {
    pub needs: Vec<Need>,
    /// `None` if it can work at any time.
    pub hours: Option<HoursId>,
    pub after: Vec<JobId>,
    pub then: Vec<JobId>,
    pub pin: Option<f64>,
    /// Its start in the baseline, if that has this very job.
    pub baseline_start: Option<f64>,
    pub is_underway: bool,
}

impl Terms {
    pub fn amount_of(&self, resource: ResourceId) -> u32 {
        let need = self.needs.iter().find(|need| need.resource == resource);
        need.map_or(0, |need| need.amount)
    }

    /// The tasks that it brings with it.
    pub fn tasks(&self) -> impl Iterator<Item = JobId> + '_ {
        let named = self.after.iter().chain(&self.then).copied();
        named.filter(|id| id.task().is_some())
    }
}

pub struct WorkList {
    pub supplies: TiVec<ResourceId, Supply>,
    /// `None` where they have no limit.
    pub crews: Option<ResourceId>,
    /// How many there are, if a plan gives each crew its own list. A job then waits for that crew alone.
    pub named_crews: Option<usize>,
    pub calendars: Vec<WorkingTime>,
    pub hours: TiVec<HoursId, Arc<WorkingTime>>,
    pub terms: TiVec<ChoiceId, Terms>,
    /// The jobs whose `then` names a unit or a task, and those whose `after` does.
    pub leading: ByJob<Vec<ChoiceId>>,
    pub trailing: ByJob<Vec<ChoiceId>>,
    /// Every unit and task, each after all that it can have to wait for.
    pub in_order: Vec<JobId>,
    pub is_required: ByJob<bool>,
    pub underway: Vec<ChoiceId>,
    /// Those, and then the jobs that have a pin.
    pub fixed: Vec<ChoiceId>,
    /// Without the jobs that are under way.
    pub baseline: Option<Vec<Job>>,
    /// Whether that has a job for a unit or a task.
    pub is_in_baseline: ByJob<bool>,
    /// Starts that are this close are the same: a second, if the mission has dates.
    second: f64,
}

impl WorkList {
    pub(super) fn of(equipment: &Equipment, rules: &Rules) -> Self {
        let scenario = &*equipment.scenario;
        let mut work = Self {
            supplies: supplies(scenario),
            crews: scenario
                .mission
                .crews
                .map(|_| ResourceId::new(scenario.resources.len())),
            named_crews: scenario.named_crews(),
            calendars: Vec::new(),
            hours: TiVec::new(),
            terms: TiVec::new(),
            leading: scenario.by_job(Vec::new()),
            trailing: scenario.by_job(Vec::new()),
            in_order: Vec::new(),
            underway: rules
                .underway
                .iter()
                .map(|(job, _)| equipment.choice_of(*job))
                .collect(),
            is_required: scenario.by_job(false),
            fixed: Vec::new(),
            baseline: None,
            is_in_baseline: scenario.by_job(false),
            second: scenario.mission.clock().map_or(0.0, |clock| clock.second()),
        };
        for rule in rules.required() {
            work.is_required[rule.id] = true;
        }
        work.read_terms(equipment);
        work.lay_out_hours(scenario);
        work.note_starts(equipment, rules, scenario.baseline_plan());
        for &job in &work.underway {
            let terms = &mut work.terms[job];
            terms.is_underway = true;
            terms.after.clear();
            terms
                .needs
                .retain(|need| !work.supplies[need.resource].is_stock);
        }
        work.pause_for_absences(equipment);
        let is_pinned =
            |job: &ChoiceId| work.terms[*job].pin.is_some() && !work.terms[*job].is_underway;
        let pinned = work.terms.keys().filter(is_pinned);
        work.fixed = work.underway.iter().copied().chain(pinned).collect();
        work.link(equipment);
        work
    }

    fn read_terms(&mut self, equipment: &Equipment) {
        let scenario = &*equipment.scenario;
        let names = Names::of(scenario);
        let ids = |lists: [&[String]; 2]| {
            let named = lists.into_iter().flatten();
            let mut ids: Vec<JobId> = named.filter_map(|name| names.find(name)).collect();
            ids.sort_unstable();
            ids.dedup();
            ids
        };
        let no_repair = Repair::default();
        for choice in equipment.jobs() {
            let job = equipment.job_of(choice);
            let terms = match job.id {
                JobId::Task(task) => {
                    let task = &scenario.tasks[task.index()];
                    Terms {
                        needs: self.needs(scenario, &task.needs, 0),
                        after: ids([&task.after, &[]]),
                        then: ids([&task.then, &[]]),
                        ..Terms::default()
                    }
                }
                JobId::Unit(_) if !equipment.is_repair(choice) => Terms::default(),
                JobId::Unit(unit) => {
                    let unit = equipment.description(unit);
                    let repair = unit.repair(job.to, job.named).unwrap_or(&no_repair);
                    Terms {
                        needs: self.needs(scenario, &repair.needs, 1),
                        after: ids([&unit.after, &repair.after]),
                        then: ids([&unit.then, &repair.then]),
                        ..Terms::default()
                    }
                }
            };
            self.terms.push(terms);
        }
    }

    fn needs(&self, scenario: &Scenario, written: &Needs, mut crews: u32) -> Vec<Need> {
        let mut needs: Vec<Need> = Vec::new();
        for (name, &amount) in written {
            match scenario.resource_named(name) {
                Some(place) => needs.push(Need {
                    resource: ResourceId::new(place),
                    amount,
                }),
                None => crews = crews.max(amount),
            }
        }
        needs.extend(self.crews.map(|resource| Need {
            resource,
            amount: crews,
        }));
        needs.retain(|need| need.amount > 0);
        needs
    }

    fn lay_out_hours(&mut self, scenario: &Scenario) {
        let (clock, reach) = (scenario.mission.clock(), scenario.mission.reach());
        let periods =
            |calendar: &Calendar| clock.map_or(Vec::new(), |clock| calendar.periods(clock, reach));
        let open: Vec<Vec<Range<f64>>> = scenario.calendars.iter().map(periods).collect();
        self.calendars = open
            .iter()
            .map(|open| WorkingTime::new(open, reach))
            .collect();
        for supply in &mut self.supplies {
            let hours = supply.calendar.map(|calendar| &self.calendars[calendar]);
            supply.total = supply.total_by(scenario.mission.deadline(), hours);
        }
        let mut known: HashMap<Vec<usize>, HoursId> = HashMap::new();
        for terms in &mut self.terms {
            let supplies = terms.needs.iter().map(|need| &self.supplies[need.resource]);
            let mut calendars: Vec<usize> = supplies.filter_map(|supply| supply.calendar).collect();
            calendars.sort_unstable();
            calendars.dedup();
            let Some((&first, others)) = calendars.split_first() else {
                continue;
            };
            let lay_out = || {
                let narrow = |common: Vec<Range<f64>>, other: &usize| {
                    WorkingTime::common(&common, &open[*other])
                };
                let common = others.iter().fold(open[first].clone(), narrow);
                self.hours
                    .push_and_get_key(Arc::new(WorkingTime::new(&common, reach)))
            };
            terms.hours = Some(*known.entry(calendars.clone()).or_insert_with(lay_out));
        }
    }

    /// A job under way works only while there is enough of all that it needs, beside those listed before it.
    fn pause_for_absences(&mut self, equipment: &Equipment) {
        let reach = equipment.scenario.mission.reach();
        // The amount and the end of each job that holds a resource.
        let mut held: TiVec<ResourceId, Vec<(i64, f64)>> = ti_vec![Vec::new(); self.supplies.len()];
        for &job in &self.underway {
            let time = equipment.time_of(job);
            let own = self.working_time(job);
            let mut end = own.map_or(time, |hours| hours.end(0.0, time));
            let always = std::iter::once(0.0..reach).collect();
            let mut open: Vec<Range<f64>> = own.map_or(always, |hours| hours.periods().collect());
            for need in &self.terms[job].needs {
                let enough = self.supplies[need.resource].sufficing(
                    need.amount,
                    &held[need.resource],
                    reach,
                );
                open = WorkingTime::common(&open, &enough);
            }
            let hours = WorkingTime::new(&open, reach);
            if !within(hours.end(0.0, time), end) {
                end = hours.end(0.0, time);
                self.terms[job].hours = Some(self.hours.push_and_get_key(Arc::new(hours)));
            }
            for need in &self.terms[job].needs {
                held[need.resource].push((need.amount.into(), end));
            }
        }
    }

    fn note_starts(&mut self, equipment: &Equipment, rules: &Rules, baseline: Option<Plan>) {
        for rule in rules.require.iter().filter(|rule| rule.start.is_some()) {
            for choice in equipment.jobs_of(rule.id) {
                if rule.covers(equipment.job_of(choice)) {
                    self.terms[choice].pin = rule.start;
                }
            }
        }
        let Some(baseline) = baseline else {
            return;
        };
        let mut is_underway = equipment.scenario.by_job(false);
        for (job, _) in &rules.underway {
            is_underway[job.id] = true;
        }
        let baseline_start: Vec<Job> = baseline.jobs().filter(|job| !is_underway[job.id]).collect();
        for job in &baseline_start {
            self.terms[equipment.choice_of(*job)].baseline_start = job.start;
            self.is_in_baseline[job.id] = true;
        }
        self.baseline = Some(baseline_start);
    }

    /// Kahn's algorithm. A valid scenario has no circle.
    fn link(&mut self, equipment: &Equipment) {
        let mut waits = equipment.scenario.by_job(0usize);
        for (choice, terms) in self.terms.iter_enumerated() {
            waits[equipment.id_of(choice)] += terms.after.len();
            for &earlier in &terms.after {
                self.trailing[earlier].push(choice);
            }
            for &later in &terms.then {
                self.leading[later].push(choice);
                waits[later] += 1;
            }
        }
        let mut ready: Vec<JobId> = waits.ids().filter(|id| waits[*id] == 0).collect();
        while let Some(id) = ready.pop() {
            self.in_order.push(id);
            let named = equipment
                .jobs_of(id)
                .flat_map(|choice| self.terms[choice].then.iter().copied());
            let naming = self.trailing[id]
                .iter()
                .map(|choice| equipment.id_of(*choice));
            for later in named.chain(naming) {
                waits[later] -= 1;
                if waits[later] == 0 {
                    ready.push(later);
                }
            }
        }
    }

    /// The jobs of a plan that must end before one starts. `planned` gives the plan's job for a unit or task.
    #[inline]
    pub fn predecessors<'a>(
        &'a self,
        equipment: &'a Equipment,
        job: ChoiceId,
        planned: &'a ByJob<Option<ChoiceId>>,
    ) -> impl Iterator<Item = ChoiceId> + 'a {
        let terms = &self.terms[job];
        let naming = self.leading[equipment.id_of(job)]
            .iter()
            .filter(|_| !terms.is_underway);
        linked(equipment, &terms.after, naming, planned)
    }

    /// Those that may start only when it has ended.
    #[inline]
    pub fn successors<'a>(
        &'a self,
        equipment: &'a Equipment,
        job: ChoiceId,
        planned: &'a ByJob<Option<ChoiceId>>,
    ) -> impl Iterator<Item = ChoiceId> + 'a {
        let naming = self.trailing[equipment.id_of(job)].iter();
        let linked = linked(equipment, &self.terms[job].then, naming, planned);
        linked.filter(|later| !self.terms[*later].is_underway)
    }

    pub fn working_time(&self, job: ChoiceId) -> Option<&WorkingTime> {
        self.terms[job].hours.map(|hours| &*self.hours[hours])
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

#[inline]
fn linked<'a>(
    equipment: &'a Equipment,
    named: &'a [JobId],
    naming: impl Iterator<Item = &'a ChoiceId> + 'a,
    planned: &'a ByJob<Option<ChoiceId>>,
) -> impl Iterator<Item = ChoiceId> + 'a {
    let is_planned = |other: &ChoiceId| planned[equipment.id_of(*other)] == Some(*other);
    let named = named.iter().filter_map(|id| planned[*id]);
    named.chain(naming.copied().filter(is_planned))
}

fn supplies(scenario: &Scenario) -> TiVec<ResourceId, Supply> {
    let listed = scenario.resources.iter().map(|resource| Supply {
        name: resource.name.clone(),
        is_stock: resource.stock.is_some(),
        levels: resource.levels(),
        calendar: resource
            .calendar
            .as_ref()
            .and_then(|name| scenario.calendar_named(name)),
        total: 0.0,
    });
    let crews = scenario.mission.crews.map(|crews| Supply {
        name: CREWS.to_owned(),
        is_stock: false,
        levels: vec![(0.0, crews as i64)],
        calendar: None,
        total: 0.0,
    });
    listed.chain(crews).collect()
}
