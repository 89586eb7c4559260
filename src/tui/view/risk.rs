//! The Risk view: how the mission may end, which units decide that, and a simulation.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{WORKING, bar, framed, headed, line, lines, message, scrolling, span};
use crate::model::Explanation;
use crate::report::explanation;
use crate::scenario::Names;
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN};

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((study, why)) = app.shown_study().and_then(|study| Some((study, study.explanation.as_deref()?))) else {
        return message(frame, area, WORKING);
    };
    let [top, bottom] = Layout::vertical([Fill(1), Length(8)]).areas(area);
    let [left, right] = Layout::horizontal([Fill(1); 2]).areas(top);
    distribution(app, why, frame, left);
    importance(app, why, frame, right);

    let whose = if app.shows_own_plan { "your plan" } else { "the best plan" };
    let caption =
        study.simulation.as_ref().map_or(String::new(), |run| format!("{} missions, seed {}", run.missions, run.seed));
    let inner = framed(frame, bottom, &format!("Simulation of {whose}"), &caption);
    let rows =
        study.simulation.as_ref().map_or(vec![line(WORKING, PLAIN)], |run| headed(&explanation::simulation(run)));
    lines(frame, inner, rows);
}

fn distribution(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let inner = framed(
        frame,
        area,
        "Capacity at the end",
        &format!("◀ below the demand of {}", amount(app.scenario.mission.demand)),
    );
    let classes = explanation::classes(&app.scenario, why, inner.height.into());
    let label_width = classes.iter().map(|(label, ..)| width(label)).max().unwrap_or(0);
    let top = classes.iter().map(|(_, chance, _)| *chance).fold(0.0, f64::max);
    let row = |(label, chance, meets): &(String, f64, bool)| {
        let label = format!("{label:>label_width$} {:>7}{}", probability(*chance, 4), if *meets { ' ' } else { '◀' });
        let cells = usize::from(inner.width).saturating_sub(width(&label));
        Line::from_iter([span(label, PLAIN), span(bar(chance / top, cells, ' '), if *meets { GOOD } else { BAD })])
    };
    lines(frame, inner, classes.iter().map(row));
}

fn importance(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let inner = framed(frame, area, "Birnbaum importance", "reliability if sound, less if failed");
    let units = Names::of(&app.scenario).units;
    let name_width = units.iter().map(|unit| width(&unit.name)).max().unwrap_or(0).min(usize::from(inner.width) / 3);
    scrolling(frame, inner, &app.places.importance, why.importance.len(), |row| {
        let (unit, value) = why.importance[row];
        let label = format!("{} {:>7} ", abridged(&units[unit].name, name_width), probability(value, 4));
        let cells = usize::from(inner.width).saturating_sub(width(&label));
        Line::from_iter([span(label, PLAIN), span(bar(value / why.importance[0].1, cells, ' '), ACCENT)])
    });
}
