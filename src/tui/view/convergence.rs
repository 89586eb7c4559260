//! The objective by iteration, for this run and those before it.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{WORKING, framed, headed, lines, message};
use super::plot::{Pen, Plot, bounds};
use crate::report::{Table, figures, phrases};
use crate::run::{EarlierRun, Improvement, Snapshot};
use crate::scenario::Figure;
use crate::search::{Status, Tuning};
use crate::support::text::amount;
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, GOOD, PLAIN, SECOND, STRONG};

const LEAST_ITERATIONS_SHOWN: u64 = 10;
/// The axis ends on one of these times a power of ten, so that it seldom moves.
const ROUND_NUMBERS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
const RUN_COLUMNS: [&str; 9] = [
    "run",
    "method",
    "α",
    "β",
    "ρ",
    "ants",
    "best",
    "found after",
    "at iteration",
];

/// The best value as a staircase up to an iteration.
fn staircase(improvements: &[Improvement], until: u64) -> Vec<(f64, f64)> {
    let ends = improvements
        .iter()
        .skip(1)
        .map(|next| next.iteration)
        .chain([until]);
    let mut points: Vec<(f64, f64)> = Vec::new();
    for (step, end) in improvements.iter().zip(ends) {
        points.push((step.iteration as f64, step.value));
        points.push((end as f64, step.value));
    }
    points
}

fn numbered(earlier: &[EarlierRun]) -> impl DoubleEndedIterator<Item = (char, &EarlierRun)> {
    earlier
        .iter()
        .enumerate()
        .map(|(index, run)| (char::from(b'1' + index as u8), run))
}

/// A run's best value and the time it took, if it found any plan.
fn result(objective: Figure, improvements: &[Improvement], decimals: usize) -> [String; 2] {
    match improvements.last() {
        Some(best) => [
            figures::number(objective, best.value, decimals),
            phrases::seconds(best.seconds),
        ],
        None => ["none".to_owned(), "-".to_owned()],
    }
}

/// A round number of iterations that holds every run.
fn last_iteration_shown(snapshot: &Snapshot) -> f64 {
    let earlier = snapshot.history.earlier.iter().map(|run| run.iterations);
    let longest = earlier.fold(snapshot.iteration.max(LEAST_ITERATIONS_SHOWN), u64::max) as f64;
    let decade = 10f64.powf(longest.log10().floor());
    let mut ends = ROUND_NUMBERS.into_iter().map(|number| number * decade);
    ends.find(|end| *end >= longest).unwrap_or(10.0 * decade)
}

fn legend(app: &App, snapshot: &Snapshot) -> String {
    let curves = if app.theme.has_few_glyphs() {
        "* best  . mean"
    } else {
        "─ best  · mean"
    };
    let target = match (snapshot.status, snapshot.bound) {
        (Status::Optimal, _) => "  ┄ optimum",
        (_, Some(_)) => "  ┄ bound",
        (_, None) => "",
    };
    format!("{curves}{target}")
}

pub fn chart(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let history = &snapshot.history;
    let last_iteration = last_iteration_shown(snapshot);
    let title = format!("Iterations 0 to {}", amount(last_iteration));
    let inner = framed(frame, area, &title, &legend(app, snapshot));

    let means = history
        .samples
        .iter()
        .filter_map(|sample| Some((sample.iteration as f64, sample.mean?)));
    let improvements = history
        .earlier
        .iter()
        .flat_map(|run| &run.improvements)
        .chain(&history.improvements);
    let bests = improvements.map(|step| step.value);
    let y = bounds(
        means
            .clone()
            .map(|(_, mean)| mean)
            .chain(bests)
            .chain(snapshot.bound),
    );
    let mut plot = Plot::new(frame, app.theme, inner, [0.0, last_iteration], y);
    if let Some(bound) = snapshot.bound {
        plot.level(bound, GOOD);
    }
    for (number, run) in numbered(&history.earlier).rev() {
        plot.draw(
            staircase(&run.improvements, run.iterations),
            Pen::Of(number),
            PLAIN,
        );
    }
    plot.draw(means, Pen::Dots, SECOND);
    plot.draw(
        staircase(&history.improvements, snapshot.iteration),
        Pen::Line,
        ACCENT.bold(),
    );

    for ((number, run), rise) in numbered(&history.earlier).zip(1..inner.height.saturating_sub(2)) {
        let Tuning {
            alpha, beta, rho, ..
        } = run.tuning;
        let [best, time] = result(snapshot.objective.0, &run.improvements, 4);
        plot.label(
            last_iteration,
            rise,
            &format!(" {number}: α{alpha} β{beta} ρ{rho} {best} {time}"),
            PLAIN,
        );
    }
    for mark in &history.marks {
        let arrow = if mark.to > mark.from { '↑' } else { '↓' };
        let text = app.theme.spelt(&format!("{arrow}{}", mark.symbol));
        plot.label(mark.iteration as f64, 0, &text, STRONG);
    }
}

fn run_row(
    objective: Figure,
    name: String,
    tuning: &Tuning,
    iterations: u64,
    improvements: &[Improvement],
) -> Vec<String> {
    let found_at = improvements
        .last()
        .map_or("-".to_owned(), |best| best.iteration.to_string());
    let mut cells = vec![name, tuning.method.to_string()];
    cells.extend([tuning.alpha, tuning.beta, tuning.rho, tuning.ants as f64].map(amount));
    cells.extend(result(objective, improvements, 6));
    cells.push(format!("{found_at} of {iterations}"));
    cells
}

/// The Runs view: the chart at full size, and each run's tuning and result.
pub fn runs(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(snapshot) = app.snapshot() else {
        return message(frame, area, WORKING);
    };
    let history = &snapshot.history;
    let mut rows = vec![run_row(
        snapshot.objective.0,
        "now".to_owned(),
        &snapshot.tuning,
        snapshot.iteration,
        &history.improvements,
    )];
    for (number, run) in numbered(&history.earlier) {
        rows.push(run_row(
            snapshot.objective.0,
            number.to_string(),
            &run.tuning,
            run.iterations,
            &run.improvements,
        ));
    }
    let header = RUN_COLUMNS.map(|title| app.theme.spelt(title)).to_vec();
    let table = Table { header, rows };

    let [top, bottom] =
        Layout::vertical([Fill(1), Length(table.rows.len() as u16 + 3)]).areas(area);
    chart(app, snapshot, frame, top);
    let caption = match history.marks.last() {
        Some(mark) => {
            format!(
                "last change: {} {} → {} at iteration {}",
                mark.symbol, mark.from, mark.to, mark.iteration
            )
        }
        None => "tune, then r restarts and keeps this curve".to_owned(),
    };
    let inner = framed(frame, bottom, "Runs", &app.theme.spelt(&caption));
    lines(frame, inner, headed(&table));
}
