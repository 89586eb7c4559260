//! The Sweep view: the best reliability over a grid.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::pane::{framed, line, lines, message, selecting};
use super::plot::{Pen, Plot, bounds};
use crate::report::sweep::{table, value};
use crate::run::sweep::Point;
use crate::scenario::Knob;
use crate::support::text::amount;
use crate::tui::app::{App, Sweeping};
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(sweep) = &app.sweep else {
        let inner = framed(frame, area, "Sweep", "");
        return message(
            frame,
            inner,
            "What if the period were longer, or the budget smaller? Press n to solve a range of missions and plot the best reliability of each.",
        );
    };
    let [top, bottom] = Layout::vertical([Fill(1); 2]).areas(area);
    let knobs: Vec<Knob> = sweep.axes.iter().map(|(knob, _)| *knob).collect();
    chart(app, sweep, knobs.first().copied().unwrap_or(Knob::Duration), frame, top);

    let stopped = if sweep.is_stopped && sweep.points.len() < sweep.total { ", stopped" } else { "" };
    let dated = if sweep.is_out_of_date(&app.scenario) { ", OUT OF DATE: the plant has changed" } else { "" };
    let inner = framed(
        frame,
        bottom,
        &format!("{} of {} points{stopped}{dated}", sweep.points.len(), sweep.total),
        "W writes them as CSV",
    );
    // Only the rows in sight are laid out, as a sweep may have thousands.
    let near = sweep.selected.saturating_sub(inner.height.into())
        ..sweep.points.len().min(sweep.selected + usize::from(inner.height));
    let mut table = table(&sweep.scenario, &knobs, &sweep.points[near.clone()]);
    table.header[knobs.len() + 2] = "no repairs".to_owned();
    let rows = table.lines();
    let body = lines(frame, inner, [line(&rows[0], STRONG)]);
    selecting(frame, body, Some(sweep.selected), sweep.points.len(), |index| {
        line(&rows[1 + index - near.start], PLAIN)
    });
}

fn chart(app: &App, sweep: &Sweeping, across: Knob, frame: &mut Buffer, area: Rect) {
    let x = |point: &Point| value(point, across).parse().unwrap_or(f64::NAN);
    let values =
        sweep.axes.first().into_iter().flat_map(|(_, values)| values).filter_map(|value| value.parse::<f64>().ok());
    let range = values.clone().reduce(f64::min).zip(values.clone().reduce(f64::max)).filter(|(low, high)| low < high);
    let range = range.map_or(bounds(values), <[f64; 2]>::from);
    let title = format!("Best reliability by {}, {} to {}", across.name(), amount(range[0]), amount(range[1]));
    let inner = framed(frame, area, &title, "· no repairs  x infeasible  ● selected");
    let feasible = |point: &&Point| point.result.best.is_feasible();
    let reliabilities = sweep.points.iter().filter(feasible).map(|point| point.result.best.reliability);
    let y = bounds(reliabilities.chain(sweep.points.iter().map(|point| point.result.unrepaired.reliability)));
    let place = |point: &Point| (x(point), if feasible(&point) { point.result.best.reliability } else { y[0] });

    let mut plot = Plot::new(frame, app.theme, inner, range, y);
    plot.draw(sweep.points.iter().map(|point| (x(point), point.result.unrepaired.reliability)), Pen::Dots, PLAIN);
    let curves = sweep.total / sweep.axes.first().map_or(1, |(_, values)| values.len());
    for (curve, style) in (0..curves.min(MOST_CURVES)).zip([ACCENT, SECOND, GOOD, PLAIN].into_iter().cycle()) {
        let points = || sweep.points.iter().filter(|point| point.index % curves == curve).filter(feasible);
        plot.draw(points().map(place), Pen::Line, style);
        if let Some(point) = points().next().filter(|_| curves > 1) {
            let others: Vec<String> =
                sweep.axes[1..].iter().map(|(knob, _)| format!("{} {}", knob.name(), value(point, *knob))).collect();
            let number = char::from(b'1' + curve as u8);
            plot.draw(points().next_back().map(place), Pen::Of(number), style.bold());
            plot.label(
                range[0],
                (curves.min(MOST_CURVES) - curve) as u16,
                &format!("{number}: {}", others.join(", ")),
                style,
            );
        }
    }
    for point in sweep.points.iter().filter(|point| !feasible(point)).take(200) {
        plot.draw([place(point)], Pen::Of('x'), BAD);
    }
    plot.draw(sweep.points.get(sweep.selected).map(place), Pen::Of('●'), STRONG);
}
