//! The main view: the plan above, the search below.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{WORKING, lines, message, paragraph};
use super::{colony, detail, gantt, gauges, units};
use crate::report::figures::{Controls, availability_warning};
use crate::tui::app::App;
use crate::tui::theme::SECOND;

/// On a lower screen, a selected unit's pane takes the place of the search.
const HEIGHT_FOR_BOTH: u16 = 40;
const MOST_UNITS_WIDTH: u16 = 70;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, evaluation)) = app.snapshot().zip(app.shown_evaluation()) else {
        return message(frame, area, WORKING);
    };
    let shows_search = area.height >= HEIGHT_FOR_BOTH || !app.places.shows_unit;
    let area = detail::below(app, frame, area);
    let search_height = if shows_search { area.height * 3 / 7 } else { 0 };
    let warning = availability_warning(
        app.scenario(),
        evaluation,
        &snapshot.unrepaired,
        Controls::Keys,
    );
    let warning = warning.map_or(Vec::new(), |text| {
        paragraph(&text, area.width.into(), SECOND.bold())
    });
    let heights = [
        Length(3),
        Length(warning.len() as u16),
        Fill(1),
        Length(search_height),
    ];
    let [top, remark, middle, bottom] = Layout::vertical(heights).areas(area);
    lines(frame, remark, warning);
    gauges::draw(app, evaluation, &snapshot.unrepaired, frame, top);

    let units_width = (area.width / 2).min(MOST_UNITS_WIDTH);
    let [left, right] = Layout::horizontal([Length(units_width), Fill(1)]).areas(middle);
    let is_on_gantt = app.places.is_on_gantt;
    units::draw(
        app,
        evaluation,
        &focused("Units", !is_on_gantt),
        frame,
        left,
    );
    gantt::draw(
        app,
        evaluation,
        &focused(&gantt::title(app), is_on_gantt),
        None,
        frame,
        right,
    );

    if shows_search {
        colony::draw(app, snapshot, frame, bottom);
    }
}

fn focused(title: &str, has_focus: bool) -> String {
    if has_focus {
        format!("▶ {title}")
    } else {
        title.to_owned()
    }
}
