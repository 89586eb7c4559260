//! Numbers in cells. Whether the decimal mark is a point or a comma is settled for the whole table.

use super::column::Column;
use super::sheet::{Cell, Row, Table};
use crate::scenario::plan::Complaint;
use crate::support::refusal::Problem;
use crate::support::text::is_blank;

pub struct Numbers<'a> {
    table: &'a Table,
    /// The marks that some cell uses in a way that can only be decimal.
    proven: Vec<char>,
}

/// Whether `1,234` could as well be a thousand and more.
fn could_be_grouped(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits(before)
            && digits(after)
    })
}

fn parse(text: &str) -> Option<f64> {
    text.replace(',', ".").replace('−', "-").parse().ok()
}

impl<'a> Numbers<'a> {
    /// Looks through the columns that `is_read` for the table's decimal mark.
    pub fn of(table: &'a Table, is_read: impl Fn(Column) -> bool) -> Self {
        let proves = |mark: &char| {
            let columns = || table.columns.keys().filter(|c| c.holds_numbers() && is_read(**c));
            let mut cells = table.rows.iter().flat_map(|row| columns().filter_map(|c| table.cell(row, *c)));
            cells.any(|cell| {
                let text = &cell.text;
                cell.number.is_none() && text.contains(*mark) && !could_be_grouped(text, *mark) && parse(text).is_some()
            })
        };
        Self { table, proven: ['.', ','].into_iter().filter(proves).collect() }
    }

    fn value(&self, cell: &Cell) -> Result<f64, Complaint> {
        if let Some(number) = cell.number {
            return Ok(number);
        }
        let text = &cell.text;
        let value = parse(text).ok_or_else(|| {
            let is_grouped = text.chars().all(|c| c.is_ascii_digit() || ".,'’".contains(c) || is_blank(c));
            let cause = if is_grouped { "has a thousands separator" } else { "is not a number" };
            let remedy = "write a plain number, with no unit, formula or thousands separator";
            (format!("`{text}` {cause}"), remedy.to_owned())
        })?;
        let Some(mark) = text.chars().find(|c| ['.', ','].contains(c)) else {
            return Ok(value);
        };
        // Semicolons come from the locales that write a thousand as 1.000.
        let by_custom = mark == '.' && self.proven.is_empty() && self.table.delimiter != Some(b';');
        if could_be_grouped(text, mark) && self.proven != [mark] && !by_custom {
            let remedy = format!("write {} or {text}0, whichever you mean", text.replace(mark, ""));
            return Err((format!("`{text}` is ambiguous: `{mark}` may mark decimals or thousands"), remedy));
        }
        Ok(value)
    }

    /// The number in a cell: `None` for a blank or a dash, and NaN once a problem is noted.
    pub fn read(&self, row: &Row, column: Column, problems: &mut Vec<Problem>) -> Option<f64> {
        let cell = self.table.cell(row, column).filter(|cell| !cell.is_dash())?;
        Some(self.value(cell).map(|value| value + 0.0).unwrap_or_else(|complaint| {
            problems.push(self.problem(row, column, complaint));
            f64::NAN
        }))
    }

    /// The present state in a row.
    pub fn state(&self, row: &Row) -> Result<usize, Problem> {
        let cell = self.table.cell(row, Column::State).filter(|cell| !cell.is_dash());
        let cause = match cell.map(|cell| (cell, self.value(cell))) {
            Some((_, Ok(state))) if state.fract() == 0.0 && (0.0..1e9).contains(&state) => return Ok(state as usize),
            Some((cell, _)) => format!("`{}` is not a state", cell.text),
            None => "the state is missing".to_owned(),
        };
        let remedy = "give the present state as a whole number, 0 for failed".to_owned();
        Err(self.problem(row, Column::State, (cause, remedy)))
    }

    /// A problem with the unit of a row.
    pub fn problem(&self, row: &Row, column: Column, (cause, remedy): Complaint) -> Problem {
        let unit = self.table.name_in(row, Column::Unit);
        Problem::new(self.table.place(row, column), format!("unit {unit}: {cause}"), remedy)
    }
}
