//! Gathers the rows of a history or a list of events into units, and the units into types.

use std::collections::HashMap;

use super::cells::Table;
use super::column::Column;

use crate::scenario::{Scenario, Unit};
use crate::support::text::{name_key, spelling_key};

pub struct Group<'a> {
    /// The scenario's spelling, or else that of its first row.
    pub name: String,
    pub unit: Option<&'a Unit>,
    /// Empty if no row names one.
    pub type_name: String,
    /// Among the table's.
    pub rows: Vec<usize>,
}

/// Names that differ only as [`spelling_key`] allows are one unit, unless the scenario has both. Types and their units
/// stand in the order of their first rows.
pub fn types<'a>(
    table: &Table,
    rows: impl Iterator<Item = usize>,
    scenario: Option<&'a Scenario>,
) -> Vec<Vec<Group<'a>>> {
    let known = || scenario.into_iter().flat_map(Scenario::units);
    let exact: HashMap<String, &Unit> = known().map(|unit| (name_key(&unit.name), unit)).collect();
    let mut alike: HashMap<String, Option<&Unit>> = HashMap::new();
    for unit in known() {
        alike
            .entry(spelling_key(&unit.name))
            .and_modify(|only| *only = None)
            .or_insert(Some(unit));
    }
    let mut groups: Vec<Group> = Vec::new();
    let (mut by_spelling, mut by_key): (HashMap<String, usize>, HashMap<(bool, String), usize>) =
        Default::default();
    for index in rows.take_while(|_| !table.is_full()) {
        let row = &table.rows[index];
        let Some(name) = table
            .at(row, Column::Unit)
            .required()
            .and_then(|_| table.at(row, Column::Unit).name())
        else {
            continue;
        };
        let place = *by_spelling.entry(name).or_insert_with_key(|name| {
            let unit = exact
                .get(&name_key(name))
                .copied()
                .or_else(|| *alike.get(&spelling_key(name))?);
            let key = unit.map_or_else(|| spelling_key(name), |unit| unit.name.clone());
            let place = *by_key.entry((unit.is_some(), key)).or_insert(groups.len());
            if place == groups.len() {
                let name = unit.map_or(name, |unit| &unit.name).clone();
                groups.push(Group {
                    name,
                    unit,
                    type_name: String::new(),
                    rows: Vec::new(),
                });
            }
            if name_key(name) != name_key(&groups[place].name) {
                table.at(row, Column::Unit).warn(
                    format!("`{name}` is read as the unit `{}`", groups[place].name),
                    "if they are two units, name them apart",
                );
            }
            place
        });
        groups[place].rows.push(index);
    }
    let has_types = table.cells(Column::Type).next().is_some();
    let mut types: Vec<Vec<Group>> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    for mut group in groups {
        match type_of(table, &group.rows) {
            Some(name) => group.type_name = name,
            None if has_types => table.at(&table.rows[group.rows[0]], Column::Type).warn(
                "it has no type, and is pooled with the others that have none",
                "name its type on one of its rows",
            ),
            None => {}
        }
        let place = *places
            .entry(spelling_key(&group.type_name))
            .or_insert(types.len());
        types.resize_with(types.len().max(place + 1), Vec::new);
        types[place].push(group);
    }
    types
}

/// A unit's type may stand on any of its rows, and on as many as agree.
fn type_of(table: &Table, rows: &[usize]) -> Option<String> {
    let rows = rows.iter().map(|index| &table.rows[*index]);
    let mut named = rows.filter_map(|row| Some((table.at(row, Column::Type).name()?, row)));
    let (first, first_row) = named.next()?;
    if let Some((other, row)) =
        named.find(|(other, _)| *other != first && spelling_key(other) != spelling_key(&first))
    {
        let cause = format!(
            "its type is `{other}` here, but `{first}` in row {}",
            first_row.number
        );
        let remedy = format!(
            "give a unit one type; if this column is something else, give {}",
            table.head(Column::Type).flag_to_ignore()
        );
        table.at(row, Column::Type).report(cause, remedy);
    }
    Some(first)
}
