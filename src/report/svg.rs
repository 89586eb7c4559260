//! The pictures of the HTML report.

use super::diagram::{self, Cell, Role, UnitStatus};
use super::markup::escaped;
use super::time_scale::{ticks, time_labels};
use crate::model::{Evaluation, Explanation, Moment};
use crate::scenario::{Clock, Policy, Scenario, Subsystem};
use crate::support::text::{amount, width};

const WIDTH: f64 = 900.0;
pub(super) const LEFT: f64 = 170.0;
const RIGHT: f64 = 20.0;

/// A picture over the time of the mission.
#[derive(Default)]
pub(super) struct Canvas {
    pub span: f64,
    /// Down to the time axis.
    height: f64,
    shapes: String,
}

impl Canvas {
    pub fn new(span: f64, height: f64, clock: Option<Clock>) -> Self {
        let mut canvas = Self {
            span,
            height,
            shapes: String::new(),
        };
        for (time, label) in time_labels(0.0..span, 12.0, clock) {
            let x = canvas.x(time);
            canvas.line("grid", (x, 0.0), (x, height));
            canvas.text("middle", x, height + 16.0, &label);
        }
        canvas
    }

    pub fn x(&self, time: f64) -> f64 {
        LEFT + time.min(self.span) / self.span * (WIDTH - LEFT - RIGHT)
    }

    pub fn line(&mut self, class: &str, (x1, y1): (f64, f64), (x2, y2): (f64, f64)) {
        self.shapes += &format!(
            r#"<line class="{class}" x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}"/>"#
        );
    }

    pub fn text(&mut self, anchor: &str, x: f64, y: f64, text: &str) {
        self.shapes += &format!(
            r#"<text text-anchor="{anchor}" x="{x:.1}" y="{y:.1}">{}</text>"#,
            escaped(text)
        );
    }

    pub fn bar(&mut self, class: &str, (from, to): (f64, f64), y: f64, height: f64) {
        let x = self.x(from);
        let width = (self.x(to) - self.x(from)).max(f64::from(matches!(class, "repair" | "task")));
        self.shapes += &format!(
            r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#
        );
    }

    pub fn finish(mut self, title: &str, time_label: &str) -> String {
        self.text("end", LEFT - 24.0, self.height + 16.0, time_label);
        let height = self.height + 34.0;
        let title = escaped(title);
        format!(
            r#"<svg viewBox="0 -10 {WIDTH} {height}" role="img"><title>{title}</title>{}</svg>"#,
            self.shapes
        )
    }
}

/// What a figure should reach at each moment, with its name.
pub type Level<'a> = (&'a str, &'a dyn Fn(&Moment) -> f64);

/// A figure over time, against no repairs and a level that it should reach.
pub fn curve(
    scenario: &Scenario,
    why: &Explanation,
    title: &str,
    value: fn(&Moment) -> f64,
    level: Option<Level>,
) -> String {
    let clock = scenario
        .mission
        .clock()
        .filter(|_| scenario.mission.policy != Policy::Shutdown);
    let mut canvas = Canvas::new(scenario.mission.duration, 150.0, clock);
    let values = why.timeline.iter().chain(&why.unrepaired).map(value).chain(
        level
            .iter()
            .flat_map(|(_, level)| why.timeline.iter().map(level)),
    );
    let top = values.fold(1e-9, f64::max) * 1.02;
    let y = |value: f64| 150.0 * (1.0 - value / top);
    canvas.bar("worst", (why.worst.from, why.worst.lowest.time), 0.0, 150.0);
    for tick in ticks(0.0..top, 6) {
        canvas.line("grid", (LEFT, y(tick)), (WIDTH - RIGHT, y(tick)));
        canvas.text("end", LEFT - 8.0, y(tick) + 4.0, &amount(tick));
    }
    let mut draw = |class: &str, moments: &[Moment], value: &dyn Fn(&Moment) -> f64| {
        let point = |at: &Moment| format!("{:.1},{:.1}", canvas.x(at.time), y(value(at)));
        let points: Vec<String> = moments.iter().map(point).collect();
        canvas.shapes += &format!(
            r#"<polyline class="{class}" points="{}"/>"#,
            points.join(" ")
        );
    };
    if let Some((_, level)) = level {
        draw("level", &why.timeline, level);
    }
    draw("unrepaired", &why.unrepaired, &value);
    draw("plan", &why.timeline, &value);
    if let Some(((name, level), first)) = level.zip(why.timeline.first()) {
        let text = format!("{name} {}", amount(level(first)));
        canvas.text("end", LEFT - 50.0, y(level(first)) + 4.0, &text);
    }
    canvas.finish(
        title,
        if clock.is_some() {
            ""
        } else {
            scenario.time_label()
        },
    )
}

/// The block diagram, in cells as wide as a character of the style sheet's monospace font.
pub fn block_diagram(
    scenario: &Scenario,
    evaluation: &Evaluation,
    weakest: Option<&Subsystem>,
) -> String {
    const CELL_WIDTH: f64 = 8.0;
    const CELL_HEIGHT: f64 = 26.0;
    const BOX_HEIGHT: f64 = 20.0;

    let picture = diagram::picture(scenario, evaluation, weakest, (WIDTH / CELL_WIDTH) as usize);
    let middle = |cell: Cell| {
        (
            (cell.column as f64 + 0.5) * CELL_WIDTH,
            (cell.row as f64 + 0.5) * CELL_HEIGHT,
        )
    };
    let mut canvas = Canvas::default();
    for wire in &picture.wires {
        canvas.line("wire", middle(wire.from), middle(wire.to));
    }
    for label in &picture.labels {
        let class = match label.role {
            Role::Heading | Role::Remark => "remark",
            Role::Unit(_, UnitStatus::Running) => "unit",
            Role::Unit(_, UnitStatus::Failed) => "unit failed",
            Role::Unit(_, UnitStatus::Planned) => "unit planned",
        };
        let is_unit = matches!(label.role, Role::Unit(..));
        let mark = if label.is_weakest && is_unit {
            " weakest"
        } else {
            ""
        };
        let (_, y) = middle(label.at);
        let left = label.at.column as f64 * CELL_WIDTH;
        let box_width = width(&label.text) as f64 * CELL_WIDTH;
        canvas.shapes += &format!(
            r#"<rect class="{class}{mark}" x="{left}" y="{}" width="{box_width}" height="{BOX_HEIGHT}" rx="3"/>"#,
            y - BOX_HEIGHT / 2.0
        );
        // The box stands in for a unit's brackets.
        let text = if is_unit {
            &label.text[1..label.text.len() - 1]
        } else {
            &label.text
        };
        canvas.text("middle", left + box_width / 2.0, y + 4.5, text);
    }
    format!(
        r#"<svg class="diagram" viewBox="0 0 {} {}" role="img"><title>Block diagram</title>{}</svg>"#,
        WIDTH.max(picture.columns as f64 * CELL_WIDTH),
        picture.rows as f64 * CELL_HEIGHT,
        canvas.shapes
    )
}
