//! The Risk view: how the mission may end, which units decide that, and a simulation.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{
    WORKING, bar, framed, framed_height, framed_with_legend, headed, line, lines, message,
    selecting, span, widest,
};
use super::simulation;
use crate::model::{Demand, Evaluation, Explanation, Simulation, obstacle_to_simulation, within};
use crate::report::explanation::{self, CapacityClass};
use crate::support::order::Order;
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND};

const SIMULATION_HEIGHT: u16 = 10;
const SIMULATION_WIDTH: u16 = 76;
/// The subsystems and the simulation in words join on a screen this wide.
const WIDTH_FOR_MORE: u16 = 120;
/// The histograms need this height. They get more where the lists above are short.
const LEAST_HISTOGRAM_HEIGHT: u16 = 9;
const LEAST_LIST_HEIGHT: u16 = 12;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some((evaluation, why)) = app.shown_evaluation().zip(app.shown_explanation()) else {
        return message(frame, area, WORKING);
    };
    let played = app
        .shown_study()
        .and_then(|study| study.simulation.as_ref());
    let table_height = SIMULATION_HEIGHT.min(area.height / 2);
    let rest = area.height - table_height;
    let histogram_height = if rest >= LEAST_LIST_HEIGHT + LEAST_HISTOGRAM_HEIGHT {
        let longest = framed_height(why.importance.len().max(why.distribution.len()));
        rest.saturating_sub(longest)
            .max(LEAST_HISTOGRAM_HEIGHT)
            .max(rest * 2 / 5)
    } else {
        0
    };
    let [top, middle, bottom] =
        Layout::vertical([Fill(1), Length(table_height), Length(histogram_height)]).areas(area);
    let more = u16::from(area.width >= WIDTH_FOR_MORE);
    let [left, centre, right] = Layout::horizontal([Fill(1), Fill(more), Fill(1)]).areas(top);
    distribution(app, why, frame, left);
    if more > 0 {
        subsystems(app, evaluation, frame, centre);
    }
    importance(app, why, frame, right);

    let table_width = if more > 0 {
        SIMULATION_WIDTH
    } else {
        area.width
    };
    let [table, words] = Layout::horizontal([Length(table_width), Fill(1)]).areas(middle);
    simulation(app, played, frame, table);
    if let Some(played) = played {
        simulation::in_words(app, played, frame, words);
        simulation::histograms(app, played, frame, bottom);
    }
}

/// A label, and a bar that is filled to a share of the columns that are left.
fn labelled_bar(label: String, share: f64, columns: u16, style: Style) -> Line<'static> {
    let cells = usize::from(columns).saturating_sub(width(&label));
    Line::from_iter([span(label, PLAIN), span(bar(share, cells, ' '), style)])
}

fn distribution(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let demand = amount(Demand::of(&app.scenario().mission).at_end());
    let legend = [
        span(format!("◀ below the demand of {demand}"), BAD),
        span("█ meets it", GOOD),
    ];
    let inner = framed_with_legend(frame, area, "Capacity at the end", legend);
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

/// The likeliest to fall short come first.
fn subsystems(app: &App, evaluation: &Evaluation, frame: &mut Buffer, area: Rect) {
    let scenario = app.scenario();
    let caption = if scenario.reserve.is_some() {
        "the chance, without the reserve"
    } else {
        "the chance, each by itself"
    };
    let inner = framed(frame, area, "Subsystems short at the end", caption);
    let names = scenario.subsystems.iter().map(|subsystem| &subsystem.name);
    let name_width = widest(names.clone()).min(usize::from(inner.width) / 3);
    let chances = evaluation.subsystems.iter().map(|reliability| {
        if within(1.0, *reliability) {
            0.0
        } else {
            1.0 - reliability
        }
    });
    let mut risks: Vec<(&String, f64)> = names.zip(chances).collect();
    risks.order_by(|(_, first), (_, second)| second.total_cmp(first));
    let highest = risks.first().map_or(0.0, |(_, chance)| *chance);
    let row = |&(name, chance): &(&String, f64)| {
        let label = format!(
            "{} {:>7} ",
            abridged(name, name_width),
            probability(chance, 4)
        );
        labelled_bar(label, chance / highest, inner.width, SECOND)
    };
    lines(frame, inner, risks.iter().map(row));
}

fn importance(app: &App, why: &Explanation, frame: &mut Buffer, area: Rect) {
    let inner = framed(
        frame,
        area,
        "Units that decide the outcome",
        "reliability if sound less if failed",
    );
    let units = app.scenario().units_by_id();
    let name_width = widest(units.iter().map(|unit| &unit.name)).min(usize::from(inner.width) / 3);
    let highest = why
        .importance
        .first()
        .map_or(0.0, |(_, importance)| *importance);
    let selected = why
        .importance
        .iter()
        .position(|(unit, _)| Some(*unit) == app.places.unit);
    selecting(frame, inner, selected, why.importance.len(), |row| {
        let (unit, importance) = why.importance[row];
        let label = format!(
            "{} {:>7} ",
            abridged(&units[unit].name, name_width),
            probability(importance, 4)
        );
        labelled_bar(label, importance / highest, inner.width, ACCENT)
    });
}

fn simulation(app: &App, simulation: Option<&Simulation>, frame: &mut Buffer, area: Rect) {
    let whose = if app.places.shows_own_plan {
        "your plan"
    } else {
        "the best plan"
    };
    let caption = simulation.map_or(String::new(), |played| {
        format!("{} missions, seed {}", played.missions, played.seed)
    });
    let inner = framed(frame, area, &format!("Simulation of {whose}"), &caption);
    match (simulation, obstacle_to_simulation(app.scenario())) {
        (Some(played), _) => {
            _ = lines(
                frame,
                inner,
                headed(&explanation::simulation(app.scenario(), played)),
            )
        }
        (None, Some(obstacle)) => message(frame, inner, &obstacle.render("warning")),
        (None, None) => _ = lines(frame, inner, [line(WORKING, PLAIN)]),
    }
}
