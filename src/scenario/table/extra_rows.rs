//! The rows of a table that hold no data: rules, titles, repeated headers, remarks and totals.

use std::collections::HashSet;

use super::column::Column;
use super::grid::{Cell, Row};
use super::measure::is_bracketed;
use super::numerals::{is_figure, is_number};
use super::purpose::Purpose;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::support::refusal::Refusal;
use crate::support::text::name_key;

/// What spreadsheets and people call a total.
const TOTAL_WORDS: [&str; 24] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "average",
    "summe",
    "gesamt",
    "zwischensumme",
    "gesamtergebnis",
    "totale",
    "totaal",
    "totaux",
    "suma",
    "summa",
    "razem",
    "итого",
    "всего",
    "合计",
    "总计",
    "小计",
    "合計",
    "小計",
    "합계",
];
/// Words that a total's label may have beside those.
const FILLER_WORDS: [&str; 9] = [
    "grand", "sub", "sous", "of", "for", "all", "units", "plant", "overall",
];
/// A total's label is in one of a row's first cells.
const LABEL_WITHIN: usize = 8;
/// The units above a subtotal that are searched for the name of its subsystem.
const SUBSYSTEM_WITHIN: usize = 100;

pub struct ExtraRows<'a> {
    /// The rows above the header, without the digits that change from page to page.
    titles: HashSet<String>,
    /// The second line of the header.
    second_line: Option<Row>,
    purpose: Purpose<'a>,
}

impl<'a> ExtraRows<'a> {
    pub fn new(
        table: &Table,
        titles: &[Row],
        second_line: Option<Row>,
        purpose: Purpose<'a>,
        warnings: &mut Warnings,
    ) -> Self {
        let is_unit = |row: &&Row| has_state(table, row) && table.cell(row, Column::Unit).is_some();
        for row in titles.iter().filter(is_unit) {
            warnings.add("move it under the header if it is a unit", || {
                (
                    table.row_place(row),
                    format!(
                        "`{}` stands above the header, and is not read",
                        table.unit_label(row)
                    ),
                )
            });
        }
        Self {
            titles: titles.iter().map(undated).collect(),
            second_line,
            purpose,
        }
    }

    /// Whether a row holds no data. Any that says something new is named in a warning.
    pub fn holds(
        &self,
        table: &Table,
        row: &Row,
        warnings: &mut Warnings,
    ) -> Result<bool, Refusal> {
        if row.is_rule()
            || self
                .second_line
                .as_ref()
                .is_some_and(|line| texts(line).eq(texts(row)))
        {
            return Ok(true);
        }
        if table.header.recurs_in(row) {
            let Some(cell) = table
                .header
                .difference(row, |column| self.purpose.reads(column))
            else {
                return Ok(true);
            };
            let cause = format!(
                "`{}` differs from the header in row {}",
                cell.text, table.header.row.number
            );
            return Err(Refusal::new(
                table.place_at(row, cell.column),
                cause,
                "give all rows the same columns",
            ));
        }
        let unit = table
            .cell(row, Column::Unit)
            .filter(|unit| !is_banner(table, row, unit));
        if let (Purpose::Inspection { units, .. }, Some(unit)) = (self.purpose, unit)
            && units.contains_key(&name_key(&unit.text))
        {
            return Ok(false);
        }
        let (remedy, kind) = if matches!(self.purpose, Purpose::Load) {
            if row.cells.iter().all(|cell| is_bracketed(&cell.text)) {
                return Ok(true);
            }
            if is_timed(table, row) {
                return Ok(false);
            }
            ("if it is a load, give it a time", "a total or remark")
        } else if matches!(self.purpose, Purpose::Progress) {
            let name = unit.or(table
                .cell(row, Column::Task)
                .filter(|task| !is_banner(table, row, task)));
            let has_status = table.cell(row, Column::Status).is_some();
            if name.is_some_and(|name| has_status || (row.cells.len() > 1 && !has_total_word(name)))
            {
                return Ok(false);
            }
            (
                "if it is a job, give it a name and a status",
                "a total or remark",
            )
        } else if matches!(self.purpose, Purpose::Lives) {
            let has_time = [Column::Age, Column::Time]
                .into_iter()
                .any(|column| table.cell(row, column).is_some());
            if table
                .cell(row, Column::Event)
                .is_some_and(|event| !event.is_merged || has_time)
                && row.cells.len() > 1
            {
                return Ok(false);
            }
            ("if it is an event, say which", "a total or remark")
        } else if self.is_total(table, row, unit) {
            (
                "if it is a unit, give it a subsystem, a name and a state",
                "a total",
            )
        } else if self.is_remark(table, row, unit) {
            (
                "if it is a unit, give it a name and a state",
                "a title or remark",
            )
        } else {
            if unit.is_some_and(|unit| is_total_label(table, row, unit)) {
                warnings.add(
                    "if it is a total, empty its state or delete the row",
                    || {
                        (
                            table.row_place(row),
                            format!(
                                "`{}` has a state, so it is read as a unit",
                                table.unit_label(row)
                            ),
                        )
                    },
                );
            }
            return Ok(false);
        };
        warnings.add(remedy, || {
            let mut cells = row.cells.iter();
            let label = cells
                .find(|cell| has_total_word(cell))
                .or(row.cells.first())
                .map_or("", |cell| &cell.text);
            (
                table.row_place(row),
                format!("the row with `{label}` is skipped as {kind}"),
            )
        });
        Ok(true)
    }

