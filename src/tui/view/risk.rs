//! The Risk view: how the mission may end, which units decide that, and a simulation.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{WORKING, bar, framed, headed, line, lines, message, scrolling, span, widest};
use crate::model::{Demand, Explanation, obstacle_to_simulation};
use crate::report::explanation::{self, CapacityClass};
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN};

const SIMULATION_HEIGHT: u16 = 10;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(why) = app.shown_explanation() else {
        return message(frame, area, WORKING);
    };
    let [top, bottom] = Layout::vertical([Fill(1), Length(SIMULATION_HEIGHT)]).areas(area);
    let [left, right] = Layout::horizontal([Fill(1); 2]).areas(top);
    distribution(app, why, frame, left);
    importance(app, why, frame, right);
    simulation(app, frame, bottom);
}

/// A label, and a bar that is filled to a share of the columns that are left.
fn labelled_bar(label: String, share: f64, columns: u16, style: Style) -> Line<'static> {
    let cells = usize::from(columns).saturating_sub(width(&label));
    Line::from_iter([span(label, PLAIN), span(bar(share, cells, ' '), style)])
}

fn distribution(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let caption = format!(
        "◀ below the demand of {}",
        amount(Demand::of(&app.scenario().mission).at_end())
    );
    let inner = framed(frame, area, "Capacity at the end", &caption);
    let classes = explanation::classes(app.scenario(), why, inner.height.into());
    let label_width = widest(classes.iter().map(|class| &class.label));
    let likeliest = classes
        .iter()
        .map(|class| class.probability)
        .fold(0.0, f64::max);
    let row = |class: &CapacityClass| {
        let mark = if class.meets_demand { ' ' } else { '◀' };
        let style = if class.meets_demand { GOOD } else { BAD };
        let label = format!(
            "{:>label_width$} {:>7}{mark}",
            class.label,
            probability(class.probability, 4)
        );
        labelled_bar(label, class.probability / likeliest, inner.width, style)
    };
    lines(frame, inner, classes.iter().map(row));
}

fn importance(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let inner = framed(
        frame,
        area,
        "Birnbaum importance",
        "reliability if sound, less if failed",
    );
    let units = app.scenario().units_by_id();
    let name_width = widest(units.iter().map(|unit| &unit.name)).min(usize::from(inner.width) / 3);
    let highest = why
        .importance
        .first()
        .map_or(0.0, |(_, importance)| *importance);
    scrolling(
        frame,
        inner,
        &app.places.importance,
        why.importance.len(),
        |row| {
            let (unit, importance) = why.importance[row];
            let label = format!(
                "{} {:>7} ",
                abridged(&units[unit].name, name_width),
                probability(importance, 4)
            );
            labelled_bar(label, importance / highest, inner.width, ACCENT)
        },
    );
}

fn simulation(app: &App, frame: &mut Buffer, area: Rect) {
    let whose = if app.places.shows_own_plan {
        "your plan"
    } else {
        "the best plan"
    };
    let simulation = app
        .shown_study()
        .and_then(|study| study.simulation.as_ref());
    let caption = simulation.map_or(String::new(), |played| {
        format!("{} missions, seed {}", played.missions, played.seed)
    });
    let inner = framed(frame, area, &format!("Simulation of {whose}"), &caption);
    match (simulation, obstacle_to_simulation(app.scenario())) {
        (Some(played), _) => _ = lines(frame, inner, headed(&explanation::simulation(played))),
        (None, Some(obstacle)) => message(frame, inner, &obstacle.render("warning")),
        (None, None) => _ = lines(frame, inner, [line(WORKING, PLAIN)]),
    }
}
