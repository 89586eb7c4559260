//! A Gantt chart in characters, for the command line and the dashboard alike.

use std::ops::Range;

use super::time_scale::TimeScale;
use crate::model::{Demand, Evaluation, ScheduledJob};
use crate::scenario::{Policy, Scenario, Unit, UnitId};
use crate::support::text::{abridged, fitted, width};

pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// Every other repair on a crew's lane, so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const RUNNING: char = '·';
/// Running, at a time when the unit's window would allow its repair.
pub const IN_WINDOW: char = '─';
pub const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Each glyph of a scenario's chart, with its meaning.
pub fn legend(scenario: &Scenario) -> impl Iterator<Item = (char, &'static str)> {
    const REPAIR: (char, &str) = (IN_REPAIR, "in repair");
    const SERVICE: (char, &str) = (RUNNING, "running");

    let has_windows = scenario.units().any(|unit| unit.window.is_some());
    let entries: &[(char, &str)] = match scenario.mission.policy {
        Policy::Isolate => &[(WAITING, "waiting"), REPAIR, SERVICE],
        Policy::Online if has_windows => &[SERVICE, REPAIR, (IN_WINDOW, "window")],
        Policy::Online => &[SERVICE, REPAIR],
        Policy::Shutdown => &[REPAIR, (WAITING, "idle in the shutdown")],
    };
    entries.iter().copied()
}

/// From the start to the deadline, or to the end of a repair that overruns it.
pub fn whole_period(scenario: &Scenario, evaluation: &Evaluation) -> Range<f64> {
    let end = scenario.mission.deadline().max(evaluation.makespan);
    0.0..end.max(f64::MIN_POSITIVE)
}

/// What a job does to its unit: its name, or else its states.
pub fn change(unit: &Unit, job: &ScheduledJob) -> String {
    /// Room for `overhaul`.
    const MOST_WIDTH: usize = 8;

    match unit.repair_name(job.named) {
        Some(name) => fitted(name, MOST_WIDTH).trim_end().to_owned(),
        None => format!("{}→{}", job.from, job.to),
    }
}

pub struct Row {
    pub label: String,
    pub bar: String,
    /// `None` for a crew's lane and for the demand.
    pub unit: Option<UnitId>,
}

pub struct Gantt {
    pub rows: Vec<Row>,
    /// The highest demand in each cell, if it changes, to stand under the bars.
    pub demand: Option<Row>,
    /// The times, to stand under the bars.
    pub axis: String,
    pub label_width: usize,
    pub scale: TimeScale,
}

impl Gantt {
    /// A chart of the repairs in a period, with a lane above each crew's if there are several crews.
    pub fn new(
        scenario: &Scenario,
        evaluation: &Evaluation,
        period: Range<f64>,
        columns: usize,
    ) -> Self {
        let units = scenario.units_by_id();
        let crews = scenario.mission.crews;
        let schedule = evaluation.schedule.iter();
        let widest = schedule
            .clone()
            .map(|job| width(&units[job.unit].name))
            .max()
            .unwrap_or(0);
        let change = |job: &ScheduledJob| change(units[job.unit], job);
        let change_width = schedule
            .clone()
            .map(|job| width(&change(job)))
            .max()
            .unwrap_or(3);
        let name_width = widest.min(columns / 3).max(if crews > 1 { 3 } else { 0 });
        let mut gantt = Self::empty(scenario, period, name_width + change_width + 2, columns);
        for crew in 0..crews {
            let jobs = gantt.scale.jobs_of(evaluation, crew);
            if crews > 1 {
                gantt.rows.push(gantt.lane(crew, &jobs));
            }
            for job in jobs {
                let unit = units[job.unit];
                let name = abridged(&unit.name, name_width);
                gantt.rows.push(Row {
                    label: format!("{name} {} ", fitted(&change(job), change_width)),
                    bar: gantt.bar(scenario.mission.policy, unit, job),
                    unit: Some(job.unit),
                });
            }
        }
        gantt
    }

    /// The same with nothing but a lane for each crew.
    pub fn of_lanes(
        scenario: &Scenario,
        evaluation: &Evaluation,
        period: Range<f64>,
        columns: usize,
    ) -> Self {
        let crews = scenario.mission.crews;
        let mut gantt = Self::empty(scenario, period, format!("crew {crews} ").len(), columns);
        let lane = |crew: usize| gantt.lane(crew, &gantt.scale.jobs_of(evaluation, crew));
        gantt.rows = (0..crews).map(lane).collect();
        gantt
    }

    fn empty(scenario: &Scenario, period: Range<f64>, label_width: usize, columns: usize) -> Self {
        let scale = TimeScale::new(period, columns.saturating_sub(label_width));
        let demand = demand_bar(scenario, &scale).map(|bar| Row {
            label: fitted("demand", label_width),
            bar,
            unit: None,
        });
        Self {
            rows: Vec::new(),
            demand,
            axis: fitted(scenario.time_label(), label_width - 1) + " " + &scale.labels(),
            label_width,
            scale,
        }
    }

    fn lane(&self, crew: usize, jobs: &[&ScheduledJob]) -> Row {
        let mut lane = vec![' '; self.scale.cells];
        for (job, glyph) in jobs
            .iter()
            .zip([IN_REPAIR, IN_NEXT_REPAIR].into_iter().cycle())
        {
            lane[self.scale.extent(job)].fill(glyph);
        }
        Row {
            label: fitted(&format!("crew {}", crew + 1), self.label_width),
            bar: lane.into_iter().collect(),
            unit: None,
        }
    }

    fn bar(&self, policy: Policy, unit: &Unit, job: &ScheduledJob) -> String {
        let scale = &self.scale;
        let extent = scale.extent(job);
        let window = unit.window.map_or(0..0, |window| {
            scale.edge(window.opens())..scale.edge(window.closes())
        });
        let glyph = |cell: usize| match policy {
            _ if extent.contains(&cell) => IN_REPAIR,
            Policy::Isolate if cell < extent.start => WAITING,
            Policy::Online if window.contains(&cell) => IN_WINDOW,
            Policy::Isolate | Policy::Online => RUNNING,
            Policy::Shutdown => WAITING,
        };
        (0..scale.cells).map(glyph).collect()
    }
}

/// The bars run from the least of the cells' peaks to the highest.
fn demand_bar(scenario: &Scenario, scale: &TimeScale) -> Option<String> {
    let demand = Demand::of(&scenario.mission);
    if demand.is_constant() || scenario.mission.policy == Policy::Shutdown {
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
