//! The universal generating function (UGF) of a node of the block diagram.
//!
//! A capacity that is g\[i\] with probability p\[i\] is written u(z) = Σ p\[i\] z^g\[i\]. Two
//! independent members compose as
//!
//! ```text
//! u ⊗ v = Σᵢ Σⱼ p[i] q[j] z^f(g[i], h[j])
//! ```
//!
//! where f is the sum in parallel and the minimum in series, and like powers are collected. A
//! node composes its members one after another. The powers, here called levels, do not depend on
//! the plan, so they are worked out once. What remains for each plan is to multiply and add
//! probabilities along the stored transitions.

use std::borrow::Cow;

use super::grid::{Grid, Rounding};
use crate::model::block_diagram::{Arrangement, Node};
use crate::model::equipment::Equipment;
use crate::model::vectors::{BLOCK, Block, Lanes, ONES, ZEROS, add_product, refill};

/// Up to this many probabilities of earlier steps are cheaper to leave in a buffer than to move.
const MOST_STALE_LEVELS: usize = 256;

/// How much work the generating functions of a whole plant may take.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The transitions that are left for exact levels.
    pub exact_transitions: usize,
    /// The levels kept after each step, where exact ones would take more.
    pub merged_levels: usize,
}

impl Allowance {
    /// Merges whatever passes a number of levels.
    pub const fn merged(levels: usize) -> Self {
        Self {
            exact_transitions: 0,
            merged_levels: levels,
        }
    }
}

/// The member that a step composes with those before it.
#[derive(Clone)]
pub enum Operand {
    /// A unit, whose outcome probabilities start at this block of the plant's.
    Unit { first_block: usize },
    /// A group, whose outcomes are its levels.
    Group(Box<Ugf>),
}

impl Operand {
    /// Its outcome probabilities at eight moments, possibly with others' behind them.
    #[inline(always)]
    fn lanes<'a>(&self, plant: &'a [Lanes]) -> Cow<'a, [Lanes]> {
        match self {
            Self::Unit { first_block } => Cow::Borrowed(&plant[first_block * BLOCK..]),
            Self::Group(ugf) => Cow::Owned(ugf.distribution_in_lanes(plant)),
        }
    }
}

#[derive(Clone)]
pub struct Step {
    pub operand: Operand,
    pub levels_before: usize,
    levels_after: usize,
    /// By the operand's outcome, then by the level before: the index of the level after.
    transitions: Vec<u32>,
}

impl Step {
    /// For each of the operand's outcomes, the level that each earlier level leads to.
    #[inline(always)]
    pub fn by_outcome(&self) -> std::slice::ChunksExact<'_, u32> {
        self.transitions.chunks_exact(self.levels_before)
    }
}

#[derive(Clone)]
pub struct Ugf {
    pub steps: Vec<Step>,
    /// The capacities that the node can have, in ticks and rising.
    pub levels: Vec<i64>,
    /// Whether no levels were merged.
    pub is_exact: bool,
}

/// Works out the levels and transitions of nodes.
struct Compiler<'a> {
    equipment: &'a Equipment,
    grid: Grid,
    rounding: Rounding,
    most_levels: usize,
    transitions_left: usize,
}

