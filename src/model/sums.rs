//! The universal generating function of a subsystem, with the exponents worked out in advance:
//! the sums that its units' capacities can take, and which sum each outcome leads to.

use super::plant::UnitModel;

/// Which member stands for a group of levels that had to be merged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rounding {
    Down,
    Middle,
    Up,
}

impl Rounding {
    pub fn pick(self, group: &[i64]) -> i64 {
        let (least, most) = (group[0], group[group.len() - 1]);
        match self {
            Self::Down => least,
            Self::Middle => least.midpoint(most),
            Self::Up => most,
        }
    }
}

/// The digits of the ceiling in ticks: as many as let two levels be added in an `i64`.
const GRID_DIGITS: f64 = 18.0;
/// The digits that each capacity keeps. The rest are binary noise.
const SIGNIFICANT_DIGITS: u32 = 14;

/// Capacities as whole numbers, so that sums which are equal as decimals are equal. Nothing above
/// the ceiling matters. A sum of 10,000 units is off by about 10^-13 of it, far below the tolerance.
#[derive(Clone, Copy)]
pub struct Grid {
    ceiling: f64,
    scale: f64,
}

impl Grid {
    pub fn up_to(ceiling: f64) -> Self {
        let decimals = (GRID_DIGITS - 1.0 - ceiling.log10().floor()).min(300.0);
        Self { ceiling, scale: 10f64.powi(decimals as i32) }
    }

    fn ticks(self, capacity: f64) -> i64 {
        let ticks = (capacity.min(self.ceiling) * self.scale).round() as i64;
        let digits = ticks.checked_ilog10().map_or(0, |exponent| exponent + 1);
        let last_place = 10i64.pow(digits.saturating_sub(SIGNIFICANT_DIGITS));
        (ticks + last_place / 2) / last_place * last_place
    }

    pub fn top(self) -> i64 {
        self.ticks(self.ceiling)
    }

    pub fn capacity(self, ticks: i64) -> f64 {
        ticks as f64 / self.scale
    }

    /// Sorted levels in at most about `count` groups of neighbours. Zero and the ceiling stay alone.
    pub fn groups(self, levels: &[i64], count: usize) -> impl Iterator<Item = &[i64]> {
        let top = self.top();
        let span = levels.iter().rev().find(|level| **level < top).unwrap_or(&0);
        let width = if levels.len() > count { span / count as i64 + 1 } else { 1 };
        levels.chunk_by(move |a, b| *a > 0 && *b < top && a / width == b / width)
    }
}

/// The adding of one unit.
pub struct Stage {
    /// Where the unit's outcomes start among those of the plant.
    pub first_outcome: usize,
    pub levels_before: usize,
    pub levels_after: usize,
    /// For each outcome, the level that each earlier level leads to.
    targets: Vec<u32>,
}

impl Stage {
    /// Each outcome's targets.
    pub fn outcomes(&self) -> std::slice::ChunksExact<'_, u32> {
        self.targets.chunks_exact(self.levels_before)
    }
}

pub struct Sums {
    pub stages: Vec<Stage>,
    /// The subsystem's capacities in ticks, rising.
    pub levels: Vec<i64>,
    pub is_exact: bool,
}

/// How much work the sums of a whole plant may take.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// Transitions left for exact sums.
    pub exact: usize,
    /// Levels kept after each unit where exact sums would take more.
    pub levels: usize,
}

impl Sums {
    pub fn new(units: &[UnitModel], grid: Grid, allowance: &mut Allowance, rounding: Rounding) -> Self {
        // No one subsystem may leave the others with nothing.
        let share = allowance.exact / 2;
        let sums = Self::build(units, grid, usize::MAX, share, rounding);
        if sums.stages.len() == units.len() {
            allowance.exact -= sums.stages.iter().map(|stage| stage.targets.len()).sum::<usize>();
            return sums;
        }
        allowance.exact -= share / 2;
        Self::build(units, grid, allowance.levels, usize::MAX, rounding)
    }

    /// Adds units for as long as their transitions fit into `room`.
    fn build(units: &[UnitModel], grid: Grid, most_levels: usize, mut room: usize, rounding: Rounding) -> Self {
        let mut sums = Self { stages: Vec::new(), levels: vec![0], is_exact: true };
        for unit in units {
            let Some(left) = room.checked_sub(sums.levels.len() * unit.outcomes.len()) else {
                break;
            };
            room = left;
            sums.add(unit, grid, most_levels, rounding);
        }
        sums
    }

    fn add(&mut self, unit: &UnitModel, grid: Grid, most_levels: usize, rounding: Rounding) {
        let top = grid.top();
        let shifted = |ticks: i64| self.levels.iter().map(move |level| (level + ticks).min(top));
        let reached: Vec<i64> = unit.outcomes.iter().map(|c| grid.ticks(*c)).flat_map(shifted).collect();
        let mut distinct = reached.clone();
        // The stable sort merges runs that are already in order.
        distinct.sort();
        distinct.dedup();
        let groups: Vec<&[i64]> = grid.groups(&distinct, most_levels).collect();
        let mut targets = Vec::with_capacity(reached.len());
        for run in reached.chunks_exact(self.levels.len()) {
            let mut group = 0;
            for sum in run {
                while groups[group].last() < Some(sum) {
                    group += 1;
                }
                targets.push(group as u32);
            }
        }
        self.stages.push(Stage {
            first_outcome: unit.blocks.start * 4,
            levels_before: self.levels.len(),
            levels_after: groups.len(),
            targets,
        });
        self.is_exact &= groups.len() == distinct.len();
        self.levels = groups.iter().map(|group| rounding.pick(group)).collect();
    }
}
