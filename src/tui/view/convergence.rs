//! Reliability by iteration, for this run and those before it.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{WORKING, framed, headed, lines, message};
use super::plot::{Pen, Plot, bounds};
use crate::report::{Table, phrases};
use crate::run::{EarlierRun, Improvement, Snapshot};
use crate::search::{Status, Tuning};
use crate::support::text::{amount, probability};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, GOOD, PLAIN, SECOND, STRONG};

/// The best reliability as a staircase up to an iteration.
fn staircase(improvements: &[Improvement], until: u64) -> Vec<(f64, f64)> {
    let ends = improvements.iter().skip(1).map(|next| next.iteration).chain([until]);
    let steps = improvements
        .iter()
        .zip(ends)
        .flat_map(|(step, end)| [step.iteration, end].map(|at| (at as f64, step.reliability)));
    steps.collect()
}

fn numbered(earlier: &[EarlierRun]) -> impl DoubleEndedIterator<Item = (char, &EarlierRun)> {
    earlier.iter().enumerate().map(|(index, run)| (char::from(b'1' + index as u8), run))
}

/// A run's best value and the time it took, if it found any plan.
fn result(improvements: &[Improvement], decimals: usize) -> [String; 2] {
    improvements.last().map_or(["none".to_owned(), "-".to_owned()], |best| {
        [probability(best.reliability, decimals), phrases::seconds(best.seconds)]
    })
}

pub fn chart(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let history = &snapshot.history;
    let reach = history.earlier.iter().map(|run| run.iterations).fold(snapshot.iteration.max(10), u64::max) as f64;
    let decade = 10f64.powf(reach.log10().floor());
    let reach = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0]
        .map(|m| m * decade)
        .into_iter()
        .find(|round| *round >= reach)
        .unwrap_or(10.0 * decade);
    let target = if snapshot.status == Status::Optimal {
        "  ┄ optimum"
    } else if snapshot.bound.is_some() {
        "  ┄ bound"
    } else {
        ""
    };
    let (best, mean) = if app.theme.has_few_glyphs() { ('*', '.') } else { ('─', '·') };
    let inner = framed(
        frame,
        area,
        &format!("Iterations 0 to {}", amount(reach)),
        &format!("{best} best  {mean} mean{target}"),
    );

    let means = || history.samples.iter().filter_map(|sample| Some((sample.iteration as f64, sample.mean?)));
    let bests = history
        .earlier
        .iter()
        .flat_map(|run| &run.improvements)
        .chain(&history.improvements)
        .map(|step| step.reliability);
    let y = bounds(means().map(|(_, mean)| mean).chain(bests).chain(snapshot.bound));
    let mut plot = Plot::new(frame, app.theme, inner, [0.0, reach], y);
    snapshot.bound.into_iter().for_each(|bound| plot.level(bound, GOOD));
    for (number, run) in numbered(&history.earlier).rev() {
        plot.draw(staircase(&run.improvements, run.iterations), Pen::Of(number), PLAIN);
    }
    plot.draw(means(), Pen::Dots, SECOND);
    plot.draw(staircase(&history.improvements, snapshot.iteration), Pen::Line, ACCENT.bold());
    for ((number, run), rise) in numbered(&history.earlier).zip(1..inner.height.saturating_sub(2)) {
        let (Tuning { alpha, beta, rho, .. }, [best, time]) = (run.tuning, result(&run.improvements, 4));
        plot.label(reach, rise, &format!(" {number}: α{alpha} β{beta} ρ{rho} {best} {time}"), PLAIN);
    }
    for mark in &history.marks {
        let arrow = if mark.to > mark.from { '↑' } else { '↓' };
        plot.label(mark.iteration as f64, 0, &app.theme.spelt(&format!("{arrow}{}", mark.symbol)), STRONG);
    }
}

/// The Runs view: the chart at full size, and each run's tuning and result.
pub fn runs(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(snapshot) = &app.snapshot else {
        return message(frame, area, WORKING);
    };
    let history = &snapshot.history;
    let row = |name: String, tuning: &Tuning, iterations: u64, improvements: &[Improvement]| {
        let settings = [tuning.alpha, tuning.beta, tuning.rho, tuning.ants as f64].map(amount);
        let found_at = improvements.last().map_or("-".to_owned(), |best| best.iteration.to_string());
        let cells = [name, tuning.method.to_string()].into_iter().chain(settings).chain(result(improvements, 6));
        cells.chain([format!("{found_at} of {iterations}")]).collect()
    };
    let now = row("now".to_owned(), &snapshot.tuning, snapshot.iteration, &history.improvements);
    let earlier = numbered(&history.earlier)
        .map(|(number, run)| row(number.to_string(), &run.tuning, run.iterations, &run.improvements));
    let header = ["run", "method", "α", "β", "ρ", "ants", "best", "found after", "at iteration"]
        .map(|title| app.theme.spelt(title));
    let table = Table { header: header.to_vec(), rows: [now].into_iter().chain(earlier).collect() };

    let [top, bottom] = Layout::vertical([Fill(1), Length(table.rows.len() as u16 + 3)]).areas(area);
    chart(app, snapshot, frame, top);
    let caption = match history.marks.last() {
        Some(mark) => app.theme.spelt(&format!(
            "last change: {} {} → {} at iteration {}",
            mark.symbol, mark.from, mark.to, mark.iteration
        )),
        None => "tune, then r restarts and keeps this curve".to_owned(),
    };
    let inner = framed(frame, bottom, "Runs", &caption);
    lines(frame, inner, headed(&table));
}
