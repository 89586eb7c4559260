//! The rates of a two-state unit from the figures of a data sheet.
//!
//! ```text
//! λ = 1 / MTTF,   μ = 1 / MTTR,   forced outage rate = λ / (λ + μ)
//! ```
//!
//! Any two give the third. A forced outage rate alone makes the unit steady. A row's own rates come
//! first, and a figure that is not read and does not agree with them gets a warning.

use std::collections::BTreeMap;

use super::column::Column;
use super::grid::{Cell, Row};
use super::numbers::Numbers;
use super::numerals::is_figure;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::support::decimal::decimal;
use crate::support::refusal::Problem;
use crate::support::text::amount;

/// The share by which two figures for one thing may differ through rounding.
const ROUNDING: f64 = 0.05;
const FAILURE: Column = Column::Rate(1, 0);
const RECOVERY: Column = Column::RecoveryRate(0, 1);

pub struct DataSheet<'a> {
    pub table: &'a Table,
    pub numbers: &'a Numbers<'a>,
    pub row: &'a Row,
    /// The row's other numbers.
    pub values: &'a mut BTreeMap<Column, f64>,
    pub problems: &'a mut Vec<Problem>,
    pub warnings: &'a mut Warnings,
}

impl<'a> DataSheet<'a> {
    /// Adds the values that the row's mean times and forced outage rate stand for.
    pub fn fill_in(&mut self) {
        let mut to_failure = [Column::Mttf, Column::Mtbf].into_iter();
        if let Some((column, cell)) =
            to_failure.find_map(|column| Some((column, self.cell(column)?)))
        {
            self.time_to_failure(column, cell);
        }
        if let Some(cell) = self.cell(Column::Mttr) {
            self.time_to_repair(cell);
        }
        if let Some(cell) = self.cell(Column::ForcedOutageRate) {
            self.forced_outage_rate(cell);
        }
    }

