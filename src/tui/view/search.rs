//! The Search view: how the ants do, what they have learnt, and which settings would suit them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::layout::{Height, split, stack};
use super::pane::{WORKING, framed_height, keyed, lines, message};
use super::{colony, convergence, runs, trails, tune};
use crate::tui::app::App;
use crate::tui::tabs::Pane;

const LEAST_CHART_HEIGHT: u16 = 8;
const CHART_HEIGHT: u16 = 14;
/// A heading and a few rows, in their frame.
const LEAST_LIST_HEIGHT: u16 = 6;
/// On a screen this wide a tall map stands beside the chart.
const WIDTH_FOR_BOTH: u16 = 130;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(snapshot) = app.snapshot() else {
        return message(frame, area, WORKING);
    };
    let focus = app.places.pane;
    let table = runs::table(app, snapshot, usize::from(area.width - 2));
    let map_height = framed_height(snapshot.heat.rows.len() + 1);
    let is_map_short = map_height <= area.height / 2;
    let is_side_by_side = area.width >= WIDTH_FOR_BOTH && !is_map_short;
    let of_map = match focus {
        _ if is_side_by_side => Height::exactly(0),
        Pane::Trails => Height::of(area.height * 3 / 5, map_height)
            .first(true)
            .folding(),
        _ if is_map_short => Height::of(LEAST_LIST_HEIGHT, map_height).folding(),
        _ => Height::of(LEAST_LIST_HEIGHT, map_height.min(area.height / 3)).folding(),
    };
    let has_chart_first = focus == Pane::Runs || (is_side_by_side && focus == Pane::Trails);
    let heights_wanted = [
        Height::of(LEAST_CHART_HEIGHT, CHART_HEIGHT)
            .growing()
            .folding()
            .first(has_chart_first),
        Height::of(LEAST_LIST_HEIGHT, framed_height(table.len())).first(focus == Pane::Runs),
        of_map,
        tune::height_wanted(app).first(focus == Pane::Tune),
        Height::exactly(1),
    ];
    let [mut chart, stretches, mut map, comparison, remark] = stack(area, heights_wanted);
    if is_side_by_side {
        [chart, map] = split(chart, area.width * 3 / 5);
    }
    convergence::chart(app, snapshot, &keyed(app, Pane::Runs, ""), frame, chart);
    if !stretches.is_empty() {
        runs::draw(app, &table, frame, stretches);
    }
    trails::draw(app, frame, map);
    tune::draw(app, frame, comparison);
    lines(frame, remark, colony::advice(app, snapshot));
}
