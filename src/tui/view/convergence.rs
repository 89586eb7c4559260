//! How far the ants are from the best known plan, iteration by iteration.
//!
//! A distance d is a share of the value, and is drawn at log(1 + d / floor). That is logarithmic where
//! the ants are far off, and still has a place for 0.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::pane::{folds, framed_with_legend, message, span};
use super::plot::{Pen, Plot, Scale};
use crate::model::Objective;
use crate::run::{History, Improvement, Mark, Sample, Snapshot};
use crate::search::Status;
use crate::support::text::{rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, FAINT, GOOD, PLAIN, SECOND, STRONG};

const LEAST_ITERATIONS_SHOWN: f64 = 10.0;
/// An axis ends on one of these times a power of ten, so that it seldom moves.
const ROUND_ITERATIONS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
const ROUND_DISTANCES: [f64; 2] = [1.0, 3.0];
/// The top of a chart whose ants are all at the best.
const TOP_OF_NOTHING: f64 = 0.01;
/// The chart spans at most a decade for so many rows, and two or three in all.
const ROWS_PER_DECADE: u16 = 2;
/// In a lower chart, the best so far would only hide the other lines.
const HEIGHT_FOR_INCUMBENT: u16 = 10;
/// A point for every cell would make a long run a scribble.
const CELLS_PER_POINT: f64 = 2.0;
const RESTART: &str = "↺";

/// Iterations and distances.
type Series = Vec<(f64, f64)>;

/// A distance for reading.
pub fn percentage(distance: f64) -> String {
    format!("{}%", rounded(100.0 * distance, 2))
}

/// The best value that any run has found, which distances are measured from.
#[derive(Clone, Copy)]
pub struct Reference {
    objective: Objective,
    pub value: f64,
}

impl Reference {
    pub fn of(snapshot: &Snapshot) -> Option<Self> {
        let objective = snapshot.objective;
        let value = snapshot.history.best_known(objective)?;
        Some(Self { objective, value })
    }

    /// Nothing, where only rounding tells the two apart.
    pub fn distance(self, value: f64) -> f64 {
        let objective = self.objective;
        if objective.is_better(self.value, value) || objective.is_better(value, self.value) {
            objective.gap(value, self.value)
        } else {
            0.0
        }
    }

    /// One figure of some samples, averaged over so many iterations.
    fn series(
        self,
        samples: &[Sample],
        figure: fn(&Sample) -> Option<f64>,
        per_point: f64,
    ) -> Series {
        let point =
            |sample: &Sample| Some((sample.iteration as f64, self.distance(figure(sample)?)));
        let points: Series = samples.iter().filter_map(point).collect();
        let cell = |(iteration, _): &(f64, f64)| (iteration / per_point).floor();
        let mean = |points: &[(f64, f64)]| {
            let count = points.len() as f64;
            let iterations: f64 = points.iter().map(|(iteration, _)| iteration).sum();
            let distances: f64 = points.iter().map(|(_, distance)| distance).sum();
            (iterations / count, distances / count)
        };
        points
            .chunk_by(|first, second| cell(first) == cell(second))
            .map(mean)
            .collect()
    }

    /// The best value so far, up to an iteration.
    fn staircase(self, improvements: &[Improvement], until: u64) -> Series {
        let ends = improvements
            .iter()
            .skip(1)
            .map(|next| next.iteration)
            .chain([until]);
        let tread = |(step, end): (&Improvement, u64)| {
            [step.iteration, end].map(|iteration| (iteration as f64, self.distance(step.value)))
        };
        improvements.iter().zip(ends).flat_map(tread).collect()
    }
}

fn rounded_up(value: f64, round_numbers: &[f64]) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let mut ends = round_numbers.iter().map(|number| number * decade);
    ends.find(|end| *end >= value).unwrap_or(10.0 * decade)
}

/// The axis of distances.
struct LogScale {
    floor: f64,
    top: f64,
}

