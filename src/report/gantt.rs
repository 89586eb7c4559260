//! A Gantt chart in characters, for the command line and the dashboard alike.

use std::ops::Range;

use super::time_scale::TimeScale;
use crate::model::{
    Demand, Evaluation, Finish, Model, P80, ScheduledJob, Slot, Use, WorkList, WorkingTime, use_of,
};
use crate::scenario::{
    ByJob, Clock, Figure, Job, JobId, Names, Policy, SECONDS_PER_DAY, Scenario, Unit, Window,
};
use crate::support::order::Order;
use crate::support::text::{abridged, fitted, width};

/// Also time off, in a work list.
pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// A task, or every other repair on a crew's lane so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const PAUSED: char = '═';
pub const RUNNING: char = '·';
/// Running, at a time when the unit's window would allow its repair.
pub const IN_WINDOW: char = '─';
/// Where the baseline had a job.
pub const WAS: char = '○';
pub const DELIVERY: char = '▼';
pub const CLASH: char = '×';
pub const CRITICAL: char = '◆';
pub const DEADLINE: char = '│';
pub const LIKELY_END: char = '┊';
pub const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// From the start to the deadline, or to the end of the work if that is later. If the end is the objective, the
/// deadline is only a limit.
pub fn whole_period(
    scenario: &Scenario,
    evaluation: &Evaluation,
    finish: Option<&Finish>,
) -> Range<f64> {
    let mission = &scenario.mission;
    let deadline = if mission.objective == Figure::Makespan {
        0.0
    } else {
        mission.deadline()
    };
    let end = deadline
        .max(evaluation.makespan)
        .max(finish.map_or(0.0, |finish| finish.percentiles[P80]));
    0.0..end.max(f64::MIN_POSITIVE)
}

/// What a job does to its unit: its name, or else its states.
pub fn change(unit: &Unit, job: Job) -> String {
    /// Room for `new media`.
    const MOST_WIDTH: usize = 10;

    match unit.repair_name(job.named) {
        Some(name) => fitted(name, MOST_WIDTH).trim_end().to_owned(),
        None => format!("{}→{}", unit.state, job.to),
    }
}

pub struct Row {
    pub label: String,
    pub bar: String,
    /// `None` for a crew's lane, a resource's and the demand.
    pub job: Option<JobId>,
}

pub struct Gantt<'a> {
    model: &'a Model,
    clock: Option<Clock>,
    pub rows: Vec<Row>,
    /// To stand under the bars: each resource's load, and the highest demand in each cell if that changes.
    pub footer: Vec<Row>,
    /// The times, to stand under those.
    pub axis: String,
    pub label_width: usize,
    pub scale: TimeScale,
}

