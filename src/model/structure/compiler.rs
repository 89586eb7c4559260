//! Turns a node of the block diagram into a [`Network`], and works out the levels that it can have.
//!
//! A group becomes a balanced binary tree, so that a change to one bank touches few gates. Members
//! in parallel need their levels pair by pair, so theirs are merged if there are too many pairs.
//! Adding them one at a time takes far fewer pairs in all, so that is done where exact levels count.

use super::gate::{Bank, Sum};
use super::grid::{Grid, Rounding};
use super::network::{GateId, Kind, Network};
use super::smooth::Smooth;
use super::ugf::{Allowance, Ugf};
use crate::model::block_diagram::{Arrangement, Node};
use crate::model::equipment::Equipment;
use crate::scenario::UnitId;

/// However large the plant, a sum may have this many pairs of levels.
const LEAST_PAIRS: usize = 1024;
/// A level that is kept takes as much memory as this many transitions.
const TRANSITIONS_PER_LEVEL: usize = 6;
/// Longer runs of members are halved all the same, which bounds the depth of the recursion.
const LONGEST_RUN: usize = 128;

/// A gate, with the capacities above zero that it can have, rising.
struct Compiled {
    gate: GateId,
    levels: Vec<i64>,
    /// The banks and sums in series that make it up, each of which is asked for all its levels.
    factors: usize,
}

pub struct Compiler<'a> {
    equipment: &'a Equipment,
    allowance: &'a mut Allowance,
    rounding: Rounding,
    /// What each sum may have where exact levels would take more.
    most_pairs: usize,
    seeks_exact_levels: bool,
    network: Network,
}

/// The grid for capacities up to a ceiling, with room above it for the reserve's own demand.
pub fn grid(equipment: &Equipment, ceiling: f64) -> Grid {
    let headroom = equipment
        .diagram
        .reserve
        .as_ref()
        .map_or(0.0, |node| headroom(equipment, node));
    Grid::up_to(ceiling, headroom)
}

/// Whether a search steers by any [`Smooth`] bank, up to a ceiling.
pub fn has_smooth_bank(equipment: &Equipment, ceiling: f64) -> bool {
    let grid = grid(equipment, ceiling);
    let mut banks = equipment.diagram.whole.banks().into_iter();
    banks.any(|units| Smooth::new(equipment, units, grid).is_some())
}

/// What a node's surplus is less than its capacity, at most.
fn headroom(equipment: &Equipment, node: &Node) -> f64 {
    match node {
        Node::Bank(_) => 0.0,
        Node::Group(_, members) => members
            .iter()
            .map(|member| headroom(equipment, member))
            .sum(),
        Node::Surplus { plant, demand } => demand.min(equipment.most_capacity_of(plant)),
    }
}

impl<'a> Compiler<'a> {
    pub fn new(equipment: &'a Equipment, allowance: &'a mut Allowance, rounding: Rounding) -> Self {
        // All sums together get about the work that all banks do.
        let outcomes: usize = equipment.units.iter().map(|unit| unit.outcomes.len()).sum();
        let pairs = allowance.merged_levels * outcomes / equipment.diagram.sums.max(1);
        Self {
            equipment,
            most_pairs: pairs.max(LEAST_PAIRS),
            seeks_exact_levels: allowance.exact_transitions > 0,
            allowance,
            rounding,
            network: Network::default(),
        }
    }

    /// The network, which has no thresholds yet, and its levels above zero.
    pub fn compile(mut self, node: &Node, grid: Grid) -> (Network, Vec<i64>) {
        let levels = self.node(node, grid).levels;
        (self.network, levels)
    }

    fn node(&mut self, node: &Node, grid: Grid) -> Compiled {
        match node {
            Node::Bank(units) => {
                let (bank, levels) = self.bank(units, grid);
                Compiled {
                    levels,
                    gate: self.network.add(Kind::Bank(bank)),
                    factors: 1,
                }
            }
            Node::Group(arrangement, members) => self.group(*arrangement, members, grid),
            Node::Surplus { plant, .. } => {
                let raised = grid.raised(headroom(self.equipment, node));
                let demand = raised.top() - grid.top();
                let mut surplus = self.node(plant, raised);
                self.network.deduct(surplus.gate, demand);
                surplus.levels.retain_mut(|level| {
                    *level -= demand;
                    *level > 0
                });
                surplus
            }
        }
    }

