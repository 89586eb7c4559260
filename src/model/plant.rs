//! A scenario laid out for calculation.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::curve::Curve;
use super::structure::Structure;
use super::sums::Rounding;
use crate::scenario::{Job, Mission, Rules, Scenario, Unit};

/// What may be done with a unit: leave it running, or one of its repairs.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub unit: usize,
    /// The state it starts to run in.
    pub state: usize,
    pub time: f64,
    pub cost: f64,
}

pub struct UnitModel {
    pub subsystem: usize,
    /// Leaving it, then its repairs by rising target.
    pub choices: Range<usize>,
    /// The capacities it can show, rising. The first is zero, which is also that of being disconnected.
    pub outcomes: Vec<f64>,
    /// Where its odds stand among the plant's.
    pub blocks: Range<usize>,
    /// The outcome of each state that it can be in.
    outcome_of: Vec<usize>,
}

pub struct Model {
    pub scenario: Arc<Scenario>,
    pub mission: Mission,
    pub rules: Rules,
    pub units: Vec<UnitModel>,
    pub subsystems: Vec<Range<usize>>,
    pub choices: Vec<Choice>,
    /// No change in the plant as a whole is faster than this rate.
    pub(super) pace: f64,
    curves: Vec<OnceLock<Curve>>,
    structure: OnceLock<Structure>,
    bracket: OnceLock<[Structure; 2]>,
}

impl Model {
    /// Lays out a valid scenario. The costly parts are built when first used.
    pub fn new(scenario: Arc<Scenario>) -> Self {
        let (mut units, mut subsystems, mut choices) = (Vec::<UnitModel>::new(), Vec::new(), Vec::new());
        for subsystem in &scenario.subsystems {
            let first = units.len();
            for unit in &subsystem.units {
                let (index, first_choice) = (units.len(), choices.len());
                choices.push(Choice { unit: index, state: unit.state, time: 0.0, cost: 0.0 });
                let repairs = unit.offers().into_iter();
                choices.extend(repairs.map(|r| Choice { unit: index, state: r.to, time: r.time, cost: r.cost }));
                let (outcomes, outcome_of) = outcomes(&unit.capacity[..=choices[choices.len() - 1].state]);
                let first_block = units.last().map_or(0, |last| last.blocks.end);
                units.push(UnitModel {
                    subsystem: subsystems.len(),
                    choices: first_choice..choices.len(),
                    blocks: first_block..first_block + outcomes.len().div_ceil(4),
                    outcomes,
                    outcome_of,
                });
            }
            subsystems.push(first..units.len());
        }
        Self {
            mission: scenario.mission,
            rules: Rules::of(&scenario),
            pace: scenario.units().map(fastest_exit).sum(),
            curves: choices.iter().map(|_| OnceLock::new()).collect(),
            structure: OnceLock::new(),
            bracket: OnceLock::new(),
            scenario,
            units,
            subsystems,
            choices,
        }
    }

    /// A model that keeps only about so many levels for the demand, and for the volume.
    #[cfg(test)]
    pub fn coarse(scenario: Arc<Scenario>, levels: [usize; 2]) -> Self {
        let mut model = Self::new(scenario);
        let build = |rounding| Structure::coarse(&model, levels, rounding);
        let middle = build(Rounding::Middle);
        model.bracket = [Rounding::Down, Rounding::Up].map(build).into();
        model.structure = middle.into();
        model
    }

    /// A unit as the scenario has it.
    pub fn unit(&self, unit: usize) -> &Unit {
        let subsystem = self.units[unit].subsystem;
        &self.scenario.subsystems[subsystem].units[unit - self.subsystems[subsystem].start]
    }

    #[inline]
    pub fn curve(&self, choice: usize) -> &Curve {
        self.curves[choice].get_or_init(|| {
            let Choice { unit, state, .. } = self.choices[choice];
            let layout = &self.units[unit];
            Curve::fit(self.unit(unit), state, self.mission.duration, &layout.outcome_of, layout.blocks.len())
        })
    }

    pub fn structure(&self) -> &Structure {
        self.structure.get_or_init(|| Structure::full(self, Rounding::Middle))
    }

    /// Where capacity levels had to be merged: structures that understate and overstate capacity.
    pub fn bracket(&self) -> Option<&[Structure; 2]> {
        let build = || [Rounding::Down, Rounding::Up].map(|rounding| Structure::full(self, rounding));
        (!self.structure().is_exact()).then(|| self.bracket.get_or_init(build))
    }

    /// A structure that never understates capacity, for bounds.
    pub fn optimistic(&self) -> &Structure {
        self.bracket().map_or(self.structure(), |[_, upper]| upper)
    }

    /// The blocks that hold the odds of all units.
    pub fn blocks(&self) -> usize {
        self.units.last().map_or(0, |unit| unit.blocks.end)
    }

    /// The choice of leaving a unit as it is.
    #[inline]
    pub fn leave(&self, unit: usize) -> usize {
        self.units[unit].choices.start
    }

    #[inline]
    pub fn is_repair(&self, choice: usize) -> bool {
        choice != self.leave(self.choices[choice].unit)
    }

    /// The choice that a job makes. A job that is not on offer leaves the unit as it is.
    pub fn choice_of(&self, job: Job) -> usize {
        let mut choices = self.units[job.unit].choices.clone();
        choices.find(|choice| self.choices[*choice].state == job.to).unwrap_or(self.leave(job.unit))
    }

    pub fn job_of(&self, choice: usize) -> Job {
        Job { unit: self.choices[choice].unit, to: self.choices[choice].state }
    }

    /// The capacity of a choice's unit as it starts to run.
    pub fn capacity_of(&self, choice: usize) -> f64 {
        let Choice { unit, state, .. } = self.choices[choice];
        self.units[unit].outcomes[self.units[unit].outcome_of[state]]
    }

    /// The most that a subsystem can carry under any plan.
    pub fn best_capacity(&self, subsystem: usize) -> f64 {
        let units = &self.units[self.subsystems[subsystem].clone()];
        units.iter().map(|unit| self.capacity_of(unit.choices.end - 1)).sum()
    }

    /// The most that the plant can carry under any plan.
    pub fn most_capacity(&self) -> f64 {
        (0..self.subsystems.len()).map(|s| self.best_capacity(s)).fold(f64::INFINITY, f64::min)
    }

    /// How long a unit that connects at `finish` has run by the end.
    #[inline]
    pub fn age(&self, finish: f64) -> f64 {
        (self.mission.duration - finish).max(0.0)
    }

    /// The repair cost and expected operating cost of a choice whose unit connects at `finish`.
    #[inline]
    pub fn cost_of(&self, choice: usize, finish: f64) -> f64 {
        self.choices[choice].cost + self.curve(choice).cost(self.age(finish))
    }
}

fn outcomes(capacities: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut outcomes: Vec<f64> = std::iter::once(0.0).chain(capacities.iter().copied()).collect();
    outcomes.dedup();
    let outcome_of = capacities.iter().map(|c| outcomes.partition_point(|o| o < c)).collect();
    (outcomes, outcome_of)
}

fn fastest_exit(unit: &Unit) -> f64 {
    let mut exits = vec![0.0; unit.capacity.len()];
    for drop in &unit.degradation {
        exits[drop.from] += drop.rate;
    }
    exits.into_iter().fold(0.0, f64::max)
}
