//! The pheromone as a heat map.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{folds, framed_with_legend, keyed, line, lines, reveal, scrolling, span, widest};
use crate::report::time_scale::TimeScale;
use crate::run::Heat;
use crate::scenario::{Figure, Names, Scenario};
use crate::support::text::{abridged, fitted};
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, PLAIN, SELECTED, STRONG};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
/// The mark of the best plan's repairs, and a space on either side.
const MARK_WIDTH: usize = 3;
/// The room for a repair's number.
const NUMBER_WIDTH: usize = 3;

/// The square root keeps weak trails in sight.
fn shade(strength: u8) -> char {
    let share = f64::from(strength) / 256.0;
    let index = (share.sqrt() * 5.5 - 0.5) as usize;
    SHADES[index.min(SHADES.len() - 1)]
}

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(snapshot) = app.snapshot() else {
        return;
    };
    let heat = &snapshot.heat;
    let title = match heat.is_by_edge {
        _ if heat.rows.is_empty() => "Pheromone: there are no trails to show",
        true => "Pheromone from a repair (row) to the next (column)",
        false => "Pheromone by repair and time",
    };
    let title = &keyed(app, Pane::Trails, title);
    if folds(frame, area, title) {
        return;
    }
    let legend = [
        span("weak · ░ ▒ ▓ █ strong", ACCENT),
        span("● in the best plan", STRONG),
    ];
    let inner = framed_with_legend(frame, area, title, legend);
    let names = row_names(app.scenario(), heat);
    let name_width = widest(&names).min(usize::from(inner.width) / 3);
    let columns = heat
        .rows
        .first()
        .map_or(0, |(_, strengths)| strengths.len());
    let room = usize::from(inner.width).saturating_sub(name_width + MARK_WIDTH);
    // Edges are numbered, which takes columns of one width.
    let cells = if heat.is_by_edge {
        (room / columns.max(1)).max(1) * columns
    } else {
        room
    };

    let indent = " ".repeat(name_width + MARK_WIDTH);
    let axis = axis(app.scenario(), heat, cells);
    let body = lines(frame, inner, [line(indent + &axis, STRONG)]);
    let selected = heat
        .rows
        .iter()
        .position(|(job, _)| Some(job.id) == app.places.job);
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
        let shades: String = (0..cells)
            .map(|cell| shade(strengths[cell * strengths.len() / cells]))
            .collect();
        let style = match is_best {
            _ if Some(job.id) == app.places.job => SELECTED,
            true => STRONG,
            false => PLAIN,
        };
        Line::from_iter([span(label, style), span(shades, ACCENT)])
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

fn axis(scenario: &Scenario, heat: &Heat, cells: usize) -> String {
    let mission = &scenario.mission;
    if heat.is_by_edge {
        let cell_width = (cells / heat.rows.len().max(1)).max(1);
        let spacing = NUMBER_WIDTH.div_ceil(cell_width);
        let number = |column: usize| fitted(&(column + 1).to_string(), spacing * cell_width);
        (0..heat.rows.len()).step_by(spacing).map(number).collect()
    } else if mission.objective == Figure::Makespan {
        // The periods then divide the work's own length, which a viewer is not told.
        format!("early{:>1$}", "late", cells.saturating_sub("early".len()))
    } else {
        TimeScale::new(0.0..mission.deadline(), cells)
            .with_dates(mission.clock())
            .labels()
    }
}
