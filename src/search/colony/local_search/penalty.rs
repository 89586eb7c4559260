//! The penalised objective, which lets local search weigh the objective against the limits and
//! pass through infeasible plans. It minimises
//!
//! ```text
//! loss(objective) + ε × cost + slope × missing capacity
//!     + Σ over limits of penalty(loss(figure) − loss(limit)) + Σ over crews of penalty(overrun)
//! ```
//!
//! where ε only breaks ties. For an excess x over a limit, with that limit's weight w and typical
//! step s, the penalty takes one of two shapes:
//!
//! ```text
//! smooth:  w / 2s × max(0, x + s)²         slope w at the limit, as in an augmented Lagrangian
//! exact:   slope × (x + s / 20) if x > 0   no charge within the limit
//! ```
//!
//! The smooth one finds the repairs that are worth their time and money, and its weights adapt as
//! multipliers do. The exact one makes the plan feasible, and uses up the room that is left.

use rand::RngExt;

use crate::model::Objective;
use crate::model::{Figures, Losses, Model, TOLERANCE};
use crate::scenario::Figure;
use crate::search::colony::tables::{ByLimit, ColonyTables};
use crate::search::pheromone::Rng;

/// Each ant's weights differ from the colony's by up to e to this power, so that ants make
/// different trade-offs.
const JITTER: f64 = 0.5;
/// A series responds to prices up to e to this power higher where a limit is passed, and to this power lower where it is not.
/// That is enough for it to give up an occurrence, or to take one more.
const MOST_MARKUP: f64 = 1.5;
const MOST_DISCOUNT: f64 = 1.0;
/// The exact penalty jumps at the limit by this share of a typical step's worth, which keeps a
/// descent from settling just outside.
const JUMP: f64 = 0.05;
/// What all the repair money is worth: too little to cost anything of the objective that shows.
const TIE_BREAKING_COST: f64 = 1e-9;
/// What one change from the baseline is worth: more than all of that.
const TIE_BREAKING_CHANGE: f64 = 2.0 * TIE_BREAKING_COST;
/// The same for an ant that seeks only the least cost: still far less than any penalty.
const SOUGHT_COST: f64 = 1e-3;
/// Making up a subsystem's missing capacity outweighs any gain in one that works.
const PLATEAU_SLOPE: f64 = 10.0;
/// The last repairs of a good plan win far less than the first. So at first a whole limit is worth
/// only this share of what there is to win.
const FIRST_WORTH: f64 = 0.05;
/// A weight changes by this share of itself for each typical step of excess or room.
const ADAPTATION_RATE: f64 = 0.5;
/// In one round it changes by no less and no more than these factors, which damps oscillation.
const LEAST_ADAPTATION: f64 = 0.6;
const MOST_ADAPTATION: f64 = 2.0;
/// A whole limit stays worth at least this share of what there is to win, so that a weight can
/// recover, and at most this multiple, so that it stays finite at a limit that cannot be met.
const LEAST_WORTH: f64 = 0.01;
const MOST_WORTH: f64 = 1e3;
/// Under the hardest penalty a whole limit is worth this much, which outweighs any objective.
const HARDEST_WORTH: f64 = 1e6;
/// It weighs the figures by their relative misses, as the reported infeasibility does, and time
/// this many times as much: a plan can always be made to end in time.
const TIME_EMPHASIS: f64 = 10.0;
/// The factor by which a slope swings with each move of an annealing.
const SWING: f64 = 1.004;
/// Keeps what there is to win above zero where nothing can fail.
const LEAST_AT_STAKE: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Objective,
    /// The objective counts for nothing.
    LeastCost,
}

#[derive(Clone, Copy)]
pub struct Penalty<'a> {
    tables: &'a ColonyTables,
    objective: Objective,
    /// What each loss counts for, beside its limit.
    factors: Losses,
    /// The limits as losses, and the true losses less the tracked ones.
    limits: Figures,
    biases: Figures,
    /// What one unit of each limit is worth.
    pub weights: ByLimit,
    /// Those of the exact shape. `None` for the smooth one.
    slopes: Option<ByLimit>,
}

