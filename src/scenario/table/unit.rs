//! One unit from its row.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::cells::Table;
use super::column::Kind;
use super::column::{Column, RepairKey};
use super::grid::Row;
use crate::support::text::folded;

use super::{data_sheet, lists, times};
use crate::scenario::explicit::SINCE_VERSION;
use crate::scenario::{CREWS, Degradation, Overrun, Recovery, Repair, Scenario, Unit};
use crate::support::text::name_key;

pub struct Units<'a> {
    table: &'a Table<'a>,
    /// The keys of the names of units and tasks, and of resources.
    jobs: HashSet<String>,
    resources: HashSet<String>,
    /// The ends of the windows and the due dates, by row.
    moments: Vec<(Column, HashMap<usize, f64>)>,
    /// Whether its header is just as `export` writes one. A blank or a bare number there keeps the meaning that it had
    /// before version 4.
    is_export: bool,
}

impl<'a> Units<'a> {
    pub fn of(table: &'a Table, scenario: &Scenario) -> Self {
        let units = table
            .rows
            .iter()
            .filter_map(|row| table.at(row, Column::Unit).name());
        let tasks = scenario.tasks.iter().map(|task| task.name.clone());
        let resources = scenario
            .resources
            .iter()
            .map(|resource| name_key(&resource.name));
        let header = &table.header;
        let has_cost = |column: &Column| match *column {
            Column::Rate(from, to) | Column::Shape(from, to) => {
                header.has(Column::DropCost(from, to))
            }
            _ => true,
        };
        let texts = header.headings.values().map(|heading| heading.text.clone());
        Self {
            table,
            jobs: units.chain(tasks).map(|name| name_key(&name)).collect(),
            resources: resources.chain([CREWS.to_owned()]).collect(),
            moments: header
                .columns
                .keys()
                .filter(|column| column.kind() == Kind::Moment)
                .map(|&column| (column, times::of_mission(table, column, &scenario.mission)))
                .collect(),
            is_export: texts.eq(header.columns.keys().map(Column::to_string))
                && header.columns.keys().all(has_cost),
        }
    }

    /// A row's filled cells, in the order of export.
    fn filled(&self, row: &Row) -> impl Iterator<Item = Column> + use<> {
        let columns = row
            .cells
            .iter()
            .filter_map(|cell| self.table.header.column_at(cell.column));
        BTreeSet::from_iter(columns).into_iter()
    }

    /// Gives a unit's repairs what the row says that they need. Its bare `needs` is for those that name none.
    pub fn read_needs(&self, row: &Row, unit: &mut Unit) {
        let (table, keys) = (self.table, RepairKey::of_all(unit));
        for column in self.filled(row) {
            let (Column::Needs(key) | Column::After(key @ Some(_)) | Column::Then(key @ Some(_))) =
                column
            else {
                continue;
            };
            if key.is_some_and(|key| !keys.contains(&key)) {
                let cause = format!("{column} is given, but the unit has no such repair");
                table
                    .at(row, column)
                    .report(cause, "give its cost and time, or empty the cell");
            }
            let (field, is_known) = (table.at(row, column), |name: &str| {
                self.resources.contains(&name_key(name))
            });
            let needs = || field.checked(lists::needs(&field.name()?, &is_known));
            let repairs = unit.repairs.iter_mut().zip(&keys);
            for (repair, _) in repairs.filter(|(_, own)| key.is_none_or(|key| key == **own)) {
                match column {
                    Column::Needs(_) => repair.needs = needs().unwrap_or_default(),
                    Column::After(_) => repair.after = self.job_names(row, column),
                    _ => repair.then = self.job_names(row, column),
                }
            }
        }
    }

    /// Settles what the row's own repairs leave open, once it is known what they need and how the unit wears.
    pub fn settle_repairs(&self, row: &Row, unit: &mut Unit, scenario: &Scenario) {
        let table = self.table;
        let bare = scenario
            .unit_of_days()
            .filter(|_| !self.is_export && scenario.version >= SINCE_VERSION);
        let keys = RepairKey::of_all(unit).into_iter().enumerate();
        for (index, key) in
            keys.filter(|(_, key)| table.cell(row, Column::RepairTime(*key)).is_some())
        {
            let (repair, factor) = (&unit.repairs[index], Column::AgeFactor(key));
            if unit.needs_age_factor(repair) && table.cell(row, factor).is_none() && !self.is_export
            {
                let cause = format!(
                    "its repair to state {} stops short of the best, and does not say how much of its age it keeps",
                    key.to
                );
                let remedy = format!(
                    "give `{factor}`: 1 if it stays as old as it was, 0 if it is as young as new, or a share between"
                );
                table.at(row, factor).report(cause, remedy);
            }
            let field = table.at(row, Column::RepairTime(key));
            if let Some(calendar) = scenario.calendar_for(&repair.needs) {
                let time = field.working_time(repair.time, calendar, bare);
                unit.repairs[index].time = time.unwrap_or(f64::NAN);
            }
        }
    }

