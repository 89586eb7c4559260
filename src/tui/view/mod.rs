//! The screen, drawn from the app's state: one file for each view or pane.

mod bars;
mod colony;
mod convergence;
mod course;
mod detail;
mod diagram;
mod dialog;
mod edit;
mod facts;
mod gantt;
mod gauges;
mod layout;
mod links;
mod overview;
pub(super) mod pane;
mod plan;
mod plot;
mod remarks;
mod risk;
mod runs;
mod search;
mod simulation;
mod sweep;
mod trails;
mod tune;
mod units;
mod what_if;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Layout;

use super::app::{App, Dialog};
use super::tabs::View;

const LEAST_COLUMNS: u16 = 60;
const LEAST_ROWS: u16 = 18;

pub fn draw(app: &App, frame: &mut Buffer) {
    if frame.area.width < LEAST_COLUMNS || frame.area.height < LEAST_ROWS {
        ask_for_room(app, frame);
    } else {
        draw_screen(app, frame);
    }
    app.theme.adapt(frame);
}

fn ask_for_room(app: &App, frame: &mut Buffer) {
    let mut text = format!(
        "Terminal too small: it needs {LEAST_COLUMNS}x{LEAST_ROWS}. The search goes on; q quits."
    );
    if let Some(Dialog::Question(question, _)) = &app.overlay.dialog {
        text += &format!(" {question} (y/n)");
    }
    pane::message(frame, frame.area, &text);
}

fn draw_screen(app: &App, frame: &mut Buffer) {
    let area = frame.area;
    let [header, tabs, body, footer] =
        Layout::vertical([Length(1), Length(1), Fill(1), Length(1)]).areas(area);
    bars::header(app, frame, header);
    bars::tabs(app, frame, tabs);
    // The first two views find their own place for the selected job.
    let view = app.places.view();
    let rest = if matches!(view, View::Overview | View::Plan) {
        body
    } else {
        detail::below(app, frame, body)
    };
    match view {
        View::Overview => overview::draw(app, frame, rest),
        View::Plan => plan::draw(app, frame, rest),
        View::Risk => risk::draw(app, frame, rest),
        View::Search => search::draw(app, frame, rest),
        View::WhatIf => what_if::draw(app, frame, rest),
    }
    if let Some(notice) = &app.overlay.notice {
        bars::notice(notice, frame, tabs.union(body));
    }
    if let Some(open) = &app.overlay.dialog {
        dialog::draw(app, open, frame, body);
    }
    bars::footer(app, frame, footer);
}