impl LogScale {
    fn around(distances: impl Iterator<Item = f64> + Clone, rows: u16) -> Self {
        let distances = distances.filter(|distance| distance.is_normal() && *distance > 0.0);
        let largest = distances.clone().reduce(f64::max).unwrap_or(TOP_OF_NOTHING);
        let top = rounded_up(largest, &ROUND_DISTANCES);
        let decades = (rows / ROWS_PER_DECADE).clamp(2, 3);
        let lowest = top / 10f64.powi(decades.into());
        let smallest = distances.fold(top / 10.0, f64::min).max(lowest);
        Self {
            floor: 10f64.powf(smallest.log10().floor()),
            top,
        }
    }

    fn height(&self, distance: f64) -> f64 {
        (distance / self.floor).ln_1p()
    }

    fn scale(&self) -> Scale {
        let decades = (0..8).map(|decade| self.floor * 10f64.powi(decade));
        let labelled = [0.0, self.top]
            .into_iter()
            .chain(decades.filter(|decade| *decade < self.top));
        let ticks = labelled.map(|distance| (self.height(distance), percentage(distance)));
        Scale::labelled([0.0, self.height(self.top)], ticks.collect())
    }
}

struct Curve {
    series: Series,
    pen: Pen,
    style: Style,
    legend: String,
    /// An earlier run's, which stands at its end.
    number: Option<char>,
}

/// The digit of an earlier run, counted from the newest.
pub fn run_number(index: usize) -> char {
    char::from_digit(index as u32 + 1, 10).unwrap_or('?')
}

/// From the most important to the least.
fn curves(
    app: &App,
    snapshot: &Snapshot,
    reference: Reference,
    per_point: f64,
    rows: u16,
) -> Vec<Curve> {
    let history = &snapshot.history;
    let series =
        |figure: fn(&Sample) -> Option<f64>| reference.series(&history.samples, figure, per_point);
    let curve = |series: Series, pen: Pen, style: Style, name: &str| {
        let symbol = match pen {
            Pen::Of(glyph) => glyph,
            Pen::Line | Pen::Dots => '⠒',
        };
        Curve {
            series,
            pen,
            style,
            legend: format!("{symbol} {name}"),
            number: None,
        }
    };
    // Without colour or braille, two lines of one pen could not be told apart.
    let is_plain = app.theme.is_colourless || app.theme.has_few_glyphs();
    let pen_or = |glyph: char| if is_plain { Pen::Of(glyph) } else { Pen::Line };
    let mut curves = vec![
        curve(
            series(|sample| sample.best),
            Pen::Line,
            ACCENT.bold(),
            "best ant",
        ),
        curve(series(|sample| sample.mean), pen_or('·'), SECOND, "mean"),
    ];
    let mut bounds = series(|sample| sample.bound);
    // Once the proof is done, the bound is the line of 0.
    let proved_from = bounds.iter().position(|(_, distance)| *distance == 0.0);
    bounds.truncate(proved_from.map_or(usize::MAX, |index| index + 1));
    if bounds.len() > 1 && snapshot.has_telling_bound() {
        curves.push(curve(bounds, pen_or('┄'), GOOD, "bound"));
    }
    if rows >= HEIGHT_FOR_INCUMBENT || curves[0].series.is_empty() {
        let staircase = reference.staircase(&history.improvements, snapshot.iteration);
        curves.push(curve(staircase, pen_or('─'), PLAIN, "best so far"));
    }
    for (index, run) in history.earlier.iter().enumerate() {
        let mut means = reference.series(&run.samples, |sample| sample.mean, per_point);
        if means.is_empty() {
            means = reference.staircase(&run.improvements, run.iterations);
        }
        let number = run_number(index);
        curves.push(Curve {
            number: Some(number),
            ..curve(means, Pen::Line, FAINT, &format!("run {number}"))
        });
    }
    curves.retain(|curve| !curve.series.is_empty());
    curves
}

