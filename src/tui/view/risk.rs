//! The Risk view: where the plant is weak, how the mission may end, and a simulation.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::diagram::Diagram;
use super::layout::{Height, split, stack};
use super::pane::{
    WORKING, bar, centred, folds, framed, framed_with_legend, headed, keyed, line, lines, message,
    span, widest,
};
use super::simulation;
use crate::model::{Demand, Evaluation, Explanation, Simulation, obstacle_to_simulation, within};
use crate::report::explanation::{self, CapacityClass};
use crate::support::order::Order;
use crate::support::text::{abridged, amount, probability, width};
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, GOOD, PLAIN, SECOND, SELECTED};

const SIMULATION_HEIGHT: u16 = 10;
/// Overruns add the makespan and the chance of ending on time.
const OVERRUN_ROWS: u16 = 2;
const SIMULATION_WIDTH: u16 = 76;
/// The subsystems and the simulation in words join on a screen this wide.
const WIDTH_FOR_MORE: u16 = 120;
const HISTOGRAM_HEIGHT: u16 = 8;
const LEAST_LIST_HEIGHT: u16 = 7;
/// The units that decide the outcome are the first few.
const LIST_HEIGHT: u16 = 16;
/// A diagram that is not in focus is shown only with so much of it, or whole.
const LEAST_DIAGRAM_HEIGHT: u16 = 10;

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(evaluation) = app.shown_evaluation() else {
        return message(frame, area, WORKING);
    };
    let diagram = Diagram::new(app, evaluation, area.width);
    let why = app.shown_explanation();
    let played = app
        .shown_study()
        .and_then(|study| study.simulation.as_ref());
    let is_on_plant = app.places.pane == Pane::Plant;
    let is_beside = stands_beside(&diagram, area);
    let [side, area] = split(area, if is_beside { diagram.width() } else { 0 });
    let of_diagram = if is_beside {
        Height::exactly(0)
    } else if is_on_plant {
        Height::exactly(diagram.height()).folding()
    } else {
        Height::of(LEAST_DIAGRAM_HEIGHT, diagram.height()).folding()
    };
    let overrun_rows = if app.scenario().has_overruns() {
        OVERRUN_ROWS
    } else {
        0
    };
    let heights_wanted = [
        of_diagram,
        Height::of(LEAST_LIST_HEIGHT, LIST_HEIGHT)
            .filling()
            .folding()
            .first(!is_on_plant),
        Height::exactly(SIMULATION_HEIGHT + overrun_rows).first(!is_on_plant),
        Height::of(HISTOGRAM_HEIGHT, HISTOGRAM_HEIGHT).growing(),
    ];
    let [plant, lists, middle, bottom] = stack(area, heights_wanted);
    diagram.draw(frame, if is_beside { side } else { plant });

    let is_wide = area.width >= WIDTH_FOR_MORE;
    let title = keyed(app, Pane::Risk, "Capacity at the end");
    match why {
        _ if folds(frame, lists, &title) => {}
        Some(why) => {
            let widths = [Fill(1), Fill(is_wide.into()), Fill(1)];
            let [left, centre, right] = Layout::horizontal(widths).areas(lists);
            distribution(app, why, &title, frame, left);
            if is_wide {
                subsystems(app, evaluation, frame, centre);
            }
            importance(app, why, frame, right);
        }
        None => {
            let inner = framed(frame, lists, &title, "");
            message(frame, inner, WORKING);
        }
    }
    if !middle.is_empty() {
        let [table, words] = split(
            middle,
            if is_wide && played.is_some() {
                SIMULATION_WIDTH
            } else {
                area.width
            },
        );
        simulation(app, played, frame, table);
        if let Some(played) = played.filter(|_| is_wide) {
            simulation::in_words(app, played, frame, words);
        }
    }
    if let Some(played) = played.filter(|_| !bottom.is_empty()) {
        simulation::histograms(app, played, frame, bottom);
    }
}

/// Whether the diagram takes less of the screen as a column than as a band, and leaves room for the rest.
fn stands_beside(diagram: &Diagram, area: Rect) -> bool {
    let as_column = u32::from(diagram.width()) * u32::from(area.height);
    let as_band = u32::from(diagram.height()) * u32::from(area.width);
    as_column < as_band && diagram.width().saturating_add(SIMULATION_WIDTH) <= area.width
}

/// A label, and a bar that is filled to a share of the columns that are left.
fn labelled_bar(label: String, share: f64, columns: u16, style: Style) -> Line<'static> {
    let cells = usize::from(columns).saturating_sub(width(&label));
    Line::from_iter([span(label, PLAIN), span(bar(share, cells, ' '), style)])
}

fn distribution(app: &App, why: &Explanation, title: &str, frame: &mut Buffer, area: Rect) {
    let demand = amount(Demand::of(&app.scenario().mission).at_end());
    let legend = [
        span(format!("◀ below the demand of {demand}"), BAD),
        span("█ meets it", GOOD),
    ];
    let inner = framed_with_legend(frame, area, title, legend);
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
        "reliability: sound minus failed",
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
        .position(|(unit, _)| Some(*unit) == app.places.unit());
    centred(frame, inner, selected, why.importance.len(), |row| {
        let (unit, importance) = why.importance[row];
        let label = format!(
            "{} {:>7} ",
            abridged(&units[unit].name, name_width),
            probability(importance, 4)
        );
        let mut line = labelled_bar(label, importance / highest, inner.width, ACCENT);
        // A bar in reverse video would read as its opposite.
        if Some(row) == selected {
            line.spans[0].style = SELECTED;
        }
        line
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
