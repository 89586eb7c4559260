//! A table's header: which row it is, and what stands under each of its cells.

use std::collections::BTreeMap;

use super::column::{Column, Heading};
use super::grid::{Cell, Row};
use super::measure::{self, is_bracketed};
use super::naming::{self, Naming};
use super::numerals::{is_number, plain};
use super::options::NamedColumn;
use super::purpose::Purpose;
use crate::scenario::TimeUnit;

/// Filled rows that may stand above the header.
pub const MOST_TITLE_ROWS: usize = 50;

/// How much a header looks like that of the table which is wanted, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fitness {
    NamesAndNumbers,
    /// A column that tells the kind of table goes by another name than the manual's.
    OtherNames,
    Headed,
    /// With capacities for an import, or with times for a history.
    Complete,
}

/// The header, numbered 0, that rows of just a name and a number leave out.
fn implied(rows: &[Row]) -> Option<Row> {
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

#[derive(Clone)]
pub struct Header {
    pub row: Row,
    /// What each cell of the row names, by its column in the sheet.
    pub headings: BTreeMap<usize, Heading>,
    /// Where each known column stands. Of two with one name, the first.
    pub columns: BTreeMap<Column, usize>,
    pub fitness: Fitness,
}

impl Header {
    /// The first row with the manual's headers for a kind of table, or else the first with others.
    pub fn find(rows: &[Row], purpose: Purpose, named: &[NamedColumn]) -> Option<Self> {
        let top = &rows[..rows.len().min(MOST_TITLE_ROWS)];
        let mut with_other_names: Option<Self> = None;
        for (index, row) in top.iter().enumerate() {
            let has_words = |cell: &Cell| cell.text.contains(char::is_alphabetic);
            if row
                .cells
                .iter()
                .filter(|cell| has_words(cell))
                .nth(1)
                .is_none()
            {
                continue;
            }
            match Self::of(row, &top[index + 1..], purpose, named) {
                Some(header) if header.fitness > Fitness::OtherNames => return Some(header),
                other => with_other_names = with_other_names.or(other),
            }
        }
        with_other_names.or_else(|| {
            Some(Self {
                fitness: Fitness::NamesAndNumbers,
                ..Self::of(&implied(top)?, top, purpose, &[])?
            })
        })
    }

    /// `None` if the row lacks the headers by which the table is known.
    fn of(row: &Row, below: &[Row], purpose: Purpose, named: &[NamedColumn]) -> Option<Self> {
        let naming = Naming::of(row, below, purpose, named);
        let has_capacity = || {
            let mut headings = naming.headings.values();
            headings.any(|heading| heading.letters.contains("capacity"))
        };
        let has_readings = naming.has(Column::Unit) && naming.has(Column::State);
        let (is_headed, is_complete) = match purpose {
            // Steady units need no state.
            Purpose::Import => (
                has_readings
                    || (naming.has(Column::Unit)
                        && (naming.has(Column::Capacity(0)) || naming.has(Column::Type))),
                has_capacity(),
            ),
            Purpose::Inspection { .. } => (has_readings, false),
            Purpose::History => (has_readings, naming.has(Column::Time)),
            Purpose::Progress => {
                let has_any = |columns: &[Column]| columns.iter().any(|column| naming.has(*column));
                let has_progress = has_any(&[
                    Column::Status,
                    Column::Remaining,
                    Column::Complete,
                    Column::ActualEnd,
                ]);
                (
                    has_any(&[Column::Unit, Column::Task])
                        && (has_progress || naming.has(Column::End)),
                    has_progress,
                )
            }
            Purpose::Lives => {
                let has_events = naming.has(Column::Unit) && naming.has(Column::Time);
                (
                    naming.has(Column::Event) && (naming.has(Column::Age) || has_events),
                    true,
                )
            }
            Purpose::Load => {
                let has_choice = || naming::numeric_columns(row, below).len() > 1;
                let has_demand = naming.has(Column::Demand);
                (
                    naming.has(Column::Time) && (has_demand || has_choice()),
                    has_demand,
                )
            }
        };
        let fitness = match (naming.has_other_names, is_complete) {
            (true, _) => Fitness::OtherNames,
            (false, false) => Fitness::Headed,
            (false, true) => Fitness::Complete,
        };
        let mut header = is_headed.then(|| Self {
            row: row.clone(),
            headings: naming.headings,
            columns: BTreeMap::new(),
            fitness,
        })?;
        header.place_columns();
        Some(header)
    }

    pub fn heading(&self, column: Column) -> Option<&Heading> {
        self.headings.get(self.columns.get(&column)?)
    }

    /// A column's header as it is written.
    pub fn text(&self, column: Column) -> &str {
        self.cell(&self.row, column).map_or("", |cell| &cell.text)
    }

    /// The unit of time that a column's header gives.
    pub fn time_unit(&self, column: Column) -> Option<TimeUnit> {
        let heading = self.heading(column)?;
        match heading.measure.as_deref() {
            Some(measure) if TimeUnit::mentioned_in(measure).is_some() => {
                measure::time_unit(measure)
            }
            _ => naming::unit_in(&heading.words),
        }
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
        let names_nothing = [
            Column::Subsystem,
            Column::Unit,
            Column::State,
            Column::Task,
            Column::Event,
        ]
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
        let is_value = |cell: &Cell| match column_of(cell) {
            Some(Column::Time) => cell.text.contains(char::is_numeric) && !is_bracketed(&cell.text),
            column => column.is_some() && plain(&cell.text).is_some(),
        };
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
            let own = self.text(column);
            self.cell(row, column)
                .is_some_and(|cell| Column::named(&cell.text) == Some(column))
                || row
                    .cells
                    .iter()
                    .any(|cell| cell.text.eq_ignore_ascii_case(own))
        };
        let present = |columns: &[Column]| {
            let mut columns = columns.iter().copied();
            columns.find(|column| self.columns.contains_key(column))
        };
        let label = present(&[Column::Unit, Column::Time, Column::Age]);
        let value = present(&[
            Column::State,
            Column::Demand,
            Column::Capacity(0),
            Column::Status,
            Column::Event,
        ]);
        label.zip(value).is_some_and(|(label, value)| {
            !self.cell(row, value).is_some_and(is_number) && is_headed(value) && is_headed(label)
        })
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
