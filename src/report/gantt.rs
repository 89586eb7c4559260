//! A Gantt chart in characters, for the command line and the dashboard alike.

use crate::model::{Evaluation, Task};
use crate::scenario::Scenario;
use crate::support::text::{abridged, amount, fitted, printable, width};

pub const WAITING: char = '░';
pub const IN_REPAIR: char = '█';
/// Every other repair on a crew's lane, so that neighbours can be told apart.
pub const IN_NEXT_REPAIR: char = '▓';
pub const RUNNING: char = '·';
pub const LEGEND: &str = "░ waiting  █ in repair  · running";

pub struct Row {
    pub label: String,
    pub bar: String,
    /// Whether it is a crew's lane rather than one repair.
    pub is_lane: bool,
}

pub struct Gantt {
    pub rows: Vec<Row>,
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
        let change = |task: &Task| format!("{}→{}", task.from, task.to);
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
            axis: String::new(),
            span: scenario.mission.duration.max(evaluation.makespan),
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
                let glyph = |cell: usize| {
                    if cell < extent.start {
                        WAITING
                    } else if cell < extent.end {
                        IN_REPAIR
                    } else {
                        RUNNING
                    }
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
        gantt.axis = gantt.axis(&printable(&scenario.labels.time));
        gantt
    }

    /// The cell that holds a time.
    pub fn cell(&self, time: f64) -> usize {
        ((time / self.span * self.cells as f64) as usize).min(self.cells - 1)
    }

    /// Even the shortest repair gets a cell.
    fn extent(&self, task: &Task) -> std::ops::Range<usize> {
        let edge = |time: f64| (time / self.span * self.cells as f64).round() as usize;
        let start = edge(task.start).min(self.cells - 1);
        start..edge(task.end).clamp(start + 1, self.cells)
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
