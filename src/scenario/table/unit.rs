//! One unit from its row.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::column::{Column, RepairKey};
use super::data_sheet::DataSheet;
use super::grid::{Cell, Row, Value};
use super::numbers::Numbers;
use super::numerals::is_figure;
use super::sheet::Table;
use super::warnings::Warnings;
use super::{lists, times};
use crate::scenario::{CREWS, Degradation, Needs, Overrun, Recovery, Repair, Scenario, Unit};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::name_key;

pub struct Units<'a> {
    table: &'a Table,
    pub numbers: Numbers<'a>,
    /// The keys of the names of units and tasks, and of resources.
    jobs: HashSet<String>,
    resources: HashSet<String>,
    /// The ends of windows that are written as dates, by column and row.
    dates: HashMap<Column, HashMap<usize, f64>>,
}

impl<'a> Units<'a> {
    pub fn of(
        table: &'a Table,
        scenario: &Scenario,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let mut dates: HashMap<Column, HashMap<usize, f64>> = HashMap::new();
        for column in [Column::WindowFrom, Column::WindowTo] {
            let is_date = |cell: &Cell| {
                matches!(cell.value, Value::Date)
                    || (!is_figure(cell) && cell.text.contains(char::is_numeric))
            };
            if scenario.mission.start.is_some()
                && table
                    .rows
                    .iter()
                    .filter_map(|row| table.cell(row, column))
                    .any(is_date)
            {
                dates.insert(
                    column,
                    times::of_mission(table, column, scenario, problems, warnings)?,
                );
            }
        }
        let units = table
            .rows
            .iter()
            .map(|row| name_key(&table.unit_label(row)));
        let resources = scenario
            .resources
            .iter()
            .map(|resource| name_key(&resource.name));
        Ok(Self {
            table,
            numbers: Numbers::of(table),
            jobs: units
                .chain(scenario.tasks.iter().map(|task| name_key(&task.name)))
                .collect(),
            resources: resources.chain([CREWS.to_owned()]).collect(),
            dates,
        })
    }

    /// Gives a unit its state, once it has all that its type gives it.
    pub fn read_state(
        &self,
        row: &Row,
        unit: &mut Unit,
        of_type: Option<usize>,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) {
        let default = of_type.or(unit.is_steady().then(|| unit.top_state()));
        unit.state = default
            .filter(|_| self.table.cell(row, Column::State).is_none())
            .unwrap_or_else(|| {
                let state = self.numbers.state_among(row, unit.capacity.len(), warnings);
                state.map_err(|problem| problems.push(problem)).unwrap_or(0)
            });
    }

    /// Gives a unit's repairs what the row says that they need. Its bare `needs` is for those that name none.
    pub fn read_needs(
        &self,
        row: &Row,
        unit: &mut Unit,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) {
        let keys = RepairKey::of_all(unit);
        let mut texts = self.texts(
            row,
            |column| {
                matches!(
                    column,
                    Column::Needs(_) | Column::After(Some(_)) | Column::Then(Some(_))
                )
            },
            problems,
            warnings,
        );
        texts.sort_by_key(|(column, _)| *column);
        for (column, text) in texts {
            let (Column::Needs(key) | Column::After(key) | Column::Then(key)) = column else {
                continue;
            };
            if key.is_some_and(|key| !keys.contains(&key)) {
                let complaint = (
                    format!("{column} is given, but the unit has no such repair"),
                    "give its cost and time, or empty the cell".to_owned(),
                );
                problems.push(self.table.problem(row, column, complaint));
            }
            let needs = match column {
                Column::Needs(_) => {
                    lists::needs(&text, &|name| self.resources.contains(&name_key(name)))
                }
                _ => Ok(Needs::new()),
            };
            let needs = needs
                .map_err(|complaint| problems.push(self.table.problem(row, column, complaint)))
                .unwrap_or_default();
            for (repair, _) in unit
                .repairs
                .iter_mut()
                .zip(&keys)
                .filter(|(_, own)| key.is_none_or(|key| key == **own))
            {
                match column {
                    Column::Needs(_) => repair.needs.clone_from(&needs),
                    Column::After(_) => repair.after = self.job_names(&text),
                    _ => repair.then = self.job_names(&text),
                }
            }
        }
    }

    fn job_names(&self, text: &str) -> Vec<String> {
        let items = lists::items(text, &|name| self.jobs.contains(&name_key(name)));
        items.into_iter().map(str::to_owned).collect()
    }

    /// The unit of a row as far as the row alone gives it, with a stand-in for each cell that has a problem.
    pub fn read(&self, row: &Row, problems: &mut Vec<Problem>, warnings: &mut Warnings) -> Unit {
        let values = self.values(row, problems, warnings);
        let is_text = |column: Column| {
            matches!(
                column,
                Column::RepairName(_) | Column::Type | Column::After(None) | Column::Then(None)
            )
        };
        let mut texts: BTreeMap<Column, String> = self
            .texts(row, is_text, problems, warnings)
            .into_iter()
            .collect();
        let name = self
            .table
            .name(row, Column::Unit, warnings)
            .map_err(|problem| problems.push(problem));
        let mut unit = Unit {
            name: name.unwrap_or_default(),
            type_name: texts.remove(&Column::Type),
            after: self.job_names(&texts.remove(&Column::After(None)).unwrap_or_default()),
            then: self.job_names(&texts.remove(&Column::Then(None)).unwrap_or_default()),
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
                    let name = texts.remove(&Column::RepairName(key));
                    let overrun = given(Column::OverrunLow(key)).map(|low| Overrun {
                        low,
                        high: needed(Column::OverrunHigh(key), Column::OverrunLow(key)),
                    });
                    unit.repairs.push(Repair {
                        name,
                        from: key.from,
                        to: key.to,
                        cost: value,
                        time,
                        age_factor: given(Column::AgeFactor(key)).unwrap_or(0.0),
                        overrun,
                        ..Repair::default()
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
                Column::RepairTime(key) | Column::AgeFactor(key) | Column::OverrunLow(key) => {
                    _ = needed(Column::RepairCost(key), column)
                }
                Column::OverrunHigh(key) => _ = needed(Column::OverrunLow(key), column),
                _ => {}
            }
        }
        for column in texts.into_keys() {
            if let Column::RepairName(key) = column {
                needed(Column::RepairCost(key), column);
            }
        }
        unit.degradation = drops.into_values().collect();
        unit
    }

    /// The filled cells of some columns of text.
    fn texts(
        &self,
        row: &Row,
        is_wanted: impl Fn(Column) -> bool,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Vec<(Column, String)> {
        let mut texts: Vec<(Column, String)> = Vec::new();
        for cell in row.cells.iter().filter(|cell| !cell.is_placeholder()) {
            let heading = self.table.header.headings.get(&cell.column);
            if let Some(column) = heading
                .and_then(|heading| heading.column)
                .filter(|column| is_wanted(*column))
            {
                match self.table.name(row, column, warnings) {
                    Ok(text) => texts.push((column, text)),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        texts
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
            if let Some((column, dates)) =
                column.and_then(|column| self.dates.get_key_value(&column))
            {
                values.extend(dates.get(&row.number).map(|time| (*column, *time)));
            } else if let Some(column) = column.filter(is_value) {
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
