//! The main view: the plan above, the search below.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{WORKING, framed, line, lines, message, paragraph, span};
use super::plot::{Pen, Plot};
use super::{convergence, gantt, gauges, units};
use crate::report::figures::{Controls, availability_warning};
use crate::report::gantt::SPARKS;
use crate::run::Snapshot;
use crate::support::text::{amount, percent, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, PLAIN, SECOND, STRONG};

/// The right end of the sliders of α and β. Larger values are allowed, and seldom useful.
const MOST_EXPONENT_SHOWN: f64 = 5.0;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, evaluation)) = app.snapshot().zip(app.shown_evaluation()) else {
        return message(frame, area, WORKING);
    };
    let search_height = (area.height * 2 / 5).max(6);
    let warning = availability_warning(
        app.scenario(),
        evaluation,
        &snapshot.unrepaired,
        Controls::Keys,
    );
    let warning = warning.map_or(Vec::new(), |text| {
        paragraph(&text, area.width.into(), SECOND.bold())
    });
    let heights = [
        Length(3),
        Length(warning.len() as u16),
        Fill(1),
        Length(search_height),
    ];
    let [top, remark, middle, bottom] = Layout::vertical(heights).areas(area);
    lines(frame, remark, warning);
    gauges::draw(app, evaluation, &snapshot.unrepaired, frame, top);

    let units_width = (area.width * 9 / 20).min(60);
    let [left, right] = Layout::horizontal([Length(units_width), Fill(1)]).areas(middle);
    let is_on_gantt = app.places.is_on_gantt;
    units::draw(
        app,
        evaluation,
        &focused("Units: now→after", !is_on_gantt),
        frame,
        left,
    );
    gantt::draw(
        app,
        evaluation,
        &focused(&gantt::title(app), is_on_gantt),
        None,
        frame,
        right,
    );

    let side = (area.width / 5).clamp(19, 32);
    let [left, centre, right] =
        Layout::horizontal([Length(side), Fill(1), Length(side + 1)]).areas(bottom);
    tuning(app, snapshot, frame, left);
    convergence::chart(app, snapshot, frame, centre);
    pheromone(app, snapshot, frame, right);
}

fn focused(title: &str, has_focus: bool) -> String {
    if has_focus {
        format!("▶ {title}")
    } else {
        title.to_owned()
    }
}

fn tuning(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let asked = app.draft.tuning();
    let used = &snapshot.tuning;
    let is_pending = asked.alpha != used.alpha || asked.beta != used.beta || asked.rho != used.rho;
    let inner = framed(
        frame,
        area,
        "Tuning",
        if is_pending { "next iteration" } else { "" },
    );
    let pace = app.run.pace.map_or("full speed".to_owned(), |pace| {
        format!("{}/s", amount(pace))
    });
    let rows = [
        slider(app, "α", asked.alpha, MOST_EXPONENT_SHOWN, inner.width),
        slider(app, "β", asked.beta, MOST_EXPONENT_SHOWN, inner.width),
        slider(app, "ρ", asked.rho, 1.0, inner.width),
        line(format!("method {}", asked.method), PLAIN),
        line(format!("ants {}, seed {}", asked.ants, asked.seed), PLAIN),
        line(format!("pace {pace}"), PLAIN),
    ];
    lines(frame, inner, rows);
}

fn slider(app: &App, symbol: &str, value: f64, most: f64, columns: u16) -> Line<'static> {
    let name_width = if app.theme.has_few_glyphs() {
        "alpha".len()
    } else {
        1
    };
    let label = format!(
        "{:<name_width$} {:<4} ",
        app.theme.spelt(symbol),
        rounded(value, 3)
    );
    let cells = usize::from(columns).saturating_sub(width(&label) + 1);
    let before = ((value / most * cells as f64).round() as usize).min(cells);
    Line::from_iter([
        span(label, STRONG),
        span("─".repeat(before), PLAIN),
        span("●", ACCENT),
        span("─".repeat(cells - before), PLAIN),
    ])
}

fn pheromone(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, "Pheromone", "");
    let latest = &snapshot.latest;
    if latest.mean.is_none() {
        let why = if snapshot.iteration == 0 {
            "No ant is home yet."
        } else {
            "The proof works without ants."
        };
        return message(frame, inner, why);
    }
    let tau = &latest.pheromone;
    let feasible_share = (latest.feasible_share * 100.0).round() / 100.0;
    let figures = [
        ("min", rounded(tau.min, 3)),
        ("mean", rounded(tau.mean, 3)),
        ("max", rounded(tau.max, 3)),
        ("feasible ants", percent(feasible_share).replace(' ', "")),
        ("entropy", format!("{:.2}", tau.entropy)),
    ];
    let row = |(name, value): (&str, String)| {
        let room = usize::from(inner.width).saturating_sub(name.len());
        line(format!("{name}{value:>room$}"), PLAIN)
    };
    let rest = lines(frame, inner, figures.map(row));
    entropy_history(app, snapshot, frame, rest);
}

/// A chart, or a sparkline where there is only one row.
fn entropy_history(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let samples = &snapshot.history.samples;
    if area.height > 1 {
        let last_iteration = snapshot.iteration.max(10).next_power_of_two() as f64;
        let points = samples
            .iter()
            .map(|sample| (sample.iteration as f64, sample.entropy));
        let mut plot = Plot::new(frame, app.theme, area, [0.0, last_iteration], [0.0, 1.0]);
        return plot.draw(points, Pen::Line, SECOND);
    }
    let recent = &samples[samples.len().saturating_sub(area.width.into())..];
    let spark =
        |entropy: f64| SPARKS[((entropy * SPARKS.len() as f64) as usize).min(SPARKS.len() - 1)];
    let sparkline: String = recent.iter().map(|sample| spark(sample.entropy)).collect();
    lines(frame, area, [line(sparkline, SECOND)]);
}