impl<'a> Gantt<'a> {
    /// A chart of the jobs in a period. Several alike crews each have a lane above their jobs.
    pub fn new(
        model: &'a Model,
        evaluation: &Evaluation,
        finish: Option<&Finish>,
        period: Range<f64>,
        columns: usize,
    ) -> Self {
        let names = Names::of(&model.scenario);
        let crews = model.constraints.crews;
        let changed = model.changed(&evaluation.schedule).unwrap_or_default();
        let dropped = changed
            .iter()
            .filter(|changed| changed.now.is_none())
            .filter_map(|changed| changed.was);
        let dropped: Vec<Job> = dropped.collect();
        let all = || evaluation.plan.jobs().chain(dropped.iter().copied());
        let what = |job: Job| {
            job.id
                .unit()
                .map_or(String::new(), |unit| change(names.units[unit], job))
        };
        let what_width = all().map(|job| width(&what(job))).max().unwrap_or(3);
        let [units, tasks] = [true, false].map(|is_unit| {
            let alike = all().filter(|job| job.id.unit().is_some() == is_unit);
            alike
                .map(|job| width(names.name(job.id)))
                .max()
                .unwrap_or(0)
        });
        let supplies = model
            .work
            .iter()
            .flat_map(|work| &work.supplies)
            .map(|supply| width(&supply.name));
        let widest = supplies
            .fold(tasks, usize::max)
            .saturating_sub(what_width + 1)
            .max(units);
        let name_width = widest.min(columns / 3).max(if crews > 1 { 3 } else { 0 });
        let mut is_critical: ByJob<bool> = model.equipment.by_job(false);
        for (job, own) in evaluation
            .schedule
            .iter()
            .zip(finish.iter().flat_map(|finish| &finish.jobs))
        {
            is_critical[job.id] = own.is_critical();
        }
        let label = |job: Job| {
            let text = match job.id {
                JobId::Unit(_) => format!(
                    "{} {}",
                    abridged(names.name(job.id), name_width),
                    fitted(&what(job), what_width)
                ),
                JobId::Task(_) => abridged(names.name(job.id), name_width + 1 + what_width),
            };
            format!("{text}{}", if is_critical[job.id] { CRITICAL } else { ' ' })
        };

        let mut gantt = Self::empty(model, period, name_width + what_width + 2, columns);
        let mut was: ByJob<Option<Job>> = model.equipment.by_job(None);
        for changed in &changed {
            was[changed.id] = changed.was;
        }
        let row = |gantt: &Self, job: Job, slot: Option<Slot>| Row {
            label: label(job),
            bar: gantt.bar(job, slot, was[job.id], finish),
            job: Some(job.id),
        };
        let Some(work) = &model.work else {
            for crew in 0..crews {
                let jobs = gantt.scale.jobs_of(evaluation, crew);
                gantt
                    .rows
                    .extend((crews > 1).then(|| gantt.lane(crew, &jobs)));
                for job in jobs {
                    gantt.rows.push(row(&gantt, job.job(), Some(job.slot())));
                }
            }
            return gantt;
        };
        let planned = evaluation
            .schedule
            .iter()
            .map(|job| (job.job(), Some(job.slot())));
        let mut jobs: Vec<(Job, Option<Slot>)> = planned
            .chain(dropped.iter().map(|job| (*job, None)))
            .collect();
        jobs.retain(|(job, slot)| {
            slot.iter()
                .copied()
                .chain(was[job.id].map(|was| gantt.slot_of(was)))
                .any(|slot| gantt.scale.holds(slot))
        });
        jobs.order_by_value(|(job, _)| job.start.unwrap_or(0.0));
        gantt.rows = jobs
            .into_iter()
            .map(|(job, slot)| row(&gantt, job, slot))
            .collect();
        gantt.footer.splice(..0, gantt.loads(work, evaluation));
        gantt
    }

    /// The same with nothing but a lane for each crew.
    pub fn of_lanes(
        model: &'a Model,
        evaluation: &Evaluation,
        period: Range<f64>,
        columns: usize,
    ) -> Self {
        let crews = model.constraints.crews;
        let mut gantt = Self::empty(model, period, format!("crew {crews} ").len(), columns);
        let lane = |crew: usize| gantt.lane(crew, &gantt.scale.jobs_of(evaluation, crew));
        gantt.rows = (0..crews).map(lane).collect();
        gantt
    }

    fn empty(model: &'a Model, period: Range<f64>, label_width: usize, columns: usize) -> Self {
        let scenario = &model.scenario;
        let clock = scenario.mission.clock();
        let corner = match clock.and_then(|clock| clock.date(period.start)) {
            Some(date) => date
                .strftime(if label_width > 8 { "%b %Y" } else { "%b" })
                .to_string(),
            None => scenario.time_label().to_owned(),
        };
        let scale = TimeScale::new(period, columns.saturating_sub(label_width)).dated(clock);
        let demand = demand_bar(&model.demand, &scale).filter(|_| model.policy != Policy::Shutdown);
        let row = |bar: String| Row {
            label: fitted("demand", label_width),
            bar,
            job: None,
        };
        Self {
            model,
            clock,
            rows: Vec::new(),
            footer: demand.map(row).into_iter().collect(),
            axis: fitted(&corner, label_width - 1) + " " + &scale.labels(),
            label_width,
            scale,
        }
    }

