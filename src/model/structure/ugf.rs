//! The universal generating function (UGF) of a bank of units in parallel.
//!
//! A capacity that is g\[i\] with probability p\[i\] is written u(z) = Σ p\[i\] z^g\[i\]. Two
//! independent ones add up as
//!
//! ```text
//! u ⊗ v = Σᵢ Σⱼ p[i] q[j] z^(g[i] + h[j])
//! ```
//!
//! where like powers are collected. A bank adds its units one after another. The powers, here called
//! levels, do not depend on the plan, so they are worked out once. What remains for each plan is to
//! multiply and add probabilities along the stored transitions, at `N` moments side by side.

use super::grid::{Grid, Rounding};
use crate::model::equipment::{Equipment, UnitLayout};
use crate::model::vectors::{BLOCK, add_product, refill};
use crate::scenario::UnitId;
use crate::support::order::Order;

/// Up to this many probabilities of earlier steps are cheaper to leave in a buffer than to move.
const MOST_STALE_LEVELS: usize = 256;
/// A subsystem of more units is wide: merged levels could be further apart than its units' capacities.
const MOST_NARROW_UNITS: usize = 12;
/// With this many levels to a unit's step in capacity, merging adds about 1 % to the variance.
const LEVELS_PER_STEP: f64 = 4.0;
/// Levels × outcomes in a wide subsystem, which keeps its transitions within about 64 MB.
const MOST_WIDE_WORK: usize = 32_000_000;
/// A level with less probability is left out of a wide bank. All of them together are below rounding.
const NEGLIGIBLE: f64 = 1e-20;

/// How much work the distributions of a whole plant may take.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The transitions that are left for exact levels.
    pub exact_transitions: usize,
    /// The levels kept after each step, where exact ones would take more.
    pub merged_levels: usize,
    /// Whether a very wide bank may do without levels, since its figures only steer.
    pub may_smooth: bool,
}

impl Allowance {
    /// Merges whatever passes a number of levels.
    pub const fn merged(levels: usize) -> Self {
        Self {
            exact_transitions: 0,
            merged_levels: levels,
            may_smooth: false,
        }
    }

    /// With enough levels to tell the units of every wide subsystem apart. A unit that adds less than the
    /// width of a level would mostly be rounded away, and so would its repair.
    pub fn resolving_units(self, equipment: &Equipment) -> Self {
        let wide = equipment
            .subsystems
            .iter()
            .filter(|units| units.len() > MOST_NARROW_UNITS);
        let needed = wide.filter_map(|units| {
            let outcomes = || units.iter().map(|unit| &equipment.units[*unit].outcomes);
            let most: f64 = outcomes().map(|own| own[own.len() - 1]).sum();
            let mut steps: Vec<f64> = outcomes()
                .flat_map(|own| own.windows(2).map(|pair| pair[1] - pair[0]))
                .collect();
            steps.order_by_value(|step| *step);
            let levels = LEVELS_PER_STEP * most / steps.get(steps.len() / 2)?;
            Some((levels as usize).min(MOST_WIDE_WORK / (steps.len() + units.len())))
        });
        Self {
            merged_levels: needed.fold(self.merged_levels, usize::max),
            ..self
        }
    }

    /// What one part may take. None may leave the others with nothing.
    pub fn share(self) -> usize {
        self.exact_transitions / 2
    }
}

/// Adds one unit to those before it.
pub struct Step {
    /// Where the unit's probabilities start among the plant's.
    pub first_block: usize,
    pub levels_before: usize,
    levels_after: usize,
    /// By the unit's outcome, then by the level before: the index of the level after.
    transitions: Vec<u32>,
}

impl Step {
    /// For each of the unit's outcomes, the level that each earlier level leads to.
    #[inline(always)]
    pub fn by_outcome(&self) -> std::slice::ChunksExact<'_, u32> {
        self.transitions.chunks_exact(self.levels_before)
    }
}

pub struct Ugf {
    pub steps: Vec<Step>,
    /// The capacities that the bank can have, in ticks and rising.
    pub levels: Vec<i64>,
    /// Whether no levels were merged.
    pub is_exact: bool,
    /// A measure of the work in [`Self::convolve`].
    pub transitions: usize,
}

impl Ugf {
    /// Exact if the allowance has room for that, and otherwise with merged levels.
    pub fn new(
        equipment: &Equipment,
        units: &[UnitId],
        grid: Grid,
        allowance: &mut Allowance,
        rounding: Rounding,
    ) -> Self {
        let compile = |most_levels: usize, most_transitions: usize| {
            let mut ugf = Self {
                steps: Vec::new(),
                levels: vec![0],
                is_exact: true,
                transitions: 0,
            };
            for unit in units.iter().map(|unit| &equipment.units[*unit]) {
                ugf.transitions += ugf.levels.len() * unit.outcomes.len();
                if ugf.transitions > most_transitions {
                    return None;
                }
                ugf.add(unit, grid, most_levels, rounding);
            }
            Some(ugf)
        };
        let share = allowance.share();
        if let Some(exact) = compile(usize::MAX, share) {
            allowance.exact_transitions -= exact.transitions;
            return exact;
        }
        // A failed attempt is charged too, so that many of them stay cheap together.
        allowance.exact_transitions -= share / 2;
        compile(allowance.merged_levels, usize::MAX)
            .unwrap_or_else(|| unreachable!("there is no limit to run into"))
    }

