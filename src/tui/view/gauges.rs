//! Reliability, cost and volume against what they should be.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{bar, framed, lines, span};
use crate::model::{Constraint, Figures};
use crate::report::phrases;
use crate::support::text::{amount, labelled, probability, rounded, width};
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, GOOD, STRONG};

pub fn draw(app: &App, figures: &Figures, unrepaired: &Figures, frame: &mut Buffer, area: Rect) {
    let [left, middle, right] = Layout::horizontal([Fill(1); 3]).areas(area);
    let (mission, labels) = (&app.scenario.mission, &app.scenario.labels);
    let caption = format!("no repairs {}", probability(unrepaired.reliability, 4));
    let inner = framed(frame, left, "Reliability", &caption);
    gauge(frame, inner, figures.reliability, &probability(figures.reliability, 4), ACCENT);

    let mut limited = |area: Rect,
                       name: &str,
                       constraint: Constraint,
                       (value, limit): (f64, Option<f64>),
                       label: &str,
                       caption: String| {
        let broken = figures.breaks(constraint);
        let title = format!("{name}: {}", if limit.is_some() { phrases::met(figures, constraint) } else { "no limit" });
        let caption = broken.map_or(caption, |broken| {
            format!("{} by {}", if value > broken.limit { "over" } else { "short" }, labelled(broken.by(), label))
        });
        let text =
            limit.map_or(labelled(value, label), |limit| format!("{}/{}", rounded(value, 4), labelled(limit, label)));
        let inner = framed(frame, area, &title, &caption);
        gauge(frame, inner, limit.map_or(0.0, |limit| value / limit), &text, if broken.is_some() { BAD } else { GOOD });
    };
    let repairs = format!("repairs {}", amount(figures.repair_cost));
    limited(middle, "Cost", Constraint::Budget, (figures.cost(), mission.budget), &labels.money, repairs);
    let (required, caption) = (
        Some(mission.min_volume).filter(|volume| *volume > 0.0),
        format!("no repairs {}", rounded(unrepaired.volume, 4)),
    );
    limited(right, "Volume", Constraint::MinVolume, (figures.volume, required), &labels.volume, caption);
}

fn gauge(frame: &mut Buffer, area: Rect, share: f64, text: &str, style: Style) {
    let cells = usize::from(area.width).saturating_sub(width(text) + 1);
    lines(frame, area, [Line::from_iter([span(bar(share, cells, '░'), style), span(format!(" {text}"), STRONG)])]);
}