impl<'a> Penalty<'a> {
    /// With first weights that suit a plan of about these losses.
    pub fn new(model: &Model, tables: &'a ColonyTables, aim: Aim, losses: Losses) -> Self {
        // Half the tolerance lets a plan reach a limit exactly, and leaves the rest for rounding.
        let limit = |figure: Figure| {
            let own = model.objective.of(figure);
            let limit = model.constraints.limits[figure];
            Losses::of(figure, own.bettered(limit, -limit * TOLERANCE / 2.0))
        };
        let mut penalty = Self {
            tables,
            objective: model.objective,
            factors: Losses::default(),
            limits: Figures::from_fn(limit),
            biases: Figures::default(),
            weights: ByLimit::default(),
            slopes: None,
        };
        penalty.take_aim(aim);
        let worth = FIRST_WORTH * penalty.at_stake(losses);
        penalty.weights = tables.whole.map(|whole| worth / whole);
        penalty
    }

    fn take_aim(&mut self, aim: Aim) {
        let whole_cost = self.tables.whole.figures[Figure::Cost];
        self.factors = Losses::default();
        if aim == Aim::LeastCost {
            self.factors[Figure::Cost] = SOUGHT_COST / whole_cost;
            return;
        }
        self.factors[Figure::Cost] = TIE_BREAKING_COST / whole_cost;
        self.factors[Figure::Changes] = TIE_BREAKING_CHANGE;
        self.factors[self.objective.figure] = self.tables.magnitude.recip();
        if self.objective.counts_total_cost() {
            let factor = self.factors[Figure::TotalCost].max(self.factors[Figure::Cost]);
            (self.factors[Figure::TotalCost], self.factors[Figure::Cost]) = (factor, factor);
            self.factors[Figure::Shortfall] += self.objective.lost_production(factor);
        }
        self.factors.missing_capacity = PLATEAU_SLOPE * f64::from(self.tables.has_plateau);
    }

    /// Takes the colony's weights, if it has any.
    pub fn start_from(&mut self, weights: Option<ByLimit>, rng: &mut Rng) {
        let weights = weights.unwrap_or(self.weights);
        self.weights = weights.map(|weight| weight * rng.random_range(-JITTER..JITTER).exp());
    }

    /// Learns the tracker's error from one plan whose true figures are known.
    pub fn calibrate(&mut self, tracked: Losses, truth: Figures) {
        let tracked = Losses {
            figures: self.objective.with_total(tracked.figures),
            ..tracked
        };
        for figure in self
            .tables
            .limited
            .iter()
            .copied()
            .chain([self.objective.figure])
        {
            // A reliability of zero says nothing of any other.
            if figure != Figure::Reliability || truth[figure].min(tracked.value(figure)) > 0.0 {
                self.biases[figure] = Losses::of(figure, truth[figure]) - tracked[figure];
            }
        }
    }

    /// Tracked losses, with the whole of the total cost, and with the tracker's error taken out.
    pub fn corrected(&self, losses: Losses) -> Losses {
        Losses {
            figures: self.objective.with_total(losses.figures) + self.biases,
            ..losses
        }
    }

    /// About how much of the objective there is left to win.
    pub fn at_stake(&self, losses: Losses) -> f64 {
        let own = match self.objective.figure {
            Figure::Volume | Figure::Cost | Figure::TotalCost | Figure::Makespan => f64::INFINITY,
            figure => losses[figure].max(0.0) / self.tables.magnitude,
        };
        own.min(self.tables.at_stake) + LEAST_AT_STAKE
    }

    pub fn is_exact(&self) -> bool {
        self.slopes.is_some()
    }

    /// Takes the exact shape, with slopes that are a multiple of the weights.
    pub fn steepen(&mut self, steepness: f64) {
        self.slopes = Some(self.weights.map(|weight| steepness * weight));
    }

    /// Makes every limit outweigh the objective.
    pub fn harden(&mut self) {
        let mut sizes = self.tables.whole;
        sizes.time /= TIME_EMPHASIS;
        let cost = &mut sizes.figures[Figure::Cost];
        *cost = cost.max(self.limits[Figure::Cost].min(f64::MAX / HARDEST_WORTH));
        self.slopes = Some(sizes.map(|size| HARDEST_WORTH / size));
    }

    /// The penalty by which all ants are ranked, whatever their own weights and aims. A whole limit is
    /// worth all that is at stake.
    pub fn for_ranking(mut self) -> Self {
        self.take_aim(Aim::Objective);
        self.slopes = Some(self.tables.whole.map(|whole| self.tables.at_stake / whole));
        self
    }

    #[inline]
    fn of_excess(&self, excess: f64, of_limit: impl Fn(&ByLimit) -> f64) -> f64 {
        let step = of_limit(&self.tables.step);
        match &self.slopes {
            None => of_limit(&self.weights) / (2.0 * step) * (excess + step).max(0.0).powi(2),
            Some(slopes) if excess > 0.0 => of_limit(slopes) * (excess + JUMP * step),
            Some(_) => 0.0,
        }
    }

