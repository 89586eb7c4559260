//! Gathers a history's rows into units, and the units into types.

use std::collections::{HashMap, HashSet};

use super::{Inspection, UnitHistory, UnitType};
use crate::scenario::Scenario;
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Row;
use crate::scenario::table::sheet::Table;
use crate::scenario::table::warnings::Warnings;
use crate::support::refusal::{MOST_PROBLEMS, Problem};
use crate::support::text::{bare_letters, counted, folded, name_key};

pub struct Reading<'a> {
    pub row: &'a Row,
    pub unit: String,
    /// Empty if the row names none.
    pub unit_type: String,
    pub inspection: Inspection,
}

/// The rows of one unit. There is at least one, and the first has the unit's name.
type Readings<'a> = Vec<Reading<'a>>;

/// Items in groups of one key, which stand in the order of their first items.
fn grouped<T>(items: Vec<T>, key: &dyn Fn(&T) -> String) -> Vec<Vec<T>> {
    let mut indices: HashMap<String, usize> = HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let index = *indices.entry(key(&item)).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

/// The count of the states of each of a scenario's units.
#[derive(Default)]
struct KnownUnits {
    by_key: HashMap<String, usize>,
    in_any_case: HashMap<String, usize>,
}

impl KnownUnits {
    fn of(scenario: Option<&Scenario>) -> Self {
        let mut known = Self::default();
        for unit in scenario.into_iter().flat_map(Scenario::units) {
            known
                .by_key
                .insert(name_key(&unit.name), unit.capacity.len());
            known
                .in_any_case
                .insert(folded(&unit.name), unit.capacity.len());
        }
        known
    }

    fn states(&self, name: &str) -> Option<usize> {
        let exact = self.by_key.get(&name_key(name));
        exact
            .or_else(|| self.in_any_case.get(&folded(name)))
            .copied()
    }
}

pub fn types(
    table: &Table,
    readings: Vec<Reading>,
    scenario: Option<&Scenario>,
    problems: &mut Vec<Problem>,
    warnings: &mut Warnings,
) -> Vec<UnitType> {
    let mut grouping = Grouping {
        table,
        known: KnownUnits::of(scenario),
        problems,
        warnings,
    };
    let has_types = readings.iter().any(|reading| !reading.unit_type.is_empty());
    let mut typed: Vec<(String, Readings)> = Vec::new();
    for readings in grouping.units(readings) {
        typed.push((grouping.type_of(&readings, has_types), readings));
    }
    let groups = grouped(typed, &|(name, _)| folded(name));
    groups
        .into_iter()
        .map(|units| grouping.unit_type(units))
        .collect()
}

struct Grouping<'a> {
    table: &'a Table,
    known: KnownUnits,
    problems: &'a mut Vec<Problem>,
    warnings: &'a mut Warnings,
}

