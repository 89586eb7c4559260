//! Where each row's unit stands: its subsystem, the trains around that, and its part of a reserve.

use std::collections::{HashMap, HashSet};

use super::column::Column;
use super::grid::Row;
use super::numbers::Numbers;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::scenario::{Scenario, Section, Subsystem, Train, Unit};
use crate::support::refusal::Problem;
use crate::support::text::{amount, bare_letters, name_key};

/// What `reserve_part` holds for each section. The first is what is written.
pub fn words(section: Section) -> &'static [&'static str] {
    match section {
        Section::Main => &["", "main"],
        Section::Reserve => &["plant", "reserve"],
        Section::Link => &["link"],
    }
}

/// A subsystem or a train, by its section and the keys of the names that lead to it.
type Key = (Section, Vec<String>);

/// Builds a plant from its rows. Subsystems and trains stand in the order of their first rows.
pub struct Builder<'a> {
    table: &'a Table,
    pub scenario: Scenario,
    /// The place of each subsystem and train in its list.
    indices: HashMap<Key, usize>,
    /// The row of each unit, and the first of each subsystem and train, by its path.
    pub rows: HashMap<String, &'a Row>,
    /// The first name in each list of subsystems, by the list's path and the name's bare letters.
    like_names: HashMap<(String, String), String>,
    /// With the number of its row.
    reserve_demand: Option<(f64, usize)>,
}

impl<'a> Builder<'a> {
    pub fn new(table: &'a Table, mut scenario: Scenario) -> Self {
        scenario.subsystems.clear();
        scenario.reserve = None;
        Self {
            table,
            scenario,
            indices: HashMap::new(),
            rows: HashMap::new(),
            like_names: HashMap::new(),
            reserve_demand: None,
        }
    }

    pub fn add(
        &mut self,
        row: &'a Row,
        unit: Unit,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) {
        let table = self.table;
        let section = section(table, row)
            .map_err(|problem| problems.push(problem))
            .unwrap_or(Section::Main);
        let names = names(table, row, warnings)
            .map_err(|problem| problems.push(problem))
            .unwrap_or(vec![String::new()]);
        let mut subsystems = match section {
            Section::Main => &mut self.scenario.subsystems,
            Section::Reserve => &mut self.scenario.reserve.get_or_insert_default().subsystems,
            Section::Link => &mut self.scenario.reserve.get_or_insert_default().link,
        };
        let mut key: Key = (section, Vec::new());
        let mut path = section.path().to_owned();
        // The index of a name in a list that has `count` entries so far.
        let mut enter = |name: &str, count: usize, path: &mut String| {
            key.1.push(name_key(name));
            let index = *self.indices.entry(key.clone()).or_insert(count);
            *path += &format!(".{index}");
            self.rows.entry(path.clone()).or_insert(row);
            index
        };
        for (level, pair) in names.chunks(2).enumerate() {
            let list = path.clone();
            let index = enter(&pair[0], subsystems.len(), &mut path);
            if index == subsystems.len() {
                let first = self
                    .like_names
                    .entry((list, bare_letters(&pair[0])))
                    .or_insert(pair[0].clone());
                warn_if_unlike(
                    table,
                    row,
                    Column::of_place(2 * level),
                    [&pair[0], first],
                    warnings,
                );
                subsystems.push(Subsystem::of_units(pair[0].clone(), Vec::new()));
            }
            let subsystem = &mut subsystems[index];
            let Some(train) = pair.get(1) else {
                self.rows
                    .insert(format!("{path}.units.{}", subsystem.units.len()), row);
                return subsystem.units.push(unit);
            };
            path += ".trains";
            let index = enter(train, subsystem.trains.len(), &mut path);
            if index == subsystem.trains.len() {
                subsystem.trains.push(Train {
                    name: train.clone(),
                    subsystems: Vec::new(),
                });
            }
            path += ".subsystems";
            subsystems = &mut subsystem.trains[index].subsystems;
        }
    }

    /// The reserve's own demand may stand on any of the rows, and on as many as agree.
    pub fn note_reserve_demand(
        &mut self,
        row: &'a Row,
        numbers: &Numbers,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) {
        let column = Column::ReserveDemand;
        let Some(cell) = self.table.cell(row, column) else {
            return;
        };
        let demand = numbers.read(row, column, cell, problems, warnings);
        if demand.is_nan() {
            return;
        }
        self.rows.entry("reserve.demand".to_owned()).or_insert(row);
        let (first, first_row) = *self.reserve_demand.get_or_insert((demand, row.number));
        if first != demand {
            let cause = format!(
                "the reserve's demand is {} here, but {} in row {first_row}",
                amount(demand),
                amount(first)
            );
            problems.push(
                self.table
                    .problem(row, column, (cause, "give it once".to_owned())),
            );
        }
    }