/// `key` stands before its title.
pub fn chart(app: &App, snapshot: &Snapshot, key: &str, frame: &mut Buffer, area: Rect) {
    let history = &snapshot.history;
    let title = match snapshot.status {
        Status::Optimal => "Distance from the optimum",
        _ => "Distance from the best known",
    };
    let title = &format!("{key}{title}");
    if folds(frame, area, title) {
        return;
    }
    let Some(reference) = Reference::of(snapshot) else {
        let inner = framed_with_legend(frame, area, title, []);
        return message(frame, inner, "No iteration has ended with a feasible plan.");
    };
    let earlier = history.earlier.iter().map(|run| run.iterations);
    let longest = earlier.fold(snapshot.iteration, u64::max) as f64;
    let last_iteration = rounded_up(longest.max(LEAST_ITERATIONS_SHOWN), &ROUND_ITERATIONS);
    let per_point = CELLS_PER_POINT * last_iteration / f64::from(area.width);
    let curves = curves(app, snapshot, reference, per_point, area.height);

    let mut legend: Vec<Span> = curves
        .iter()
        .map(|curve| span(&curve.legend, curve.style))
        .collect();
    if !history.restarts.is_empty() {
        legend.push(span(format!("{RESTART} trails reset"), PLAIN));
    }
    let inner = framed_with_legend(frame, area, title, legend);
    let distances = curves
        .iter()
        .flat_map(|curve| &curve.series)
        .map(|(_, distance)| *distance);
    let up = LogScale::around(distances, inner.height);
    let across = Scale::across("iter.", [0.0, last_iteration], inner);
    let mut plot = Plot::new(frame, app.theme, inner, across, up.scale());

    for mark in &history.marks {
        plot.rule(mark.iteration as f64, '┊', FAINT);
    }
    for curve in curves.iter().rev() {
        let points = curve
            .series
            .iter()
            .map(|&(iteration, distance)| (iteration, up.height(distance)));
        plot.draw(points.clone(), curve.pen, curve.style);
        if let Some(number) = curve.number {
            plot.draw(points.rev().take(1), Pen::Of(number), STRONG);
        }
    }
    mark_events(app, history, &mut plot);
}

/// Restarts and changes stand along the top. Changes too close for labels of their own share one.
fn mark_events(app: &App, history: &History, plot: &mut Plot) {
    let top = plot.area.height.saturating_sub(1);
    for iteration in &history.restarts {
        plot.label(*iteration as f64, top, RESTART, PLAIN);
    }
    let label = |marks: &[Mark]| app.theme.spelt(&net_changes(marks));
    let mut rest: &[Mark] = &history.marks;
    while let Some(first) = rest.first() {
        let start = plot.column(first.iteration as f64);
        let is_apart = |count: &usize| {
            let own_width = width(&label(&rest[..*count])) as u16;
            // The labels that follow may be pushed in from the right edge.
            let latest = plot
                .area
                .right()
                .saturating_sub(width(&label(&rest[*count..])) as u16);
            plot.column(rest[*count].iteration as f64).min(latest) > start + own_width
        };
        let count = (1..rest.len()).find(is_apart).unwrap_or(rest.len());
        plot.label(first.iteration as f64, top, &label(&rest[..count]), STRONG);
        rest = &rest[count..];
    }
}

/// Such as `↑α↓ρ`: which way each parameter went over some changes.
fn net_changes(marks: &[Mark]) -> String {
    let mut text = String::new();
    for first in marks {
        if !text.contains(first.symbol) {
            let last = marks
                .iter()
                .rfind(|mark| mark.symbol == first.symbol)
                .unwrap_or(first);
            let from = if last.to == first.from {
                last.from
            } else {
                first.from
            };
            text.extend([if last.to > from { '↑' } else { '↓' }, first.symbol]);
        }
    }
    text
}