impl Compiler<'_> {
    /// `None` if the transitions run out.
    fn compile(&mut self, node: &Node) -> Option<Ugf> {
        let (arrangement, members) = match node {
            Node::Unit(_) => (Arrangement::Parallel, std::slice::from_ref(node)),
            Node::Group(arrangement, members) => (*arrangement, members.as_slice()),
        };
        // With no members yet, a group has the one level that leaves any other unchanged.
        let neutral_level = match arrangement {
            Arrangement::Parallel => 0,
            Arrangement::Series => self.grid.top(),
        };
        let mut ugf = Ugf {
            steps: Vec::new(),
            levels: vec![neutral_level],
            is_exact: true,
        };
        for member in members {
            let (operand, outcomes) = self.operand(member)?;
            let transitions = ugf.levels.len() * outcomes.len();
            self.transitions_left = self.transitions_left.checked_sub(transitions)?;
            self.compose(&mut ugf, arrangement, operand, &outcomes);
        }
        Some(ugf)
    }

    /// A member as an operand, with its outcomes in ticks.
    fn operand(&mut self, member: &Node) -> Option<(Operand, Vec<i64>)> {
        match member {
            Node::Unit(unit) => {
                let unit = &self.equipment.units[*unit];
                let outcomes = unit
                    .outcomes
                    .iter()
                    .map(|capacity| self.grid.ticks(*capacity));
                Some((
                    Operand::Unit {
                        first_block: unit.blocks.start,
                    },
                    outcomes.collect(),
                ))
            }
            Node::Group(..) => {
                let ugf = self.compile(member)?;
                let outcomes = ugf.levels.clone();
                Some((Operand::Group(Box::new(ugf)), outcomes))
            }
        }
    }

    fn compose(&self, ugf: &mut Ugf, arrangement: Arrangement, operand: Operand, outcomes: &[i64]) {
        let top = self.grid.top();
        let mut reached: Vec<i64> = Vec::with_capacity(outcomes.len() * ugf.levels.len());
        for &outcome in outcomes {
            reached.extend(
                ugf.levels
                    .iter()
                    .map(|&level| arrangement.combine(level, outcome).min(top)),
            );
        }
        let mut distinct = reached.clone();
        // Each outcome's run is in order already, and the stable sort merges such runs.
        distinct.sort();
        distinct.dedup();
        let groups = self.grid.groups(&distinct, self.most_levels);

        let mut transitions: Vec<u32> = Vec::with_capacity(reached.len());
        for run in reached.chunks_exact(ugf.levels.len()) {
            let mut group = 0;
            for level in run {
                while groups[group].last() < Some(level) {
                    group += 1;
                }
                transitions.push(group as u32);
            }
        }

        ugf.is_exact &= groups.len() == distinct.len();
        if let Operand::Group(member) = &operand {
            ugf.is_exact &= member.is_exact;
        }
        ugf.steps.push(Step {
            operand,
            levels_before: ugf.levels.len(),
            levels_after: groups.len(),
            transitions,
        });
        ugf.levels = groups
            .iter()
            .map(|group| self.rounding.pick(group))
            .collect();
    }
}

impl Ugf {
    /// Exact if the allowance has room for that, and otherwise with merged levels.
    pub fn new(
        equipment: &Equipment,
        node: &Node,
        grid: Grid,
        allowance: &mut Allowance,
        rounding: Rounding,
    ) -> Self {
        let compile = |most_levels: usize, transitions_left: usize| {
            let mut compiler = Compiler {
                equipment,
                grid,
                rounding,
                most_levels,
                transitions_left,
            };
            compiler.compile(node)
        };
        // No one subsystem may leave the others with nothing.
        let share = allowance.exact_transitions / 2;
        if let Some(exact) = compile(usize::MAX, share) {
            allowance.exact_transitions -= exact.transitions();
            return exact;
        }
        // A failed attempt is charged too, so that many of them stay cheap together.
        allowance.exact_transitions -= share / 2;
        compile(allowance.merged_levels, usize::MAX)
            .unwrap_or_else(|| unreachable!("there is no limit to run into"))
    }

    /// A measure of the work in [`Self::convolve`].
    pub fn transitions(&self) -> usize {
        let of_step = |step: &Step| match &step.operand {
            Operand::Unit { .. } => step.transitions.len(),
            Operand::Group(member) => step.transitions.len() + member.transitions(),
        };
        self.steps.iter().map(of_step).sum()
    }

    /// The probability of each level at one moment, padded to whole blocks.
    pub fn distribution(&self, plant: &[Block]) -> Vec<Block> {
        let mut before: Vec<Block> = vec![[1.0, 0.0, 0.0, 0.0]];
        for step in &self.steps {
            let operand: Cow<[Block]> = match &step.operand {
                Operand::Unit { first_block } => Cow::Borrowed(&plant[*first_block..]),
                Operand::Group(member) => Cow::Owned(member.distribution(plant)),
            };
            let mut after = vec![[0.0; BLOCK]; step.levels_after.div_ceil(BLOCK)];
            for (targets, probability) in step.by_outcome().zip(operand.as_flattened()) {
                for (target, mass) in targets.iter().zip(before.as_flattened()) {
                    after.as_flattened_mut()[*target as usize] += mass * probability;
                }
            }
            before = after;
        }
        before
    }