    /// Beside a forced outage rate of 0, a mean time of 0 only says that there is none.
    fn cell(&self, column: Column) -> Option<&'a Cell> {
        let is_zero = |column: Column| {
            let cell = self.table.cell(self.row, column);
            cell.is_some_and(|cell| self.peek(column, cell) == 0.0)
        };
        let is_void = column != Column::ForcedOutageRate
            && is_zero(Column::ForcedOutageRate)
            && is_zero(column);
        self.table.cell(self.row, column).filter(|_| !is_void)
    }

    fn has(&self, is_wanted: fn(&Column) -> bool) -> bool {
        self.values.keys().any(is_wanted)
    }

    fn has_two_states(&self) -> bool {
        self.values.contains_key(&Column::Capacity(1))
            && !self.values.contains_key(&Column::Capacity(2))
    }

    fn read(&mut self, column: Column, cell: &Cell) -> f64 {
        self.numbers
            .read(self.row, column, cell, self.problems, self.warnings)
    }

    /// The number in a cell that is only compared, or NaN.
    fn peek(&self, column: Column, cell: &Cell) -> f64 {
        self.numbers.read(
            self.row,
            column,
            cell,
            &mut Vec::new(),
            &mut Warnings::default(),
        )
    }

    fn refuse(&mut self, column: Column, cause: String, remedy: &str) {
        self.problems.push(
            self.table
                .problem(self.row, column, (cause, remedy.to_owned())),
        );
    }

    fn pass_over(&mut self, column: Column, why: &str, remedy: &'static str) {
        self.warnings.add(remedy, || {
            let cause = format!(
                "unit {}: {why}, and its {column} is not",
                self.table.unit_label(self.row)
            );
            (self.table.place(self.row, column), cause)
        });
    }

    /// Passes over a figure that the row's rates make needless, in silence if it says the same.
    fn compare(&mut self, column: Column, figure: f64, by_rates: Option<f64>) {
        let agrees = by_rates.is_some_and(|other| (figure - other).abs() <= ROUNDING * other);
        if !(agrees && self.has_two_states()) {
            let remedy = "empty the rates of a two-state unit to use its mean time instead";
            self.pass_over(column, "its rates are read", remedy);
        }
    }

    fn time_to_failure(&mut self, column: Column, cell: &Cell) {
        if self.has(|column| {
            matches!(
                column,
                Column::Rate(..) | Column::Shape(..) | Column::Scale(..)
            )
        }) {
            let by_rate = self.values.get(&FAILURE).map(|rate| rate.recip());
            return self.compare(column, self.peek(column, cell), by_rate);
        }
        let time = self.read(column, cell);
        if time.is_nan() {
            return;
        }
        if !self.has_two_states() {
            let cause = format!("{column} gives a rate only to a unit of two states");
            self.refuse(column, cause, "give its rates, such as `rate_2_1`");
        } else if time <= 0.0 {
            let remedy = "give a time above 0, or a blank if the unit never fails";
            self.refuse(column, format!("{column} is {}", amount(time)), remedy);
        } else {
            self.values.insert(FAILURE, time.recip());
        }
    }

    /// Whether a figure of outages can be used. Tables that have one beside units of more states, or
    /// a remark in its place, open all the same.
    fn is_usable(&mut self, column: Column, cell: &Cell) -> bool {
        let is_steady = self.has(|column| matches!(column, Column::Steady(_)));
        let is_usable = self.has_two_states() && !is_steady && is_figure(cell);
        if !is_usable {
            let remedy = "it must be a number, of a two-state unit that is not steady; others take columns such as `recovery_rate_0_1`";
            self.pass_over(column, "the rest of its row is read", remedy);
        }
        is_usable
    }

    fn time_to_repair(&mut self, cell: &Cell) {
        let column = Column::Mttr;
        if self.has(|column| matches!(column, Column::RecoveryRate(..))) {
            let by_rate = self.values.get(&RECOVERY).map(|rate| rate.recip());
            return self.compare(column, self.peek(column, cell), by_rate);
        }
        if !self.is_usable(column, cell) {
            return;
        }
        const REMEDY: &str =
            "give a time above 0, or a blank if only the plan's crews repair the unit";
        match self.read(column, cell) {
            time if time > 0.0 => _ = self.values.insert(RECOVERY, time.recip()),
            time if time < 0.0 => {
                self.refuse(column, format!("{column} is {}", amount(time)), REMEDY)
            }
            0.0 => self.pass_over(column, "the rest of its row is read", REMEDY),
            _ => {}
        }
    }

    fn forced_outage_rate(&mut self, cell: &Cell) {
        let column = Column::ForcedOutageRate;
        if !self.is_usable(column, cell) {
            return;
        }
        let share = self.read(column, cell);
        if share.is_nan() {
            return;
        }
        if !(0.0..=1.0).contains(&share) {
            let remedy = "give a share from 0 to 1, or a percentage such as 12%";
            return self.refuse(column, format!("{column} is {}", amount(share)), remedy);
        }
        let ages = self.has(|column| matches!(column, Column::Shape(..) | Column::Scale(..)));
        let odds = share / (1.0 - share);
        match (
            self.values.get(&FAILURE).copied(),
            self.values.get(&RECOVERY).copied(),
        ) {
            (None, None) if !ages => {
                self.values.extend([
                    (Column::Steady(0), share),
                    (Column::Steady(1), decimal(1.0 - share)),
                ]);
            }
            (None, Some(recovery)) if !ages && share < 1.0 => {
                _ = self.values.insert(FAILURE, recovery * odds)
            }
            (Some(failure), None) if share > 0.0 => {
                _ = self.values.insert(RECOVERY, failure / odds)
            }
            (failure, recovery) => {
                let by_rates = failure
                    .zip(recovery)
                    .map(|(failure, recovery)| failure / (failure + recovery));
                self.compare(column, share, by_rates);
            }
        }
    }
}
