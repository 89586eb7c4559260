//! The rows of a table that hold no data: rules, titles, repeated headers, remarks and totals.

use std::collections::HashSet;

use super::cells::Table;
use super::column::{Column, Kind};
use super::grid::{Cell, Row};
use super::numerals::starts_as_number;

const TOTALS: [&str; 5] = ["total", "totals", "subtotal", "sum", "average"];

/// A total's label is in one of a row's first cells.
const LABEL_WITHIN: usize = 8;
/// A cell with so many words, alone in its row, is a remark and not a name.
const WORDS_OF_A_REMARK: usize = 3;

/// Whether a name is the scenario's, if the table may name no others.
pub type IsKnown<'a> = Option<&'a dyn Fn(&str) -> bool>;

pub struct ExtraRows<'a> {
    /// The rows above the header, without the digits that change from page to page.
    titles: HashSet<String>,
    is_known: IsKnown<'a>,
}

impl<'a> ExtraRows<'a> {
    /// `top` are the rows down to the header.
    pub fn new(table: &Table, top: &[Row], is_known: IsKnown<'a>) -> Self {
        let titles = top.iter().map(undated).collect();
        let extra_rows = Self { titles, is_known };
        for row in top.iter().rev().skip(1) {
            if row.cells.iter().any(starts_as_number) && extra_rows.is_whole(table, row) {
                let remedy = "move it under the header, or delete it";
                table.report_row(row, "the row stands above the header", remedy);
            }
        }
        extra_rows
    }

    /// Whether a row has all that one of data needs.
    fn is_whole(&self, table: &Table, row: &Row) -> bool {
        let is_given = |&column: &Column| match (column, table.cell(row, column)) {
            (_, None) => false,
            (Column::Unit | Column::Task, Some(cell)) => {
                self.is_known.is_none_or(|is| is(&cell.text))
            }
            (Column::State, _) if table.options.grades.is_some() => true,
            (_, Some(cell)) => column.kind() == Kind::Text || starts_as_number(cell),
        };
        let mut needs = table.header.schema.needs.iter();
        let has_state = !table.header.has(Column::State) || is_given(&Column::State);
        has_state && needs.all(|any| any.iter().any(is_given))
    }

    /// Whether a row holds no data. Any that says something new is named in a warning.
    pub fn holds(&self, table: &Table, row: &Row) -> bool {
        let (header, first) = (&table.header, &row.cells[0]);
        let keys = header
            .schema
            .keys
            .iter()
            .filter_map(|key| table.cell(row, *key));
        let mut keys = keys.filter(|cell| !cell.is_placeholder()).peekable();
        let has_key = keys.peek().is_some();
        if self
            .is_known
            .is_some_and(|is| keys.any(|key| is(&key.text)))
        {
            return false;
        }
        let is_line = |line: &Row| texts(line).eq(texts(row));
        let is_alone = row.cells[1..]
            .iter()
            .all(|cell| cell.is_merged && cell.text == first.text);
        if row.is_rule()
            || header.second_line.as_ref().is_some_and(is_line)
            || (!is_alone && is_header(table, row))
        {
            return true;
        }
        let kind = header.column_at(first.column).map(Column::kind);
        let is_remark = is_alone
            && (row.cells.len() > 1
                || first.text.starts_with('#')
                || first.text.split(' ').count() >= WORDS_OF_A_REMARK
                || (kind != Some(Kind::Text) && !starts_as_number(first)));
        let mut labels = row.cells.iter().take(LABEL_WITHIN);
        let total = labels.find(|cell| is_total(cell) && header.column_at(cell.column).is_some());
        let is_title = || !starts_as_number(first) && self.titles.contains(&undated(row));
        let is_extra = !has_key
            || is_remark
            || ((total.is_some() || is_title()) && !self.is_whole(table, row));
        if is_extra {
            let label = &total.unwrap_or(first).text;
            let cause = format!("the row with `{label}` is skipped as a total or remark");
            let describe = || (table.row_place(row), cause);
            table
                .log
                .warn("if it holds data, fill it in like the others", describe);
        } else if total.is_some_and(|cell| header.column_at(cell.column) == Some(Column::Unit)) {
            table.warn_of_row(
                row,
                "it is read as a unit",
                "if it is a total, delete the row",
            );
        }
        is_extra
    }
}

/// Joined exports and printed pages repeat the header, which must then be the same.
fn is_header(table: &Table, row: &Row) -> bool {
    let (header, is_same) = (&table.header, |first: &Cell, second: &Cell| {
        first.text.eq_ignore_ascii_case(&second.text)
    });
    let is_heading = |cell: &&Cell| header.row.cells.iter().any(|above| is_same(above, cell));
    if row.cells.iter().any(starts_as_number) || row.cells.iter().filter(is_heading).count() < 2 {
        return false;
    }
    let differs = |cell: &&Cell| {
        !header
            .row
            .at(cell.column)
            .is_some_and(|own| is_same(own, cell))
    };
    if let Some(Cell { text, .. }) = row.cells.iter().find(differs) {
        let cause = format!(
            "`{text}` differs from the header in row {}",
            header.row.number
        );
        table.report_row(row, &cause, "give all rows the same columns");
    }
    true
}

fn texts(row: &Row) -> impl Iterator<Item = &str> {
    row.cells.iter().map(|cell| cell.text.as_str())
}

fn undated(row: &Row) -> String {
    let symbols = texts(row).take(LABEL_WITHIN).flat_map(str::chars);
    symbols
        .filter(|c| !c.is_ascii_digit() && *c != ' ')
        .collect()
}

/// Whether a cell says `Total`, `Total Feed` or `Feed pumps subtotal`, as opposed to `Total flow meter`.
fn is_total(cell: &Cell) -> bool {
    let is_it = |word: &str| TOTALS.iter().any(|total| total.eq_ignore_ascii_case(word));
    let words = cell.text.split(|c: char| !c.is_alphabetic());
    let mut words = words.filter(|word| !word.is_empty());
    let (last, first) = (words.next_back(), words.next());
    last.is_some_and(is_it) || (first.is_some_and(is_it) && words.next().is_none())
}
