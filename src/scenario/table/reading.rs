//! Makes a table of a sheet's rows: finds the header, and takes the data under it.

use super::cells::{Origin, Table};
use super::column::Column;
use super::extra_rows::{ExtraRows, IsKnown};
use super::grid::{Cell, Row, cell_place, too_many};
use super::header::{Header, MOST_TITLE_ROWS};
use super::heading::Heading;
use super::log::Log;
use super::measure::Measures;
use super::numerals::is_number;
use super::options::Options;
use super::schema::Schema;
use crate::scenario::{Scenario, limits};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::{amount, listed};

/// What a table is read for.
pub struct Request<'a> {
    /// The kinds that it may be.
    pub schemas: Vec<&'static Schema>,
    pub measures: Measures,

    pub is_known: IsKnown<'a>,
}

impl<'a> Request<'a> {
    pub fn of(schema: &'static Schema, scenario: &Scenario, is_known: IsKnown<'a>) -> Self {
        Self {
            schemas: vec![schema],
            measures: Measures::of(scenario),
            is_known,
        }
    }

    /// With extra rows.
    pub fn most_rows(&self) -> usize {
        self.schemas[0].most_entries.0.max(limits::TABLE_ROWS)
    }

    pub fn no_header(&self, name: &str) -> Refusal {
        let needs = self.schemas[0].needs.iter().rev();
        let headers = listed(needs.map(|any| format!("`{}`", any[0])));
        let cause = format!("no row has the headers {headers}");
        Refusal::new(name, cause, "put a row of headers above the others")
    }
}

impl<'a> Table<'a> {
    pub fn read(
        origin: Origin,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        request: Request,
        options: Options,
        log: &'a Log,
    ) -> Result<Self, Refusal> {
        let mut top: Vec<Row> = rows.take(MOST_TITLE_ROWS).collect::<Result<_, _>>()?;
        let header = Header::find(&top, &request.schemas, &options);
        let header = header.ok_or_else(|| request.no_header(&origin.name))?;
        let below = top.split_off(top.partition_point(|row| row.number <= header.row.number));
        let mut table = Self {
            origin,
            header,
            options,
            measures: request.measures.clone(),
            log,
            rows: Vec::new(),
            marks: Default::default(),
            problems: Default::default(),
        };
        table.note_flags();
        Refusal::unless(table.header.problems(&table.origin.name, &below), ())?;
        table.set_factors();
        let extra_rows = ExtraRows::new(&table, &top, request.is_known);
        let mut suspects = table.header.suspects(&below);
        let mut splittables: Vec<(usize, bool)> = Vec::new();
        let (most_entries, entries) = table.header.schema.most_entries;
        let mut cell_count = 0;
        for (count, row) in below.into_iter().map(Ok).chain(rows).enumerate() {
            let (mut row, name) = (row?, &table.origin.name);
            if count >= request.most_rows() {
                return Err(too_many(name, request.most_rows(), "rows"));
            } else if table.is_full() {
                break;
            } else if extra_rows.holds(&table, &row) || table.has_stray_cell(&row) {
                continue;
            }
            while let Some(suspect) = suspects.iter().find(|suspect| suspect.shows_in(&row)) {
                table.add_problem(0, suspect.problem(name, &table.header));
                let place = suspect.place;
                suspects.retain(|other| other.place != place);
            }
            splittables.extend(table.may_be_split(&row).map(|own| (table.rows.len(), own)));
            table.tidy(&mut row);
            cell_count += row.cells.len();
            table.rows.push(row);
            if table.rows.len() > most_entries {
                return Err(too_many(name, most_entries, entries));
            } else if cell_count > limits::TABLE_CELLS {
                return Err(too_many(name, limits::TABLE_CELLS, "cells"));
            }
        }
        table.refuse_splits(&splittables);
        table.finish(())?;
        if table.rows.is_empty() {
            let cause = format!("there are no {entries} under the header");
            return Err(Refusal::new(table.origin.name, cause, "add a row for each"));
        }
        table.note_columns();
        Ok(table)
    }

    fn note_flags(&self) {
        let (header, columns) = (&self.header, self.options.columns.iter());
        for named in columns.filter(|named| named.applies_to(header.schema)) {
            let is_it = |heading: &Heading| {
                let is_named = named.matches(&heading.text) || named.matches(&heading.words);
                is_named && heading.column == Some(named.column)
            };
            let cause = format!("no column is headed `{}`", named.header);
            let remedy = format!("name one of {}", header.listed());
            let mut reasons = vec![Problem::new(self.row_place(&header.row), cause, remedy)];
            reasons.retain(|_| !header.headings.values().any(is_it));
            self.log.flag(named.flag(), reasons);
        }
    }

