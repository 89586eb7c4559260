//! The block diagram, with its weakest part marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::pane::{folds, framed_height, framed_with_legend, keyed, reveal, scrolling, span};
use super::units;
use crate::model::Evaluation;
use crate::report::diagram::{self, Label, Picture, Role, UnitStatus};
use crate::report::phrases::OVERHAULED;
use crate::scenario::UnitId;
use crate::support::order::Order;
use crate::support::text::width;
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, DECISIVE, PLAIN, SELECTED, STRONG};

/// Enough for the title and the states in the legend.
const LEAST_COLUMNS: usize = 38;
const LEFT: u8 = 1;
const RIGHT: u8 = 2;
const UP: u8 = 4;
const DOWN: u8 = 8;
/// By the sides of a cell that wires leave through.
const JUNCTIONS: [char; 16] = [
    ' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼',
];

pub struct Diagram<'a> {
    app: &'a App,
    title: String,
    picture: Picture,
}

impl<'a> Diagram<'a> {
    pub fn new(app: &'a App, evaluation: &Evaluation, columns: u16) -> Self {
        let scenario = app.scenario();
        let weakest = app
            .shown_explanation()
            .and_then(|why| diagram::part_of(scenario, why.weakest_unit));
        let title = weakest.as_ref().map_or("Plant".to_owned(), |(_, name)| {
            format!("Plant: weakest ◀ {name}")
        });
        let part = weakest.map(|(part, _)| part);
        Self {
            app,
            title: keyed(app, Pane::Plant, &title),
            picture: diagram::picture(scenario, evaluation, part, columns.saturating_sub(2).into()),
        }
    }

    /// With its frame.
    pub fn height(&self) -> u16 {
        framed_height(self.picture.rows)
    }

    /// With its frame.
    pub fn width(&self) -> u16 {
        let columns = self.picture.columns.max(LEAST_COLUMNS);
        u16::try_from(columns + 2).unwrap_or(u16::MAX)
    }

    pub fn draw(&self, frame: &mut Buffer, area: Rect) {
        let Self {
            app,
            title,
            picture,
        } = self;
        if folds(frame, area, title) {
            return;
        }
        let more = [
            span(format!("{OVERHAULED} overhauled"), ACCENT.bold()),
            span("◀ weakest", DECISIVE),
        ];
        let inner = framed_with_legend(frame, area, title, units::legend().into_iter().chain(more));
        let mut labels: Vec<&Label> = picture.labels.iter().collect();
        labels.order_by_key(|label| (label.at.row, label.at.column));
        let unit = app.places.unit();
        let selected = labels.iter().find(|label| is_of(label, unit));
        if let Some(label) = selected.filter(|_| app.places.take_unrevealed()) {
            reveal(&app.places.diagram, label.at.row, inner);
        }
        scrolling(frame, inner, &app.places.diagram, picture.rows, |row| {
            let first = labels.partition_point(|label| label.at.row < row);
            let own = labels[first..]
                .iter()
                .take_while(|label| label.at.row == row);
            line_of(&junctions(picture, row), own.copied(), unit)
        });
    }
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
        match label.role {
            _ if is_of(label, selected) => line.push_span(span(&label.text, SELECTED)),
            Role::Unit(..) => line.extend(units::with_pips(&label.text, style(label))),
            Role::Heading | Role::Remark => line.push_span(span(&label.text, style(label))),
        }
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
        Role::Unit(_, UnitStatus::Failed) => BAD,
        _ if label.is_weakest => DECISIVE,
        Role::Heading => STRONG,
        Role::Unit(_, UnitStatus::Planned) => ACCENT.bold(),
        Role::Unit(_, UnitStatus::Running) | Role::Remark => PLAIN,
    }
}
