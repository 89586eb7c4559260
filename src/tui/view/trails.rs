//! The Trails view: the pheromone as a heat map.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{framed_with_legend, line, lines, message, reveal, scrolling, span, widest};
use crate::run::Heat;
use crate::scenario::{Names, Scenario};
use crate::support::text::{abridged, amount, fitted, labelled};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, PLAIN, SELECTED, STRONG};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
/// The mark of the best plan's repairs, and a space on either side.
const MARK_WIDTH: usize = 3;
/// The room for a heading: a repair's number, or a time.
const NUMBER_WIDTH: usize = 3;
const TIME_WIDTH: usize = 8;

/// The square root keeps weak trails in sight.
fn shade(strength: u8) -> char {
    let share = f64::from(strength) / 256.0;
    let index = (share.sqrt() * 5.5 - 0.5) as usize;
    SHADES[index.min(SHADES.len() - 1)]
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(snapshot) = app
        .snapshot()
        .filter(|snapshot| !snapshot.heat.rows.is_empty())
    else {
        return message(frame, area, "There are no trails to show.");
    };
    let heat = &snapshot.heat;
    let title = if heat.is_by_edge {
        "Pheromone from a repair (row) to the next (column)"
    } else {
        "Pheromone on each repair, by its place in time"
    };
    let legend = [
        span("weak · ░ ▒ ▓ █ strong", ACCENT),
        span("● in the best plan", STRONG),
    ];
    let inner = framed_with_legend(frame, area, title, legend);
    let names = row_names(app.scenario(), heat);
    let name_width = widest(&names).min(usize::from(inner.width) / 4);
    let columns = heat
        .rows
        .first()
        .map_or(0, |(_, strengths)| strengths.len());
    let room = usize::from(inner.width).saturating_sub(name_width + MARK_WIDTH);
    let cell_width = (room / columns.max(1)).max(1);

    let indent = " ".repeat(name_width + MARK_WIDTH);
    let axis = axis(app.scenario(), heat, columns, cell_width);
    let body = lines(frame, inner, [line(indent + &axis, STRONG)]);
    let selected = heat
        .rows
        .iter()
        .position(|(job, _)| Some(job.id) == app.places.unit.map(Into::into));
    if let Some(row) = selected.filter(|_| app.places.take_unrevealed()) {
        reveal(&app.places.heat, row, body);
    }
    scrolling(frame, body, &app.places.heat, heat.rows.len(), |index| {
        let (job, strengths) = &heat.rows[index];
        let is_best = snapshot
            .best
            .plan
            .jobs()
            .any(|planned| planned.starting(None) == *job);
        let mark = if is_best { '●' } else { ' ' };
        let label = format!("{} {mark} ", abridged(&names[index], name_width));
        let cell = |strength: &u8| std::iter::repeat_n(shade(*strength), cell_width);
        let cells: String = strengths.iter().flat_map(cell).collect();
        let style = match is_best {
            _ if Some(job.id) == app.places.unit.map(Into::into) => SELECTED,
            true => STRONG,
            false => PLAIN,
        };
        Line::from_iter([span(label, style), span(cells, ACCENT)])
    });
}

/// Edges are numbered, so that the columns can name them.
fn row_names(scenario: &Scenario, heat: &Heat) -> Vec<String> {
    let names = Names::of(scenario);
    let mut rows: Vec<String> = Vec::new();
    for (index, (job, _)) in heat.rows.iter().enumerate() {
        let number = if heat.is_by_edge {
            format!("{:>2} ", index + 1)
        } else {
            String::new()
        };
        rows.push(number + &names.job_text(*job));
    }
    rows
}

fn axis(scenario: &Scenario, heat: &Heat, columns: usize, cell_width: usize) -> String {
    let heading = |column: usize| {
        if heat.is_by_edge {
            return (column + 1).to_string();
        }
        let time = scenario.mission.duration * column as f64 / columns as f64;
        if column == 0 {
            labelled(time, scenario.time_label())
        } else {
            amount((time * 100.0).round() / 100.0)
        }
    };
    let heading_width = if heat.is_by_edge {
        NUMBER_WIDTH
    } else {
        TIME_WIDTH
    };
    let spacing = heading_width.div_ceil(cell_width);
    (0..columns)
        .step_by(spacing)
        .map(|column| fitted(&heading(column), spacing * cell_width))
        .collect()
}
