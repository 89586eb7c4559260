//! Units by subsystem: their states now and after the plan.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed, line, line_width, scrolling, span, widest};
use crate::model::Evaluation;
use crate::report::phrases::pips;
use crate::scenario::{Section, Subsystem, Unit};
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, STRONG};

/// What a unit takes beside its name where several share a row, as in ` P3:0→1`.
const STATES_WIDTH: usize = 5;

/// A unit with a row of its own if there is room, and otherwise only its name and states.
fn unit_text(unit: &Unit, target: Option<usize>, name_width: usize, has_own_row: bool) -> String {
    let name = abridged(&unit.name, name_width);
    let states = target.map_or(unit.state.to_string(), |to| format!("{}→{to}", unit.state));
    if !has_own_row {
        return format!(" {}:{states}", name.trim_end());
    }
    let after = target.unwrap_or(unit.state);
    format!(
        "  {name}  {states:<5} {:<4} carries {}",
        pips(unit, after),
        amount(unit.capacity[after])
    )
}

pub fn draw(app: &App, evaluation: &Evaluation, title: &str, frame: &mut Buffer, area: Rect) {
    let scenario = app.scenario();
    let sections = Section::ALL.into_iter();
    let subsystems: Vec<&Subsystem> = sections
        .flat_map(|section| scenario.section(section))
        .collect();
    let weakest = evaluation.weakest();
    let inner = framed(
        frame,
        area,
        title,
        &format!("weakest ◀ {}", subsystems[weakest].name),
    );
    let mut targets: Vec<Option<usize>> = vec![None; scenario.units().count()];
    for job in evaluation.plan.jobs() {
        targets[job.unit.index()] = Some(job.to);
    }
    let columns = usize::from(inner.width);
    let is_roomy = targets.len() + subsystems.len() <= usize::from(inner.height);
    let subsystem_width =
        widest(subsystems.iter().map(|subsystem| &subsystem.name)).min(columns / 3);
    let unit_width = widest(scenario.units().map(|unit| &unit.name)).min(columns / 2);

    let mut rows: Vec<Line> = Vec::new();
    let mut targets = targets.into_iter();
    for (index, subsystem) in subsystems.iter().enumerate() {
        // The reserve's subsystems face no demand of their own that a probability could be for.
        let reliability = evaluation.subsystems.get(index);
        let figure = reliability.map_or("spare".to_owned(), |reliability| {
            probability(*reliability, 3)
        });
        let heading = format!("{} {figure}", abridged(&subsystem.name, subsystem_width));
        let mut row = if index == weakest {
            line(heading + "◀", BAD)
        } else {
            line(heading + " ", STRONG)
        };
        // Further rows line up under the first if that leaves room for two units.
        let can_indent = !is_roomy && columns >= line_width(&row) + 2 * (unit_width + STATES_WIDTH);
        let indent = " ".repeat(if can_indent { line_width(&row) } else { 0 });
        for (unit, target) in subsystem.all_units().zip(&mut targets) {
            let text = unit_text(unit, target, unit_width, is_roomy);
            if is_roomy || line_width(&row) + width(&text) > columns {
                rows.push(row);
                row = line(&indent, PLAIN);
            }
            row.push_span(span(
                text,
                if target.is_some() {
                    ACCENT.bold()
                } else {
                    PLAIN
                },
            ));
        }
        rows.push(row);
    }
    scrolling(frame, inner, &app.places.units, rows.len(), |row| {
        std::mem::take(&mut rows[row])
    });
}
