//! Raises L(λ) by column generation, stabilised as a proximal bundle method.
//!
//! ```text
//! in each round:
//!     λ ← the best multipliers near the centre, over the known columns       (master)
//!     price every block at λ, which gives L(λ) and new columns
//!     if a fair share of the promised rise has come true: centre ← λ
//! ```
//!
//! The bound always comes from pricing, never from the master.

use serde::{Deserialize, Serialize};

use super::decomposition::{Column, Decomposition, Pattern};
use super::master::Master;
use crate::search::exact::meter::Meter;
use crate::support::halt::Halted;

/// The first stiffness is such that the first round promises this many times the loss. With one
/// column for each block, most of that promise is empty.
const FIRST_RISE: f64 = 6.0;
/// The multipliers of periods are smoothed over this share of the mission at first. That shrinks with this
/// power of the promised rise, so their outline is found before their detail, in half the rounds or fewer.
const FIRST_SMOOTHING: f64 = 0.4;
const SMOOTHING_POWER: f64 = 0.25;
/// The centre moves if this share of the promised rise comes true.
const SERIOUS_GAIN: f64 = 0.1;
/// With this share the steps were too timid, and with a loss as large as the promise too bold.
const GOOD_GAIN: f64 = 0.45;
const BAD_GAIN: f64 = -1.0;
/// With this share the promise was small only for the stiffness, and the ascent is not settled.
const FULL_GAIN: f64 = 0.9;
const SOFTENING: f64 = 0.5;
const STIFFENING: f64 = 1.3;
/// The master is solved only as closely as the last rise calls for, so the next counts as at least
/// this share of it.
const LEAST_RISE_SHARE: f64 = 0.3;
const MASTER_TOLERANCE: f64 = 0.05;
const MASTER_DISTANCE: f64 = 3.0;
/// A column with a smaller share is dropped once its reduced cost is this many times its block's
/// likely part in the rise.
const LEAST_SHARE: f64 = 1e-3;
const KEPT_RISES: f64 = 3.0;
/// However small the gap, the ascent ends when a round promises less than this share of the loss.
const SETTLED_SHARE_OF_LOSS: f64 = 1e-5;
/// It takes ten to sixty, unless the problem is so badly scaled that it gets nowhere.
const MOST_ROUNDS: u16 = 150;
/// The relaxation is given up if pricing is cut short in one block of so many, for so many rounds.
const BLOCKS_PER_CUT_SHORT: usize = 4;
const MOST_CUT_SHORT: u8 = 2;
/// Losses below the evaluator's tolerance are all alike.
const LEAST_SCALE: f64 = 1e-11;

/// What an ascent is for.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// A bound above this prunes the node.
    pub cutoff: f64,
    /// About the loss of a good plan.
    pub scale: f64,
    /// Given the columns with their shares: it ends once a round promises less than this share of the
    /// gap to the cutoff.
    pub precision: &'a dyn Fn(&[Vec<Column>]) -> f64,
    /// The meter's reading at which it pauses.
    pub until: usize,
}

pub enum Ascent {
    /// The bound has passed the cutoff.
    Pruned,
    /// Pricing takes too long for the relaxation to be of use, here or in any node below.
    GivenUp,
    /// It has settled, or else paused.
    Stopped {
        is_settled: bool,
        /// By block, with their shares in the master's last mixture.
        columns: Vec<Vec<Column>>,
    },
}

/// Where the ascent stands. A child node starts from its parent's.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Dual {
    /// Empty until the first round.
    pub centre: Vec<f64>,
    /// Zero until then.
    stiffness: f64,
    /// What the last round promised.
    rise: f64,
    /// Those made in this node.
    pub rounds: u16,
    /// The latest rounds in which much of the pricing was cut short.
    cut_short: u8,
    /// By block.
    patterns: Vec<Vec<Pattern>>,
}

impl Dual {
    /// About the bytes that it takes in a checkpoint.
    pub fn size(&self) -> usize {
        const BYTES_PER_PATTERN: usize = 20;
        let patterns: usize = self.patterns.iter().map(Vec::len).sum();
        size_of_val(self.centre.as_slice()) + BYTES_PER_PATTERN * patterns
    }

