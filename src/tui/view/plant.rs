//! The Plant view: the block diagram, with its weakest part marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{WORKING, framed_with_legend, message, reveal, scrolling, span};
use crate::report::diagram::{self, Label, Picture, Role, UnitStatus};
use crate::report::phrases::{FAILED, HELD, LOST, OVERHAULED, RESTORED};
use crate::scenario::UnitId;
use crate::support::order::Order;
use crate::support::text::width;
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SECOND, SELECTED, STRONG};

const LEFT: u8 = 1;
const RIGHT: u8 = 2;
const UP: u8 = 4;
const DOWN: u8 = 8;
/// By the sides of a cell that wires leave through.
const JUNCTIONS: [char; 16] = [
    ' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼',
];

pub fn draw(app: &App, frame: &mut Buffer, area: Rect) {
    let Some(evaluation) = app.shown_evaluation() else {
        return message(frame, area, WORKING);
    };
    let scenario = app.scenario();
    let weakest = app
        .shown_explanation()
        .and_then(|why| diagram::part_of(scenario, why.weakest_unit));
    let title = weakest
        .as_ref()
        .map_or("Block diagram".to_owned(), |(_, name)| {
            format!("Block diagram   ◀ weakest: {name}")
        });
    let legend = [
        span(format!("{HELD} sound"), PLAIN),
        span(format!("{LOST} worn"), PLAIN),
        span(format!("{FAILED} failed"), SECOND),
        span(format!("{RESTORED} planned"), ACCENT.bold()),
        span(format!("{OVERHAULED} overhauled"), ACCENT.bold()),
        span("◀ weakest", BAD),
    ];
    let inner = framed_with_legend(frame, area, &title, legend);
    let picture = diagram::picture(
        scenario,
        evaluation,
        weakest.map(|(part, _)| part),
        inner.width.into(),
    );
    let mut labels: Vec<&Label> = picture.labels.iter().collect();
    labels.order_by_key(|label| (label.at.row, label.at.column));
    let unit = app.places.unit;
    let selected = labels.iter().find(|label| is_of(label, unit));
    if let Some(label) = selected.filter(|_| app.places.take_unrevealed()) {
        reveal(&app.places.diagram, label.at.row, inner);
    }
    scrolling(frame, inner, &app.places.diagram, picture.rows, |row| {
        let first = labels.partition_point(|label| label.at.row < row);
        let own = labels[first..]
            .iter()
            .take_while(|label| label.at.row == row);
        line_of(&junctions(&picture, row), own.copied(), unit)
    });
}

fn junctions(picture: &Picture, row: usize) -> Vec<char> {
    let mut sides: Vec<u8> = vec![0; picture.columns];
    let crossing = picture
        .wires
        .iter()
        .filter(|wire| (wire.from.row..=wire.to.row).contains(&row));
    for wire in crossing {
        for column in wire.from.column..wire.to.column {
            sides[column] |= RIGHT;
            sides[column + 1] |= LEFT;
        }
        sides[wire.from.column] |=
            (UP * u8::from(wire.from.row < row)) | (DOWN * u8::from(row < wire.to.row));
    }
    sides
        .into_iter()
        .map(|sides| JUNCTIONS[usize::from(sides)])
        .collect()
}

fn line_of<'a>(
    junctions: &[char],
    labels: impl Iterator<Item = &'a Label>,
    selected: Option<UnitId>,
) -> Line<'static> {
    let mut line = Line::default();
    let mut column = 0;
    for label in labels {
        line.push_span(span(
            String::from_iter(&junctions[column..label.at.column]),
            PLAIN,
        ));
        line.push_span(span(
            &label.text,
            if is_of(label, selected) {
                SELECTED
            } else {
                style(label)
            },
        ));
        column = label.at.column + width(&label.text);
    }
    line.push_span(span(String::from_iter(&junctions[column..]), PLAIN));
    line
}

fn is_of(label: &Label, unit: Option<UnitId>) -> bool {
    matches!(label.role, Role::Unit(own, _) if Some(own) == unit)
}

fn style(label: &Label) -> Style {
    match label.role {
        _ if label.is_weakest => BAD,
        Role::Heading => STRONG,
        Role::Unit(_, UnitStatus::Planned) => ACCENT.bold(),
        Role::Unit(_, UnitStatus::Failed) => SECOND,
        Role::Unit(_, UnitStatus::Running) | Role::Remark => PLAIN,
    }
}
