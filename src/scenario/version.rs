//! Which version of the format a scenario needs.

use super::explicit::{self, Kind};
use super::types::Scenario;
use super::unit::Unit;

impl Scenario {
    /// The scenario under the version that its file must state. That never falls.
    pub fn versioned(mut self) -> Self {
        self.version = self.version.max(self.mission.least_version());
        if !self.is_flat() || self.units().any(Unit::needs_version_2) {
            self.version = self.version.max(2);
        }
        let has_lists = !self.calendars.is_empty() || !self.types.is_empty();
        if has_lists || self.has_overruns() || self.is_work_list() {
            self.version = self.version.max(3);
        }
        let is_working_time =
            |value: &explicit::Explicit| matches!(value.kind, Kind::WorkingTime(_));
        if self.unit_of_days().is_some() && self.explicit_values().iter().any(is_working_time) {
            self.version = self.version.max(explicit::SINCE_VERSION);
            self.round_working_times();
        }
        let has_history = !self.progress.is_empty() || !self.finished.is_empty();
        if has_history || self.underway.iter().any(|job| job.spent.is_some()) {
            self.version = self.version.max(4);
        }
        self
    }
}