    /// For another node to start from.
    pub fn warm_start(&self) -> Self {
        Self {
            rounds: 0,
            ..self.clone()
        }
    }

    pub fn is_given_up(&self) -> bool {
        self.cut_short >= MOST_CUT_SHORT
    }

    /// Raises `bound`, which is a loss.
    pub fn ascend(
        &mut self,
        problem: &mut impl Decomposition,
        goal: Goal,
        bound: &mut f64,
        meter: &mut Meter,
    ) -> Result<Ascent, Halted> {
        let scale = goal.scale.max(LEAST_SCALE);
        let cutoff = goal.cutoff.min(problem.most_loss().max(*bound));
        let gap = |bound: f64| (cutoff - bound).min(scale.max(bound));
        if !problem.rows().admits(&self.centre) || self.patterns.len() != problem.blocks() {
            self.centre = problem.first_multipliers(scale);
            self.stiffness = 0.0;
            self.patterns = vec![Vec::new(); problem.blocks()];
            self.rounds = 0;
        }
        let mut pool = Pool::restored(problem, &self.patterns, &self.centre, meter)?;
        if self.rounds == 0 || pool.blocks.iter().any(Vec::is_empty) {
            self.rise = (LEAST_RISE_SHARE * gap(*bound)).max(SETTLED_SHARE_OF_LOSS * scale);
            *bound = bound.max(pool.price(problem, &self.centre, self.rise, meter)?);
        }
        if *bound > cutoff {
            return Ok(Ascent::Pruned);
        }
        if self.stiffness == 0.0 {
            let steepness = pool.steepness(problem, &self.centre).max(1.0);
            self.stiffness = steepness / (FIRST_RISE * scale);
        }
        while *bound <= cutoff {
            let gain = self.round(problem, &mut pool, scale, bound, meter)?;
            self.cut_short = if pool.is_cut_short {
                self.cut_short + 1
            } else {
                0
            };
            if self.is_given_up() {
                *self = Self {
                    cut_short: MOST_CUT_SHORT,
                    ..Self::default()
                };
                return Ok(Ascent::GivenUp);
            }
            let precision = (goal.precision)(&pool.blocks);
            let enough = (precision * gap(*bound)).max(SETTLED_SHARE_OF_LOSS * scale);
            let is_settled =
                (self.rise <= enough && gain < FULL_GAIN) || self.rounds >= MOST_ROUNDS;
            if *bound <= cutoff && (is_settled || meter.work >= goal.until) {
                return Ok(self.keep(pool, is_settled));
            }
        }
        Ok(Ascent::Pruned)
    }

    /// Returns the share of the promised rise that came true.
    fn round(
        &mut self,
        problem: &mut impl Decomposition,
        pool: &mut Pool,
        scale: f64,
        bound: &mut f64,
        meter: &mut Meter,
    ) -> Result<f64, Halted> {
        self.rounds = self.rounds.saturating_add(1);
        let master = Master {
            rows: problem.rows(),
            centre: &self.centre,
            stiffness: self.stiffness,
            smoothing: FIRST_SMOOTHING * (self.rise / scale).min(1.0).powf(SMOOTHING_POWER),
            distance: MASTER_DISTANCE * self.rise,
            tolerance: MASTER_TOLERANCE * self.rise,
        };
        let trial = master.solve(&mut pool.blocks, meter)?;
        let promised = pool.value(problem, &trial) - pool.value(problem, &self.centre);
        self.rise = promised.max(LEAST_RISE_SHARE * self.rise);
        problem.set_multipliers(&trial, meter)?;
        *bound = bound.max(pool.price(problem, &trial, self.rise, meter)?);

        let gain = (pool.value(problem, &trial) - pool.value(problem, &self.centre)) / self.rise;
        if gain > SERIOUS_GAIN {
            // After a step that fails, the master needs all that it has learnt.
            pool.drop_idle(&trial, self.rise);
            self.centre = trial;
        }
        if gain > GOOD_GAIN {
            self.stiffness *= SOFTENING;
        } else if gain < BAD_GAIN {
            self.stiffness *= STIFFENING;
        }
        Ok(gain)
    }

