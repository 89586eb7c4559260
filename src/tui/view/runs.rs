//! The figures of each stretch of a run between two changes of its settings.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::colony::{self, FIGURE_NAMES};
use super::convergence::run_number;
use super::pane::{framed, line, lines, scrolling};
use crate::report::{Table, figures, phrases};
use crate::run::{Improvement, Snapshot, Stretch, credited};
use crate::search::Tuning;
use crate::support::order::Order;
use crate::support::text::{amount, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, PLAIN, STRONG};

/// What a narrow screen does without, in this order.
const DISPENSABLE: [&str; 5] = ["feasible", "method", "ants", "β", "variety"];
const CREDIT: char = '◆';

/// What the table needs of the present run or an earlier one.
struct Run<'a> {
    name: String,
    stretches: &'a [Stretch],
    improvements: &'a [Improvement],
}

fn setting(tuning: &Tuning) -> Vec<String> {
    let values = [tuning.alpha, tuning.beta, tuning.rho, tuning.ants as f64].map(amount);
    [tuning.method.to_string()]
        .into_iter()
        .chain(values)
        .collect()
}

/// The newest stretch first. The best plan stands with the stretch whose ants found it, or else on a
/// row of its own.
fn rows_of(snapshot: &Snapshot, run: &Run) -> Vec<Vec<String>> {
    let objective = snapshot.objective;
    let number = |value: f64| figures::number(objective.figure, value, 6);
    let found = |best: &Improvement| format!("{CREDIT} {}", phrases::seconds(best.seconds));
    let best = run.improvements.last();
    let finder = credited(run.stretches, run.improvements)
        .filter(|stretch| best.is_some_and(|best| stretch.reached(objective, best.value)));
    let row = |stretch: &Stretch| {
        let mut cells = vec![
            run.name.clone(),
            format!("{}-{}", stretch.first, stretch.last),
        ];
        cells.extend(setting(&stretch.tuning));
        cells.extend(colony::figures(snapshot, stretch));
        cells.push(stretch.best.map_or("none".to_owned(), number));
        cells.push(
            best.filter(|_| finder == Some(stretch))
                .map_or(String::new(), found),
        );
        cells
    };
    let mut rows: Vec<Vec<String>> = run.stretches.iter().rev().map(row).collect();
    if let Some(best) = best.filter(|_| finder.is_none()) {
        let mut cells = vec![run.name.clone(), best.iteration.to_string()];
        cells.extend(setting(&snapshot.tuning).iter().map(|_| "-".to_owned()));
        cells.extend(FIGURE_NAMES.map(|_| "-".to_owned()));
        cells.extend([number(best.value), found(best)]);
        rows.push(cells);
    }
    rows
}

pub fn table(app: &App, snapshot: &Snapshot, columns: usize) -> Vec<String> {
    let history = &snapshot.history;
    let mut runs = vec![Run {
        name: "now".to_owned(),
        stretches: &history.stretches,
        improvements: &history.improvements,
    }];
    runs.extend(history.earlier.iter().enumerate().map(|(index, run)| Run {
        name: run_number(index).to_string(),
        stretches: &run.stretches,
        improvements: &run.improvements,
    }));
    let titles = [
        ["run", "iter.", "method", "α", "β", "ρ", "ants"].as_slice(),
        &FIGURE_NAMES,
        &["best", "found"],
    ];
    let mut table = Table {
        header: titles
            .concat()
            .into_iter()
            .map(|title| app.theme.spelt(title))
            .collect(),
        rows: runs.iter().flat_map(|run| rows_of(snapshot, run)).collect(),
        sums: Vec::new(),
    };
    // A column that says the same all the way down goes first.
    let column_of = |table: &Table, title: &str| {
        table
            .header
            .iter()
            .position(|own| *own == app.theme.spelt(title))
    };
    let mut dispensable = DISPENSABLE;
    dispensable.order_by_key(|title| {
        column_of(&table, title).is_some_and(|column| {
            table
                .rows
                .iter()
                .any(|row| row[column] != table.rows[0][column])
        })
    });
    for title in dispensable {
        let is_too_wide = table.lines().iter().any(|row| width(row) > columns);
        if let Some(column) = column_of(&table, title).filter(|_| is_too_wide) {
            table.remove_column(column);
        }
    }
    table.lines()
}

/// `rows` are those of [`table`].
pub fn draw(app: &App, rows: &[String], frame: &mut Buffer, area: Rect) {
    let caption = format!("{CREDIT} found the run's best plan   r restarts and keeps this curve");
    let inner = framed(frame, area, "The ants under each setting", &caption);
    let body = lines(frame, inner, [line(&rows[0], STRONG)]);
    scrolling(frame, body, &app.places.runs, rows.len() - 1, |index| {
        let row = &rows[index + 1];
        line(row, if row.contains(CREDIT) { ACCENT } else { PLAIN })
    });
}
