//! The colony at a glance: its tuning, how its ants do under that, and its pheromone.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length, Min};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::convergence::{self, Reference, percentage};
use super::pane::{framed, line, lines, message, span};
use super::plot::{Pen, Plot, Scale};
use crate::report::figures::Controls;
use crate::report::gantt::SPARKS;
use crate::report::phrases;
use crate::run::{Advice, Snapshot, Stretch};
use crate::scenario::Method;
use crate::support::text::{amount, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, GOOD, PLAIN, SECOND, STRONG};

/// The right end of the sliders of α and β. Larger values are allowed, and seldom useful.
const MOST_EXPONENT_SHOWN: f64 = 5.0;
/// The advice gives way to keep the panes this tall.
const LEAST_HEIGHT: u16 = 6;
/// The pheromone's figures and frame.
const LEAST_PHEROMONE_HEIGHT: u16 = 4;
/// A shorter stretch is only a step between two presses of a key.
const LEAST_ITERATIONS_TO_COMPARE: u64 = 4;
const FIGURE_WIDTH: usize = 7;
pub const FIGURE_NAMES: [&str; 4] = ["off by", "at best", "variety", "feasible"];

pub fn draw(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let [panes, remark] = Layout::vertical([Min(LEAST_HEIGHT), Length(1)]).areas(area);
    let side = (area.width / 5).clamp(18, 30);
    let [left, centre, right] =
        Layout::horizontal([Length(side), Fill(1), Length(side.max(23))]).areas(panes);
    tuning(app, snapshot, frame, left);
    convergence::chart(app, snapshot, frame, centre);
    ants(app, snapshot, frame, right);
    lines(frame, remark, advice(app, snapshot));
}

pub fn advice(app: &App, snapshot: &Snapshot) -> Option<Line<'static>> {
    let advice = Advice::of(snapshot)?;
    let style = match advice {
        Advice::TooEarly | Advice::Baseline => PLAIN,
        Advice::AtOptimum | Advice::Settled | Advice::Sound => GOOD,
        _ => SECOND.bold(),
    };
    let text = app.theme.spelt(&phrases::advice(advice, Controls::Keys));
    Some(line(format!(" {text}"), style))
}

/// In the order of [`FIGURE_NAMES`].
pub fn figures(snapshot: &Snapshot, stretch: &Stretch) -> [String; 4] {
    let reference = Reference::of(snapshot);
    let distance = reference
        .zip(stretch.mean())
        .map(|(reference, mean)| reference.distance(mean));
    let hits =
        reference.and_then(|reference| stretch.hit_share(snapshot.objective, reference.value));
    let figures = [
        distance.map(percentage),
        hits.map(percentage),
        stretch.variety().map(|variety| format!("{variety:.2}")),
        stretch.feasible_share().map(percentage),
    ];
    figures.map(|figure| figure.unwrap_or("-".to_owned()))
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
        line(format!("{} ants, seed {}", asked.ants, asked.seed), PLAIN),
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

/// The present stretch beside the one before it, over the pheromone.
fn ants(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let history = &snapshot.history;
    let Some(now) = history
        .stretches
        .last()
        .filter(|_| snapshot.latest.ants > 0)
    else {
        let why = if snapshot.iteration > 0 && snapshot.tuning.method == Method::Exact {
            "The proof works without ants."
        } else {
            "No ant is home yet."
        };
        let inner = framed(frame, area, "Pheromone", "");
        return message(frame, inner, why);
    };
    let of_last_run = history.earlier.first().and_then(|run| run.stretches.last());
    let mut earlier = history.stretches.iter().rev().skip(1);
    let previous = earlier.clone().next();
    let lasting = earlier.find(|stretch| stretch.iterations() >= LEAST_ITERATIONS_TO_COMPARE);
    let before = lasting.or(previous).or(of_last_run);

    // The two frames share an edge.
    let rows =
        (area.height.saturating_sub(LEAST_PHEROMONE_HEIGHT + 1)).min(FIGURE_NAMES.len() as u16);
    let [upper, lower] = Layout::vertical([Length(rows + 1), Fill(1)]).areas(area);
    let columns = usize::from(area.width - 2);
    let heading = if before.is_some() {
        "now before"
    } else {
        "now"
    };
    let title = format!("Ants{heading:>0$}", columns.saturating_sub(6));
    let inner = framed(frame, area, &title, "");
    let own = figures(snapshot, now);
    let other = before.map(|stretch| figures(snapshot, stretch));
    let row = |(index, name): (usize, &str)| {
        let other = other.as_ref().map_or(String::new(), |other| {
            format!("{:>FIGURE_WIDTH$}", other[index])
        });
        let room = columns.saturating_sub(name.len() + other.len());
        Line::from_iter([
            span(name, PLAIN),
            span(format!("{:>room$}", own[index]), STRONG),
            span(other, PLAIN),
        ])
    };
    lines(
        frame,
        inner.intersection(upper),
        FIGURE_NAMES.into_iter().enumerate().map(row),
    );
    pheromone(app, snapshot, frame, lower);
    if !lower.is_empty() {
        frame[(lower.x, lower.y)].set_char('├');
        frame[(lower.right() - 1, lower.y)].set_char('┤');
    }
}

fn pheromone(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, "Pheromone", "");
    let tau = &snapshot.latest.pheromone;
    let [min, mean, max] = [tau.min, tau.mean, tau.max].map(|tau| rounded(tau, 2));
    let named = Some(format!("min {min} mean {mean} max {max}"))
        .filter(|text| text.len() <= inner.width.into());
    let spread = named.unwrap_or(format!("{min} ≤ {mean} ≤ {max}"));
    let rest = lines(frame, inner, [line(spread, PLAIN)]);
    let label = format!("entropy {:.2} ", tau.entropy);
    let samples = &snapshot.history.samples;
    if rest.height > 2 {
        let rest = lines(frame, rest, [line(label, PLAIN)]);
        let last_iteration = snapshot.iteration.max(10).next_power_of_two() as f64;
        let points = samples
            .iter()
            .map(|sample| (sample.iteration as f64, sample.entropy));
        let up = Scale::labelled(
            [0.0, 1.0],
            vec![(0.0, "0".to_owned()), (1.0, "1".to_owned())],
        );
        let mut plot = Plot::new(
            frame,
            app.theme,
            rest,
            Scale::bare([0.0, last_iteration]),
            up,
        );
        return plot.draw(points, Pen::Line, SECOND);
    }
    let room = usize::from(rest.width).saturating_sub(label.len());
    let recent = &samples[samples.len().saturating_sub(room)..];
    let spark =
        |entropy: f64| SPARKS[((entropy * SPARKS.len() as f64) as usize).min(SPARKS.len() - 1)];
    let sparkline: String = recent.iter().map(|sample| spark(sample.entropy)).collect();
    lines(
        frame,
        rest,
        [Line::from_iter([
            span(label, PLAIN),
            span(sparkline, SECOND),
        ])],
    );
}