    /// Says which column was taken for what, those that go by other names first, and which were left.
    fn note_columns(&self) {
        let [mut renamed, mut plain, mut left]: [Vec<String>; 3] = Default::default();
        for (place, heading) in &self.header.headings {
            let (text, factor) = (&heading.text, amount(heading.factor));
            let Some(column) = self.header.column_at(*place) else {
                left.push(format!("`{text}`"));
                continue;
            };
            match heading.factor {
                1.0 if heading.spelt() == Some(column) => plain.push(format!("`{text}`")),
                1.0 => renamed.push(format!("`{text}` as {column}")),
                _ => renamed.push(format!("`{text}` times {factor} as {column}")),
            }
            if self
                .origin
                .hidden_columns
                .iter()
                .any(|own| own.contains(place))
            {
                let remedy = "delete the column if it should not count";
                self.head(column)
                    .warn("the column is hidden, and is read all the same", remedy);
            }
        }
        left.extend(left.is_empty().then(|| "none".to_owned()));
        let (name, taken) = (&self.origin.name, listed([renamed, plain].concat()));
        self.log
            .note(format!("{name}: read {taken}; left {}", listed(left)));
    }

    /// Cells before the first header are a program's numbers for the rows.
    fn has_stray_cell(&self, row: &Row) -> bool {
        let headings = &self.header.headings;
        let is_stray = |cell: &&Cell| {
            let before = headings.range(..=cell.column).next_back();
            !cell.is_merged && before.is_some_and(|(place, _)| *place != cell.column)
        };
        let Some(stray) = row.cells.iter().find(is_stray) else {
            return false;
        };
        let place = cell_place(&self.origin.name, row.number, stray.column);
        let cause = format!("`{}` stands under no header", stray.text);
        let remedy = "look for a comma in an unquoted cell of this row, or head the column `notes`";
        self.add_problem(row.number, Problem::new(place, cause, remedy));
        true
    }

    /// If two neighbouring numbers could be the halves of `1,200` or `0,5`: whether a number stands just past the
    /// columns that are read, as if pushed out of them.
    fn may_be_split(&self, row: &Row) -> Option<bool> {
        let are_halves =
            |pair: &[Cell]| pair[0].column + 1 == pair[1].column && pair.iter().all(is_number);
        let overflows = row.at(self.header.last_read + 1).is_some_and(is_number);
        let is_odd =
            self.origin.delimiter == Some(b',') && (overflows || row.width > self.header.row.width);
        (is_odd && row.cells.windows(2).any(are_halves)).then_some(overflows)
    }

    /// Some programs end every row but the header with a delimiter, and some leave out the last blank cells.
    fn refuse_splits(&self, splittables: &[(usize, bool)]) {
        let narrowest = self.rows.iter().map(|row| row.width).min().flatten();
        let numbers_follow = 2 * splittables.iter().filter(|own| own.1).count() > self.rows.len();
        for &(index, overflows) in splittables {
            let row = &self.rows[index];
            let (is_long, is_wider) = (row.width > self.header.row.width, row.width > narrowest);
            if (is_long && (is_wider || overflows)) || (is_wider && !numbers_follow) {
                let cause =
                    "the row is longer than others, so its cells may stand in the wrong columns";
                let remedy = "look for an unquoted comma, as in 1,200, or make all rows as long as the header";
                self.report_row(row, cause, remedy);
            }
        }
    }

    /// Leaves a row with just the values that are read.
    fn tidy(&self, row: &mut Row) {
        let header = &self.header;
        row.cells
            .retain(|cell| match header.column_at(cell.column) {
                Some(Column::Subsystem | Column::Unit | Column::Task) => true,
                column => column.is_some() && !cell.is_placeholder(),
            });
        row.cells.shrink_to_fit();
        for cell in row.cells.iter_mut().filter(|cell| cell.is_ditto()) {
            let above = self.rows.last().and_then(|above| above.at(cell.column));
            *cell = above.unwrap_or(cell).clone();
        }
        if row.is_hidden {
            let remedy = "delete the row if it should not count";
            self.warn_of_row(row, "the row is hidden, and is read all the same", remedy);
        }
        if header.schema.describes_units && row.width.is_some_and(|own| own <= header.last_read) {
            let remedy = "check that no cell was left out or cut off";
            self.warn_of_row(
                row,
                "the row ends early, and the rest is read as blank",
                remedy,
            );
        }
    }
}
