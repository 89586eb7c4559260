//! The Trails view: the pheromone as a heat map.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed, line, lines, message, scrolling, span};
use crate::scenario::{Job, Names};
use crate::support::text::{abridged, amount, fitted, labelled, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, PLAIN, STRONG};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];

/// The square root keeps weak trails in sight.
fn shade(strength: u8) -> char {
    SHADES[(((f64::from(strength) / 256.0).sqrt() * 5.5 - 0.5) as usize).min(SHADES.len() - 1)]
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((snapshot, (_, first))) =
        app.snapshot.as_ref().and_then(|snapshot| Some((snapshot, snapshot.heat.rows.first()?)))
    else {
        return message(frame, area, "There are no trails to show.");
    };
    let heat = &snapshot.heat;
    let names = Names::of(&app.scenario);
    let title = if heat.is_by_edge {
        "Pheromone from a repair (row) to the next (column)"
    } else {
        "Pheromone on each repair, by its place in time"
    };
    let inner = framed(frame, area, title, "weak · ░ ▒ ▓ █ strong   ● in the best plan");
    let name = |index: usize, job: &Job| {
        let number = if heat.is_by_edge { format!("{:>2} ", index + 1) } else { String::new() };
        number + &names.job_text(*job)
    };
    let name_width = heat
        .rows
        .iter()
        .enumerate()
        .map(|(index, (job, _))| width(&name(index, job)))
        .max()
        .unwrap_or(0)
        .min(usize::from(inner.width) / 4);
    let cell = (usize::from(inner.width).saturating_sub(name_width + 3) / first.len().max(1)).max(1);

    let every = if heat.is_by_edge { 3usize } else { 8 }.div_ceil(cell);
    let heading = |column: usize| match heat.is_by_edge {
        true => (column + 1).to_string(),
        false if column == 0 => labelled(0.0, &app.scenario.labels.time),
        false => amount((app.scenario.mission.duration * column as f64 / first.len() as f64 * 100.0).round() / 100.0),
    };
    let axis: String = (0..first.len()).step_by(every).map(|column| fitted(&heading(column), every * cell)).collect();
    let body = lines(frame, inner, [line(" ".repeat(name_width + 3) + &axis, STRONG)]);
    scrolling(frame, body, &app.places.heat, heat.rows.len(), |index| {
        let (job, strengths) = &heat.rows[index];
        let is_best = snapshot.best.plan.jobs().any(|planned| planned == *job);
        let label = format!("{} {} ", abridged(&name(index, job), name_width), if is_best { '●' } else { ' ' });
        let cells: String = strengths.iter().flat_map(|strength| std::iter::repeat_n(shade(*strength), cell)).collect();
        Line::from_iter([span(label, if is_best { STRONG } else { PLAIN }), span(cells, ACCENT)])
    });
}
