//! Units by subsystem: their states now and after the plan.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed, line_width, scrolling, span};
use crate::model::Figures;
use crate::scenario::Unit;
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, STRONG};

/// A dot for each state above failed: full for those it has, a diamond for those a repair adds.
pub fn pips(unit: &Unit, after: usize) -> String {
    let pip = |state: usize| {
        if state <= unit.state {
            '●'
        } else if state <= after {
            '◆'
        } else {
            '○'
        }
    };
    if unit.top_state() <= 8 { (1..=unit.top_state()).map(pip).collect() } else { format!("of {}", unit.top_state()) }
}

pub fn draw(app: &App, figures: &Figures, title: &str, frame: &mut Buffer, area: Rect) {
    let subsystems = &app.scenario.subsystems;
    let inner = framed(frame, area, title, &format!("weakest ◀ {}", subsystems[figures.weakest()].name));
    let mut targets: Vec<Option<usize>> = app.scenario.units().map(|_| None).collect();
    figures.plan.jobs().for_each(|job| targets[job.unit] = Some(job.to));
    let columns = usize::from(inner.width);
    let is_roomy = targets.len() + subsystems.len() <= usize::from(inner.height);
    let subsystem_width = subsystems.iter().map(|subsystem| width(&subsystem.name)).max().unwrap_or(0).min(columns / 3);
    let unit_width = app.scenario.units().map(|unit| width(&unit.name)).max().unwrap_or(0).min(columns / 2);

    let (mut rows, mut targets): (Vec<Line>, _) = (Vec::new(), targets.into_iter());
    for (index, (subsystem, chance)) in subsystems.iter().zip(&figures.subsystems).enumerate() {
        let (mark, style) = if index == figures.weakest() { ('◀', BAD) } else { (' ', STRONG) };
        let mut row = Line::from(span(
            format!("{} {}{mark}", abridged(&subsystem.name, subsystem_width), probability(*chance, 3)),
            style,
        ));
        let indent = if columns >= line_width(&row) + 2 * (unit_width + 5) { line_width(&row) } else { 0 };
        for (unit, target) in subsystem.units.iter().zip(&mut targets) {
            let states = target.map_or(unit.state.to_string(), |to| format!("{}→{to}", unit.state));
            let (name, after) = (abridged(&unit.name, unit_width), target.unwrap_or(unit.state));
            let chip = match is_roomy {
                true => {
                    format!("  {name}  {states:<5} {:<4} carries {}", pips(unit, after), amount(unit.capacity[after]))
                }
                false => format!(" {}:{states}", name.trim_end()),
            };
            if is_roomy || line_width(&row) + width(&chip) > columns {
                rows.push(std::mem::replace(
                    &mut row,
                    span(" ".repeat(if is_roomy { 0 } else { indent }), PLAIN).into(),
                ));
            }
            row.push_span(span(chip, if target.is_some() { ACCENT.bold() } else { PLAIN }));
        }
        rows.push(row);
    }
    scrolling(frame, inner, &app.places.units, rows.len(), |row| std::mem::take(&mut rows[row]));
}
