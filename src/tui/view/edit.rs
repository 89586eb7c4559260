//! The Edit view: the mission, the search settings and each unit's present state.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{framed, line, selecting};
use super::{gauges, units};
use crate::scenario::Knob;
use crate::support::text::{abridged, amount, width};
use crate::tui::app::{App, Field};
use crate::tui::theme::{ACCENT, PLAIN};

/// What a unit's row needs beside the names.
const FIGURES_WIDTH: usize = 24;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let [top, below] = Layout::vertical([Length(3), Fill(1)]).areas(area);
    if let Some(snapshot) = &app.snapshot {
        gauges::draw(app, &snapshot.best, &snapshot.unrepaired, frame, top);
    }
    let [left, right] = Layout::horizontal([Length(30), Fill(1)]).areas(below);
    let [mission, search] = Layout::vertical([Length(Knob::MISSION.len() as u16 + 2), Fill(1)]).areas(left);
    let fields: Vec<Field> = app.fields().take_while(|field| !matches!(field, Field::State(_))).collect();
    settings(app, "Mission", &fields[..Knob::MISSION.len()], frame, mission);
    settings(app, "Search", &fields[Knob::MISSION.len()..], frame, search);
    states(app, frame, right);
}

fn settings(app: &App, title: &str, fields: &[Field], frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, title, "");
    let (filed, now) = (&app.document.scenario, &app.scenario);
    selecting(frame, inner, fields.iter().position(|field| *field == app.selected_field()), fields.len(), |index| {
        let (name, value, is_changed) = match fields[index] {
            Field::Knob(knob) => (
                knob.name(),
                app.value(knob),
                knob.get(&filed.mission, &filed.search) != knob.get(&now.mission, &now.search),
            ),
            _ => (
                "method",
                app.tuning().method.to_string(),
                filed.search.method.unwrap_or_default() != app.tuning().method,
            ),
        };
        line(
            format!("{} {name:<11} {value}", if is_changed { '*' } else { ' ' }),
            if is_changed { ACCENT } else { PLAIN },
        )
    });
}

fn states(app: &App, frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, "Present states", "* differs from the file   u undoes");
    let rows: Vec<_> = app.scenario.placed_units().zip(app.document.scenario.units()).collect();
    let room = usize::from(inner.width).saturating_sub(FIGURES_WIDTH).max(12);
    let name_width = app.scenario.units().map(|unit| width(&unit.name)).max().unwrap_or(0).min(room * 2 / 3);
    let group_width =
        app.scenario.subsystems.iter().map(|group| width(&group.name)).max().unwrap_or(0).min(room - name_width);
    let selected = if let Field::State(unit) = app.selected_field() { Some(unit) } else { None };
    selecting(frame, inner, selected, rows.len(), |index| {
        let ((group, unit), filed) = rows[index];
        let (mark, style) = if unit.state == filed.state { (' ', PLAIN) } else { ('*', ACCENT) };
        let (names, pips) = (
            format!("{} {}", abridged(group, group_width), abridged(&unit.name, name_width)),
            units::pips(unit, unit.state),
        );
        line(format!("{mark} {names}  {} {pips:<4} carries {}", unit.state, amount(unit.capacity[unit.state])), style)
    });
}
