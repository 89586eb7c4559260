//! Starting and stopping a sweep, and opening one of its points.

use super::parts::{Edit, Purpose, SweepResults};
use super::settings::{assignments, parameter_named, set_parameter};
use super::state::App;
use crate::run::sweep::{Axis, Sweep, axis};
use crate::run::{AskedLimits, Limits};
use crate::scenario::{Names, Scenario};
use crate::support::refusal::Refusal;
use crate::support::text::rounded;
use crate::tui::tabs::Pane;
use crate::tui::work::Work;

/// The range of durations that is suggested, as shares of the present one: from, to and step.
const SUGGESTED_SHARES: [f64; 3] = [0.6, 1.6, 0.1];

impl App {
    pub(super) fn ask_for_sweep(&mut self) {
        let suggestion = match &self.sweep {
            Some(sweep) => sweep.typed.clone(),
            None => {
                let duration = self.scenario().mission.duration;
                let range = SUGGESTED_SHARES.map(|share| rounded(share * duration, 6));
                format!("duration={}", range.join(":"))
            }
        };
        let advice = "name=FROM:TO:STEP or name=A,B for the mission's values, alpha, beta, rho \
                      and seed. The first runs across the chart.";
        self.overlay
            .prompt("Sweep", advice, suggestion, Purpose::Sweep);
    }

    pub(super) fn start_sweep(&mut self, typed: &str) -> Result<(), Refusal> {
        let mut axes: Vec<Axis> = Vec::new();
        for (name, values) in assignments(typed)? {
            axes.push(axis(parameter_named(name)?, values, name)?);
        }
        let scenario = self.draft.scenario().clone();
        let limits = Limits::headless(&scenario.search, AskedLimits::default());
        let sweep = Sweep::new(scenario.clone(), &axes, limits)?;
        let results = SweepResults::new(scenario, axes, typed, sweep.size());
        self.give(Work::Sweep(results.number, sweep));
        self.sweep = Some(results);
        Ok(())
    }

    pub(super) fn stop_sweep(&mut self) {
        if let Some(sweep) = &mut self.sweep {
            sweep.is_stopped = true;
            self.give(Work::StopSweep);
        }
    }

    /// Makes the selected point the scenario, and its plan the user's own. It is an edit like any
    /// other.
    pub(super) fn open_point(&mut self) {
        let Some(sweep) = &self.sweep else {
            return self.ask_for_sweep();
        };
        let Some(point) = sweep.selected_point() else {
            return self.ask_for_sweep();
        };
        let mut scenario = Scenario {
            mission: point.mission.clone(),
            ..self.draft.copy()
        };
        let plan = point.result.best.plan.applicable_to(&scenario);
        scenario.plan = Some(Names::of(&scenario).plan_text(&plan));
        for parameter in sweep.parameters() {
            // The sweep has already set each of these values once.
            let _ = set_parameter(&mut scenario, parameter, &point.value(parameter));
        }
        self.change_or_complain(Edit {
            start: Some(point.result.best.plan.clone()),
            shows_own_plan: Some(true),
            ..scenario.into()
        });
        if self.overlay.is_clear() {
            self.places.pane = Pane::Jobs;
            self.overlay
                .tell("The point's values and plan are now yours; u undoes.");
        }
    }
}
