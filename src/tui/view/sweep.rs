//! A sweep: the best value over a grid.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::layout::{Height, stack};
use super::pane::{
    folds, framed, framed_height, framed_with_legend, keyed, line, lines, message, selecting, span,
};
use super::plot::{Pen, Plot, Scale, bounds};
use crate::report::sweep::{NO_REPAIR_COLUMN, table};
use crate::run::sweep::Point;
use crate::scenario::Parameter;
use crate::tui::app::{App, SweepResults};
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;
const CURVE_STYLES: [Style; 4] = [ACCENT, SECOND, GOOD, PLAIN];
/// Each is drawn by itself, and more would fill the axis anyway.
const MOST_INFEASIBLE_MARKS: usize = 200;
const INVITATION_HEIGHT: u16 = 5;
const LEAST_HEIGHT: u16 = 16;
const INVITATION: &str = "What if the period were longer, or the budget smaller? Press n to solve \
                          a range of missions and plot the best value of each.";

pub fn height_wanted(app: &App) -> Height {
    let height_wanted = match app.sweep {
        Some(_) => Height::of(LEAST_HEIGHT, LEAST_HEIGHT).growing(),
        None if app.places.pane == Pane::Sweep => Height::exactly(INVITATION_HEIGHT),
        None => Height::exactly(1),
    };
    height_wanted
        .folding()
        .first(app.places.pane == Pane::Sweep)
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let title = keyed(app, Pane::Sweep, "Sweep a range of missions");
    if folds(frame, area, &title) {
        return;
    }
    let Some(sweep) = &app.sweep else {
        let inner = framed(frame, area, &title, "");
        return message(frame, inner, INVITATION);
    };
    let rows = framed_height(sweep.total + 1).min(area.height / 2);
    let [top, bottom] = stack(area, [Height::of(1, 1).growing(), Height::exactly(rows)]);
    chart(app, sweep, frame, top);
    list(app, sweep, frame, bottom);
}

fn list(app: &App, sweep: &SweepResults, frame: &mut Buffer, area: Rect) {
    let finished = sweep.points.len();
    let dated = if sweep.is_out_of_date(app.scenario()) {
        ", OUT OF DATE: the plant has changed"
    } else {
        ""
    };
    let title = sweep.progress("point") + dated;
    let inner = framed(frame, area, &title, "W writes them as CSV");

    // Only the rows that can be in sight are laid out, as a sweep may have thousands.
    let height = usize::from(inner.height);
    let first = sweep.selected.saturating_sub(height);
    let end = finished.min(sweep.selected + height);
    let parameters = sweep.parameters();
    let mut table = table(&sweep.scenario, &parameters, &sweep.points[first..end]);
    // The chart shows the plant with no repairs, which leaves room here for the other figures.
    if let Some(column) = table
        .header
        .iter()
        .position(|title| title == NO_REPAIR_COLUMN)
    {
        table.remove_column(column);
    }
    let rows = table.lines();
    let body = lines(frame, inner, [line(&rows[0], STRONG)]);
    selecting(frame, body, Some(sweep.selected), finished, |index| {
        line(&rows[1 + index - first], PLAIN)
    });
}

/// Where a value stands across the chart. Words stand in their order.
fn position(parameter: Parameter, value: &str) -> Option<f64> {
    let index = parameter
        .words()
        .iter()
        .position(|word| word.eq_ignore_ascii_case(value));
    index
        .map(|index| index as f64)
        .or_else(|| value.parse().ok())
}

/// The values of the first axis, from the least to the most.
fn range_across(sweep: &SweepResults) -> [f64; 2] {
    let typed = sweep
        .axes
        .first()
        .into_iter()
        .flat_map(|(parameter, values)| values.iter().map(|value| position(*parameter, value)));
    let values = typed.flatten();
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let most = values.clone().fold(f64::NEG_INFINITY, f64::max);
    if least < most {
        [least, most]
    } else {
        bounds(values)
    }
}

fn chart(app: &App, sweep: &SweepResults, frame: &mut Buffer, area: Rect) {
    let parameters = sweep.parameters();
    let across = parameters.first().copied().unwrap_or(Parameter::Duration);
    let mission = sweep
        .selected_point()
        .map_or(&sweep.scenario.mission, |point| &point.mission);
    let figure = mission.objective;
    let [least, most] = range_across(sweep);
    let title = keyed(
        app,
        Pane::Sweep,
        &format!("Best {} by {}", figure.name(), across.name()),
    );
    let legend = [
        span("⠒ best", ACCENT),
        span("· no repairs", PLAIN),
        span("x infeasible", BAD),
        span("● selected", STRONG),
    ];
    let inner = framed_with_legend(frame, area, &title, legend);

    let is_feasible = |point: &&Point| point.result.best.is_feasible();
    let best = sweep
        .points
        .iter()
        .filter(is_feasible)
        .map(|point| point.result.best.figure(figure));
    let unrepaired = sweep
        .points
        .iter()
        .map(|point| point.result.unrepaired.figure(figure));
    let [bottom, top] = bounds(best.chain(unrepaired.clone()));
    let x = |point: &Point| position(across, &point.value(across)).unwrap_or(f64::NAN);
    let place = |point: &Point| {
        (
            x(point),
            if is_feasible(&point) {
                point.result.best.figure(figure)
            } else {
                bottom
            },
        )
    };

    let range = [least, most];
    let scale = match across.words().as_slice() {
        [] => Scale::across("", range, inner),
        words => {
            let ticks = words
                .iter()
                .enumerate()
                .map(|(index, word)| (index as f64, (*word).to_owned()));
            Scale::labelled(
                range,
                ticks
                    .filter(|(at, _)| (least..=most).contains(at))
                    .collect(),
            )
        }
    };
    let mut plot = Plot::new(
        frame,
        app.theme,
        inner,
        scale,
        Scale::up([bottom, top], inner),
    );
    plot.draw(sweep.points.iter().map(x).zip(unrepaired), Pen::Dots, PLAIN);
    // The later axes change fastest, and each combination of their values is a curve.
    let curves = sweep.total / sweep.axes.first().map_or(1, |(_, values)| values.len());
    let shown = curves.min(MOST_CURVES);
    for (curve, style) in (0..shown).zip(CURVE_STYLES.into_iter().cycle()) {
        let of_curve = sweep
            .points
            .iter()
            .filter(|point| point.index % curves == curve);
        let points: Vec<&Point> = of_curve.filter(is_feasible).collect();
        plot.draw(points.iter().copied().map(place), Pen::Line, style);
        if let Some(last) = points.last().filter(|_| curves > 1) {
            let number = char::from(b'1' + curve as u8);
            let setting =
                |parameter: &Parameter| format!("{} {}", parameter.name(), last.value(*parameter));
            let settings: Vec<String> = parameters[1..].iter().map(setting).collect();
            plot.draw([place(last)], Pen::Of(number), style.bold());
            plot.label(
                least,
                (shown - curve) as u16,
                &format!("{number}: {}", settings.join(", ")),
                style,
            );
        }
    }
    let infeasible = sweep.points.iter().filter(|point| !is_feasible(point));
    for point in infeasible.take(MOST_INFEASIBLE_MARKS) {
        plot.draw([place(point)], Pen::Of('x'), BAD);
    }
    plot.draw(sweep.selected_point().map(place), Pen::Of('●'), STRONG);
}
