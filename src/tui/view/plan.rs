//! The Plan view: what is done when, why it is there, and how the plant fares meanwhile.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::detail::Detail;
use super::gantt::Chart;
use super::layout::{Height, split, stack};
use super::pane::{WORKING, lines, paragraph};
use super::{course, gauges, remarks};
use crate::report::explanation::worst_stretch;
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::STRONG;

/// The calendar, and a few jobs and lanes.
const LEAST_CHART_HEIGHT: u16 = 8;
/// When a job is, what it waits for, and what waits for it.
const LEAST_DETAIL_HEIGHT: u16 = 3;
const LEAST_COURSE_HEIGHT: u16 = 7;
/// The panes under the chart are worth this much, however many jobs there are.
const DETAIL_HEIGHT: u16 = 9;
const FOOT_HEIGHT: u16 = 12;
/// On a screen this wide the job may stand beside the curves.
const WIDTH_FOR_BOTH: u16 = 140;
/// On a lower screen the chart gets all that the panes under it can spare.
const HEIGHT_FOR_FOOT: u16 = 27;

fn remark(app: &App, columns: u16) -> Vec<Line<'static>> {
    if app.places.pane != Pane::Time {
        let mut rows =
            remarks::infeasibility(app, columns).unwrap_or_else(|| remarks::binding(app));
        rows.extend(remarks::finish(app));
        return rows;
    }
    let worst = app
        .shown_explanation()
        .map(|why| format!("▲ {}", worst_stretch(app.scenario(), why)));
    paragraph(worst.as_deref().unwrap_or(WORKING), columns.into(), STRONG)
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let schedule = app.shown_schedule();
    let chart = Chart::new(app, &schedule);
    let detail = match app.selected_resource() {
        Some(resource) => Some(Detail::of_resource(app, resource)),
        None => chart
            .selected
            .map(|id| Detail::of_job(app, chart.gantt(), id)),
    };
    let remark = remark(app, area.width);
    let is_on_time = app.places.pane == Pane::Time;
    let is_low = area.height < HEIGHT_FOR_FOOT;
    let gauges_height = if is_on_time && is_low {
        0
    } else {
        gauges::HEIGHT
    };
    let room = area
        .height
        .saturating_sub(gauges_height + remark.len() as u16);
    let has_room_for_all = chart.height() + 2 * FOOT_HEIGHT <= room;
    let is_on_lanes = app.selected_resource().is_some();
    let is_side_by_side =
        area.width >= WIDTH_FOR_BOTH && !is_low && !has_room_for_all && !is_on_lanes;

    // The selected job changes often, so its pane's height does not follow it.
    let detail_height = match &detail {
        Some(detail) if is_on_lanes && !is_low => detail.height(area.width),
        Some(_) if has_room_for_all => FOOT_HEIGHT,
        Some(_) if is_side_by_side || is_on_time => 0,
        Some(_) if is_low => LEAST_DETAIL_HEIGHT,
        Some(_) => DETAIL_HEIGHT,
        None => 0,
    };
    // Unless the curves have the focus or stand beside the job, they get only what the chart has no use for.
    let has_curves = is_on_time || is_side_by_side;
    let least_chart = if has_curves {
        LEAST_CHART_HEIGHT
    } else {
        room.saturating_sub(detail_height)
    };
    let heights_wanted = [
        Height::exactly(gauges_height),
        Height::of(least_chart, chart.height()).first(true),
        Height::exactly(remark.len() as u16),
        Height::exactly(detail_height).filling(),
        Height::of(LEAST_COURSE_HEIGHT, FOOT_HEIGHT)
            .growing()
            .first(has_curves),
    ];
    let [top, middle, words, mut own, mut curves] = stack(area, heights_wanted);
    if is_side_by_side && detail.is_some() {
        [own, curves] = split(curves, area.width * 9 / 20);
    }
    if !top.is_empty() {
        gauges::draw(app, frame, top);
    }
    chart.draw(frame, middle);
    lines(frame, words, remark);
    if let Some(detail) = detail.filter(|_| !own.is_empty()) {
        detail.draw(app, frame, own);
    }
    if !curves.is_empty() {
        let cursor = is_on_time.then_some(app.places.time * app.scenario().mission.duration);
        course::draw(app, cursor, frame, curves);
    }
}
