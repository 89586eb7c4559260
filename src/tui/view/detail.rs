//! All that is known of one unit: how it is described, and what the plan does with it.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{framed, framed_height, lines, span, wrapped};
use super::units::condition;
use crate::model::{Evaluation, Explanation, ScheduledJob};
use crate::report::{explanation, gantt, phrases};
use crate::scenario::{Hazard, Rules, Scenario, Transition, Unit, UnitId};
use crate::support::text::{amount, fitted, labelled, probability, rounded};
use crate::tui::app::App;
use crate::tui::theme::{PLAIN, STRONG};

const LABEL_WIDTH: usize = 9;

/// A label and its text.
type Fact = (&'static str, String);

/// Such as `[required →2] `, for each rule on a unit.
pub fn rule_marks(rules: &Rules, unit: UnitId) -> String {
    let mut marks = String::new();
    for (word, rules) in [("required", &rules.require), ("forbidden", &rules.forbid)] {
        for rule in rules.iter().filter(|rule| rule.id == unit.into()) {
            let target = rule.to.map_or(String::new(), |to| format!(" →{to}"));
            marks += &format!("[{word}{target}] ");
        }
    }
    marks
}

/// Such as `0: 0.1, 1: 0.9`.
fn by_state(values: &[f64], shown: impl Fn(f64) -> String) -> String {
    let each = values
        .iter()
        .enumerate()
        .map(|(state, value)| format!("{state}: {}", shown(*value)));
    each.collect::<Vec<String>>().join(", ")
}

fn state(scenario: &Scenario, unit: &Unit) -> String {
    let word = match unit.state {
        _ if unit.is_failed() => "failed",
        state if state == unit.top_state() => "at its best",
        _ => "worn",
    };
    let mut text = format!(
        "{word}, in state {} of {}; carries {} of {}",
        unit.state,
        unit.top_state(),
        amount(unit.capacity[unit.state]),
        amount(unit.capacity[unit.top_state()])
    );
    if unit.age > 0.0 {
        text += &format!("; age {}", labelled(unit.age, scenario.time_label()));
    }
    text
}

fn wear(unit: &Unit) -> String {
    if !unit.steady.is_empty() {
        return format!("steady, by state {}", by_state(&unit.steady, amount));
    }
    let change = |Transition {
                      from,
                      to,
                      hazard,
                      cost,
                  }: Transition| {
        let law = match hazard {
            Hazard::Constant(rate) => format!("at rate {}", amount(rate)),
            Hazard::Weibull { shape, scale } => {
                format!("Weibull shape {}, scale {}", amount(shape), amount(scale))
            }
        };
        let cost = if cost > 0.0 {
            format!(", costs {}", amount(cost))
        } else {
            String::new()
        };
        format!("{from}→{to} {law}{cost}")
    };
    listed(unit.transitions().map(change))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items
        .reduce(|list, item| format!("{list}; {item}"))
        .unwrap_or("none".to_owned())
}

fn description(scenario: &Scenario, unit: &Unit) -> Vec<Fact> {
    let mut offers = listed(
        unit.offers()
            .into_iter()
            .map(|repair| phrases::offer(unit, repair)),
    );
    if let Some(window) = unit.window {
        let closes = window.to.unwrap_or(scenario.mission.duration);
        offers += &format!(
            "; only from {} to {}",
            amount(window.opens()),
            amount(closes)
        );
    }
    let mut facts = vec![
        ("Repairs", offers),
        ("Wear", wear(unit)),
        (
            "Carries",
            format!("by state {}", by_state(&unit.capacity, amount)),
        ),
    ];
    if !unit.running_cost.is_empty() {
        facts.push((
            "Running",
            format!("costs by state {}", by_state(&unit.running_cost, amount)),
        ));
    }
    facts
}

fn planned(scenario: &Scenario, unit: &Unit, job: Option<&ScheduledJob>) -> String {
    let Some(job) = job else {
        return "left as it is".to_owned();
    };
    format!(
        "{}{} from {} to {}, for {}",
        gantt::change(unit, job.job()),
        job.crew
            .map_or(String::new(), |crew| format!(" by crew {}", crew.number())),
        amount(job.start),
        labelled(job.end, scenario.time_label()),
        labelled(job.cost, &scenario.labels.money)
    )
}

fn effects(scenario: &Scenario, why: &Explanation, id: UnitId) -> Vec<Fact> {
    let mut facts: Vec<Fact> = Vec::new();
    if let Some(worth) = why.worth.iter().find(|worth| worth.job.id == id.into()) {
        let changes = explanation::leading_figures(scenario)
            .map(|figure| format!("{} {}", figure.name(), explanation::change(worth, figure)));
        let note = explanation::delay_note(worth).map_or(String::new(), |note| {
            format!("; {note}, the rest by delaying others")
        });
        facts.push(("Without", changes.join(", ") + &note));
    }
    if let Some(rank) = why.importance.iter().position(|(unit, _)| *unit == id) {
        let (_, importance) = why.importance[rank];
        let text = format!(
            "{} of reliability between sound and failed; rank {} of {}",
            probability(importance, 4),
            rank + 1,
            why.importance.len()
        );
        facts.push(("Decides", text));
    }
    facts
}

fn facts(app: &App, evaluation: &Evaluation, id: UnitId) -> Vec<Fact> {
    let scenario = app.scenario();
    let mission = &scenario.mission;
    let unit = scenario.units_by_id()[id];
    let job = evaluation.schedule.iter().find(|job| job.id == id.into());
    let plan = rule_marks(&Rules::of(scenario), id) + &planned(scenario, unit, job);
    let mut facts = vec![("Now", state(scenario, unit)), ("Plan", plan)];
    facts.extend(
        app.shown_explanation()
            .into_iter()
            .flat_map(|why| effects(scenario, why, id)),
    );
    if let Some(chances) = mission
        .policy
        .state_probabilities(unit, job, mission.duration)
    {
        let percent = |chance: f64| format!("{}%", rounded((1000.0 * chance).round() / 10.0, 4));
        facts.push(("Ends in", format!("state {}", by_state(&chances, percent))));
    }
    facts.extend(description(scenario, unit));
    facts
}

pub fn title(app: &App, id: UnitId) -> String {
    let placed = app.scenario().placed_units().nth(id.index());
    placed.map_or(String::new(), |(subsystem, unit)| {
        format!("{} in {subsystem}", unit.name)
    })
}

pub fn rows(app: &App, id: UnitId, columns: usize) -> Vec<Line<'static>> {
    let Some(evaluation) = app.shown_evaluation() else {
        return Vec::new();
    };
    let mut rows: Vec<Line> = Vec::new();
    for (label, text) in facts(app, evaluation, id) {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        let texts = wrapped(&text, columns.saturating_sub(LABEL_WIDTH).max(1));
        let row = |(label, text): (&str, String)| {
            Line::from_iter([span(fitted(label, LABEL_WIDTH), STRONG), span(text, PLAIN)])
        };
        rows.extend(labels.zip(texts).map(row));
    }
    let target = evaluation
        .plan
        .jobs()
        .find(|job| job.id == id.into())
        .map(|job| job.to);
    let mut pips = vec![span("  ", PLAIN)];
    pips.extend(condition(app.scenario().units_by_id()[id], target));
    if rows[0].width() + pips.iter().map(|pip| pip.width()).sum::<usize>() <= columns {
        rows[0].extend(pips);
    }
    rows
}

/// Draws a unit's pane in at most `most` rows at the foot of an area, and returns what is above it.
pub fn at_foot(app: &App, id: UnitId, most: u16, frame: &mut Buffer, area: Rect) -> Rect {
    let rows = rows(app, id, area.width.saturating_sub(2).into());
    let height = framed_height(rows.len());
    let [above, own] = Layout::vertical([Fill(1), Length(height.min(most))]).areas(area);
    let caption = match (height > own.height, app.places.shows_unit) {
        (true, true) => "i shows the rest  esc closes",
        (true, false) => "i shows the rest",
        (false, true) => "esc closes",
        (false, false) => "",
    };
    let inner = framed(frame, own, &title(app, id), caption);
    lines(frame, inner, rows);
    above
}

/// Draws the selected unit's pane if it was asked for, and returns what is left for the view.
pub fn below(app: &App, frame: &mut Buffer, area: Rect) -> Rect {
    match app.places.unit.filter(|_| app.places.shows_unit) {
        Some(id) => at_foot(app, id, area.height * 3 / 7, frame, area),
        None => area,
    }
}
