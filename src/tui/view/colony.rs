//! The colony at a glance: its tuning, how its ants do under that, and its pheromone.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length, Min};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::convergence::{self, Reference, percentage};
use super::layout::Height;
use super::pane::{framed, framed_below, line, lines, message, span};
use super::plot::{Pen, Plot, Scale};
use super::trails;
use crate::report::figures::Controls;
use crate::report::gantt::glyphs::SPARKS;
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
const TUNING_HEIGHT: u16 = 8;
const ANTS_HEIGHT: u16 = 6;
const ANTS_WIDTH: u16 = 23;
const WIDTH_FOR_MAP: u16 = 130;
const PHEROMONE: &str = "Pheromone";
/// A shorter stretch is only a step between two presses of a key.
const LEAST_ITERATIONS_TO_COMPARE: u64 = 4;
const FIGURE_WIDTH: usize = 7;
pub const FIGURE_NAMES: [&str; 4] = ["off by", "at best", "variety", "feasible"];

/// It gets about three sevenths of a screen, and all that the plan has no use for.
pub fn height_wanted(rows: u16) -> Height {
    let share = (rows * 3 / 7).min(TUNING_HEIGHT + ANTS_HEIGHT);
    Height::of(share.max(LEAST_HEIGHT), share.max(LEAST_HEIGHT))
        .growing()
        .first(true)
}

/// The chart has the middle. The figures move to the left as the height allows, and leave the right to the map.
pub fn draw(app: &App, snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let [panes, remark] = Layout::vertical([Min(LEAST_HEIGHT), Length(1)]).areas(area);
    lines(frame, remark, advice(app, snapshot));
    let has_ants_left = panes.height >= TUNING_HEIGHT + ANTS_HEIGHT - 1;
    let has_map = panes.height >= TUNING_HEIGHT + ANTS_HEIGHT + LEAST_PHEROMONE_HEIGHT - 2
        && area.width >= WIDTH_FOR_MAP
        && !snapshot.heat.rows.is_empty();
    let side = (area.width / 5).clamp(if has_ants_left { ANTS_WIDTH } else { 18 }, 30);
    let other_side = if has_map {
        area.width * 3 / 10
    } else {
        side.max(ANTS_WIDTH)
    };
    let [left, centre, right] =
        Layout::horizontal([Length(side), Fill(1), Length(other_side)]).areas(panes);
    tuning(app, snapshot, frame, left);
    convergence::chart(app, snapshot, "", frame, centre);

    // What is left of an area below a pane, with the edge that they share.
    let below = |area: Rect, height: u16| Rect {
        y: area.y + height - 1,
        height: area.height + 1 - height,
        ..area
    };
    if has_ants_left {
        let rest = below(left, TUNING_HEIGHT);
        let inner = framed_below(frame, rest, &ants_title(snapshot, rest));
        ants(snapshot, frame, inner);
        let inner = if has_map {
            trails::draw(app, frame, right);
            framed_below(frame, below(rest, ANTS_HEIGHT), PHEROMONE)
        } else {
            framed(frame, right, PHEROMONE, "")
        };
        return pheromone(app, snapshot, frame, inner);
    }
    let height = (right.height + 1)
        .saturating_sub(LEAST_PHEROMONE_HEIGHT)
        .clamp(2, ANTS_HEIGHT);
    let inner = framed(
        frame,
        Rect { height, ..right },
        &ants_title(snapshot, right),
        "",
    );
    ants(snapshot, frame, inner);
    let inner = framed_below(frame, below(right, height), PHEROMONE);
    pheromone(app, snapshot, frame, inner);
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
    let title = if is_pending {
        "Tuning (next)"
    } else {
        "Tuning"
    };
    let inner = framed(frame, area, title, "");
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

/// The stretch to compare the present one with.
fn stretch_before(snapshot: &Snapshot) -> Option<&Stretch> {
    let history = &snapshot.history;
    let of_last_run = history.earlier.first().and_then(|run| run.stretches.last());
    let mut earlier = history.stretches.iter().rev().skip(1);
    let previous = earlier.clone().next();
    let lasting = earlier.find(|stretch| stretch.iterations() >= LEAST_ITERATIONS_TO_COMPARE);
    lasting.or(previous).or(of_last_run)
}

fn ants_title(snapshot: &Snapshot, area: Rect) -> String {
    let heading = if stretch_before(snapshot).is_some() {
        "now before"
    } else {
        "now"
    };
    format!(
        "Ants{heading:>0$}",
        usize::from(area.width).saturating_sub(8)
    )
}

/// The present stretch beside the one before it.
fn ants(snapshot: &Snapshot, frame: &mut Buffer, area: Rect) {
    let Some(now) = snapshot
        .history
        .stretches
        .last()
        .filter(|_| snapshot.latest.ants > 0)
    else {
        let why = if snapshot.iteration > 0 && snapshot.tuning.method == Method::Exact {
            "The proof works without ants."
        } else {
            "No ant is home yet."
        };
        return message(frame, area, why);
    };
    let own = figures(snapshot, now);
    let other = stretch_before(snapshot).map(|stretch| figures(snapshot, stretch));
    let row = |(index, name): (usize, &str)| {
        let other = other.as_ref().map_or(String::new(), |other| {
            format!("{:>FIGURE_WIDTH$}", other[index])
        });
        let room = usize::from(area.width).saturating_sub(name.len() + other.len());
        Line::from_iter([
            span(name, PLAIN),
            span(format!("{:>room$}", own[index]), STRONG),
            span(other, PLAIN),
        ])
    };
    lines(frame, area, FIGURE_NAMES.into_iter().enumerate().map(row));
}

fn pheromone(app: &App, snapshot: &Snapshot, frame: &mut Buffer, inner: Rect) {
    if snapshot.latest.ants == 0 {
        return;
    }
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
