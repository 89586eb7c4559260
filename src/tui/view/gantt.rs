//! The maintenance order on a time axis.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed, headed, line, line_width, lines, message, paragraph, scrolling, span};
use crate::model::Evaluation;
use crate::report::gantt::{Gantt, IN_NEXT_REPAIR, IN_REPAIR, RUNNING, Row, legend};
use crate::report::{phrases, schedule};
use crate::scenario::Policy;
use crate::search::Status;
use crate::support::text::abridged;
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, STRONG};

const MOST_NAME_WIDTH: usize = 20;

pub fn title(app: &App) -> String {
    let order = if app.places.shows_own_plan {
        "Your own order"
    } else {
        "Maintenance order"
    };
    format!("{order}: {}", app.scenario().mission.policy.name())
}

/// `cursor` is a time to mark.
pub fn draw(
    app: &App,
    evaluation: &Evaluation,
    title: &str,
    cursor: Option<f64>,
    frame: &mut Buffer,
    area: Rect,
) {
    let mut inner = framed(frame, area, title, legend(app.scenario()));
    if !evaluation.is_feasible() {
        inner = lines(
            frame,
            inner,
            paragraph(&infeasibility(app, evaluation), inner.width.into(), BAD),
        );
    }
    if evaluation.schedule.is_empty() {
        return message(frame, inner, "No repairs.");
    }
    if inner.height < 2 {
        return;
    }
    let gantt = Gantt::new(app.scenario(), evaluation, inner.width.into());
    let rows = u16::try_from(gantt.rows.len()).unwrap_or(u16::MAX);
    let demand = gantt.demand.as_ref().filter(|_| inner.height > 2);
    let body = Rect {
        height: rows.min(inner.height - 1 - u16::from(demand.is_some())),
        ..inner
    };
    // The chart of a shutdown ends before the mission starts.
    let cursor = cursor
        .filter(|_| app.scenario().mission.policy != Policy::Shutdown)
        .map(|time| gantt.cell(time));
    scrolling(frame, body, &app.places.gantt, gantt.rows.len(), |index| {
        coloured(&gantt.rows[index], cursor)
    });

    let below = Rect {
        y: body.bottom(),
        height: inner.height - body.height,
        ..inner
    };
    let below = lines(
        frame,
        below,
        demand.map(|row| line(format!("{}{}", row.label, row.bar), SECOND)),
    );
    let spare = lines(frame, below, [line(&gantt.axis, PLAIN), Line::default()]);
    table_if_it_fits(app, evaluation, frame, spare);
}

fn infeasibility(app: &App, evaluation: &Evaluation) -> String {
    let heading = match app.snapshot().map(|snapshot| snapshot.status) {
        _ if app.places.shows_own_plan => "Not feasible",
        Some(Status::Infeasible) => "No plan is feasible. In the closest",
        _ => "No feasible plan is known. In the closest",
    };
    format!(
        "{heading}: {}.",
        phrases::violations(app.scenario(), evaluation)
    )
}

fn coloured(row: &Row, cursor: Option<usize>) -> Line<'static> {
    let mut coloured = line(&row.label, if row.is_lane { STRONG } else { PLAIN });
    for (cell, glyph) in row.bar.chars().enumerate() {
        coloured.push_span(match glyph {
            _ if Some(cell) == cursor => span("┃", SECOND.bold()),
            IN_REPAIR | IN_NEXT_REPAIR => span(glyph.to_string(), ACCENT),
            RUNNING => span(glyph.to_string(), GOOD),
            _ => span(glyph.to_string(), PLAIN),
        });
    }
    coloured
}

fn table_if_it_fits(app: &App, evaluation: &Evaluation, frame: &mut Buffer, area: Rect) {
    if usize::from(area.height) <= evaluation.schedule.len() {
        return;
    }
    let short_name = |name: &str| abridged(name, MOST_NAME_WIDTH).trim_end().to_owned();
    let rows = headed(&schedule::table(app.scenario(), evaluation, short_name));
    if rows.iter().all(|row| line_width(row) <= area.width.into()) {
        lines(frame, area, rows);
    }
}
