//! The What if view: the values that can be changed, and what comes of one change or of a range of them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::gantt::Chart;
use super::layout::{Height, stack};
use super::pane::lines;
use super::{course, edit, gauges, remarks, sweep};
use crate::tui::app::App;
use crate::tui::tabs::Pane;

const LEAST_CHART_HEIGHT: u16 = 7;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let schedule = app.shown_schedule();
    let chart = Chart::new(app, &schedule);
    let remark = remarks::infeasibility(app, area.width).unwrap_or_default();
    let has_focus = app.places.pane == Pane::Edit;
    // The plan shows what a change does, in the room that no sweep takes.
    let [of_chart, of_curves] = match app.sweep {
        Some(_) => [Height::exactly(0); 2],
        None => [
            Height::of(LEAST_CHART_HEIGHT, chart.height()).filling(),
            Height::of(LEAST_CHART_HEIGHT, LEAST_CHART_HEIGHT).growing(),
        ],
    };
    let heights_wanted = [
        Height::exactly(gauges::HEIGHT),
        Height::exactly(remark.len() as u16).first(has_focus),
        edit::height_wanted(app, area)
            .filling()
            .folding()
            .first(has_focus),
        of_chart,
        of_curves,
        sweep::height_wanted(app),
    ];
    let [top, words, fields, plan, curves, range] = stack(area, heights_wanted);
    gauges::draw(app, frame, top);
    lines(frame, words, remark);
    edit::draw(app, frame, fields);
    if !plan.is_empty() {
        chart.draw(frame, plan);
    }
    if !curves.is_empty() {
        course::draw(app, None, frame, curves);
    }
    sweep::draw(app, frame, range);
}
