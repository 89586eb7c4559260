//! A figure as a linear functional of the plant's survival function:
//!
//! ```text
//! figure = constant + Σ over cells Σₖ weight[cell, k] × P(G ≥ g[k] in the cell)
//! ```
//!
//! A demand w that lasts for a time d with probability p adds these weights:
//!
//! | Figure | Constant | Weight of level k |
//! |---|---|---|
//! | availability | | p d / T, on the lowest level that meets w |
//! | reliability | | p on that level, at the last instant |
//! | shortfall | p d w | −p d (min(g\[k\], w) − min(g\[k−1\], w)) |
//! | volume | | p d (g\[k\] − g\[k−1\]) |

use std::ops::Range;

use super::cells::Cells;
use crate::model::plant::Model;
use crate::model::structure::{Allowance, CapacityDistribution, Rounding};
use crate::model::tolerance::meets_demand;
use crate::model::vectors::{LANES, Lanes, ZEROS};
use crate::scenario::Figure;

/// Levels × units sets the time of a pass through the plant. One misplaced level can flip the
/// verdict on a demand, while in an expectation errors average out, so probabilities get more.
const PROBABILITY_LEVELS: LevelBudget = LevelBudget {
    unit_levels: 12_000,
    least: 48,
    most: 256,
};
const EXPECTATION_LEVELS: LevelBudget = LevelBudget {
    unit_levels: 2400,
    least: 12,
    most: 96,
};
/// Exact for a few dozen units with whole capacities, in under a millisecond for each pass.
const PRECISE: Allowance = Allowance {
    exact_transitions: 400_000,
    ..Allowance::merged(1024)
};
/// Cells × levels, which caps the weights at 32 MiB.
const MOST_WEIGHTS: usize = 4 << 20;

struct LevelBudget {
    unit_levels: usize,
    least: usize,
    most: usize,
}

pub struct Functional {
    pub figure: Figure,
    /// With only the levels that have any weight.
    pub distribution: CapacityDistribution,
    /// The rows of cells that have any.
    pub rows: Range<usize>,
    /// By row, then by level.
    pub weights: Vec<Lanes>,
    pub constant: f64,
}

impl Functional {
    pub fn new(model: &Model, figure: Figure, cells: &Cells, is_precise: bool) -> Self {
        let mut distribution = distribution(model, figure, is_precise);
        if distribution.levels.len() * cells.count > MOST_WEIGHTS {
            distribution = self::distribution(model, figure, false);
        }
        let rows = match figure {
            Figure::Reliability => cells.last_row()..cells.last_row() + 1,
            _ => 0..cells.last_row(),
        };
        let weights = vec![ZEROS; rows.len() * distribution.levels.len()];
        let mut functional = Self {
            figure,
            distribution,
            rows,
            weights,
            constant: 0.0,
        };
        let demand = &model.demand;
        if figure == Figure::Reliability {
            let loads = demand.loads(demand.final_level());
            functional.weigh_cell(0, loads.map(|load| (load.demand, load.probability)));
        } else {
            let unit_of_time = if figure == Figure::Availability {
                model.equipment.horizon
            } else {
                1.0
            };
            for cell in 0..cells.count {
                let span = cells.span(cell);
                let demands = demand.between(span.start, span.end).flat_map(|stretch| {
                    let time = (stretch.to - stretch.from) / unit_of_time;
                    demand
                        .loads(stretch.level)
                        .map(move |load| (load.demand, load.probability * time))
                });
                functional.weigh_cell(cell, demands);
            }
        }
        functional.drop_idle_levels();
        functional
    }

    pub fn levels(&self) -> usize {
        self.distribution.levels.len()
    }

    /// Sets a cell's weights from its demands, each with its probability times its length.
    fn weigh_cell(&mut self, cell: usize, demands: impl Iterator<Item = (f64, f64)>) {
        let levels = &self.distribution.levels;
        let below = |level: usize| level.checked_sub(1).map_or(0.0, |lower| levels[lower]);
        // By the lowest level that meets a demand, with one more for those that none meets.
        let mut masses: Vec<f64> = vec![0.0; levels.len() + 1];
        let mut remainders = masses.clone();
        for (demand, mass) in demands {
            let reaching = levels.partition_point(|level| !meets_demand(*level, demand));
            match self.figure {
                Figure::Reliability | Figure::Availability if demand == 0.0 => {
                    self.constant += mass
                }
                Figure::Reliability | Figure::Availability => masses[reaching] += mass,
                Figure::Shortfall => {
                    self.constant += mass * demand;
                    masses[reaching] += mass;
                    remainders[reaching] += mass * (demand - below(reaching));
                }
                _ => masses[levels.len()] += mass,
            }
        }
        let row = &mut self.weights[cell / LANES * levels.len()..];
        let mut mass_above = masses[levels.len()];
        for level in (0..levels.len()).rev() {
            let served = mass_above * (levels[level] - below(level)) + remainders[level];
            row[level][cell % LANES] = match self.figure {
                Figure::Reliability | Figure::Availability => masses[level],
                Figure::Shortfall => -served,
                _ => served,
            };
            mass_above += masses[level];
        }
    }

    fn drop_idle_levels(&mut self) {
        let levels = self.levels();
        let has_weight = |level: &usize| {
            self.weights
                .iter()
                .skip(*level)
                .step_by(levels)
                .any(|weights| *weights != ZEROS)
        };
        let kept: Vec<usize> = (0..levels).filter(has_weight).collect();
        let rows = self.weights.chunks(levels.max(1));
        self.weights = rows
            .flat_map(|row| kept.iter().map(|level| row[*level]))
            .collect();
        self.distribution.keep_levels(&kept);
    }
}

fn distribution(model: &Model, figure: Figure, is_precise: bool) -> CapacityDistribution {
    let equipment = &model.equipment;
    let demand = &model.demand;
    // No capacity above the highest demand bears on any figure but volume.
    let ceiling = match figure {
        Figure::Reliability => demand
            .loads(demand.final_level())
            .map(|load| load.demand)
            .fold(0.0, f64::max),
        Figure::Availability | Figure::Shortfall => demand.peak(),
        _ => equipment.most_capacity(),
    };
    let budget = if figure.is_probability() {
        PROBABILITY_LEVELS
    } else {
        EXPECTATION_LEVELS
    };
    let levels = (budget.unit_levels / equipment.units.len()).clamp(budget.least, budget.most);
    let allowance = if is_precise {
        PRECISE
    } else {
        Allowance {
            may_smooth: true,
            ..Allowance::merged(levels)
        }
    };
    CapacityDistribution::new(
        equipment,
        ceiling,
        allowance.resolving_units(equipment),
        Rounding::Middle,
    )
}