impl Grouping<'_> {
    fn refuse(&mut self, row: &Row, column: Column, cause: String, remedy: &str) {
        if self.problems.len() < MOST_PROBLEMS {
            let complaint = (cause, remedy.to_owned());
            self.problems
                .push(self.table.problem(row, column, complaint));
        }
    }

    fn is_known(&self, readings: &Readings) -> bool {
        self.known.by_key.contains_key(&name_key(&readings[0].unit))
    }

    /// Names that differ only in case are one unit, unless the scenario has both or both were
    /// inspected at one time. Those that differ in punctuation stay two, as P-1-11 and P-11-1 are.
    fn units<'r>(&mut self, readings: Vec<Reading<'r>>) -> Vec<Readings<'r>> {
        let table = self.table;
        let spellings = grouped(readings, &|reading| name_key(&reading.unit));
        let mut units: Vec<Readings> = Vec::new();
        for mut alike in grouped(spellings, &|own| folded(&own[0].unit)) {
            if alike.len() == 1 || !self.are_one_unit(&alike) {
                units.extend(alike);
                continue;
            }
            if let Some(known) = alike.iter().position(|own| self.is_known(own)) {
                alike.swap(0, known);
            }
            let [first, other] = [&alike[0][0], &alike[1][0]];
            self.warnings
                .add("if they are two units, name them apart", || {
                    let cause = format!("`{}` is read as the unit `{}`", other.unit, first.unit);
                    (table.place(other.row, Column::Unit), cause)
                });
            units.push(alike.into_iter().flatten().collect());
        }
        let mut firsts: HashMap<String, &Readings> = HashMap::new();
        for own in &units {
            let first = *firsts.entry(bare_letters(&own[0].unit)).or_insert(own);
            if first[0].unit != own[0].unit && !(self.is_known(first) && self.is_known(own)) {
                self.warnings.add("spell them alike if they are one", || {
                    let cause = format!("`{}` and `{}` are two units", own[0].unit, first[0].unit);
                    (table.place(own[0].row, Column::Unit), cause)
                });
            }
        }
        units
    }

    fn are_one_unit(&self, spellings: &[Readings]) -> bool {
        let mut times: HashSet<u64> = HashSet::new();
        let has_own_times = |own: &Readings| {
            let bits = own.iter().map(|reading| reading.inspection.time.to_bits());
            let own: HashSet<u64> = bits.collect();
            own.into_iter().all(|time| times.insert(time))
        };
        spellings.iter().filter(|own| self.is_known(own)).count() <= 1
            && spellings.iter().all(has_own_times)
    }

    /// A unit's type may stand on any of its rows, and on as many as agree.
    fn type_of(&mut self, readings: &Readings, has_types: bool) -> String {
        let table = self.table;
        let naming = readings
            .iter()
            .filter(|reading| !reading.unit_type.is_empty());
        let types = grouped(naming.collect(), &|reading| folded(&reading.unit_type));
        let Some(usual) = types.iter().rev().max_by_key(|rows| rows.len()) else {
            let row = readings[0].row;
            if has_types {
                self.warnings.add("name its type on one of its rows", || {
                    let cause = "it has no type, and is pooled with the others that have none";
                    (table.place(row, Column::Type), table.about(row, cause))
                });
            }
            return String::new();
        };
        let usual_type = &usual[0].unit_type;
        if let Some(odd) = types.iter().find(|rows| rows[0].unit_type != *usual_type) {
            let more = match usual.len() - 1 {
                0 => String::new(),
                count => format!(" and {}", counted(count, "more row")),
            };
            let cause = format!(
                "its type is `{}` here, but `{usual_type}` in row {}{more}",
                odd[0].unit_type, usual[0].row.number
            );
            let remedy = "give a unit one type, and units of two types two names";
            self.refuse(odd[0].row, Column::Type, cause, remedy);
        }
        usual_type.clone()
    }

    fn unit_type(&mut self, units: Vec<(String, Readings)>) -> UnitType {
        let table = self.table;
        let name = units[0].0.clone();
        if let Some((other, readings)) = units.iter().find(|(own, _)| *own != name) {
            self.warnings
                .add("if they are two types, name them apart", || {
                    let cause = format!("`{other}` is read as the type `{name}`");
                    (table.place(readings[0].row, Column::Type), cause)
                });
        }
        let mut units: Vec<Readings> = units.into_iter().map(|(_, readings)| readings).collect();
        let grades = self.fit_grades(&mut units);
        UnitType {
            name,
            units: units
                .into_iter()
                .map(|readings| self.unit(readings))
                .collect(),
            grades,
        }
    }

    /// Turns grades into the states that the type's units have in the scenario, and returns the
    /// grade of each state.
    fn fit_grades(&mut self, units: &mut [Readings]) -> Vec<String> {
        let Some(grades) = &self.table.options.grades else {
            return Vec::new();
        };
        let of_unit = |readings: &Readings| self.known.states(&readings[0].unit);
        let states = units.iter().find_map(of_unit).unwrap_or(grades.count());
        for reading in units.iter_mut().flatten() {
            match grades.state_among(reading.inspection.state, states) {
                Ok(state) => reading.inspection.state = state,
                Err((cause, remedy)) => {
                    self.refuse(reading.row, Column::State, cause, &remedy);
                    break;
                }
            }
        }
        let mut names: Vec<String> = vec![String::new(); states];
        for grade in 0..grades.count() {
            if let Ok(state) = grades.state_among(grade, states) {
                names[state] = grades.name(grade).to_owned();
            }
        }
        names
    }

    fn unit(&mut self, mut readings: Readings) -> UnitHistory {
        let table = self.table;
        let name = readings[0].unit.clone();
        readings.sort_unstable_by(|first, second| {
            let by_time = first.inspection.time.total_cmp(&second.inspection.time);
            by_time.then(first.row.number.cmp(&second.row.number))
        });
        readings.dedup_by(|later, earlier| {
            let [state, earlier_state] = [later.inspection.state, earlier.inspection.state];
            let earlier_row = earlier.row.number;
            if later.inspection.time != earlier.inspection.time {
                return false;
            }
            if state == earlier_state {
                self.warnings.add("delete one of the two rows", || {
                    let cause = format!("it repeats row {earlier_row}, and counts once");
                    (table.row_place(later.row), table.about(later.row, &cause))
                });
            } else {
                let cause = format!(
                    "it is in state {state} here, but in state {earlier_state} at the same time in row {earlier_row}"
                );
                let remedy = "if it was repaired on the spot, give the state after that a later time";
                self.refuse(later.row, Column::State, cause, remedy);
            }
            true
        });
        UnitHistory {
            name,
            inspections: readings.iter().map(|reading| reading.inspection).collect(),
        }
    }
}
