//! What the simulated missions came to, in words and as histograms.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::convergence::percentage;
use super::pane::{framed, framed_with_legend, line, lines, message, paragraph, span};
use crate::model::{P80, Simulation, Spread};
use crate::report::figures::label;
use crate::report::gantt::glyphs::SPARKS;
use crate::report::time_scale::TimeScale;
use crate::scenario::{Figure, Scenario};
use crate::support::text::{amount, labelled, rounded};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN};

fn spreads(played: &Simulation) -> [(Figure, &Spread); 3] {
    [
        (Figure::Availability, &played.availability),
        (Figure::Cost, &played.cost),
        (Figure::Volume, &played.volume),
    ]
}

fn sentence(scenario: &Scenario, figure: Figure, spread: &Spread) -> String {
    let [low, _, high] = spread.percentiles;
    let mut ends = vec![rounded(low, 3), rounded(high, 3)];
    ends.dedup();
    let range = format!("{} {}", ends.join(" to "), label(scenario, figure));
    let mut text = format!(
        "{}: {} in 9 missions of 10",
        figure.traits().title,
        range.trim_end()
    );
    if let Some(limit) = scenario.mission.limit(figure) {
        let side = if figure.is_maximised() {
            "under"
        } else {
            "over"
        };
        text += &format!(
            ", and {side} {} in {}",
            amount(limit),
            percentage(1.0 - spread.kept.value)
        );
    }
    text + "."
}

pub fn in_words(app: &App, played: &Simulation, frame: &mut Buffer, area: Rect) {
    let inner = framed(
        frame,
        area,
        "In one mission",
        "a limit holds for the mean only",
    );
    let short = percentage(1.0 - played.reliability.value);
    let mut sentences = vec![format!("The plant ends below its demand in {short}.")];
    sentences
        .extend(spreads(played).map(|(figure, spread)| sentence(app.scenario(), figure, spread)));
    if app.scenario().has_overruns() {
        let on_time = percentage(played.finish.makespan.kept.value);
        let end = app.scenario().when(played.finish.percentiles[P80]);
        sentences.push(format!(
            "Every job ends on time in {on_time}, and the work by {end} in 8 missions of 10."
        ));
    }
    lines(
        frame,
        inner,
        sentences
            .iter()
            .flat_map(|text| paragraph(text, inner.width.into(), PLAIN)),
    );
}

pub fn histograms(app: &App, played: &Simulation, frame: &mut Buffer, area: Rect) {
    let mut spreads: Vec<(Figure, &Spread)> = spreads(played).into();
    let varies = |(_, spread): &(Figure, &Spread)| {
        let [low, high] = spread.histogram.ends;
        low < high
    };
    if spreads.iter().any(varies) {
        spreads.retain(varies);
    }
    let areas = Layout::horizontal(vec![Fill(1); spreads.len()]).split(area);
    for ((figure, spread), area) in spreads.into_iter().zip(areas.iter()) {
        histogram(app.scenario(), figure, spread, frame, *area);
    }
}

fn histogram(scenario: &Scenario, figure: Figure, spread: &Spread, frame: &mut Buffer, area: Rect) {
    let limit = scenario.mission.limit(figure);
    let mut legend = vec![span("█ missions", ACCENT)];
    legend.extend(limit.map(|limit| span(format!("▒ beyond {}", amount(limit)), BAD)));
    let inner = framed_with_legend(
        frame,
        area,
        &format!("{} by mission", figure.traits().title),
        legend,
    );
    let [low, high] = spread.histogram.ends;
    if low >= high {
        return message(
            frame,
            inner,
            &format!("Nearly always {}.", labelled(low, label(scenario, figure))),
        );
    }
    let scale = TimeScale::new(low..high, inner.width.into());
    let shares = spread.histogram.shares;
    let tallest = shares.into_iter().fold(0.0, f64::max);
    let rows = usize::from(inner.height.saturating_sub(1));
    let cell = |column: usize, row: usize| {
        let share = shares[(2 * column + 1) * shares.len() / (2 * scale.cells)];
        let eighths = (share / tallest * (rows * SPARKS.len()) as f64).ceil() as usize;
        let own = eighths.saturating_sub(row * SPARKS.len()).min(SPARKS.len());
        let value = scale.time(column).midpoint(scale.time(column + 1));
        let is_beyond = limit.is_some_and(|limit| (value < limit) == figure.is_maximised());
        let glyph = match own {
            0 => ' ',
            full if full == SPARKS.len() && is_beyond => '▒',
            _ => SPARKS[own - 1],
        };
        span(glyph.to_string(), if is_beyond { BAD } else { ACCENT })
    };
    let bars = (0..rows)
        .rev()
        .map(|row| Line::from_iter((0..scale.cells).map(|column| cell(column, row))));
    lines(frame, inner, bars.chain([line(scale.labels(), PLAIN)]));
}