    /// With its levels above zero.
    fn bank(&mut self, units: &[UnitId], grid: Grid) -> (Bank, Vec<i64>) {
        if self.allowance.may_smooth
            && let Some((smooth, levels)) = Smooth::new(self.equipment, units, grid)
        {
            self.network.has_merged_levels = true;
            return (Bank::Smooth(smooth), levels);
        }
        let ugf = Ugf::new(self.equipment, units, grid, self.allowance, self.rounding);
        self.network.has_merged_levels |= !ugf.is_exact;
        let levels = ugf
            .levels
            .iter()
            .copied()
            .filter(|level| *level > 0)
            .collect();
        (Bank::Listed(ugf, Vec::new()), levels)
    }

    fn group(&mut self, arrangement: Arrangement, members: &[Node], grid: Grid) -> Compiled {
        if let [only] = members {
            return self.node(only, grid);
        }
        let is_run = arrangement == Arrangement::Parallel
            && self.seeks_exact_levels
            && members.len() <= LONGEST_RUN;
        let (first, second) = members.split_at(if is_run {
            members.len() - 1
        } else {
            members.len() / 2
        });
        let halves = [first, second].map(|half| self.group(arrangement, half, grid));
        let gates = halves.each_ref().map(|half| half.gate);
        let factors = match arrangement {
            Arrangement::Series => halves[0].factors + halves[1].factors,
            Arrangement::Parallel => 1,
        };
        let (kind, mut levels) = match arrangement {
            Arrangement::Series => (Kind::Series(gates), least(halves)),
            Arrangement::Parallel => {
                let (sum, levels) = self.sum(&halves, grid);
                (Kind::Parallel(gates, sum), levels)
            }
        };
        levels.sort();
        levels.dedup();
        Compiled {
            gate: self.network.add(kind),
            levels,
            factors,
        }
    }

    fn sum(&mut self, members: &[Compiled; 2], grid: Grid) -> (Sum, Vec<i64>) {
        let counts = self.affordable_levels(members);
        let merged = [0, 1].map(|member| {
            let levels = &members[member].levels;
            let merged = grid.merged(levels, counts[member], self.rounding);
            self.network.has_merged_levels |= merged.len() < levels.len();
            merged
        });
        let mut levels: Vec<i64> = merged[0].iter().map(|level| level.ticks).collect();
        for second in &merged[1] {
            levels.push(second.ticks);
            levels.extend(
                merged[0]
                    .iter()
                    .map(|first| grid.top().min(first.ticks + second.ticks)),
            );
        }
        (Sum::new(merged), levels)
    }

    /// How many levels each member of a sum may keep.
    fn affordable_levels(&mut self, members: &[Compiled; 2]) -> [usize; 2] {
        let counts = members.each_ref().map(|member| member.levels.len() + 1);
        let asked = counts[0] * members[0].factors + counts[1] * members[1].factors;
        let work = counts[0] * counts[1] + TRANSITIONS_PER_LEVEL * asked;
        if work <= self.allowance.share() {
            self.allowance.exact_transitions -= work;
            return counts;
        }
        let counts = counts.map(|count| count.min(2 * self.allowance.merged_levels));
        let even_share = self.most_pairs.isqrt();
        [0, 1]
            .map(|member| counts[member].min(self.most_pairs / counts[1 - member].min(even_share)))
    }
}

/// The levels of two members in series.
fn least([first, second]: [Compiled; 2]) -> Vec<i64> {
    let highest = first
        .levels
        .last()
        .min(second.levels.last())
        .copied()
        .unwrap_or(0);
    let mut levels = [first.levels, second.levels].concat();
    levels.retain(|level| *level <= highest);
    levels
}
