//! Makes a table of a sheet's rows: finds the header, and takes the data under it.

use std::collections::HashMap;

use super::column::Column;
use super::extra_rows::ExtraRows;
use super::grid::{Cell, Row, Value, cell_place, too_many};
use super::header::{Header, MOST_TITLE_ROWS};
use super::naming::numeric_columns;
use super::options::Options;
use super::purpose::Purpose;
use super::sheet::{Origin, Table};
use super::warnings::Warnings;
use super::widths::Widths;
use crate::scenario::limits;
use crate::support::refusal::{MOST_PROBLEMS, Refusal};

/// The headers that a message names.
const MOST_NAMED: usize = 20;

fn listed<'a>(cells: impl Iterator<Item = &'a Cell>) -> String {
    let quoted = cells
        .take(MOST_NAMED)
        .map(|cell| format!("`{}`", cell.text));
    quoted.collect::<Vec<String>>().join(", ")
}

impl Table {
    pub fn new(
        origin: Origin,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        purpose: Purpose,
        options: Options,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let mut top: Vec<Row> = rows.take(MOST_TITLE_ROWS).collect::<Result<_, _>>()?;
        let mut header = Header::find(&top, purpose, &options.columns)
            .ok_or_else(|| purpose.no_header(&origin.name))?;
        let titles: Vec<Row> = top
            .extract_if(.., |row| row.number < header.row.number)
            .collect();
        top.retain(|row| row.number != header.row.number);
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
            options,
            rows: Vec::new(),
            misaligned: HashMap::new(),
        };
        table.check_columns(&top, purpose)?;
        let extra_rows = ExtraRows::new(&table, &titles, second_line, purpose, warnings);
        table.take_data(
            &mut top.into_iter().map(Ok).chain(rows),
            &extra_rows,
            purpose,
            warnings,
        )?;
        if table.rows.is_empty() {
            return Err(purpose.no_entries(&table.origin.name));
        }
        table.warn_of_hidden(purpose, warnings);
        Ok(table)
    }

    /// Refuses a table that lacks a column which the user has named, or that leaves a choice.
    fn check_columns(&self, below: &[Row], purpose: Purpose) -> Result<(), Refusal> {
        let header = &self.header;
        let place = self.row_place(&header.row);
        let is_found = |column: Column| header.heading(column).is_some_and(|own| own.is_users);
        let mut named = self.options.columns.iter();
        if let Some(named) =
            named.find(|named| purpose.reads(named.column) && !is_found(named.column))
        {
            let cause = format!("no column is headed `{}`", named.header);
            let remedy = format!("give --column one of {}", listed(header.row.cells.iter()));
            return Err(Refusal::new(place, cause, remedy));
        }
        if !purpose.reads(Column::Demand) || header.heading(Column::Demand).is_some() {
            return Ok(());
        }
        let numeric = numeric_columns(&header.row, below).into_iter();
        let free = numeric.filter(|index| {
            header
                .headings
                .get(index)
                .is_some_and(|own| own.column.is_none())
        });
        let candidates = listed(free.filter_map(|index| header.row.at(index)));
        let cause = format!("several columns could be the demand: {candidates}");
        Err(Refusal::new(
            place,
            cause,
            "name one with --column demand=HEADER",
        ))
    }

    fn take_data(
        &mut self,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        extra_rows: &ExtraRows,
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
            if extra_rows.holds(self, &row, warnings)? {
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
            let is_import = matches!(purpose, Purpose::Import);
            faulty_rows +=
                usize::from(has_stray || (is_import && self.lacks_a_number(&row, &read)));
            cell_count += row.cells.len();
            self.rows.push(row);
            let (most_entries, entries) = purpose.most_entries();
            if self.rows.len() > most_entries {
                return Err(too_many(&self.origin.name, most_entries, entries));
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
            matches!(cell.value, Value::Text)
                && !cell.text.contains(char::is_numeric)
                && !self.is_state(cell)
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
                let cause = self.about(row, "the row is hidden, and is read all the same");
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
