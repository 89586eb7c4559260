//! Makes a table of a sheet's rows: finds the header, and takes the units under it.

use std::collections::HashMap;

use super::asides::Asides;
use super::column::Column;
use super::grid::{Cell, Row, Value, cell_place, too_many};
use super::header::{self, Header, MOST_TITLE_ROWS};
use super::sheet::{Origin, Purpose, Table};
use super::warnings::Warnings;
use super::widths::Widths;
use crate::scenario::limits;
use crate::support::refusal::{MOST_PROBLEMS, Refusal};

pub(super) fn no_header(name: &str) -> Refusal {
    let remedy = "put a header row above the units; `antmend export` shows the columns";
    Refusal::new(name, "no row has the headers `unit` and `state`", remedy)
}

impl Table {
    pub fn new(
        origin: Origin,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        purpose: Purpose,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let mut top: Vec<Row> = rows.take(MOST_TITLE_ROWS).collect::<Result<_, _>>()?;
        let mut titles = Vec::new();
        let header = match header::position(&top) {
            Some(at) => {
                titles.extend(top.drain(..at));
                top.remove(0)
            }
            None => header::implied(&top).ok_or_else(|| no_header(&origin.name))?,
        };
        let mut header = Header::new(header);
        if matches!(purpose, Purpose::History) {
            header.name_columns(Column::of_history);
        }
        top.retain(|row| !row.is_rule());
        let second_line = top
            .first()
            .is_some_and(|row| header.continues_in(row))
            .then(|| top.remove(0));
        if let Some(row) = &second_line {
            header.absorb(row);
        }

        let mut table = Self {
            origin,
            header,
            rows: Vec::new(),
            misaligned: HashMap::new(),
        };
        let asides = Asides::new(&table, &titles, second_line, purpose, warnings);
        table.take_units(
            &mut top.into_iter().map(Ok).chain(rows),
            &asides,
            purpose,
            warnings,
        )?;
        if table.rows.is_empty() {
            let cause = "there are no units under the header";
            return Err(Refusal::new(
                table.origin.name,
                cause,
                "add a row for each unit",
            ));
        }
        table.warn_of_hidden(purpose, warnings);
        Ok(table)
    }

    fn take_units(
        &mut self,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        asides: &Asides,
        purpose: Purpose,
        warnings: &mut Warnings,
    ) -> Result<(), Refusal> {
        let read = self.read_columns(purpose);
        let mut widths = Widths::new(self, purpose);
        let mut cell_count = 0;
        let mut faulty_rows = 0;
        for (count, row) in rows.enumerate() {
            let mut row = row?;
            if count >= purpose.most_rows() {
                return Err(too_many(&self.origin.name, purpose.most_rows(), "rows"));
            }
            if asides.holds(self, &row, warnings)? {
                continue;
            }
            let has_stray = widths.note(self, &row);
            row.cells
                .retain(|cell| match read.get(cell.column).copied().flatten() {
                    Some(column) => !(column.holds_numbers() && cell.is_placeholder()),
                    None => false,
                });
            row.cells.shrink_to_fit();
            self.resolve_dittos(&mut row, warnings);
            faulty_rows += usize::from(has_stray || self.lacks_a_number(&row, &read));
            cell_count += row.cells.len();
            self.rows.push(row);
            if self.rows.len() > limits::UNITS && !matches!(purpose, Purpose::History) {
                return Err(too_many(&self.origin.name, limits::UNITS, "units"));
            }
            if cell_count > limits::TABLE_CELLS {
                return Err(too_many(&self.origin.name, limits::TABLE_CELLS, "cells"));
            }
            // The table will be refused, and no more problems would be shown.
            if faulty_rows >= MOST_PROBLEMS {
                break;
            }
        }
        self.misaligned = widths.judge(self, warnings);
        Ok(())
    }

    /// Whether a row has no state, or no digit where a number is sure to be read.
    fn lacks_a_number(&self, row: &Row, read: &[Option<Column>]) -> bool {
        let is_needed = |column: Column| column.holds_numbers() && !column.is_summary();
        let is_word = |cell: &&Cell| {
            matches!(cell.value, Value::Text) && !cell.text.contains(char::is_numeric)
        };
        let mut words = row.cells.iter().filter(is_word);
        let could_be_steady = [Column::Steady(0), Column::ForcedOutageRate]
            .into_iter()
            .any(|column| self.cell(row, column).is_some());
        (self.cell(row, Column::State).is_none() && !could_be_steady)
            || words.any(|cell| read[cell.column].is_some_and(is_needed))
    }

    /// For each column of the sheet, what is read from it.
    fn read_columns(&self, purpose: Purpose) -> Vec<Option<Column>> {
        let mut read = Vec::new();
        for (&column, &index) in self
            .header
            .columns
            .iter()
            .filter(|(column, _)| purpose.reads(**column))
        {
            read.resize(read.len().max(index + 1), None);
            read[index] = Some(column);
        }
        read
    }

    fn resolve_dittos(&self, row: &mut Row, warnings: &mut Warnings) {
        let unit_column = self.header.columns.get(&Column::Unit);
        for cell in row
            .cells
            .iter_mut()
            .filter(|cell| cell.is_ditto() && Some(&cell.column) != unit_column)
        {
            if let Some(above) = self.rows.last().and_then(|above| above.at(cell.column)) {
                warnings.add(
                    "write it out if the ditto mark means something else",
                    || {
                        let cause =
                            format!("the ditto mark `{}` is read as `{}`", cell.text, above.text);
                        (
                            cell_place(&self.origin.name, row.number, cell.column),
                            cause,
                        )
                    },
                );
                *cell = above.clone();
            }
        }
    }

    fn warn_of_hidden(&self, purpose: Purpose, warnings: &mut Warnings) {
        for row in self.rows.iter().filter(|row| row.is_hidden) {
            warnings.add("delete the row if it should not count", || {
                let cause = format!(
                    "unit {}: the row is hidden, and is read all the same",
                    self.unit_label(row)
                );
                (self.row_place(row), cause)
            });
        }
        for (&column, index) in self
            .header
            .columns
            .iter()
            .filter(|(column, _)| purpose.reads(**column))
        {
            if self
                .origin
                .hidden_columns
                .iter()
                .any(|hidden| hidden.contains(index))
            {
                warnings.add("delete the column if it should not count", || {
                    (
                        self.place(&self.header.row, column),
                        "the column is hidden, and is read all the same".to_owned(),
                    )
                });
            }
        }
    }
}
