//! The Edit view: the mission, the search settings and each unit's present state.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::gauges;
use super::pane::{framed, framed_with_legend, line, selecting, span, widest};
use crate::report::phrases::pips;
use crate::scenario::{Scenario, Unit};
use crate::support::text::{abridged, amount};
use crate::tui::app::{App, Field};
use crate::tui::theme::{ACCENT, PLAIN};

const SETTINGS_WIDTH: u16 = 34;
/// What a unit's row needs beside the names, and the least that the names get.
const FIGURES_WIDTH: usize = 24;
const LEAST_NAMES_WIDTH: usize = 12;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let [top, below] = Layout::vertical([Length(3), Fill(1)]).areas(area);
    if let Some(snapshot) = app.snapshot() {
        gauges::draw(app, &snapshot.best, &snapshot.unrepaired, frame, top);
    }
    let mission_fields = Field::of_mission();
    let mission_height = (mission_fields.len() as u16 + 2).min(below.height * 3 / 5);
    let [left, right] = Layout::horizontal([Length(SETTINGS_WIDTH), Fill(1)]).areas(below);
    let [mission, search] = Layout::vertical([Length(mission_height), Fill(1)]).areas(left);
    settings(app, "Mission", &mission_fields, frame, mission);
    settings(app, "Search", &Field::of_search(), frame, search);
    states(app, frame, right);
}

/// A row that is marked if it differs from the file.
fn marked(text: &str, is_changed: bool) -> Line<'static> {
    if is_changed {
        line(format!("* {text}"), ACCENT)
    } else {
        line(format!("  {text}"), PLAIN)
    }
}

fn settings(app: &App, title: &str, fields: &[Field], frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, title, "");
    let filed = &app.draft.document().scenario;
    let selected = fields
        .iter()
        .position(|field| *field == app.selected_field());
    selecting(frame, inner, selected, fields.len(), |index| {
        let Field::Parameter(parameter) = fields[index] else {
            let method = app.draft.tuning().method;
            return marked(
                &format!("{:<16} {method}", "method"),
                filed.search.method.unwrap_or_default() != method,
            );
        };
        let written = |scenario: &Scenario| parameter.get(&scenario.mission, &scenario.search);
        let text = format!("{:<16} {}", parameter.name(), app.draft.value(parameter));
        marked(&text, written(filed) != written(app.scenario()))
    });
}

fn states(app: &App, frame: &mut Buffer, area: Rect) {
    let legend = [
        span("* differs from the file", ACCENT),
        span("u undoes", PLAIN),
    ];
    let inner = framed_with_legend(frame, area, "Present states", legend);
    let scenario = app.scenario();
    let placed: Vec<(&str, &Unit)> = scenario.placed_units().collect();
    let filed: Vec<&Unit> = app.draft.document().scenario.units().collect();
    let room = usize::from(inner.width)
        .saturating_sub(FIGURES_WIDTH)
        .max(LEAST_NAMES_WIDTH);
    let name_width = widest(scenario.units().map(|unit| &unit.name)).min(room * 2 / 3);
    let subsystem_width =
        widest(scenario.all_subsystems().map(|subsystem| &subsystem.name)).min(room - name_width);
    let selected = match app.selected_field() {
        Field::State(unit) => Some(unit.index()),
        Field::Parameter(_) | Field::Method => None,
    };
    selecting(
        frame,
        inner,
        selected,
        placed.len().min(filed.len()),
        |index| {
            let (subsystem, unit) = placed[index];
            let names = format!(
                "{} {}",
                abridged(subsystem, subsystem_width),
                abridged(&unit.name, name_width)
            );
            let pips = pips(unit, None);
            let capacity = amount(unit.capacity[unit.state]);
            let text = format!("{names}  {} {pips:<4} carries {capacity}", unit.state);
            marked(&text, unit.state != filed[index].state)
        },
    );
}