    fn is_total(&self, table: &Table, row: &Row, unit: Option<&Cell>) -> bool {
        let subsystem = table
            .cell(row, Column::Subsystem)
            .filter(|cell| !cell.is_placeholder());
        let state = table
            .cell(row, Column::State)
            .filter(|cell| !cell.is_placeholder() && !cell.is_merged);
        let is_label = |cell: &Cell| is_total_label(table, row, cell);
        let mut first_cells = row.cells.iter().take(LABEL_WITHIN);
        match unit.filter(|unit| !unit.is_placeholder()) {
            None if state.is_some() => {
                subsystem.map_or_else(|| first_cells.any(is_label), is_label)
            }
            None => {
                first_cells.any(has_total_word)
                    || subsystem.is_none() && row.cells.iter().all(is_number)
            }
            Some(unit) if is_label(unit) => {
                let is_inspection = matches!(self.purpose, Purpose::Inspection { .. });
                state.is_none() || subsystem.is_none() || unit.is_merged || is_inspection
            }
            // `Total`, and then a count of the units.
            Some(unit) => {
                let is_count = words(&unit.text)
                    .iter()
                    .all(|word| word == "units" || word.parse::<u16>().is_ok());
                state.is_none() && is_count && subsystem.is_some_and(is_label)
            }
        }
    }

    fn is_remark(&self, table: &Table, row: &Row, unit: Option<&Cell>) -> bool {
        if has_state(table, row) {
            return false;
        }
        let is_value = |cell: &Cell| {
            let column = table
                .header
                .headings
                .get(&cell.column)
                .and_then(|heading| heading.column);
            let is_read =
                column.is_some_and(|column| column.holds_numbers() && self.purpose.reads(column));
            is_read && !cell.is_merged && !cell.is_placeholder()
        };
        let is_comment = matches!(row.cells.as_slice(), [only] if only.text.starts_with("# "));
        let is_title = || row.cells.len() <= LABEL_WITHIN && self.titles.contains(&undated(row));
        is_comment || is_title() || unit.is_none() && !row.cells.iter().any(is_value)
    }
}

fn has_state(table: &Table, row: &Row) -> bool {
    let state = table.cell(row, Column::State);
    state.is_some_and(|cell| table.is_state(cell))
}

/// Whether a row of a load is one, if perhaps a faulty one.
fn is_timed(table: &Table, row: &Row) -> bool {
    let starts_like_a_time = |cell: &Cell| cell.text.starts_with(char::is_numeric);
    let has_demand = table.cell(row, Column::Demand).is_some_and(is_figure);
    table
        .cell(row, Column::Time)
        .is_some_and(starts_like_a_time)
        || (has_demand && !row.cells.iter().take(LABEL_WITHIN).any(has_total_word))
}

/// Whether one merged cell of text covers both the unit and the state.
fn is_banner(table: &Table, row: &Row, unit: &Cell) -> bool {
    table.cell(row, Column::State).is_some_and(|state| {
        (state.is_merged || unit.is_merged) && state.text == unit.text && !table.is_state(state)
    })
}

fn texts(row: &Row) -> impl Iterator<Item = &str> {
    row.cells.iter().map(|cell| cell.text.as_str())
}

fn undated(row: &Row) -> String {
    texts(row)
        .take(LABEL_WITHIN)
        .flat_map(str::chars)
        .filter(|c| !c.is_ascii_digit() && *c != ' ')
        .collect()
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn has_total_word(cell: &Cell) -> bool {
    words(&cell.text)
        .iter()
        .any(|word| TOTAL_WORDS.contains(&word.as_str()))
}

/// Whether a cell says `Grand total` or `Feed subtotal`, as opposed to `Total flow meter`.
fn is_total_label(table: &Table, row: &Row, cell: &Cell) -> bool {
    if !has_total_word(cell) {
        return false;
    }
    let named_above = table
        .rows
        .iter()
        .rev()
        .take(SUBSYSTEM_WITHIN)
        .find_map(|above| table.cell(above, Column::Subsystem));
    let own = table
        .cell(row, Column::Subsystem)
        .filter(|own| own.column != cell.column && !cell.is_merged);
    let subsystem = own
        .or(named_above)
        .map_or(Vec::new(), |subsystem| words(&subsystem.text));
    let belongs = |word: &String| {
        TOTAL_WORDS.contains(&word.as_str())
            || FILLER_WORDS.contains(&word.as_str())
            || subsystem.contains(word)
    };
    words(&cell.text).iter().all(belongs)
}