    fn says_yes(&self, row: &Row, column: Column) -> bool {
        let field = self.table.at(row, column);
        match folded(field.text()).as_str() {
            "yes" | "y" | "true" | "1" | "x" => true,
            "" | "no" | "n" | "false" | "0" => false,
            _ => field
                .is_not("yes or no", "write yes, or leave it blank")
                .unwrap_or(false),
        }
    }

    fn job_names(&self, row: &Row, column: Column) -> Vec<String> {
        let text = self.table.at(row, column).name().unwrap_or_default();
        let items = lists::items(&text, &|name| self.jobs.contains(&name_key(name)));
        items.into_iter().map(str::to_owned).collect()
    }

    /// The unit of a row as far as the row alone gives it, with a stand-in for each cell that has a problem.
    pub fn read(&self, row: &Row) -> Unit {
        let (table, values) = (self.table, self.values(row));
        let mut unit = Unit {
            name: table.at(row, Column::Unit).name().unwrap_or_default(),
            type_name: table.at(row, Column::Type).name(),
            after: self.job_names(row, Column::After(None)),
            then: self.job_names(row, Column::Then(None)),
            ..Unit::default()
        };
        let needed = |column: Column, by: Column| {
            let blank = || {
                table.at(row, column).refuse(
                    format!("{column} is blank, but {by} is given"),
                    "fill in both, or neither",
                )
            };
            values
                .get(&column)
                .copied()
                .or_else(blank)
                .unwrap_or(f64::NAN)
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
                    renews: self.says_yes(row, Column::Renews(from, to)),
                    from,
                    to,
                    rate: value,
                    cost: given(Column::RecoveryCost(from, to)).unwrap_or(0.0),
                }),
                Column::RepairCost(key) => {
                    let time = needed(Column::RepairTime(key), column);
                    let name = table.at(row, Column::RepairName(key)).name();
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
                        repeat: self.says_yes(row, Column::Repeat(key)),
                        due: given(Column::Due(key)),
                        every: given(Column::Every(key)),
                        takes_out: self.job_names(row, Column::TakesOut(key)),
                        unbroken: self.says_yes(row, Column::Unbroken(key)),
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
                Column::RepairTime(key)
                | Column::AgeFactor(key)
                | Column::Due(key)
                | Column::Every(key)
                | Column::OverrunLow(key) => _ = needed(Column::RepairCost(key), column),
                Column::OverrunHigh(key) => _ = needed(Column::OverrunLow(key), column),
                Column::Count if value != 1.0 => {
                    let remedy = format!(
                        "give each unit a row of its own, or {}",
                        table.head(column).flag_to_ignore()
                    );
                    table.at(row, column).report(
                        "the row stands for another number of units than one",
                        remedy,
                    );
                }
                _ => {}
            }
        }
        for column in self.filled(row) {
            match column {
                Column::RepairName(key) | Column::TakesOut(key) => {
                    _ = needed(Column::RepairCost(key), column)
                }
                Column::Repeat(key) | Column::Unbroken(key) if self.says_yes(row, column) => {
                    _ = needed(Column::RepairCost(key), column)
                }
                Column::Renews(from, to) if self.says_yes(row, column) => {
                    _ = needed(Column::RecoveryRate(from, to), column)
                }
                _ => {}
            }
        }
        unit.degradation = drops.into_values().collect();
        unit
    }

    /// A row's capacities, costs, rates and times.
    fn values(&self, row: &Row) -> BTreeMap<Column, f64> {
        let number = |column: Column| {
            (
                column,
                self.table.at(row, column).number().unwrap_or(f64::NAN),
            )
        };
        let amounts = self
            .filled(row)
            .filter(|own| own.kind().is_amount())
            .map(number);
        let moments = self
            .moments
            .iter()
            .filter_map(|(column, times)| Some((*column, *times.get(&row.number)?)));
        let mut values: BTreeMap<Column, f64> = amounts.chain(moments).collect();
        data_sheet::fill_in(self.table, row, &mut values);
        values
    }
}