    fn add(&mut self, unit: &UnitLayout, grid: Grid, most_levels: usize, rounding: Rounding) {
        let mut reached: Vec<i64> = Vec::with_capacity(unit.outcomes.len() * self.levels.len());
        for outcome in unit.outcomes.iter().map(|capacity| grid.ticks(*capacity)) {
            reached.extend(
                self.levels
                    .iter()
                    .map(|level| grid.top().min(level + outcome)),
            );
        }
        let mut distinct = reached.clone();
        // Each outcome's run is in order already, and the stable sort merges such runs.
        distinct.sort();
        distinct.dedup();
        let groups = grid.groups(&distinct, most_levels);

        let mut transitions: Vec<u32> = Vec::with_capacity(reached.len());
        for run in reached.chunks_exact(self.levels.len()) {
            let mut group = 0;
            for level in run {
                while groups[group].last() < Some(level) {
                    group += 1;
                }
                transitions.push(group as u32);
            }
        }

        self.is_exact &= groups.len() == distinct.len();
        self.steps.push(Step {
            first_block: unit.blocks.start,
            levels_before: self.levels.len(),
            levels_after: groups.len(),
            transitions,
        });
        self.levels = groups.iter().map(|group| rounding.pick(group)).collect();
    }

    /// The forward pass. It leaves the probability of each level at the end of `masses`, and with
    /// `keeps_steps` the same for every earlier step before that.
    #[inline(always)]
    pub fn convolve<const N: usize>(
        &self,
        plant: &[[f64; N]],
        masses: &mut Vec<[f64; N]>,
        keeps_steps: bool,
    ) {
        refill(masses, 1, [1.0; N]);
        for step in &self.steps {
            if !keeps_steps && masses.len() > MOST_STALE_LEVELS {
                masses.drain(..masses.len() - step.levels_before);
            }
            let first_before = masses.len() - step.levels_before;
            masses.resize(masses.len() + step.levels_after, [0.0; N]);
            let (before, after) = masses[first_before..].split_at_mut(step.levels_before);
            let outcomes = &plant[step.first_block * BLOCK..];
            for (targets, &probability) in step.by_outcome().zip(outcomes) {
                if probability == [0.0; N] {
                    continue;
                }
                for (target, mass) in targets.iter().zip(&*before) {
                    add_product(&mut after[*target as usize], mass, &probability);
                }
            }
        }
    }

    pub fn is_wide(&self) -> bool {
        self.steps.len() > MOST_NARROW_UNITS && self.levels.len() > MOST_STALE_LEVELS
    }

    /// The forward pass over the likely levels alone, which are some √units of a wide bank's. It leaves the
    /// probability of each level in `masses`. `after` is working memory.
    #[inline(always)]
    pub fn convolve_likely<const N: usize>(
        &self,
        plant: &[[f64; N]],
        masses: &mut Vec<[f64; N]>,
        after: &mut Vec<[f64; N]>,
    ) {
        refill(masses, 1, [1.0; N]);
        // The level that the masses begin at, and the likely ones among them.
        let (mut first, mut likely) = (0, 0..1);
        for step in &self.steps {
            let levels = first + likely.start..first + likely.end;
            // Targets rise with the outcome and with the level.
            first = step.transitions[levels.start] as usize;
            let last =
                step.transitions[step.transitions.len() - step.levels_before + levels.end - 1];
            refill(after, last as usize + 1 - first, [0.0; N]);
            for (targets, probability) in step.by_outcome().zip(&plant[step.first_block * BLOCK..])
            {
                for (target, mass) in targets[levels.clone()].iter().zip(&masses[likely.clone()]) {
                    add_product(&mut after[*target as usize - first], mass, probability);
                }
            }
            let is_likely = |mass: &[f64; N]| mass.iter().any(|own| *own > NEGLIGIBLE);
            likely = after.iter().position(is_likely).unwrap_or(0)
                ..after.iter().rposition(is_likely).unwrap_or(0) + 1;
            std::mem::swap(masses, after);
        }
        masses.splice(..0, std::iter::repeat_n([0.0; N], first));
        masses.resize(self.levels.len(), [0.0; N]);
    }

    /// The backward pass, as in reverse-mode differentiation. Given in `after` a figure's expectation
    /// at each of the bank's levels, it writes that at each outcome of each unit into `by_outcome`.
    /// `masses` is from a forward pass that kept its steps, and `before` is working memory.
    #[inline(always)]
    pub fn backpropagate<const N: usize>(
        &self,
        plant: &[[f64; N]],
        masses: &[[f64; N]],
        [after, before]: &mut [Vec<[f64; N]>; 2],
        by_outcome: &mut [[f64; N]],
    ) {
        let mut end = masses.len() - self.levels.len();
        for step in self.steps.iter().rev() {
            let masses = &masses[end - step.levels_before..end];
            refill(before, step.levels_before, [0.0; N]);
            for (outcome, targets) in (step.first_block * BLOCK..).zip(step.by_outcome()) {
                let probability = plant[outcome];
                let mut expectation = [0.0; N];
                for ((target, mass), value_before) in targets.iter().zip(masses).zip(&mut *before) {
                    let value_after = after[*target as usize];
                    add_product(&mut expectation, mass, &value_after);
                    add_product(value_before, &probability, &value_after);
                }
                by_outcome[outcome] = expectation;
            }
            std::mem::swap(after, before);
            end -= step.levels_before;
        }
    }
}
