//! Where each row's unit stands: its subsystem, the trains around that, and its part of a reserve.

use std::collections::{HashMap, HashSet};

use super::cells::Table;
use super::column::Column;
use super::grid::Row;

use crate::scenario::{Scenario, Section, Subsystem, Train, Unit};
use crate::support::text::{amount, name_key, spelling_key};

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
    table: &'a Table<'a>,
    pub scenario: Scenario,
    /// The place of each subsystem and train in its list.
    indices: HashMap<Key, usize>,
    /// The row of each unit, and the first of each subsystem and train, by its path.
    pub rows: HashMap<String, &'a Row>,
    /// The first name in each list of subsystems, by the list's path and the key of the name's spelling.
    like_names: HashMap<(String, String), String>,
    /// Those that the scenario had, which are spelt as is meant.
    known_names: HashSet<String>,
}

impl<'a> Builder<'a> {
    pub fn new(table: &'a Table, mut scenario: Scenario) -> Self {
        let known_names = scenario
            .all_subsystems()
            .map(|subsystem| name_key(&subsystem.name))
            .collect();
        scenario.subsystems.clear();
        scenario.reserve = None;
        Self {
            table,
            scenario,
            indices: HashMap::new(),
            rows: HashMap::new(),
            like_names: HashMap::new(),
            known_names,
        }
    }

    pub fn add(&mut self, row: &'a Row, unit: Unit) {
        let table = self.table;
        let section = section(table, row).unwrap_or(Section::Main);
        let names = names(table, row).unwrap_or(vec![String::new()]);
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
                let name = &pair[0];
                let first = self
                    .like_names
                    .entry((list, spelling_key(name)))
                    .or_insert(name.clone());
                if first != name
                    && ![name, &*first]
                        .iter()
                        .all(|name| self.known_names.contains(&name_key(name)))
                {
                    let cause =
                        format!("`{name}` and `{first}` may be one subsystem, or two in series");
                    let remedy = "spell them alike if their units stand in parallel, or else name them apart";
                    table
                        .at(row, Column::of_place(2 * level))
                        .report(cause, remedy);
                }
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
    pub fn read_reserve_demand(&mut self) -> Option<()> {
        let (table, column) = (self.table, Column::ReserveDemand);
        let mut demands = table
            .each_row()
            .filter_map(|row| Some((table.at(row, column).amount()?, row)));
        let (demand, first_row) = demands.next()?;
        for (other, row) in demands.filter(|(other, _)| *other != demand) {
            let cause = format!(
                "the reserve's demand is {} here, but {} in row {}",
                amount(other),
                amount(demand),
                first_row.number
            );
            table.at(row, column).report(cause, "give it once");
        }
        let remedy = "mark its units with `plant` or `link` in a column `reserve_part`";
        let no_reserve = || {
            table
                .at(first_row, column)
                .refuse("no unit belongs to a reserve", remedy)
        };
        self.scenario.reserve.as_mut().or_else(no_reserve)?.demand = demand;
        Some(())
    }
}

fn section(table: &Table, row: &Row) -> Option<Section> {
    let text = &table.cell(row, Column::ReservePart)?.text;
    let is_named = |section: &Section| {
        words(*section)
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text))
    };
    Section::ALL.into_iter().find(is_named).or_else(|| {
        let remedy = "write `plant` or `link`, or a blank for the main plant";
        table
            .at(row, Column::ReservePart)
            .refuse(format!("`{text}` is no part of a reserve"), remedy)
    })
}

/// From the outermost subsystem to the unit's own, with each train between.
fn names(table: &Table, row: &Row) -> Option<Vec<String>> {
    let nested = row
        .cells
        .iter()
        .filter_map(|cell| match table.header.column_at(cell.column)? {
            Column::Nested(place) => Some(place),
            _ => None,
        });
    // A train's units stand in one of its subsystems.
    let last = nested.max().unwrap_or(0).next_multiple_of(2);
    let name = |column: Column| {
        let cause = || format!("the {column} is missing");
        match table
            .cell(row, column)
            .filter(|cell| !cell.is_placeholder())
        {
            Some(_) => table.at(row, column).name(),
            None if column == Column::Nested(2) && !table.header.has(column) => {
                let ignore = table.head(Column::Nested(1)).flag_to_ignore();
                let remedy = format!(
                    "name the subsystems within each train in such a column, or give {ignore}"
                );
                table.head(Column::Nested(1)).refuse(cause(), remedy)
            }
            None => table.at(row, column).refuse(
                cause(),
                "name each subsystem and train down to the unit's own",
            ),
        }
    };
    (0..=last).map(Column::of_place).map(name).collect()
}

/// Merged cells that are saved as CSV leave each subsystem named on just its first row.
pub fn fill_subsystems_down(table: &mut Table) {
    let mut seen = HashSet::new();
    if !table
        .cells(Column::Subsystem)
        .all(|cell| seen.insert(cell.shown()))
    {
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
        let remedy = "name the subsystem on every row if that is wrong";
        table.at(row, Column::Subsystem).warn(
            format!("the blank subsystem is read as `{}`", above.text),
            remedy,
        );
        let cells = &mut table.rows[index].cells;
        cells.insert(
            cells.partition_point(|cell| cell.column < above.column),
            above,
        );
    }
}
