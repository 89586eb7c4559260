//! What if there were more or fewer of a resource, or its deliveries and leave fell on other days.

use super::parts::{Edit, stepped};
use super::plan_edits::hand_step;
use super::settings::Field;
use super::state::App;
use super::typed_times;
use crate::scenario::{Change, Mission, Parameter, ResourceId, Scenario};
use crate::support::decimal::decimal;
use crate::support::refusal::Refusal;
use crate::tui::tabs::Pane;

const NO_CHANGES: &str = "none";
/// In a period of more days than this, a key moves a delivery by a whole one.
const DAYS_FOR_HOURS: f64 = 7.0;

/// Such as `2027-03-18 -1, 2027-03-20 +1`.
pub fn changes_text(mission: &Mission, changes: &[Change]) -> String {
    let text = |change: &Change| format!("{} {:+}", mission.moment_text(change.at), change.by);
    let each: Vec<String> = changes.iter().map(text).collect();
    if each.is_empty() {
        NO_CHANGES.to_owned()
    } else {
        each.join(", ")
    }
}

pub fn typed_changes(mission: &Mission, text: &str) -> Result<Vec<Change>, Refusal> {
    let change = |item: &str| {
        let parts = item.trim().rsplit_once(' ');
        let (moment, by) = parts
            .and_then(|(moment, by)| Some((moment, by.parse::<i32>().ok()?)))
            .ok_or_else(|| {
                let example = changes_text(mission, &[Change { at: 0.0, by: 1 }]);
                Refusal::new(
                    "changes",
                    format!("`{}` is not a moment and a whole number", item.trim()),
                    format!("write each like {example}, with commas between"),
                )
            })?;
        Ok(Change {
            at: typed_times::moment(mission, moment.trim(), mission.deadline() / 2.0, "changes")?,
            by,
        })
    };
    if text == NO_CHANGES {
        return Ok(Vec::new());
    }
    text.split(',').map(change).collect()
}

fn delivery_step(scenario: &Scenario) -> f64 {
    let day = scenario.mission.clock().map(|clock| clock.day());
    let is_long = |day: &f64| scenario.mission.deadline() > DAYS_FOR_HOURS * day;
    day.filter(is_long).unwrap_or_else(|| hand_step(scenario))
}

impl App {
    fn lanes(&self) -> usize {
        let work = &self.draft.model().work;
        work.named_crews.map_or(work.supplies.len(), |_| 0)
    }

    /// The lane that has the focus.
    pub fn selected_resource(&self) -> Option<ResourceId> {
        let last = self
            .lanes()
            .checked_sub(1)
            .filter(|_| self.places.pane == Pane::Resources)?;
        Some(ResourceId::new(self.places.resource.min(last)))
    }

    pub(super) fn select_resource(&mut self, by: isize) {
        self.places.resource = stepped(self.places.resource, by, self.lanes());
    }

    pub(super) fn switch_lanes(&mut self) {
        match self.places.pane {
            Pane::Resources => self.places.pane = Pane::Jobs,
            _ if self.lanes() == 0 => self
                .overlay
                .tell("This scenario has no resources; t crews=2 sets its crews."),
            _ => self.places.pane = Pane::Resources,
        }
    }

    /// A field of the selected lane's resource. The crews, whose lane is the last, have only their number.
    pub(super) fn field_of_lane(&self, field: fn(usize) -> Field) -> Field {
        let resource = self.selected_resource().map(ResourceId::index);
        let listed = resource.filter(|resource| *resource < self.scenario().resources.len());
        listed.map_or(Field::Parameter(Parameter::Crews), field)
    }

    pub(super) fn shift_changes(&mut self, resource: usize, by: isize) {
        let mut scenario = self.draft.copy();
        let shift = delivery_step(&scenario) * by as f64;
        let changes = &mut scenario.resources[resource].changes;
        if changes.is_empty() {
            return self
                .overlay
                .tell("It has no delivery or leave to move; enter types one.");
        }
        for change in changes.iter_mut() {
            change.at = decimal(change.at + shift);
        }
        if changes.iter().any(|change| change.at < 0.0) {
            return self.overlay.tell("That would be before the start.");
        }
        self.change_or_complain(scenario);
    }

    /// The search would at once plan around a shortage, and hide what it does to the plan in hand. So the Plan
    /// view shows the user's own plan, and if there is none the best becomes that.
    pub(super) fn keep_plan_if_short(&self, edit: &mut Edit) {
        let mut pairs = self
            .scenario()
            .resources
            .iter()
            .zip(&edit.scenario.resources);
        let is_shorter = pairs.any(|(old, new)| {
            let [old, new] = [old, new].map(|resource| resource.levels());
            let at = |levels: &[(f64, i64)], time: f64| {
                levels
                    .iter()
                    .rfind(|(from, _)| *from <= time)
                    .map(|(_, level)| *level)
            };
            old.iter()
                .chain(&new)
                .any(|(time, _)| at(&new, *time) < at(&old, *time))
        });
        if !is_shorter || self.places.pane != Pane::Resources {
            return;
        }
        if self.draft.own_plan().is_none()
            && let Some(best) = self.shown_plan()
        {
            edit.scenario.plan = Some(self.plan_text(best));
        }
        edit.shows_own_plan = Some(true);
    }
}
