//! Starting and stopping a comparison of settings, and adopting its winner.

use super::parts::{ComparisonResults, Purpose, SweepResults};
use super::settings::{assignments, parameter_named};
use super::state::App;
use crate::report::tune::setting;
use crate::run::sweep::{Axis, axis};
use crate::run::tune::{Basis, Comparison, DEFAULT_SEEDS, Effort, MOST_SEEDS, default_axes};
use crate::scenario::Parameter;
use crate::support::refusal::Refusal;
use crate::tui::work::Work;

fn count(name: &str, text: &str, most: u16) -> Result<u16, Refusal> {
    let count = text.parse().ok().filter(|count| (1..=most).contains(count));
    count.ok_or_else(|| {
        Refusal::new(
            name,
            format!("`{text}` is no number of {name}"),
            format!("give 1 to {most}"),
        )
    })
}

impl App {
    pub(super) fn ask_for_comparison(&mut self, against: Parameter) {
        let axes = default_axes(&self.draft.tuning(), against);
        let typed =
            axes.map(|(parameter, values)| format!("{}={}", parameter.name(), values.join(",")));
        let suggestion = format!("{} seeds={DEFAULT_SEEDS}", typed.join(" "));
        let advice = "name=A,B or name=FROM:TO:STEP for alpha, beta, rho and ants. The first runs across the \
            map, and the second down. iterations=N sets the work of a run.";
        self.overlay
            .prompt("Compare settings", advice, suggestion, Purpose::Comparison);
    }

    pub(super) fn start_comparison(&mut self, typed: &str) -> Result<(), Refusal> {
        let mut axes: Vec<Axis> = Vec::new();
        let mut seeds = DEFAULT_SEEDS;
        let mut effort = Effort::Suited;
        for (name, text) in assignments(typed)? {
            match name {
                "seeds" => seeds = count(name, text, MOST_SEEDS)?,
                "iterations" => effort = Effort::Iterations(count(name, text, u16::MAX)?.into()),
                _ => axes.push(axis(parameter_named(name)?, text, name)?),
            }
        }
        if axes.is_empty() {
            axes.extend(default_axes(&self.draft.tuning(), Parameter::Rho));
        }
        let scenario = self.draft.scenario().clone();
        let comparison = Comparison::new(&scenario, &axes, seeds, effort)?;
        let runs = SweepResults::new(scenario, axes, typed, comparison.runs());
        self.give(Work::Comparison(runs.number, comparison));
        self.comparison = Some(ComparisonResults::new(runs));
        Ok(())
    }

    pub(super) fn stop_comparison(&mut self) {
        if let Some(comparison) = &mut self.comparison {
            comparison.runs.is_stopped = true;
            self.give(Work::StopComparison);
        }
    }

    pub(super) fn adopt_winner(&mut self) {
        let Some(comparison) = &self.comparison else {
            return self.ask_for_comparison(Parameter::Rho);
        };
        let ranking = &comparison.ranking;
        let Some(winner) = ranking
            .ranked
            .first()
            .filter(|_| ranking.basis != Basis::Nothing)
        else {
            return self
                .overlay
                .tell("No setting has found a feasible plan yet.");
        };
        let tuning = winner.tuning;
        let mission = &self.scenario().mission;
        let assignment = |parameter: Parameter| {
            format!(
                "{}={} ",
                parameter.name(),
                tuning.value_in_force(parameter, mission)
            )
        };
        let typed: String = comparison
            .runs
            .parameters()
            .into_iter()
            .map(assignment)
            .collect();
        let outcome = self.set_typed(&typed);
        self.overlay.report(outcome);
        if self.overlay.is_clear() {
            let adopted = format!(
                "Now {}. r restarts with it, and s saves it.",
                setting(&self.draft.tuning())
            );
            self.overlay.tell(self.theme.spelt(&adopted));
        }
    }
}
