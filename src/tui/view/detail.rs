//! The pane of the selected unit, task or resource.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::facts::{self, CLASH, Fact};
use super::layout::{Height, stack};
use super::pane::{framed, framed_height, lines, span, wrapped};
use crate::report::gantt::Gantt;
use crate::scenario::{JobId, ResourceId};
use crate::support::text::fitted;
use crate::tui::app::App;
use crate::tui::theme::{BAD, PLAIN, STRONG};

const LABEL_WIDTH: usize = 10;
/// A lower pane does without its frame, and gives each fact one row.
const HEIGHT_FOR_FRAME: u16 = 6;

pub struct Detail {
    pub title: String,
    facts: Vec<Fact>,
}

impl Detail {
    pub fn of_job(app: &App, gantt: &Gantt, id: JobId) -> Self {
        let name = gantt.model.equipment.name_of(id);
        let placed = id
            .unit()
            .and_then(|unit| app.scenario().placed_units().nth(unit.index()));
        Self {
            title: placed.map_or(format!("Task {name}"), |(subsystem, _)| {
                format!("{name} in {subsystem}")
            }),
            facts: facts::of_job(app, gantt, id),
        }
    }

    pub fn of_resource(app: &App, resource: ResourceId) -> Self {
        Self {
            title: app.draft.model().resource_name(resource).to_owned(),
            facts: facts::of_resource(app, resource),
        }
    }

    /// That of the selected job, in a view without a chart.
    pub fn of_selection(app: &App) -> Option<Self> {
        let id = app.places.job?;
        Some(Self::of_job(app, &app.gantt(&app.shown_schedule()), id))
    }

    pub fn rows(&self, columns: usize) -> Vec<Line<'static>> {
        let of_fact = |(label, text): &Fact| {
            let labels = std::iter::once(*label).chain(std::iter::repeat(""));
            let texts = wrapped(text, columns.saturating_sub(LABEL_WIDTH).max(1));
            let is_clash = *label == CLASH;
            labels
                .zip(texts)
                .map(move |(label, text)| row(label, &text, is_clash))
        };
        self.facts.iter().flat_map(of_fact).collect()
    }

    /// With its frame.
    pub fn height(&self, columns: u16) -> u16 {
        framed_height(self.rows(columns.saturating_sub(2).into()).len())
    }

    pub fn draw(&self, app: &App, frame: &mut Buffer, area: Rect) {
        let height = self.height(area.width);
        if area.height < HEIGHT_FOR_FRAME.min(height) {
            lines(
                frame,
                area,
                self.facts
                    .iter()
                    .map(|(label, text)| row(label, text, *label == CLASH)),
            );
            return;
        }
        let caption = match (height > area.height, app.places.shows_job) {
            (true, true) => "i shows the rest  esc closes",
            (true, false) => "i shows the rest",
            (false, true) => "esc closes",
            (false, false) => "",
        };
        let inner = framed(frame, area, &self.title, caption);
        lines(frame, inner, self.rows(inner.width.into()));
    }
}

fn row(label: &str, text: &str, is_clash: bool) -> Line<'static> {
    let (label_style, style) = if is_clash {
        (BAD, BAD)
    } else {
        (STRONG, PLAIN)
    };
    Line::from_iter([
        span(fitted(label, LABEL_WIDTH), label_style),
        span(text, style),
    ])
}

/// Draws the selected job's pane if it was asked for, and returns what is left for the view.
pub fn below(app: &App, frame: &mut Buffer, area: Rect) -> Rect {
    let Some(detail) = app
        .places
        .shows_job
        .then(|| Detail::of_selection(app))
        .flatten()
    else {
        return area;
    };
    let height = detail.height(area.width).min(area.height * 3 / 7);
    let [above, own] = stack(area, [Height::of(1, 1).growing(), Height::exactly(height)]);
    detail.draw(app, frame, own);
    above
}
