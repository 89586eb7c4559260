//! The selected unit: the order in which each view lists the units, and finding one by name.

use typed_index_collections::{TiVec, ti_vec};

use super::parts::{Dialog, Purpose, Scroll, stepped};
use super::settings::Field;
use super::state::App;
use crate::scenario::{Plan, UnitId};
use crate::support::order::Order;
use crate::support::refusal::Refusal;
use crate::support::text::{name_key, nearest};
use crate::tui::tabs::View;

impl App {
    /// The units of the plan shown in its order, and then those of the others that are wanted.
    fn planned_first(&self, is_wanted: impl Fn(UnitId) -> bool) -> Vec<UnitId> {
        let jobs = self.shown_plan().into_iter().flat_map(Plan::jobs);
        let mut rows: Vec<UnitId> = jobs.filter_map(|job| job.id.unit()).collect();
        let mut is_planned: TiVec<UnitId, bool> = ti_vec![false; self.scenario().units().count()];
        for &unit in &rows {
            is_planned[unit] = true;
        }
        rows.extend(
            is_planned
                .keys()
                .filter(|unit| !is_planned[*unit] && is_wanted(*unit)),
        );
        rows
    }

    /// The units that ↑ and ↓ go through in the present view.
    pub fn unit_rows(&self) -> Vec<UnitId> {
        let units = self.scenario().units_by_id();
        match self.places.view {
            View::Plan => self.planned_first(|id| {
                let unit = units[id];
                self.places.unit == Some(id)
                    || unit.repairs.iter().any(|repair| repair.from == unit.state)
            }),
            View::Time => self.planned_first(|_| true),
            View::Overview if self.places.is_on_gantt => self.planned_first(|_| false),
            View::Risk => {
                let ranked = self
                    .shown_explanation()
                    .into_iter()
                    .flat_map(|why| &why.importance);
                ranked.map(|(unit, _)| *unit).collect()
            }
            _ => units.keys().collect(),
        }
    }

    /// The unit that the present view marks.
    pub fn selected_unit(&self) -> Option<UnitId> {
        match self.places.view {
            View::Plan => self
                .places
                .unit
                .or_else(|| self.unit_rows().first().copied()),
            _ => self.places.unit,
        }
    }

    /// Moves the selection, and returns its unit.
    pub(super) fn select_unit(&mut self, by: isize) -> Option<UnitId> {
        let rows = self.unit_rows();
        self.places.select_unit(&rows, by)
    }

    pub(super) fn select_field(&mut self, by: isize) {
        let fields = Field::all(self.scenario()).count();
        self.places.field = stepped(self.places.field, by, fields);
        if let Field::State(unit) = self.selected_field() {
            self.places.unit = Some(unit);
        }
    }

    /// Shows a view, at the selected unit.
    pub(super) fn show(&mut self, view: View) {
        self.places.show(view);
        if view == View::Edit && matches!(self.selected_field(), Field::State(_)) {
            self.select_field_of_unit();
        }
    }

    fn select_field_of_unit(&mut self) {
        let wanted = self.places.unit.map(Field::State);
        let row = Field::all(self.scenario()).position(|field| Some(field) == wanted);
        self.places.field = row.unwrap_or(self.places.field);
    }

    pub(super) fn deselect(&mut self) {
        self.places.unit = None;
        self.places.shows_unit = false;
    }

    pub(super) fn inspect(&mut self) {
        self.places.unit = self.selected_unit();
        if self.places.unit.is_none() {
            return self
                .overlay
                .tell("No unit is selected: / finds one by name.");
        }
        self.places.shows_unit = true;
        self.overlay.dialog = Some(Dialog::Unit(Scroll::default()));
    }

    pub(super) fn ask_for_unit(&mut self) {
        let advice = "A part of its name, or of its subsystem's. The same again finds the next.";
        self.overlay
            .prompt("Find a unit", advice, self.sought.clone(), Purpose::Find);
    }

    /// The units that some text may mean: by their whole name, by a part of it, or by their subsystem.
    pub fn units_matching(&self, text: &str) -> Vec<UnitId> {
        let name_key = |name: &str| name_key(name).to_lowercase();
        let sought = name_key(text);
        let mut matches: Vec<(usize, UnitId)> = Vec::new();
        for (index, (subsystem, unit)) in self.scenario().placed_units().enumerate() {
            let name = name_key(&unit.name);
            let ways = [
                name == sought,
                name.contains(&sought),
                name_key(subsystem).contains(&sought),
            ];
            let closeness = ways.iter().position(|is_match| *is_match);
            matches.extend(closeness.zip(Some(UnitId::new(index))));
        }
        matches.order_by(Ord::cmp);
        matches.into_iter().map(|(_, unit)| unit).collect()
    }

    pub(super) fn find_unit(&mut self, text: &str) -> Result<(), Refusal> {
        let matches = self.units_matching(text);
        if matches.is_empty() {
            let names = self.scenario().units().map(|unit| unit.name.as_str());
            let remedy = nearest(text, names).map_or("type less of it".to_owned(), |near| {
                format!("did you mean {near}?")
            });
            return Err(Refusal::new(
                text,
                format!("no unit or subsystem has `{text}` in its name"),
                remedy,
            ));
        }
        let present = self
            .places
            .selected_row(&matches)
            .filter(|_| self.sought == text);
        let next = present.map_or(0, |row| (row + 1) % matches.len());
        text.clone_into(&mut self.sought);
        self.places.unit = Some(matches[next]);
        self.places.shows_unit = true;
        if !self.places.view.shows_units() {
            self.places.view = View::Overview;
        }
        if self.places.view == View::Edit {
            self.select_field_of_unit();
        }
        Ok(())
    }
}
