//! One unit from its row.

use std::collections::BTreeMap;

use super::column::{Column, RepairKey};
use super::data_sheet::DataSheet;
use super::grid::Row;
use super::numbers::Numbers;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::scenario::{Degradation, Recovery, Repair, Unit};
use crate::support::refusal::Problem;

pub struct Units<'a> {
    table: &'a Table,
    pub numbers: Numbers<'a>,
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
        let is_steady = values.contains_key(&Column::Steady(0));
        let has_state = !is_steady || self.table.cell(row, Column::State).is_some();
        let is_capacity = |column: &&Column| matches!(column, Column::Capacity(_));
        let states = values.keys().filter(is_capacity).count();
        let state = has_state.then(|| {
            self.numbers
                .state_among(row, states, warnings)
                .map_err(|problem| problems.push(problem))
                .unwrap_or(0)
        });
        let name = self
            .table
            .name(row, Column::Unit, warnings)
            .map_err(|problem| problems.push(problem));
        let mut unit = Unit {
            name: name.unwrap_or_default(),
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
        let given = |column: Column| values.get(&column).copied();
        let mut drops: BTreeMap<(usize, usize), Degradation> = BTreeMap::new();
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
                Column::Age => unit.age = value,
                Column::Rate(from, to) | Column::Shape(from, to) | Column::Scale(from, to) => {
                    let drop = Degradation {
                        from,
                        to,
                        rate: given(Column::Rate(from, to)),
                        shape: given(Column::Shape(from, to)),
                        scale: given(Column::Scale(from, to)),
                        cost: given(Column::DropCost(from, to)).unwrap_or(0.0),
                    };
                    drops.insert((from, to), drop);
                    match column {
                        Column::Shape(..) if drop.rate.is_none() => {
                            _ = needed(Column::Scale(from, to), column)
                        }
                        Column::Scale(..) if drop.rate.is_none() => {
                            _ = needed(Column::Shape(from, to), column)
                        }
                        _ => {}
                    }
                }
                Column::RecoveryRate(from, to) => unit.recovery.push(Recovery {
                    from,
                    to,
                    rate: value,
                    cost: given(Column::RecoveryCost(from, to)).unwrap_or(0.0),
                }),
                Column::RepairCost(key) => {
                    let time = needed(Column::RepairTime(key), column);
                    let name = repair_names.remove(&key);
                    unit.repairs.push(Repair {
                        name,
                        from: key.from,
                        to: key.to,
                        cost: value,
                        time,
                        age_factor: given(Column::AgeFactor(key)).unwrap_or(0.0),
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
                Column::DropCost(from, to) if drops.contains_key(&(from, to)) => {}
                Column::DropCost(from, to) => _ = needed(Column::Rate(from, to), column),
                Column::RecoveryCost(from, to) => {
                    _ = needed(Column::RecoveryRate(from, to), column)
                }
                Column::RepairTime(key) | Column::AgeFactor(key) => {
                    _ = needed(Column::RepairCost(key), column)
                }
                Column::Subsystem
                | Column::Unit
                | Column::State
                | Column::ReservePart
                | Column::ReserveDemand
                | Column::Nested(_)
                | Column::Mttr
                | Column::ForcedOutageRate
                | Column::Type
                | Column::Mttf
                | Column::Mtbf
                | Column::RepairName(_)
                | Column::Time
                | Column::TimeOfDay
                | Column::Year
                | Column::Month
                | Column::Demand
                | Column::Notes => {}
            }
        }
        for key in repair_names.into_keys() {
            needed(Column::RepairCost(key), Column::RepairName(key));
        }
        unit.degradation = drops.into_values().collect();
        unit.state = state.unwrap_or(unit.top_state());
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
                    && !column.is_summary()
                    && !matches!(column, Column::State | Column::ReserveDemand)
            };
            if let Some(column) = column.filter(is_value) {
                values.push((
                    column,
                    self.numbers.read(row, column, cell, problems, warnings),
                ));
            }
        }
        let mut values = BTreeMap::from_iter(values);
        let mut sheet = DataSheet {
            table: self.table,
            numbers: &self.numbers,
            row,
            values: &mut values,
            problems,
            warnings,
        };
        sheet.fill_in();
        values
    }
}
