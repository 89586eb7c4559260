//! Numbers in cells. Whether the decimal mark is a point or a comma is settled for the whole table.

use std::collections::BTreeSet;

use super::column::Column;
use super::format::Percent;
use super::grid::{Cell, Row, Value};
use super::measure::is_per_cent;
use super::numerals::{Digits, Written};
use super::sheet::{Table, failed_formula, uncalculated};
use super::warnings::Warnings;
use crate::support::refusal::Complaint;
use crate::support::refusal::Problem;

pub struct Numbers<'a> {
    table: &'a Table,
    /// The marks that some cell uses in a way that can only be decimal.
    decimal_marks: BTreeSet<char>,
    /// The marks that some cell uses in a way that can only separate thousands.
    group_marks: BTreeSet<char>,
    /// The columns that have a whole number in the hundreds, beside which `1.200` is suspect.
    in_hundreds: BTreeSet<usize>,
    currency: Option<char>,
}

impl<'a> Numbers<'a> {
    /// Looks through the table for the meaning of its marks.
    pub fn of(table: &'a Table) -> Self {
        let mut numbers = Self {
            table,
            decimal_marks: BTreeSet::new(),
            group_marks: BTreeSet::new(),
            in_hundreds: BTreeSet::new(),
            currency: None,
        };
        let columns = table.header.columns.iter();
        let of_names = columns.filter(|(column, _)| !column.holds_numbers());
        let names: Vec<usize> = of_names.map(|(_, index)| *index).collect();
        let cells = table.rows.iter().flat_map(|row| &row.cells);
        let texts =
            cells.filter(|cell| matches!(cell.value, Value::Text) && !names.contains(&cell.column));
        for cell in texts.filter(|cell| cell.text.len() > 1) {
            let Some(written) = Written::of(&cell.text) else {
                continue;
            };
            numbers.currency = numbers
                .currency
                .or(written.sign.filter(|sign| *sign != '%'));
            match written.digits {
                Digits::Whole(100.0..1000.0) => _ = numbers.in_hundreds.insert(cell.column),
                Digits::Decimal(_, mark) => _ = numbers.decimal_marks.insert(mark),
                Digits::Grouped(_, mark) => _ = numbers.group_marks.insert(mark),
                Digits::Whole(_) | Digits::Either(..) => {}
            }
        }
        for (mark, other) in [('.', ','), (',', '.')] {
            if numbers.group_marks.contains(&mark) {
                numbers.decimal_marks.insert(other);
            }
        }
        numbers
    }

    fn value(
        &self,
        row: &Row,
        column: Column,
        cell: &Cell,
        warnings: &mut Warnings,
    ) -> Result<f64, Complaint> {
        let number = match &cell.value {
            Value::Number(number, _) => *number,
            Value::Text => self.written(row, column, cell, warnings)?,
            Value::Date => {
                let remedy = "format the cell as a number, and type the value again";
                return Err((
                    "the cell holds a date or time, not a number".to_owned(),
                    remedy.to_owned(),
                ));
            }
            Value::Error => return Err(failed_formula(cell)),
            Value::Uncalculated => return Err(uncalculated()),
        };
        let percent = cell.percent();
        if percent == Percent::Scales && !column.takes_percentages() {
            warnings.add(
                "give the demand on the same scale, or write plain numbers",
                || {
                    (
                        self.table.place(row, column),
                        format!("the percentage is read as {number}"),
                    )
                },
            );
        }
        self.table.warn_if_stale(row, column, cell, warnings);
        // A share that is in per cent says so in its cell or in its header.
        let heading = self.table.header.heading(column);
        let measure = heading.and_then(|heading| heading.measure.as_deref());
        let is_in_per_cent = match percent {
            Percent::None => column.is_share() && measure.is_some_and(is_per_cent),
            Percent::Literal => column.takes_percentages(),
            Percent::Scales => false,
        };
        Ok(if is_in_per_cent {
            number / 100.0
        } else {
            number
        })
    }

