//! A table's header: which row it is, and what stands under each of its cells.

use std::collections::BTreeMap;

use super::column::{Column, Heading};
use super::grid::{Cell, Row};
use super::measure::is_bracketed;
use super::numerals::{is_number, plain};

/// Filled rows that may stand above the header.
pub const MOST_TITLE_ROWS: usize = 50;

/// The index of the first row with the headers `unit` and `state`.
pub fn position(rows: &[Row]) -> Option<usize> {
    rows.iter().take(MOST_TITLE_ROWS).position(|row| {
        let has = |wanted| {
            row.cells
                .iter()
                .any(|cell| cell.text.len() > 3 && Column::named(&cell.text) == Some(wanted))
        };
        has(Column::State) && has(Column::Unit)
    })
}

/// The header, numbered 0, that rows of just a name and a number leave out.
pub fn implied(rows: &[Row]) -> Option<Row> {
    let mut readings = rows
        .iter()
        .take(MOST_TITLE_ROWS)
        .filter(|row| !row.is_rule())
        .peekable();
    let first = *readings.peek()?;
    if !readings.all(|row| matches!(row.cells.as_slice(), [_, state] if is_number(state))) {
        return None;
    }
    let cells = first
        .cells
        .iter()
        .zip(["unit", "state"])
        .filter_map(|(cell, text)| Cell::text(cell.column, text));
    Some(Row {
        cells: cells.collect(),
        ..Row::default()
    })
}

pub struct Header {
    pub row: Row,
    /// What each cell of the row names, by its column in the sheet.
    pub headings: BTreeMap<usize, Heading>,
    /// Where each known column stands. Of two with one name, the first.
    pub columns: BTreeMap<Column, usize>,
}

impl Header {
    pub fn new(row: Row) -> Self {
        let headings = row
            .cells
            .iter()
            .map(|cell| (cell.column, Heading::of(&cell.text)))
            .collect();
        let mut header = Self {
            row,
            headings,
            columns: BTreeMap::new(),
        };
        header.place_columns();
        header
    }

    /// Gives a meaning to the headers that only one kind of table has.
    pub fn name_columns(&mut self, column_of: fn(&str) -> Option<Column>) {
        for heading in self.headings.values_mut() {
            heading.column = heading.column.or_else(|| column_of(&heading.words));
        }
        self.place_columns();
    }

    fn place_columns(&mut self) {
        // Beside `state`, a `state (last year)` is some other column.
        for column in [Column::Subsystem, Column::Unit, Column::State] {
            let names_it = |heading: &Heading| heading.column == Some(column);
            if self
                .headings
                .values()
                .any(|heading| names_it(heading) && heading.measure.is_none())
            {
                let others = self
                    .headings
                    .values_mut()
                    .filter(|other| names_it(other) && other.measure.is_some());
                for other in others {
                    other.column = None;
                }
            }
        }
        self.columns.clear();
        self.headings.retain(|&index, heading| {
            let Some(column) = heading.column else {
                return true;
            };
            let first = *self.columns.entry(column).or_insert(index);
            // A header that is merged across names its column once.
            first == index
                || column == Column::Notes
                || !self.row.at(index).is_some_and(|cell| cell.is_merged)
        });
    }

    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        row.at(*self.columns.get(&column)?)
    }

    /// Whether a row under the header is its second line: units of measure, or the states under a
    /// merged `Capacity`.
    pub fn continues_in(&self, row: &Row) -> bool {
        let is_new = |cell: &&Cell| !self.repeats(cell) && !cell.is_placeholder();
        let names_nothing = [Column::Subsystem, Column::Unit, Column::State]
            .into_iter()
            .all(|column| {
                self.cell(row, column)
                    .filter(is_new)
                    .is_none_or(|cell| is_bracketed(&cell.text))
            });
        let column_of = |cell: &Cell| {
            self.headings
                .get(&cell.column)
                .and_then(|heading| heading.column)
        };
        let is_value = |cell: &Cell| plain(&cell.text).is_some() && column_of(cell).is_some();
        let is_measure = |cell: &Cell| {
            column_of(cell).is_some_and(Column::holds_numbers) || self.joined(cell).is_some()
        };
        names_nothing
            && !row.cells.iter().any(is_value)
            && row.cells.iter().filter(is_new).any(is_measure)
    }

    /// Takes in a row that [`Self::continues_in`].
    pub fn absorb(&mut self, row: &Row) {
        let cells: Vec<&Cell> = row
            .cells
            .iter()
            .filter(|cell| !self.repeats(cell) && !cell.is_placeholder())
            .collect();
        let joined: Vec<(usize, Heading)> = cells
            .iter()
            .filter_map(|cell| Some((cell.column, self.joined(cell)?)))
            .collect();
        for cell in cells {
            let is_measured = |column: Column| column.holds_numbers() && column != Column::State;
            let heading = self
                .headings
                .get_mut(&cell.column)
                .filter(|heading| heading.column.is_some_and(is_measured));
            if let Some(heading) = heading {
                heading.measure = Some(cell.text.trim_matches(['(', ')', '[', ']']).to_owned());
            }
        }
        self.headings.extend(joined);
        self.place_columns();
    }

    fn repeats(&self, cell: &Cell) -> bool {
        self.row
            .at(cell.column)
            .is_some_and(|above| above.text == cell.text)
    }

    /// The column that a cell names together with the header above it. In CSV, a merged header
    /// stands only over the first of its columns.
    fn joined(&self, cell: &Cell) -> Option<Heading> {
        let (_, above) = self
            .headings
            .range(..=cell.column)
            .next_back()
            .filter(|(_, above)| above.column.is_none())?;
        let heading = Heading::of(&format!("{} {}", above.words, cell.text));
        heading.column?;
        Some(Heading {
            measure: heading.measure.or(above.measure.clone()),
            ..heading
        })
    }

    /// Whether a row is a header too, as in joined exports and printed pages.
    pub fn recurs_in(&self, row: &Row) -> bool {
        let is_headed = |column: Column| {
            let own = self.cell(&self.row, column).map_or("", |cell| &cell.text);
            self.cell(row, column)
                .is_some_and(|cell| Column::named(&cell.text) == Some(column))
                || row
                    .cells
                    .iter()
                    .any(|cell| cell.text.eq_ignore_ascii_case(own))
        };
        !self.cell(row, Column::State).is_some_and(is_number)
            && is_headed(Column::State)
            && is_headed(Column::Unit)
    }

    /// The first cell of a recurring header that gives a column another meaning.
    pub fn difference<'a>(
        &self,
        row: &'a Row,
        is_read: impl Fn(Column) -> bool,
    ) -> Option<&'a Cell> {
        let meaning = |heading: &Heading| {
            heading
                .column
                .filter(|column| is_read(*column))
                .map(|column| (column, heading.measure.clone()))
        };
        let mut changed = row.cells.iter().filter(|cell| !self.repeats(cell));
        changed.find(|cell| {
            meaning(&Heading::of(&cell.text)) != self.headings.get(&cell.column).and_then(meaning)
        })
    }
}
