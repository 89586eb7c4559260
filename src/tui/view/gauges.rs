//! The figures against what they should be, with the objective marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::pane::{bar, framed, lines, span};
use crate::model::{Constraint, Evaluation};
use crate::report::figures::{label, met, title};
use crate::scenario::{Figure, Scenario};
use crate::support::order::Order;
use crate::support::text::{amount, labelled, probability, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, STRONG};

const ORDER: [Figure; 5] = [
    Figure::Reliability,
    Figure::Availability,
    Figure::Cost,
    Figure::Volume,
    Figure::Shortfall,
];
/// A narrower gauge has no room for its title and verdict.
const LEAST_WIDTH: u16 = 20;
/// A gauge leaves out its unit of measure sooner than its bar.
const LEAST_BAR: usize = 4;

pub fn draw(
    app: &App,
    evaluation: &Evaluation,
    unrepaired: &Evaluation,
    frame: &mut Buffer,
    area: Rect,
) {
    let scenario = app.scenario();
    let mission = &scenario.mission;
    // Where not all fit, the objective and the limits come before the others.
    let mut figures = ORDER.to_vec();
    figures.order_by_key(|figure| {
        (
            *figure != mission.objective,
            mission.limit(*figure).is_none(),
        )
    });
    figures.truncate((area.width / LEAST_WIDTH).into());
    let areas = Layout::horizontal(vec![Fill(1); figures.len()]).split(area);
    let shown = ORDER.into_iter().filter(|figure| figures.contains(figure));
    for (figure, area) in shown.zip(areas.iter()) {
        gauge(scenario, figure, evaluation, unrepaired, frame, *area);
    }
}

fn gauge(
    scenario: &Scenario,
    figure: Figure,
    evaluation: &Evaluation,
    unrepaired: &Evaluation,
    frame: &mut Buffer,
    area: Rect,
) {
    let value = evaluation.figure(figure);
    let limit = scenario.mission.limit(figure);
    let constraint = Constraint::limiting(figure);
    let violation = evaluation.breaks(constraint);
    let is_objective = figure == scenario.mission.objective;
    let number = |value: f64| {
        if figure.is_probability() {
            probability(value, 4)
        } else {
            rounded(value, 4)
        }
    };

    let name = format!("{}{}", if is_objective { "◆ " } else { "" }, title(figure));
    let judged = limit.map(|_| format!("{name}: {}", met(evaluation, constraint)));
    let heading = judged
        .filter(|judged| width(judged) + 4 <= area.width.into())
        .unwrap_or(name);
    let caption = match violation {
        Some(missed) if value > missed.limit => format!("over by {}", number(missed.by())),
        Some(missed) => format!("short by {}", number(missed.by())),
        None if figure == Figure::Cost => format!("repairs {}", amount(evaluation.repair_cost)),
        None if figure.is_probability() && area.width == LEAST_WIDTH => {
            format!("no repairs {}", probability(unrepaired.figure(figure), 3))
        }
        None => format!("no repairs {}", number(unrepaired.figure(figure))),
    };
    let inner = framed(frame, area, &heading, &caption);

    let columns = usize::from(inner.width);
    let text = |label: &str| match limit {
        Some(limit) => format!("{}/{}", number(value), labelled(limit, label)),
        None => format!("{} {label}", number(value)).trim_end().to_owned(),
    };
    let full = Some(text(label(scenario, figure)));
    let text = full
        .filter(|text| width(text) + LEAST_BAR < columns)
        .unwrap_or_else(|| text(""));
    let share = if figure.is_probability() {
        value
    } else {
        limit.map_or(0.0, |limit| value / limit)
    };
    let style = match (violation, limit) {
        (Some(_), _) => BAD,
        (None, Some(_)) => GOOD,
        (None, None) => ACCENT,
    };
    let cells = columns.saturating_sub(width(&text) + 1);
    let spans = [
        span(bar(share, cells, '░'), style),
        span(format!(" {text}"), STRONG),
    ];
    lines(frame, inner, [Line::from_iter(spans)]);
}