    #[inline]
    pub fn of_overrun(&self, overrun: f64) -> f64 {
        // A series' dates are drawn so as to be in time, and there is nothing to gain by crossing that limit.
        if self.tables.families.is_some() && overrun > 0.0 {
            return TIME_EMPHASIS * HARDEST_WORTH * (overrun + JUMP * self.tables.step.time)
                / self.tables.whole.time;
        }
        if self.tables.families.is_some() {
            0.0
        } else {
            self.of_excess(overrun, |limit| limit.time)
        }
    }

    /// How far a figure's loss passes its limit's; negative for room to spare.
    #[inline]
    pub fn excess(&self, losses: Losses, figure: Figure) -> f64 {
        losses[figure] + self.biases[figure] - self.limits[figure]
    }

    #[inline]
    pub fn unpenalised(&self, losses: Losses) -> f64 {
        losses.dot(self.factors)
    }

    /// The value of a plan's figures, without the penalties on its crews' time.
    #[inline]
    pub fn of_losses(&self, losses: Losses) -> f64 {
        let mut value = self.unpenalised(losses);
        for &figure in &self.tables.limited {
            value += self.of_excess(self.excess(losses, figure), |limit| limit.figures[figure]);
        }
        value
    }

    /// What a unit of each loss is worth at the present weights, wherever the limits are.
    pub fn prices(&self) -> Losses {
        let mut prices = self.factors;
        for &figure in &self.tables.limited {
            prices[figure] += self.weights.figures[figure];
        }
        prices
    }

    /// The same with each weight a little off, and higher if its limit is passed.
    pub fn jittered_prices(&self, excesses: ByLimit, rng: &mut Rng) -> Losses {
        let mut prices = self.factors;
        for &figure in &self.tables.limited {
            let exponent = if excesses.figures[figure] > 0.0 {
                rng.random_range(0.0..MOST_MARKUP)
            } else {
                rng.random_range(-MOST_DISCOUNT..JITTER)
            };
            prices[figure] += self.weights.figures[figure] * exponent.exp();
        }
        prices
    }

    /// What a repair gains for the time and the money that it takes.
    pub fn payoff(&self, change: Losses, length: f64) -> f64 {
        let prices = self.prices();
        let of_cost = prices[Figure::Cost] * change[Figure::Cost]
            + prices[Figure::RepairCost] * change[Figure::RepairCost];
        let gain = of_cost.max(0.0) - change.dot(prices);
        gain / (self.weights.time * length + of_cost.max(0.0) + f64::MIN_POSITIVE)
    }

    /// How far each limit is passed, in typical steps. `overrun` is the worst crew's.
    #[inline]
    pub fn excesses(&self, losses: Losses, overrun: f64) -> ByLimit {
        let mut excesses = ByLimit {
            figures: Figures::from_fn(|_| f64::NEG_INFINITY),
            time: overrun,
        };
        for &figure in &self.tables.limited {
            excesses.figures[figure] = self.excess(losses, figure);
        }
        excesses.zip(self.tables.step, |excess, step| excess / step)
    }

    /// Raises the weights of the limits that are passed, and lowers the others.
    pub fn adapt_weights(&mut self, excesses: ByLimit, at_stake: f64) {
        let factor =
            |steps: f64| (1.0 + ADAPTATION_RATE * steps).clamp(LEAST_ADAPTATION, MOST_ADAPTATION);
        let adapted = self
            .weights
            .zip(excesses, |weight, steps| weight * factor(steps));
        self.weights = adapted.zip(self.tables.whole, |weight, whole| {
            weight.clamp(
                LEAST_WORTH * at_stake / whole,
                MOST_WORTH * (at_stake + 1.0) / whole,
            )
        });
    }

    /// Raises the slope of each limit that is passed, and lowers that of each which only a trial passes.
    /// So it swings about the limit's multiplier, and the search crosses the limit again and again.
    #[inline]
    pub fn swing(&mut self, present: ByLimit, trial: ByLimit) {
        let factors = present.zip(trial, |present, trial| match (present > 0.0, trial > 0.0) {
            (true, _) => SWING,
            (false, true) => SWING.recip(),
            (false, false) => 1.0,
        });
        let swung = self
            .slopes
            .map(|slopes| slopes.zip(factors, |slope, factor| slope * factor));
        self.slopes = swung.map(|slopes| {
            slopes.zip(self.weights, |slope, weight| {
                slope.clamp(weight / HARDEST_WORTH, weight * HARDEST_WORTH)
            })
        });
    }
}
