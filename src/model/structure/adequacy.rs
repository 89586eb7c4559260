//! The probability that a part of the plant meets one demand.

use std::ops::Range;

use super::compiler::Compiler;
use super::decision_diagram::DecisionDiagram;
use super::grid::{Grid, Rounding};
use super::network::{Network, Workspace};
use super::ugf::{Allowance, Ugf};
use crate::model::block_diagram::Node;
use crate::model::equipment::Equipment;
use crate::model::vectors::{BLOCK, Block};
use crate::scenario::{UnitId, limits};

/// The most blocks that one unit's outcomes take: its states, and being out of service.
const MOST_BLOCKS: usize = (limits::STATES + 1).div_ceil(BLOCK);
/// The share of subsystems that would show a near miss by chance.
const NEAR_MISS_CHANCE: f64 = 1e-3;

enum Form {
    /// For one bank. It is several times as quick, and the searches of the paper's model live on it.
    Diagram(DecisionDiagram),
    Network(Network),
}

pub struct Adequacy {
    form: Form,
    /// Whether no levels were merged.
    pub is_exact: bool,
    /// A capacity that is suspiciously little short of the demand.
    pub near_miss: Option<f64>,
}

impl Adequacy {
    /// The demand is the grid's ceiling: all capacities that meet it are alike here.
    pub(super) fn new(
        equipment: &Equipment,
        node: &Node,
        grid: Grid,
        allowance: &mut Allowance,
        rounding: Rounding,
    ) -> Self {
        let (form, levels, is_exact) = if let Node::Bank(units) = node {
            let ugf = Ugf::new(equipment, units, grid, allowance, rounding);
            let diagram = DecisionDiagram::new(&ugf, grid.top());
            (Form::Diagram(diagram), ugf.levels, ugf.is_exact)
        } else {
            let (mut network, levels) =
                Compiler::new(equipment, allowance, rounding).compile(node, grid);
            network.set_thresholds(&[grid.top()]);
            let is_exact = !network.has_merged_levels;
            (Form::Network(network), levels, is_exact)
        };
        Self {
            form,
            is_exact,
            near_miss: near_miss(&levels, grid).filter(|_| is_exact),
        }
    }

    /// A measure of the work in [`Self::reliability`].
    pub fn size(&self) -> usize {
        match &self.form {
            Form::Diagram(diagram) => diagram.size(),
            Form::Network(network) => network.size,
        }
    }

    /// Given the probabilities of all the plant's outcomes. `values` is working memory.
    #[inline]
    pub fn reliability(&self, plant: &[Block], values: &mut Vec<f64>) -> f64 {
        match &self.form {
            Form::Diagram(diagram) => diagram.reliability(plant, values),
            Form::Network(network) => reliability_of(network, plant),
        }
    }

    /// [`Self::reliability`] if the unit whose probabilities stand in `blocks` were certain of an
    /// outcome. `plant` is left as it was.
    pub fn reliability_given(
        &self,
        plant: &mut [Block],
        blocks: Range<usize>,
        outcome: usize,
        values: &mut Vec<f64>,
    ) -> f64 {
        let mut swapped = [[0.0; BLOCK]; MOST_BLOCKS];
        let swapped = &mut swapped[..blocks.len()];
        swapped.as_flattened_mut()[outcome] = 1.0;
        swapped.swap_with_slice(&mut plant[blocks.clone()]);
        let reliability = self.reliability(plant, values);
        plant[blocks].copy_from_slice(swapped);
        reliability
    }

    /// Writes [`Self::reliability_given`] for every outcome of the part's `units`, but for a constant
    /// of each unit's own.
    pub fn write_conditionals(
        &self,
        equipment: &Equipment,
        units: &[UnitId],
        plant: &mut [Block],
        by_outcome: &mut [Block],
    ) {
        if let Form::Network(network) = &self.form {
            let (by_outcome, _) = by_outcome.as_flattened_mut().as_chunks_mut::<1>();
            network.conditional(
                at_one_moment(plant),
                &[1.0],
                by_outcome,
                &mut Workspace::default(),
            );
            return;
        }
        let mut values: Vec<f64> = Vec::new();
        for unit in units.iter().map(|unit| &equipment.units[*unit]) {
            let own = by_outcome[unit.blocks.clone()].as_flattened_mut();
            for (outcome, given) in own.iter_mut().enumerate().take(unit.outcomes.len()) {
                *given = self.reliability_given(plant, unit.blocks.clone(), outcome, &mut values);
            }
        }
    }
}

fn at_one_moment(plant: &[Block]) -> &[[f64; 1]] {
    let (outcomes, _) = plant.as_flattened().as_chunks::<1>();
    outcomes
}

#[inline(never)]
fn reliability_of(network: &Network, plant: &[Block]) -> f64 {
    let mut space = Workspace::default();
    network.survival(at_one_moment(plant), &mut space)[0][0].min(1.0)
}

/// A level that is nearer below the demand than chance would put it, as 3 × 33.33 is to 100.
fn near_miss(levels: &[i64], grid: Grid) -> Option<f64> {
    let top = grid.top();
    let highest_miss = *levels.iter().rev().find(|level| **level < top)?;
    let share_missed = (top - highest_miss) as f64 / top as f64;
    let chance = share_missed * levels.len() as f64;
    (chance < NEAR_MISS_CHANCE).then(|| grid.capacity(highest_miss))
}
