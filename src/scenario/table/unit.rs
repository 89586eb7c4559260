//! One unit from its row.

use std::collections::BTreeMap;

use super::column::{Column, RepairKey};
use super::grid::Row;
use super::numbers::Numbers;
use super::numerals::plain;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::scenario::{Degradation, Repair, Unit};
use crate::support::refusal::Problem;
use crate::support::text::amount;

/// The share by which a rate and the inverse of a mean time may differ through rounding.
const ROUNDING: f64 = 0.05;

pub struct Units<'a> {
    table: &'a Table,
    numbers: Numbers<'a>,
}

impl<'a> Units<'a> {
    pub fn of(table: &'a Table) -> Self {
        Self {
            table,
            numbers: Numbers::of(table),
        }
    }

    /// The unit of a row, with a stand-in for each cell that has a problem.
    pub fn read(&self, row: &Row, problems: &mut Vec<Problem>, warnings: &mut Warnings) -> Unit {
        let values = self.values(row, problems, warnings);
        let mut repair_names = self.repair_names(row, problems, warnings);
        let state = self
            .numbers
            .state(row, warnings)
            .map_err(|problem| problems.push(problem));
        let name = self
            .table
            .name(row, Column::Unit, warnings)
            .map_err(|problem| problems.push(problem));
        let mut unit = Unit {
            name: name.unwrap_or_default(),
            state: state.unwrap_or(0),
            ..Unit::default()
        };
        let mut needed = |column: Column, by: Column| {
            values.get(&column).copied().unwrap_or_else(|| {
                let complaint = (
                    format!("{column} is blank, but {by} is given"),
                    "fill in both, or neither".to_owned(),
                );
                problems.push(self.table.problem(row, column, complaint));
                f64::NAN
            })
        };
        for (&column, &value) in &values {
            match column {
                Column::Capacity(state) => {
                    let gap = unit.capacity.len()..state;
                    unit.capacity
                        .extend(gap.map(|lower| needed(Column::Capacity(lower), column)));
                    unit.capacity.push(value);
                }
                Column::RunningCost(state) => {
                    if unit.running_cost.is_empty() {
                        // A failed unit may go without a running cost; a blank for another state is
                        // an oversight.
                        let others = (1..unit.capacity.len())
                            .map(|other| needed(Column::RunningCost(other), column));
                        unit.running_cost = std::iter::once(0.0).chain(others).collect();
                    }
                    unit.running_cost
                        .resize(unit.running_cost.len().max(state + 1), 0.0);
                    unit.running_cost[state] = value;
                }
                Column::Rate(from, to) => {
                    let cost = values
                        .get(&Column::DropCost(from, to))
                        .copied()
                        .unwrap_or(0.0);
                    unit.degradation.push(Degradation {
                        from,
                        to,
                        rate: value,
                        cost,
                    });
                }
                Column::RepairCost(key) => {
                    let time = needed(Column::RepairTime(key), column);
                    let name = repair_names.remove(&key);
                    unit.repairs.push(Repair {
                        name,
                        from: key.from,
                        to: key.to,
                        cost: value,
                        time,
                    });
                }
                Column::Steady(state) => {
                    let gap = unit.steady.len()..state;
                    unit.steady
                        .extend(gap.map(|lower| needed(Column::Steady(lower), column)));
                    unit.steady.push(value);
                }
                Column::WindowFrom => unit.window.get_or_insert_default().from = Some(value),
                Column::WindowTo => unit.window.get_or_insert_default().to = Some(value),
                Column::DropCost(from, to) => _ = needed(Column::Rate(from, to), column),
                Column::RepairTime(key) => _ = needed(Column::RepairCost(key), column),
                Column::Subsystem
                | Column::Unit
                | Column::State
                | Column::Mttf
                | Column::Mtbf
                | Column::RepairName(_)
                | Column::Time
                | Column::Demand
                | Column::Notes => {}
            }
        }
        for key in repair_names.into_keys() {
            needed(Column::RepairCost(key), Column::RepairName(key));
        }
        unit
    }

    fn repair_names(
        &self,
        row: &Row,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> BTreeMap<RepairKey, String> {
        let mut names: BTreeMap<RepairKey, String> = BTreeMap::new();
        for cell in row.cells.iter().filter(|cell| !cell.is_placeholder()) {
            let heading = self.table.header.headings.get(&cell.column);
            if let Some(column @ Column::RepairName(key)) =
                heading.and_then(|heading| heading.column)
            {
                match self.table.name(row, column, warnings) {
                    Ok(name) => _ = names.insert(key, name),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        names
    }

    /// A row's capacities, costs, rates and times.
    fn values(
        &self,
        row: &Row,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> BTreeMap<Column, f64> {
        let mut values = Vec::with_capacity(row.cells.len());
        for cell in &row.cells {
            let column = self
                .table
                .header
                .headings
                .get(&cell.column)
                .and_then(|heading| heading.column);
            let is_value = |column: &Column| {
                column.holds_numbers()
                    && !matches!(column, Column::State | Column::Mttf | Column::Mtbf)
            };
            if let Some(column) = column.filter(is_value) {
                values.push((
                    column,
                    self.numbers.read(row, column, cell, problems, warnings),
                ));
            }
        }
        let mut values = BTreeMap::from_iter(values);
        if let Some(rate) = self.rate_from_mean_time(row, &values, problems, warnings) {
            values.insert(Column::Rate(1, 0), rate);
        }
        values
    }

    /// The rate of a two-state unit that has only an MTTF or MTBF.
    fn rate_from_mean_time(
        &self,
        row: &Row,
        values: &BTreeMap<Column, f64>,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Option<f64> {
        let table = self.table;
        let (column, cell) = [Column::Mttf, Column::Mtbf]
            .into_iter()
            .find_map(|column| Some((column, table.cell(row, column)?)))?;
        let has_two_states =
            values.contains_key(&Column::Capacity(1)) && !values.contains_key(&Column::Capacity(2));
        if values
            .keys()
            .any(|column| matches!(column, Column::Rate(..)))
        {
            let product = values
                .get(&Column::Rate(1, 0))
                .zip(plain(&cell.text))
                .map(|(rate, time)| rate * time);
            if !(has_two_states && product.is_some_and(|product| (product - 1.0).abs() <= ROUNDING))
            {
                warnings.add(
                    "empty the rates of a two-state unit to use its mean time instead",
                    || {
                        let cause = format!(
                            "unit {}: its rates are read, and its {column} is not",
                            table.unit_label(row)
                        );
                        (table.place(row, column), cause)
                    },
                );
            }
            return None;
        }
        let time = self.numbers.read(row, column, cell, problems, warnings);
        let (cause, remedy) = if time.is_nan() {
            return None;
        } else if !has_two_states {
            (
                format!("{column} gives a rate only to a unit of two states"),
                "give its rates, such as `rate_2_1`",
            )
        } else if time <= 0.0 {
            (
                format!("{column} is {}", amount(time)),
                "give a time above 0, or a blank if the unit never fails",
            )
        } else {
            return Some(1.0 / time);
        };
        problems.push(table.problem(row, column, (cause, remedy.to_owned())));
        None
    }
}
