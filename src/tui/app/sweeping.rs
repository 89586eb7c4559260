//! A sweep in the dashboard.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::dialog::Purpose;
use super::steering::{assignments, knob_named};
use super::{App, View};
use crate::report;
use crate::run::Limits;
use crate::run::sweep::{Axis, Point, Sweep, axis};
use crate::scenario::{Names, Scenario};
use crate::support::refusal::Refusal;
use crate::support::text::rounded;
use crate::tui::work::Work;

/// Tells a sweep's points from the stragglers of the one before.
static SWEEPS: AtomicU64 = AtomicU64::new(0);

pub struct Sweeping {
    pub scenario: Arc<Scenario>,
    pub axes: Vec<Axis>,
    /// Those finished, in the order of the grid.
    pub points: Vec<Point>,
    pub total: usize,
    pub selected: usize,
    pub is_stopped: bool,
    typed: String,
    number: u64,
}

impl Sweeping {
    /// Whether the units or the rules have changed since the sweep was started.
    pub fn is_out_of_date(&self, now: &Scenario) -> bool {
        let then = &self.scenario;
        (&then.subsystems, &then.require, &then.forbid) != (&now.subsystems, &now.require, &now.forbid)
    }
}

impl App {
    pub(super) fn ask_for_sweep(&mut self) {
        let [from, to, step] = [0.6, 1.6, 0.1].map(|share| rounded(share * self.scenario.mission.duration, 6));
        let suggestion =
            self.sweep.as_ref().map_or(format!("duration={from}:{to}:{step}"), |sweep| sweep.typed.clone());
        let advice = "name=FROM:TO:STEP or name=A,B for the mission's values, alpha, beta, rho and seed. The first runs across the chart.";
        self.prompt("Sweep", advice, suggestion, Purpose::Sweep);
    }

    pub(super) fn start_sweep(&mut self, typed: &str) -> Result<(), Refusal> {
        let read = |(name, values): (&str, &str)| axis(knob_named(name)?, values, name);
        let axes: Vec<Axis> = assignments(typed)?.into_iter().map(read).collect::<Result<_, _>>()?;
        let scenario = self.scenario.clone();
        let sweep = Sweep::new(scenario.clone(), &axes, Limits::headless(&scenario.search, None, None))?;
        let (number, typed) = (SWEEPS.fetch_add(1, Ordering::Relaxed), typed.to_owned());
        self.sweep = Some(Sweeping {
            scenario,
            axes,
            points: Vec::new(),
            total: sweep.size(),
            selected: 0,
            is_stopped: false,
            typed,
            number,
        });
        self.give(Work::Sweep(Some((number, sweep))));
        Ok(())
    }

    pub(super) fn stop_sweep(&mut self) {
        if let Some(sweep) = &mut self.sweep {
            sweep.is_stopped = true;
            self.give(Work::Sweep(None));
        }
    }

    pub(super) fn take_point(&mut self, number: u64, point: Point) {
        if let Some(sweep) = self.sweep.as_mut().filter(|sweep| sweep.number == number) {
            sweep.points.insert(sweep.points.partition_point(|other| other.index < point.index), point);
        }
    }

    /// Makes the selected point the scenario, and its plan the user's own. It is an edit like any other.
    pub(super) fn open_point(&mut self) {
        let Some((sweep, point)) =
            self.sweep.as_ref().and_then(|sweep| Some((sweep, sweep.points.get(sweep.selected)?)))
        else {
            return self.ask_for_sweep();
        };
        let mut scenario = Scenario { mission: point.mission, ..Scenario::clone(&self.scenario) };
        scenario.plan = Some(Names::of(&scenario).plan_text(&point.result.best.plan.applicable_to(&scenario)));
        for (knob, _) in &sweep.axes {
            // The sweep has already set each of these values once.
            let _ = self.set_knob(&mut scenario, *knob, &report::sweep::value(point, *knob));
        }
        self.best_known = Some(point.result.best.plan.clone());
        self.change_or_complain(scenario);
        if self.notice.is_none() && self.dialog.is_none() {
            (self.view, self.shows_own_plan) = (View::Plan, true);
            self.tell("The point's values and plan are now yours; u undoes.");
        }
    }
}