    /// The number in a cell of text.
    fn written(
        &self,
        row: &Row,
        column: Column,
        cell: &Cell,
        warnings: &mut Warnings,
    ) -> Result<f64, Complaint> {
        let text = &cell.text;
        let Written { digits, sign } = Written::of(text).ok_or_else(|| {
            let remedy = "write a plain number, with no unit, formula or thousands separator";
            (format!("`{text}` is not a number"), remedy.to_owned())
        })?;
        let is_percentage = sign == Some('%');
        if let Some(currency) = self
            .currency
            .filter(|own| sign.is_some_and(|sign| sign != *own) && !is_percentage)
        {
            return Err((
                format!("`{text}` is not in {currency}, as other cells are"),
                "use one currency".to_owned(),
            ));
        }
        let number = match digits {
            Digits::Whole(number) | Digits::Decimal(number, _) | Digits::Grouped(number, _) => {
                number
            }
            Digits::Either(decimal, mark) => {
                let (number, is_certain) = self.settled(cell, decimal, mark)?;
                if !is_certain {
                    warnings.add(
                        "write it without the mark if that is for thousands, or else with a \
                         fourth decimal",
                        || {
                            let cause = format!(
                                "`{text}` is read as {number}, though `{mark}` may mark decimals \
                                 or thousands"
                            );
                            (self.table.place(row, column), cause)
                        },
                    );
                }
                number
            }
        };
        Ok(if is_percentage {
            number / 100.0
        } else {
            number
        })
    }

    /// The value of `1,200` or `1.200` in this table, and whether it is beyond doubt.
    fn settled(&self, cell: &Cell, decimal: f64, mark: char) -> Result<(f64, bool), Complaint> {
        let thousands = (decimal * 1000.0).round();
        let delimiter = self.table.origin.delimiter;
        let is_round = thousands % 10.0 == 0.0;
        let is_suspect = is_round && self.in_hundreds.contains(&cell.column);
        let is_decimal = self.decimal_marks.contains(&mark);
        match self.decimal_marks.len() {
            1 if is_decimal => return Ok((decimal, !is_suspect)),
            1 if self.group_marks.contains(&mark) => return Ok((thousands, true)),
            // Semicolons come from the locales that write a thousand as 1.000.
            _ if delimiter == Some(b';') => {}
            // Not the reverse: programs write decimal points whatever the locale.
            1 if mark == ',' => return Ok((thousands, false)),
            0 if mark == '.' => return Ok((decimal, delimiter == Some(b',') && !is_round)),
            _ => {}
        }
        let text = &cell.text;
        let longer = format!("{decimal:.4}").replace('.', &mark.to_string());
        let remedy = format!("write {thousands} or {longer}, whichever you mean");
        Err((
            format!("`{text}` is ambiguous: `{mark}` may mark decimals or thousands"),
            remedy,
        ))
    }

    /// The number in a cell, or NaN once a problem is noted.
    pub fn read(
        &self,
        row: &Row,
        column: Column,
        cell: &Cell,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> f64 {
        // Adding 0 turns -0 into 0.
        self.value(row, column, cell, warnings)
            .map(|value| value + 0.0)
            .unwrap_or_else(|complaint| {
                problems.push(self.table.problem(row, column, complaint));
                f64::NAN
            })
    }

    /// The state in the row of a unit that has so many.
    pub fn state_among(
        &self,
        row: &Row,
        states: usize,
        warnings: &mut Warnings,
    ) -> Result<usize, Problem> {
        let state = self.state(row, warnings)?;
        let grades = self.table.options.grades.as_ref();
        let fitted = grades.map_or(Ok(state), |grades| grades.state_among(state, states));
        fitted.map_err(|complaint| self.table.problem(row, Column::State, complaint))
    }

    /// The state in a row. Under grades, the worst of them is 0.
    pub fn state(&self, row: &Row, warnings: &mut Warnings) -> Result<usize, Problem> {
        let refuse = |complaint| self.table.problem(row, Column::State, complaint);
        let remedy = || "give the present state as a whole number, 0 for failed".to_owned();
        let Some(cell) = self.table.cell(row, Column::State) else {
            return Err(refuse(("the state is missing".to_owned(), remedy())));
        };
        if let (Some(grades), Value::Text | Value::Number(..)) =
            (&self.table.options.grades, &cell.value)
        {
            self.table.warn_if_stale(row, Column::State, cell, warnings);
            return grades.state(cell).map_err(refuse);
        }
        match self.value(row, Column::State, cell, warnings) {
            Ok(state) if state.fract() == 0.0 && (0.0..1e9).contains(&state) => Ok(state as usize),
            Err(complaint) if !matches!(cell.value, Value::Text) => Err(refuse(complaint)),
            _ => Err(refuse((
                format!("`{}` is not a state", cell.text),
                remedy() + ", or list your grades with --grades",
            ))),
        }
    }
}
