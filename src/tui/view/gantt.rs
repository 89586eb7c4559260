//! The maintenance order on a time axis.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed, headed, line, line_width, lines, message, scrolling, span, wrapped};
use crate::model::Figures;
use crate::report::gantt::{Gantt, IN_NEXT_REPAIR, IN_REPAIR, LEGEND, RUNNING};
use crate::report::{phrases, schedule};
use crate::search::Status;
use crate::support::text::abridged;
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

/// `cursor` is a time to mark.
pub fn draw(app: &App, figures: &Figures, title: &str, cursor: Option<f64>, frame: &mut Buffer, area: Rect) {
    let mut inner = framed(frame, area, title, LEGEND);
    if !figures.is_feasible() {
        let heading = match app.snapshot.as_ref().map(|snapshot| snapshot.status) {
            _ if app.shows_own_plan => "Not feasible",
            Some(Status::Infeasible) => "No plan is feasible. In the closest",
            _ => "No feasible plan is known. In the closest",
        };
        let text = format!("{heading}: {}.", phrases::violations(&app.scenario, figures));
        inner = lines(frame, inner, wrapped(&text, inner.width.into()).into_iter().map(|row| line(row, BAD)));
    }
    if figures.schedule.is_empty() || inner.height < 2 {
        return message(frame, inner, if figures.schedule.is_empty() { "No repairs." } else { "" });
    }
    let gantt = Gantt::new(&app.scenario, figures, inner.width.into());
    let body = Rect { height: (inner.height - 1).min(gantt.rows.len().min(u16::MAX.into()) as u16), ..inner };
    let cursor = cursor.map(|time| gantt.cell(time));
    scrolling(frame, body, &app.places.gantt, gantt.rows.len(), |index| {
        let row = &gantt.rows[index];
        let cell = |(cell, glyph): (usize, char)| match glyph {
            _ if Some(cell) == cursor => span("┃", SECOND.bold()),
            IN_REPAIR | IN_NEXT_REPAIR => span(glyph.to_string(), ACCENT),
            RUNNING => span(glyph.to_string(), GOOD),
            _ => span(glyph.to_string(), PLAIN),
        };
        let label = span(&row.label, if row.is_lane { STRONG } else { PLAIN });
        Line::from_iter([label].into_iter().chain(row.bar.chars().enumerate().map(cell)))
    });
    let below = Rect { y: body.bottom(), height: inner.height - body.height, ..inner };
    let spare = lines(frame, below, [line(&gantt.axis, PLAIN), Line::default()]);
    if usize::from(spare.height) > figures.schedule.len() {
        let table = headed(&schedule::table(&app.scenario, figures, |name| abridged(name, 20).trim_end().to_owned()));
        if table.iter().all(|row| line_width(row) <= spare.width.into()) {
            lines(frame, spare, table);
        }
    }
}