    /// Each glyph that the chart has, with its meaning.
    pub fn legend(&self) -> Vec<(char, &'static str)> {
        const REPAIR: (char, &str) = (IN_REPAIR, "in repair");
        const SERVICE: (char, &str) = (RUNNING, "running");

        let mut entries: Vec<(char, &str)> = match self.model.policy {
            _ if self.model.work.is_some() => Vec::new(),
            Policy::Isolate => vec![(WAITING, "waiting"), REPAIR, SERVICE],
            Policy::Online => vec![SERVICE, REPAIR],
            Policy::Shutdown => vec![REPAIR, (WAITING, "idle in the shutdown")],
        };
        let of_work = [
            (IN_REPAIR, "repair"),
            (IN_NEXT_REPAIR, "task"),
            (PAUSED, "paused"),
            (WAITING, "time off"),
            (WAS, "was"),
        ];
        let of_any = [
            (IN_WINDOW, "window"),
            (CRITICAL, "critical"),
            (DEADLINE, "deadline"),
            (LIKELY_END, "P80 end"),
        ];
        let is_in = |rows: &[Row], glyph: char| {
            rows.iter()
                .any(|row| row.bar.contains(glyph) || row.label.ends_with(glyph))
        };
        let of_jobs = of_work
            .into_iter()
            .filter(|_| self.model.work.is_some())
            .chain(of_any);
        entries.extend(of_jobs.filter(|(glyph, _)| is_in(&self.rows, *glyph)));
        entries.extend(
            [(DELIVERY, "delivery"), (CLASH, "clash")]
                .into_iter()
                .filter(|(glyph, _)| is_in(&self.footer, *glyph)),
        );
        entries
    }

    fn lane(&self, crew: usize, jobs: &[&ScheduledJob]) -> Row {
        let mut lane = vec![' '; self.scale.cells];
        for (job, glyph) in jobs
            .iter()
            .zip([IN_REPAIR, IN_NEXT_REPAIR].into_iter().cycle())
        {
            lane[self.scale.extent(job.slot())].fill(glyph);
        }
        Row {
            label: fitted(&format!("crew {}", crew + 1), self.label_width),
            bar: lane.into_iter().collect(),
            job: None,
        }
    }

    fn slot_of(&self, job: Job) -> Slot {
        self.model
            .scheduler
            .at(
                self.model.equipment.choice_of(job),
                job.start.unwrap_or(0.0),
            )
            .slot
    }

    /// Cells that are too wide to show nights are off only on a day that has no working time at all.
    fn is_off(&self, hours: Option<&WorkingTime>, cell: usize) -> bool {
        let Some((hours, clock)) = hours.zip(self.clock) else {
            return false;
        };
        let [from, to] = [cell, cell + 1].map(|cell| self.scale.time(cell));
        let day = clock.span(SECONDS_PER_DAY as f64);
        let worked = |from: f64, to: f64| hours.worked(to) - hours.worked(from);
        if to - from < day / 5.0 {
            return worked(from, to) < (to - from) / 2.0;
        }
        let date = clock.date(from.midpoint(to)).filter(|_| to - from < day);
        match date.map(|date| clock.time(date.start_of_day())) {
            Some(midnight) => worked(midnight, midnight + day) <= 0.0,
            None => worked(from, to) <= 0.0,
        }
    }

