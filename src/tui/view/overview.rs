//! The main view: the plant and its plan above, the search below.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::gantt::Chart;
use super::layout::{Height, split, stack};
use super::pane::{WORKING, lines, message};
use super::units::Units;
use super::{colony, detail, gauges, remarks};
use crate::tui::app::App;

/// On a lower screen, a selected job's pane takes the place of the search.
const HEIGHT_FOR_BOTH: u16 = 40;
const LEAST_MIDDLE_HEIGHT: u16 = 5;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, evaluation)) = app.snapshot().zip(app.shown_evaluation()) else {
        return message(frame, area, WORKING);
    };
    let shows_search = area.height >= HEIGHT_FOR_BOTH || !app.places.shows_job;
    let area = detail::below(app, frame, area);
    let remark = remarks::infeasibility(app, area.width)
        .or_else(|| remarks::lost_availability(app, area.width))
        .or_else(|| Some(vec![remarks::finish(app)?]));
    let remark = remark.unwrap_or_default();
    let chart = Chart::new(app, &evaluation.schedule);
    let units = Units::new(app, evaluation);

    let search = if shows_search {
        colony::height_wanted(area.height)
    } else {
        Height::exactly(0)
    };
    let taken = gauges::HEIGHT + remark.len() as u16 + search.least;
    let room = Rect {
        height: area.height.saturating_sub(taken),
        ..area
    };
    // The plan changes as the search goes on, so the room goes by the units, unless the plan needs more.
    let wanted = chart
        .height_within(room.height)
        .max(units.size(room).height);
    let middle = Height::of(LEAST_MIDDLE_HEIGHT, wanted)
        .first(true)
        .filling();
    let heights_wanted = [
        Height::exactly(gauges::HEIGHT),
        Height::exactly(remark.len() as u16),
        middle,
        search,
    ];
    let [top, words, middle, bottom] = stack(area, heights_wanted);
    gauges::draw(app, frame, top);
    lines(frame, words, remark);
    let [left, right] = split(middle, units.size(middle).width);
    units.draw(frame, left);
    chart.draw(frame, right);
    if !bottom.is_empty() {
        colony::draw(app, snapshot, frame, bottom);
    }
}