    /// The probability of each level at eight moments. The recursion ends the inlining here.
    #[inline(never)]
    fn distribution_in_lanes(&self, plant: &[Lanes]) -> Vec<Lanes> {
        let mut masses: Vec<Lanes> = Vec::new();
        self.convolve(plant, &mut masses, false);
        masses.split_off(masses.len() - self.levels.len())
    }

    /// The forward pass. It leaves the probability of each level at the end of `masses`, and with
    /// `keeps_steps` the same for every earlier step before that.
    #[inline(always)]
    pub fn convolve(&self, plant: &[Lanes], masses: &mut Vec<Lanes>, keeps_steps: bool) {
        refill(masses, 1, ONES);
        for step in &self.steps {
            if !keeps_steps && masses.len() > MOST_STALE_LEVELS {
                masses.drain(..masses.len() - step.levels_before);
            }
            let first_before = masses.len() - step.levels_before;
            masses.resize(masses.len() + step.levels_after, ZEROS);
            let (before, after) = masses[first_before..].split_at_mut(step.levels_before);
            let operand = step.operand.lanes(plant);
            for (targets, &probability) in step.by_outcome().zip(&*operand) {
                if probability == ZEROS {
                    continue;
                }
                for (target, mass) in targets.iter().zip(&*before) {
                    add_product(&mut after[*target as usize], mass, &probability);
                }
            }
        }
    }

    /// The backward pass, as in reverse-mode differentiation. Given a figure's expectation at each
    /// of this node's levels, it writes that figure's expectation at each outcome of each unit
    /// into `by_outcome`. `masses` is from a forward pass that kept its steps.
    #[inline(always)]
    pub fn backpropagate(
        &self,
        plant: &[Lanes],
        masses: &[Lanes],
        by_level: &mut LevelValues,
        by_outcome: &mut [Lanes],
    ) {
        let mut end = masses.len() - self.levels.len();
        for step in self.steps.iter().rev() {
            let before = &masses[end - step.levels_before..end];
            let operand = step.operand.lanes(plant);
            let mut of_group: Vec<Lanes> = Vec::new();
            let of_operand: &mut [Lanes] = match &step.operand {
                Operand::Unit { first_block } => &mut by_outcome[first_block * BLOCK..],
                Operand::Group(member) => {
                    of_group.resize(member.levels.len(), ZEROS);
                    &mut of_group
                }
            };
            refill(&mut by_level.before, step.levels_before, ZEROS);
            for (outcome, targets) in step.by_outcome().enumerate() {
                let probability = operand[outcome];
                let mut expectation = ZEROS;
                for ((target, mass), value_before) in
                    targets.iter().zip(before).zip(&mut by_level.before)
                {
                    let value_after = by_level.after[*target as usize];
                    add_product(&mut expectation, mass, &value_after);
                    add_product(value_before, &probability, &value_after);
                }
                of_operand[outcome] = expectation;
            }
            if let Operand::Group(member) = &step.operand {
                member.backpropagate_from(plant, of_group, by_outcome);
            }
            std::mem::swap(&mut by_level.after, &mut by_level.before);
            end -= step.levels_before;
        }
    }

    /// Both passes through a nested group. The recursion ends the inlining here.
    #[inline(never)]
    fn backpropagate_from(&self, plant: &[Lanes], values: Vec<Lanes>, by_outcome: &mut [Lanes]) {
        let mut masses: Vec<Lanes> = Vec::new();
        self.convolve(plant, &mut masses, true);
        let mut by_level = LevelValues {
            after: values,
            before: Vec::new(),
        };
        self.backpropagate(plant, &masses, &mut by_level, by_outcome);
    }
}

/// A figure's expectation at each level, on the two sides of a step.
#[derive(Default)]
pub struct LevelValues {
    /// The backward pass starts from this.
    pub after: Vec<Lanes>,
    before: Vec<Lanes>,
}