    /// Once it is settled, only the columns in the mixture are worth their room.
    fn keep(&mut self, mut pool: Pool, is_settled: bool) -> Ascent {
        for (patterns, block) in self.patterns.iter_mut().zip(&mut pool.blocks) {
            block.retain(|column| !is_settled || column.share > LEAST_SHARE);
            *patterns = block.iter().map(|column| column.pattern.clone()).collect();
        }
        Ascent::Stopped {
            is_settled,
            columns: pool.blocks,
        }
    }
}

/// The known columns of each block.
struct Pool {
    blocks: Vec<Vec<Column>>,
    /// Whether the work ran out in much of the last pricing.
    is_cut_short: bool,
}

fn least_value(block: &[Column], multipliers: &[f64]) -> f64 {
    block
        .iter()
        .map(|column| column.value(multipliers))
        .fold(f64::INFINITY, f64::min)
}

impl Pool {
    fn restored(
        problem: &mut impl Decomposition,
        patterns: &[Vec<Pattern>],
        centre: &[f64],
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        const WORK_PER_COLUMN: usize = 600;

        problem.set_multipliers(centre, meter)?;
        let mut blocks: Vec<Vec<Column>> = Vec::new();
        for (block, patterns) in patterns.iter().enumerate() {
            blocks.push(
                patterns
                    .iter()
                    .filter_map(|pattern| problem.column(block, pattern))
                    .collect(),
            );
            meter.charge(WORK_PER_COLUMN * patterns.len())?;
        }
        Ok(Self {
            blocks,
            is_cut_short: false,
        })
    }

    /// L(λ) over the known columns alone. It is no bound.
    fn value(&self, problem: &impl Decomposition, multipliers: &[f64]) -> f64 {
        let minima = self
            .blocks
            .iter()
            .map(|block| least_value(block, multipliers));
        problem.rows().bound(minima.sum(), multipliers)
    }

    /// The squared length of a subgradient: of how far the best columns miss the rows' supplies.
    fn steepness(&self, problem: &impl Decomposition, multipliers: &[f64]) -> f64 {
        let mut misses: Vec<f64> = problem
            .rows()
            .supplies
            .iter()
            .map(|supply| -supply)
            .collect();
        for block in &self.blocks {
            let best = block.iter().min_by(|first, second| {
                first
                    .value(multipliers)
                    .total_cmp(&second.value(multipliers))
            });
            for &(row, amount) in best.iter().flat_map(|column| &column.usage) {
                misses[row] += amount;
            }
        }
        misses.iter().map(|miss| miss * miss).sum()
    }

    fn drop_idle(&mut self, multipliers: &[f64], rise: f64) {
        let margin = KEPT_RISES * rise / (self.blocks.len() as f64).sqrt();
        for block in &mut self.blocks {
            let most = least_value(block, multipliers) + margin;
            block.retain(|column| column.share > LEAST_SHARE || column.value(multipliers) <= most);
        }
    }

    /// Adds the best columns at the multipliers that are set, and returns L(λ) to within a tolerance.
    fn price(
        &mut self,
        problem: &mut impl Decomposition,
        multipliers: &[f64],
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<f64, Halted> {
        let tolerance = tolerance / self.blocks.len() as f64;
        let mut minima = 0.0;
        let mut cut_short: usize = 0;
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let priced = problem.price(index, least_value(block, multipliers), tolerance, meter)?;
            minima += priced.minimum;
            cut_short += usize::from(priced.is_cut_short);
            for column in priced.columns {
                if !block.iter().any(|known| known.pattern == column.pattern) {
                    block.push(column);
                }
            }
        }
        self.is_cut_short = cut_short * BLOCKS_PER_CUT_SHORT >= self.blocks.len();
        Ok(problem.rows().bound(minima, multipliers))
    }
}