    /// `slot` is `None` for a job that was dropped.
    fn bar(
        &self,
        job: Job,
        slot: Option<Slot>,
        was: Option<Job>,
        finish: Option<&Finish>,
    ) -> String {
        let Self { model, scale, .. } = self;
        let cells_of = |slot: Option<Slot>| {
            slot.filter(|slot| scale.holds(*slot))
                .map_or(0..0, |slot| scale.extent(slot))
        };
        let (extent, before) = (cells_of(slot), cells_of(was.map(|was| self.slot_of(was))));
        let window =
            Some(model.equipment.window(job.id)).filter(|window| *window != Window::default());
        let window = window.map_or(0..0, |window| {
            scale.edge(window.opens())..scale.edge(window.closes())
        });
        let hours = model
            .work
            .as_ref()
            .and_then(|work| work.working_time(model.equipment.choice_of(job)));
        let cell_of = |time: f64| {
            scale
                .holds(Slot::after(time, 0.0))
                .then(|| scale.cell(time))
        };
        let likely_end = finish.and_then(|finish| cell_of(finish.percentiles[P80]));
        let deadline = Some(scale.edge(model.constraints.deadline)).filter(|cell| *cell > 0);
        let is_work_list = model.work.is_some();
        let glyph = |cell: usize| match model.policy {
            _ if extent.contains(&cell) => {
                let is_inner = cell > extent.start && cell + 1 < extent.end;
                match job.id {
                    _ if is_inner && self.is_off(hours, cell) => PAUSED,
                    JobId::Unit(_) => IN_REPAIR,
                    JobId::Task(_) => IN_NEXT_REPAIR,
                }
            }
            _ if before.contains(&cell) => WAS,
            _ if likely_end == Some(cell) => LIKELY_END,
            _ if deadline == Some(cell) && (is_work_list || finish.is_some()) => DEADLINE,
            _ if self.is_off(hours, cell) => WAITING,
            _ if window.contains(&cell) && (is_work_list || model.policy == Policy::Online) => {
                IN_WINDOW
            }
            _ if is_work_list => ' ',
            Policy::Isolate if cell < extent.start => WAITING,
            Policy::Isolate | Policy::Online => RUNNING,
            Policy::Shutdown => WAITING,
        };
        (0..scale.cells).map(glyph).collect()
    }

    /// For each resource that the plan uses: the share of it that is held in each cell, or what is left of a stock.
    fn loads(&self, work: &WorkList, evaluation: &Evaluation) -> Vec<Row> {
        let uses = use_of(&self.model.equipment, work, &evaluation.schedule);
        let mut rows: Vec<Row> = Vec::new();
        for (supply, steps) in work
            .supplies
            .iter()
            .zip(&uses)
            .filter(|(_, steps)| steps.iter().any(|step| step.used > 0))
        {
            let hours = supply.calendar.map(|calendar| &work.calendars[calendar]);
            let most = steps
                .iter()
                .map(|step| step.supplied)
                .max()
                .unwrap_or(0)
                .max(1) as f64;
            let spark = |count: i64| {
                SPARKS[((count as f64 / most * SPARKS.len() as f64).ceil() as usize)
                    .clamp(1, SPARKS.len())
                    - 1]
            };
            let glyph = |cell: usize| {
                let [first, end] = [cell, cell + 1]
                    .map(|cell| steps.partition_point(|step| step.from <= self.scale.time(cell)));
                let met: &[Use] = &steps[first.max(1) - 1..end.max(1)];
                let middle = self.scale.time(cell).midpoint(self.scale.time(cell + 1));
                let own = met
                    .iter()
                    .rfind(|step| step.from <= middle)
                    .unwrap_or(&met[0]);
                match supply.is_stock {
                    _ if met.iter().any(|step| step.used > step.supplied.max(0)) => CLASH,
                    true if met
                        .windows(2)
                        .any(|pair| pair[1].supplied > pair[0].supplied) =>
                    {
                        DELIVERY
                    }
                    true if own.supplied > own.used => spark(own.supplied - own.used),
                    false if self.is_off(hours, cell) || own.supplied <= 0 => WAITING,
                    false if own.used > 0 => spark(own.used),
                    _ => ' ',
                }
            };
            rows.push(Row {
                label: abridged(&supply.name, self.label_width - 1) + " ",
                bar: (0..self.scale.cells).map(glyph).collect(),
                job: None,
            });
        }
        rows
    }
}

/// The bars run from the least of the cells' peaks to the highest.
fn demand_bar(demand: &Demand, scale: &TimeScale) -> Option<String> {
    if demand.is_constant() {
        return None;
    }
    let peak = |cell: usize| {
        let stretches = demand.between(scale.time(cell), scale.time(cell + 1));
        stretches.map(|stretch| stretch.level).reduce(f64::max)
    };
    let peaks: Vec<f64> = (0..scale.cells).map_while(peak).collect();
    let least = peaks.iter().copied().fold(f64::INFINITY, f64::min);
    let most = peaks.iter().copied().fold(0.0, f64::max);
    let spark = |peak: &f64| {
        SPARKS[((peak - least) / (most - least) * (SPARKS.len() - 1) as f64).round() as usize]
    };
    Some(peaks.iter().map(spark).collect())
}
