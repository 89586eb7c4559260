//! Reliability, cost and volume against what they should be.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{bar, framed, lines, span};
use crate::model::{Constraint, Evaluation};
use crate::report::phrases;
use crate::support::text::{amount, labelled, probability, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, STRONG};

/// A figure that the mission may limit.
struct Limited<'a> {
    name: &'a str,
    constraint: Constraint,
    value: f64,
    limit: Option<f64>,
    /// Its unit of measure.
    label: &'a str,
    /// Shown unless the limit is missed.
    caption: String,
}

pub fn draw(
    app: &App,
    evaluation: &Evaluation,
    unrepaired: &Evaluation,
    frame: &mut Buffer,
    area: Rect,
) {
    let [left, middle, right] = Layout::horizontal([Fill(1); 3]).areas(area);
    let mission = &app.scenario().mission;
    let labels = &app.scenario().labels;

    let caption = format!("no repairs {}", probability(unrepaired.reliability, 4));
    let inner = framed(frame, left, "Reliability", &caption);
    gauge(
        frame,
        inner,
        evaluation.reliability,
        &probability(evaluation.reliability, 4),
        ACCENT,
    );

    let cost = Limited {
        name: "Cost",
        constraint: Constraint::Budget,
        value: evaluation.cost(),
        limit: mission.budget,
        label: &labels.money,
        caption: format!("repairs {}", amount(evaluation.repair_cost)),
    };
    cost.draw(evaluation, frame, middle);

    let volume = Limited {
        name: "Volume",
        constraint: Constraint::MinVolume,
        value: evaluation.volume,
        limit: Some(mission.min_volume).filter(|volume| *volume > 0.0),
        label: &labels.volume,
        caption: format!("no repairs {}", rounded(unrepaired.volume, 4)),
    };
    volume.draw(evaluation, frame, right);
}

impl Limited<'_> {
    fn draw(self, evaluation: &Evaluation, frame: &mut Buffer, area: Rect) {
        let Self {
            name,
            constraint,
            value,
            label,
            ..
        } = self;
        let Some(limit) = self.limit else {
            let inner = framed(frame, area, &format!("{name}: no limit"), &self.caption);
            return gauge(frame, inner, 0.0, &labelled(value, label), GOOD);
        };
        let violation = evaluation.breaks(constraint);
        let caption = violation.map_or(self.caption, |violation| {
            let side = if value > violation.limit {
                "over"
            } else {
                "short"
            };
            format!("{side} by {}", labelled(violation.by(), label))
        });
        let title = format!("{name}: {}", phrases::met(evaluation, constraint));
        let inner = framed(frame, area, &title, &caption);
        let text = format!("{}/{}", rounded(value, 4), labelled(limit, label));
        gauge(
            frame,
            inner,
            value / limit,
            &text,
            if violation.is_some() { BAD } else { GOOD },
        );
    }
}

fn gauge(frame: &mut Buffer, area: Rect, share: f64, text: &str, style: Style) {
    let cells = usize::from(area.width).saturating_sub(width(text) + 1);
    let spans = [
        span(bar(share, cells, '░'), style),
        span(format!(" {text}"), STRONG),
    ];
    lines(frame, area, [Line::from_iter(spans)]);
}