    pub fn finish(&mut self, problems: &mut Vec<Problem>) {
        let (Some((demand, _)), Some(row)) = (self.reserve_demand, self.rows.get("reserve.demand"))
        else {
            return;
        };
        match &mut self.scenario.reserve {
            Some(reserve) => reserve.demand = demand,
            None => problems.push(Problem::new(
                self.table.place(row, Column::ReserveDemand),
                "no unit belongs to a reserve",
                "mark its units with `plant` or `link` in a column `reserve_part`",
            )),
        }
    }
}

fn section(table: &Table, row: &Row) -> Result<Section, Problem> {
    let Some(cell) = table
        .cell(row, Column::ReservePart)
        .filter(|cell| !cell.is_placeholder())
    else {
        return Ok(Section::Main);
    };
    let is_named = |section: &Section| {
        words(*section)
            .iter()
            .any(|word| word.eq_ignore_ascii_case(&cell.text))
    };
    Section::ALL.into_iter().find(is_named).ok_or_else(|| {
        let cause = format!("`{}` is no part of a reserve", cell.text);
        let remedy = "write `plant` or `link`, or a blank for the main plant";
        table.problem(row, Column::ReservePart, (cause, remedy.to_owned()))
    })
}

/// From the outermost subsystem to the unit's own, with each train between.
fn names(table: &Table, row: &Row, warnings: &mut Warnings) -> Result<Vec<String>, Problem> {
    let is_filled = |column: Column| {
        table
            .cell(row, column)
            .is_some_and(|cell| !cell.is_placeholder())
    };
    let nested = table
        .header
        .columns
        .keys()
        .filter_map(|column| match column {
            Column::Nested(place) if is_filled(*column) => Some(*place),
            _ => None,
        });
    // A train's units stand in one of its subsystems.
    let last = nested.max().unwrap_or(0).next_multiple_of(2);
    let mut names: Vec<String> = Vec::new();
    for column in (0..=last).map(Column::of_place) {
        let Some(cell) = table.cell(row, column) else {
            let remedy = match column {
                Column::Subsystem => "name it on every row",
                _ => {
                    "name each train and subsystem down to the unit's own; units of one subsystem stand in parallel, and a train's subsystems in series"
                }
            };
            return Err(table.problem(
                row,
                column,
                (format!("the {column} is missing"), remedy.to_owned()),
            ));
        };
        if cell.is_placeholder() {
            warnings.add(
                "name the subsystem, since all units with this mark stand in parallel",
                || {
                    (
                        table.place(row, column),
                        format!("`{}` is read as the name of a subsystem", cell.text),
                    )
                },
            );
        }
        names.push(table.name(row, column, warnings)?);
    }
    Ok(names)
}

/// A slip of case or spacing puts in series what was meant to be in parallel.
fn warn_if_unlike(
    table: &Table,
    row: &Row,
    column: Column,
    [name, first]: [&str; 2],
    warnings: &mut Warnings,
) {
    if first != name {
        warnings.add("spell them alike if their units stand in parallel", || {
            let cause = format!("`{name}` and `{first}` are two subsystems, which stand in series");
            (table.place(row, column), cause)
        });
    }
}

/// A `train` without the subsystems within it does not say which units stand in series, so it is
/// some other column.
pub fn pass_over_bare_trains(table: &mut Table, warnings: &mut Warnings) {
    let columns = &table.header.columns;
    let has_deeper = columns
        .keys()
        .any(|column| matches!(column, Column::Nested(2..)));
    if columns.contains_key(&Column::Nested(1)) && !has_deeper {
        let remedy =
            "name the subsystems within each train in a column `subsystem_2`, or head it `notes`";
        warnings.add(remedy, || {
            (
                table.place(&table.header.row, Column::Nested(1)),
                "the trains are passed over".to_owned(),
            )
        });
        table.header.columns.remove(&Column::Nested(1));
    }
}

/// Merged cells that are saved as CSV leave each subsystem named on just its first row.
pub fn fill_subsystems_down(table: &mut Table, warnings: &mut Warnings) {
    let mut seen = HashSet::new();
    let mut named = table
        .rows
        .iter()
        .filter_map(|row| table.cell(row, Column::Subsystem));
    if !named.all(|cell| seen.insert(cell.shown())) {
        return;
    }
    for index in 1..table.rows.len() {
        let row = &table.rows[index];
        let above = table
            .cell(&table.rows[index - 1], Column::Subsystem)
            .cloned();
        let Some(above) = above.filter(|_| table.cell(row, Column::Subsystem).is_none()) else {
            continue;
        };
        warnings.add("name the subsystem on every row if that is wrong", || {
            let cause = format!(
                "unit {}: the blank subsystem is read as `{}`",
                table.unit_label(row),
                above.text
            );
            (table.place(row, Column::Subsystem), cause)
        });
        let cells = &mut table.rows[index].cells;
        cells.insert(
            cells.partition_point(|cell| cell.column < above.column),
            above,
        );
    }
}
