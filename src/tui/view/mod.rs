//! The screen, drawn from the app's state: one file for each view or pane.

mod bars;
mod convergence;
mod dialog;
mod edit;
mod gantt;
mod gauges;
mod overview;
pub(super) mod pane;
mod plan;
mod plot;
mod risk;
mod sweep;
mod time;
mod trails;
mod units;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Layout;

use super::app::{App, View};

const LEAST_SIZE: (u16, u16) = (60, 18);

pub fn draw(app: &App, frame: &mut Buffer) {
    let area = frame.area;
    if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
        let (columns, rows) = LEAST_SIZE;
        let question = if let Some(super::app::Dialog::Question(question, _)) = &app.dialog {
            format!("{question} (y/n)")
        } else {
            String::new()
        };
        let text = format!("Terminal too small: it needs {columns}x{rows}. The search goes on; q quits. {question}");
        pane::message(frame, area, &text);
        return app.theme.adapt(frame);
    }
    let [header, tabs, body, footer] = Layout::vertical([Length(1), Length(1), Fill(1), Length(1)]).areas(area);
    bars::header(app, frame, header);
    bars::tabs(app, frame, tabs);
    match app.view {
        View::Overview => overview::draw(app, frame, body),
        View::Plan => plan::draw(app, frame, body),
        View::Time => time::draw(app, frame, body),
        View::Risk => risk::draw(app, frame, body),
        View::Runs => convergence::runs(app, frame, body),
        View::Trails => trails::draw(app, frame, body),
        View::Edit => edit::draw(app, frame, body),
        View::Sweep => sweep::draw(app, frame, body),
    }
    if let Some(notice) = &app.notice {
        bars::notice(notice, frame, tabs.union(body));
    }
    if let Some(open) = &app.dialog {
        dialog::draw(app, open, frame, body);
    }
    bars::footer(app, frame, footer);
    app.theme.adapt(frame);
}
