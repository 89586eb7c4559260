//! A Gantt chart in characters, for the command line and the dashboard alike.

use crate::model::{Demand, Evaluation, Task};
use crate::scenario::{Policy, Scenario, Unit};
use crate::support::text::{abridged, amount, fitted, printable, width};

pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// Every other repair on a crew's lane, so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const RUNNING: char = '·';
/// Running, at a time when the unit's window would allow its repair.
pub const IN_WINDOW: char = '─';
pub const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn legend(scenario: &Scenario) -> &'static str {
    let has_windows = scenario.units().any(|unit| unit.window.is_some());
    match scenario.mission.policy {
        Policy::Isolate => "░ waiting  █ in repair  · running",
        Policy::Online if has_windows => "· running  █ in repair  ─ window",
        Policy::Online => "· running  █ in repair",
        Policy::Shutdown => "in the shutdown: █ in repair  ░ idle",
    }
}

/// What a task does to its unit: its name, or else its states.
pub fn change(unit: &Unit, task: &Task) -> String {
    /// Room for `overhaul`.
    const MOST_WIDTH: usize = 8;

    match unit.repair_name(task.named) {
        Some(name) => fitted(name, MOST_WIDTH).trim_end().to_owned(),
        None => format!("{}→{}", task.from, task.to),
    }
}

pub struct Row {
    pub label: String,
    pub bar: String,
    /// Whether it is a crew's lane rather than one repair.
    pub is_lane: bool,
}

pub struct Gantt {
    pub rows: Vec<Row>,
    /// The highest demand in each cell, if it changes, to stand under the bars.
    pub demand: Option<Row>,
    /// The times, to stand under the bars.
    pub axis: String,
    pub label_width: usize,
    span: f64,
    cells: usize,
}

impl Gantt {
    /// A chart `columns` wide, with a lane above each crew's repairs if there are several crews.
    pub fn new(scenario: &Scenario, evaluation: &Evaluation, columns: usize) -> Self {
        let units = scenario.units_by_id();
        let crews = scenario.mission.crews;
        let widest = evaluation
            .schedule
            .iter()
            .map(|task| width(&units[task.unit].name))
            .max()
            .unwrap_or(0);
        let change = |task: &Task| change(units[task.unit], task);
        let change_width = evaluation
            .schedule
            .iter()
            .map(|task| width(&change(task)))
            .max()
            .unwrap_or(3);
        let name_width = widest.min(columns / 3).max(if crews > 1 { 3 } else { 0 });
        let label_width = name_width + change_width + 2;
        let mut gantt = Self {
            rows: Vec::new(),
            demand: None,
            axis: String::new(),
            span: scenario
                .mission
                .deadline()
                .max(evaluation.makespan)
                .max(f64::MIN_POSITIVE),
            cells: columns.saturating_sub(label_width).max(1),
            label_width,
        };
        for crew in 0..crews {
            let tasks = || {
                evaluation
                    .schedule
                    .iter()
                    .filter(|task| task.crew.index() == crew)
            };
            if crews > 1 {
                let mut lane = vec![' '; gantt.cells];
                for (task, glyph) in tasks().zip([IN_REPAIR, IN_NEXT_REPAIR].into_iter().cycle()) {
                    lane[gantt.extent(task)].fill(glyph);
                }
                let label = fitted(&format!("crew {}", crew + 1), label_width);
                gantt.rows.push(Row {
                    label,
                    bar: lane.into_iter().collect(),
                    is_lane: true,
                });
            }
            for task in tasks() {
                let extent = gantt.extent(task);
                let window = units[task.unit].window.map_or(0..0, |window| {
                    gantt.edge(window.opens())..gantt.edge(window.closes())
                });
                let glyph = |cell: usize| match scenario.mission.policy {
                    _ if extent.contains(&cell) => IN_REPAIR,
                    Policy::Isolate if cell < extent.start => WAITING,
                    Policy::Online if window.contains(&cell) => IN_WINDOW,
                    Policy::Isolate | Policy::Online => RUNNING,
                    Policy::Shutdown => WAITING,
                };
                let label = format!(
                    "{} {} ",
                    abridged(&units[task.unit].name, name_width),
                    fitted(&change(task), change_width)
                );
                gantt.rows.push(Row {
                    label,
                    bar: (0..gantt.cells).map(glyph).collect(),
                    is_lane: false,
                });
            }
        }
        gantt.demand = gantt.demand(scenario);
        gantt.axis = gantt.axis(&printable(&scenario.labels.time));
        gantt
    }

    /// The cell that holds a time.
    pub fn cell(&self, time: f64) -> usize {
        ((time / self.span * self.cells as f64) as usize).min(self.cells - 1)
    }

    /// Even the shortest repair gets a cell.
    fn extent(&self, task: &Task) -> std::ops::Range<usize> {
        let start = self.edge(task.start).min(self.cells - 1);
        start..self.edge(task.end).clamp(start + 1, self.cells)
    }

    fn edge(&self, time: f64) -> usize {
        (time / self.span * self.cells as f64).round() as usize
    }

    /// The bars run from the least of these peaks to the highest.
    fn demand(&self, scenario: &Scenario) -> Option<Row> {
        let demand = Demand::of(&scenario.mission);
        if demand.is_constant() || scenario.mission.policy == Policy::Shutdown {
            return None;
        }
        let time = |cell: usize| self.span * cell as f64 / self.cells as f64;
        let peak = |cell: usize| {
            demand
                .between(time(cell), time(cell + 1))
                .map(|stretch| stretch.level)
                .reduce(f64::max)
        };
        let peaks: Vec<f64> = (0..self.cells).map_while(peak).collect();
        let least = peaks.iter().copied().fold(f64::INFINITY, f64::min);
        let most = peaks.iter().copied().fold(0.0, f64::max);
        let spark = |peak: &f64| {
            SPARKS[((peak - least) / (most - least) * (SPARKS.len() - 1) as f64).round() as usize]
        };
        Some(Row {
            label: fitted("demand", self.label_width),
            bar: peaks.iter().map(spark).collect(),
            is_lane: true,
        })
    }

    fn axis(&self, unit: &str) -> String {
        let mut axis = String::new();
        for time in ticks(self.span, self.cells / 7) {
            let label = amount(time);
            let at = self.cell(time).min(self.cells.saturating_sub(label.len()));
            if at > axis.len() || axis.is_empty() {
                axis += &format!("{label:>0$}", at - axis.len() + label.len());
            }
        }
        fitted(unit, self.label_width - 1) + " " + &axis
    }
}

/// Round values from 0 to `span`, at most about `most` steps apart.
pub fn ticks(span: f64, most: usize) -> Vec<f64> {
    let least = span / most.max(1) as f64;
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|m| m * decade)
        .into_iter()
        .find(|step| *step >= least)
        .unwrap_or(10.0 * decade);
    (0..=(span / step + 1e-9).min(1000.0) as usize)
        .map(|index| index as f64 * step)
        .collect()
}
