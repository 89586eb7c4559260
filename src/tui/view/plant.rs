//! The Plant view: the block diagram, with its weakest part marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{WORKING, framed, message, scrolling, span};
use crate::report::diagram::{self, Label, Picture, Role, Standing};
use crate::support::text::width;
use crate::tui::app::App;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SECOND, STRONG};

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
    let inner = framed(
        frame,
        area,
        &title,
        "● a state it has   ○ lost   ◆ to be restored   + to be overhauled",
    );
    let picture = diagram::picture(
        scenario,
        evaluation,
        weakest.map(|(part, _)| part),
        inner.width.into(),
    );
    let mut labels: Vec<&Label> = picture.labels.iter().collect();
    labels.sort_by_key(|label| (label.at.row, label.at.column));
    scrolling(frame, inner, &app.places.diagram, picture.rows, |row| {
        let first = labels.partition_point(|label| label.at.row < row);
        let own = labels[first..]
            .iter()
            .take_while(|label| label.at.row == row);
        line_of(&junctions(&picture, row), own.copied())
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

fn line_of<'a>(junctions: &[char], labels: impl Iterator<Item = &'a Label>) -> Line<'static> {
    let mut line = Line::default();
    let mut column = 0;
    for label in labels {
        line.push_span(span(
            String::from_iter(&junctions[column..label.at.column]),
            PLAIN,
        ));
        line.push_span(span(&label.text, style(label)));
        column = label.at.column + width(&label.text);
    }
    line.push_span(span(String::from_iter(&junctions[column..]), PLAIN));
    line
}

fn style(label: &Label) -> Style {
    match label.role {
        _ if label.is_weakest => BAD,
        Role::Heading => STRONG,
        Role::Unit(Standing::Planned) => ACCENT.bold(),
        Role::Unit(Standing::Failed) => SECOND,
        Role::Unit(Standing::Running) | Role::Remark => PLAIN,
    }
}
