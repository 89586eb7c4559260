//! The values that can be edited: the mission, the search settings, the resources and each unit's present state.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::layout::{Height, split, stack};
use super::pane::{
    folds, framed, framed_height, framed_with_legend, keyed, line, selecting, span, widest,
};
use crate::report::phrases::pips;
use crate::scenario::{Scenario, Unit};
use crate::support::text::{abridged, amount};
use crate::tui::app::{App, Field};
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, PLAIN};

const SETTINGS_WIDTH: u16 = 34;
const NAME_WIDTH: usize = 16;
/// What a unit's row needs beside the names, and the least that the names get.
const FIGURES_WIDTH: usize = 24;
const LEAST_NAMES_WIDTH: usize = 12;
/// On a screen this wide the lists stand side by side.
const WIDTH_FOR_ROW: u16 = 150;
const LEAST_LIST_HEIGHT: u16 = 4;

fn height(fields: &[Field]) -> u16 {
    if fields.is_empty() {
        0
    } else {
        framed_height(fields.len())
    }
}

pub fn height_wanted(app: &App, area: Rect) -> Height {
    let [mission, search] = [Field::of_mission(), Field::of_search()].map(|fields| height(&fields));
    let settings = if area.width >= WIDTH_FOR_ROW {
        mission
    } else {
        mission + search
    };
    let units = framed_height(app.scenario().units().count()).min(area.height / 2);
    let least = if app.places.pane == Pane::Edit {
        settings.min(area.height * 2 / 3)
    } else {
        mission
    };
    Height::of(least, settings.max(units))
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let title = keyed(app, Pane::Edit, "Mission");
    if folds(
        frame,
        area,
        &format!("{title}, search, resources and states"),
    ) {
        return;
    }
    let lists = [
        Field::of_mission(),
        Field::of_search(),
        Field::of_resources(app.scenario()),
    ];
    let of_list = |fields: &[Field]| Height::of(LEAST_LIST_HEIGHT, height(fields));
    let [left, right] = split(area, SETTINGS_WIDTH);
    let [mission, search, resources, units] = if area.width >= WIDTH_FOR_ROW {
        let [search, right] = split(right, SETTINGS_WIDTH);
        let [resources, units] = split(
            right,
            if lists[2].is_empty() {
                0
            } else {
                right.width / 2
            },
        );
        [left, search, resources, units]
    } else {
        let [mission, search] = stack(left, [of_list(&lists[0]), of_list(&lists[1]).growing()]);
        let of_units = Height::of(LEAST_LIST_HEIGHT, right.height).growing();
        let [resources, units] = stack(right, [of_list(&lists[2]), of_units]);
        [mission, search, resources, units]
    };
    let panes = [
        (title.as_str(), mission),
        ("Search", search),
        ("Resources", resources),
    ];
    for ((title, area), fields) in panes
        .into_iter()
        .zip(&lists)
        .filter(|((_, area), _)| !area.is_empty())
    {
        settings(app, title, fields, frame, area);
    }
    states(app, frame, units);
}

/// A row that is marked if it differs from the file.
fn marked(text: &str, is_changed: bool) -> Line<'static> {
    if is_changed {
        line(format!("* {text}"), ACCENT)
    } else {
        line(format!("  {text}"), PLAIN)
    }
}

/// A field's name, and whether its value differs from the file's.
fn described(app: &App, field: Field) -> (String, bool) {
    let (scenario, filed) = (app.scenario(), &app.draft.document().scenario);
    let resources = |place: usize| (&scenario.resources[place], filed.resources.get(place));
    match field {
        Field::Parameter(parameter) => {
            let written = |scenario: &Scenario| parameter.get(&scenario.mission, &scenario.search);
            (
                parameter.name().to_owned(),
                written(filed) != written(scenario),
            )
        }
        Field::Amount(place) => {
            let (own, filed) = resources(place);
            (
                own.name.clone(),
                filed.is_none_or(|filed| filed.amount() != own.amount()),
            )
        }
        Field::Changes(place) => {
            let (own, filed) = resources(place);
            (
                "  changes".to_owned(),
                filed.is_none_or(|filed| filed.changes != own.changes),
            )
        }
        Field::Method | Field::State(_) => (
            "method".to_owned(),
            filed.search.method.unwrap_or_default() != app.draft.tuning().method,
        ),
    }
}

/// The selected field, while the lists have the focus.
fn selected(app: &App) -> Option<Field> {
    (app.places.pane == Pane::Edit).then(|| app.selected_field())
}

fn settings(app: &App, title: &str, fields: &[Field], frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, title, "");
    let row = selected(app).and_then(|selected| fields.iter().position(|field| *field == selected));
    selecting(frame, inner, row, fields.len(), |index| {
        let (name, is_changed) = described(app, fields[index]);
        marked(
            &format!(
                "{} {}",
                abridged(&name, NAME_WIDTH),
                app.value_of(fields[index])
            ),
            is_changed,
        )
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
    let selected = match selected(app) {
        Some(Field::State(unit)) => Some(unit.index()),
        _ => None,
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
            let row = marked(&text, unit.state != filed[index].state);
            if unit.is_failed() {
                line(row.to_string(), BAD)
            } else {
                row
            }
        },
    );
}
