//! The best times for one set of repairs in a subsystem, by branch and bound on boxes of placements.
//!
//! The value to minimise is w × risk + Σ prices. Reliability R is linear in each unit's probabilities,
//! and −ln R lies above its tangent at the box's best R. So with each [side](super::side)'s θ, the risk
//! term is at least a function F(θ) that is linear in each θ. For any slopes γ, the value is then at least
//!
//! ```text
//! min over the box's corners of (F(θ) + Σ γᵢ θᵢ)  +  Σ over repairs of min over placements (price − γᵢ θ).
//! ```
//!
//! With slopes that cancel F's own, this errs only by how much the repairs' times bear on each other,
//! which falls with the square of the box's width. So few boxes are needed, although good multipliers
//! make many times almost equally good. A placement's excess in the second term also bounds the value
//! with that placement, which trims the box.

use super::layout::Layout;
use super::rater::{CERTAIN_FAILURE, Rater, risk};
use super::side::Side;
use crate::model::SubsystemId;
use crate::search::exact::meter::Meter;
use crate::search::exact::space::Span;
use crate::support::halt::Halted;

/// Further repairs get their best probabilities throughout, so that corners stay few.
const MOST_AXES: usize = 5;
/// A box is split unless trimming has left some side less than this share of its placements.
const WORTHWHILE_TRIM: f64 = 0.7;
/// In rough nanoseconds.
const WORK_PER_BOX: usize = 150;
const WORK_PER_PLACEMENT: usize = 1;
const WORK_PER_SHARE: usize = 6;

/// What is sought.
pub struct Timing<'a, 'b> {
    pub layout: &'a Layout,
    /// With the subsystem's other units set.
    pub rater: &'a mut Rater<'b>,
    pub subsystem: SubsystemId,
    pub risk_weight: f64,
    /// The price of the other units.
    pub base: f64,
    /// By repair, then by placement.
    pub prices: Vec<&'a [f64]>,
    /// Higher values are of no interest.
    pub cutoff: f64,
    pub tolerance: f64,
    /// The meter's reading from which no more boxes are split.
    pub until: usize,
}

/// The least value of a set of repairs.
pub struct Minimum {
    /// No times that are within the cutoff give less. It is above the cutoff if there are none.
    pub bound: f64,
    /// The best value that was met, and its placements.
    pub value: f64,
    pub placements: Vec<usize>,
}

/// F at a box's corners. Bit i of a corner says whether axis i is at its last placement.
struct Corners {
    /// The sides that have two ends here.
    axes: Vec<usize>,
    values: [f64; 1 << MOST_AXES],
}

impl Corners {
    fn count(&self) -> usize {
        1 << self.axes.len()
    }

    /// How much F falls along an axis, at a corner.
    fn fall(&self, axis: usize, corner: usize) -> f64 {
        self.values[corner & !(1 << axis)] - self.values[corner | 1 << axis]
    }

    fn falls(&self, axis: usize) -> impl Iterator<Item = f64> + Clone {
        (0..self.count())
            .filter(move |corner| corner >> axis & 1 == 1)
            .map(move |corner| self.fall(axis, corner))
    }
}

/// The bound with one choice of slopes.
struct Estimate {
    bound: f64,
    /// By side: γ, and the least of price − γ θ.
    lines: Vec<[f64; 2]>,
}

/// What a search is for.
enum Aim<'a> {
    Minimum(&'a mut Minimum),
    Marginals(&'a mut [Vec<f64>]),
}

impl Timing<'_, '_> {
    pub fn minimum(&mut self, sides: Vec<Side>, meter: &mut Meter) -> Result<Minimum, Halted> {
        let mut minimum = Minimum {
            bound: f64::INFINITY,
            value: f64::INFINITY,
            placements: Vec::new(),
        };
        self.search(sides, &mut Aim::Minimum(&mut minimum), meter)?;
        minimum.bound = minimum.bound.min(minimum.value);
        Ok(minimum)
    }

    /// For each repair and placement, a bound on the value with any times for the others. It is
    /// infinite where none are within the cutoff.
    pub fn marginals(
        &mut self,
        sides: Vec<Side>,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<f64>>, Halted> {
        let mut marginals: Vec<Vec<f64>> = sides
            .iter()
            .map(|side| vec![f64::INFINITY; side.span.ticks().end])
            .collect();
        self.search(sides, &mut Aim::Marginals(&mut marginals), meter)?;
        Ok(marginals)
    }

    fn search(
        &mut self,
        mut sides: Vec<Side>,
        aim: &mut Aim,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let corners = self.corners(&sides, meter)?;
        // The slopes at the best corner suit a box that is far from it, and the mean ones one that is not.
        let mut estimates = vec![self.estimate(
            &sides,
            &corners,
            |axis| corners.fall(axis, corners.count() - 1),
            meter,
        )?];
        if estimates[0].bound <= self.cutoff && corners.axes.len() > 1 {
            let mean =
                |axis: usize| corners.falls(axis).sum::<f64>() / (corners.count() / 2) as f64;
            estimates.push(self.estimate(&sides, &corners, mean, meter)?);
            estimates.sort_by(|first, second| second.bound.total_cmp(&first.bound));
        }
        let bound = estimates[0].bound;
        if bound > self.cutoff {
            return Ok(());
        }
        let errors: Vec<f64> = (0..sides.len())
            .map(|index| self.error(&sides, &corners, index))
            .collect();
        let is_precise = match aim {
            Aim::Minimum(minimum) => {
                self.try_best(&sides, &estimates[0], minimum, meter)?;
                self.cutoff = self.cutoff.min(minimum.value);
                bound >= self.cutoff - self.tolerance
            }
            Aim::Marginals(_) => errors.iter().sum::<f64>() <= self.tolerance,
        };
        let divisible = (0..sides.len()).filter(|index| sides[*index].span.len() > 1);
        let worst = divisible.max_by(|first, second| errors[*first].total_cmp(&errors[*second]));
        let Some(worst) = worst.filter(|_| !is_precise && meter.work < self.until) else {
            match aim {
                Aim::Minimum(minimum) => minimum.bound = minimum.bound.min(bound),
                Aim::Marginals(marginals) => self.lower(marginals, &sides, &estimates, meter)?,
            }
            return Ok(());
        };

        let mut is_trimmed = false;
        for (index, side) in sides.iter_mut().enumerate() {
            let span = side.span.trimmed(|placement| {
                self.bound_with(side, index, placement, &estimates) <= self.cutoff
            });
            if span.is_empty() {
                return Ok(());
            }
            if (span.len() as f64) < WORTHWHILE_TRIM * side.span.len() as f64 {
                *side = self.side(side, span, meter)?;
                is_trimmed = true;
            }
        }
        if is_trimmed {
            return self.search(sides, aim, meter);
        }
        let whole = sides[worst].clone();
        let mut halves = whole.span.split_at(whole.span.middle());
        if self.best_placement(&whole, worst, &estimates[0]) >= whole.span.middle() {
            halves.reverse();
        }
        for half in halves {
            sides[worst] = self.side(&whole, half, meter)?;
            self.search(sides.clone(), aim, meter)?;
        }
        Ok(())
    }

    fn side(&self, whole: &Side, span: Span, meter: &mut Meter) -> Result<Side, Halted> {
        meter.charge(WORK_PER_SHARE * span.len() + WORK_PER_PLACEMENT * whole.span.len())?;
        Ok(Side::new(self.layout, whole.repair, span))
    }

    fn set(&mut self, side: &Side, placement: usize) {
        let unit = self.rater.model.equipment.unit_of(side.repair);
        self.rater
            .set(unit, self.layout.cumulative(side.repair, placement));
    }

    fn corners(&mut self, sides: &[Side], meter: &mut Meter) -> Result<Corners, Halted> {
        for side in sides {
            self.set(side, side.span.last());
        }
        let mut axes: Vec<usize> = (0..sides.len())
            .filter(|index| sides[*index].span.len() > 1)
            .collect();
        if axes.len() > MOST_AXES {
            axes.sort_by_key(|index| std::cmp::Reverse(sides[*index].span.len()));
            axes.truncate(MOST_AXES);
        }
        let best = self.rater.reliability(self.subsystem);
        let least_risk = risk(best);
        let slope = if least_risk < CERTAIN_FAILURE {
            1.0 / best
        } else {
            0.0
        };
        let mut corners = Corners {
            axes,
            values: [self.risk_weight * least_risk; 1 << MOST_AXES],
        };
        // From the best corner on, in Gray code, so that each differs from the last in one side.
        let mut corner = corners.count() - 1;
        for step in 1..corners.count() {
            let axis = step.trailing_zeros() as usize;
            corner ^= 1 << axis;
            let side = &sides[corners.axes[axis]];
            self.set(side, side.end(corner >> axis & 1 == 1));
            corners.values[corner] +=
                self.risk_weight * slope * (best - self.rater.reliability(self.subsystem));
        }
        meter.charge(WORK_PER_BOX + self.rater.work(self.subsystem) * corners.count())?;
        Ok(corners)
    }

    fn estimate(
        &self,
        sides: &[Side],
        corners: &Corners,
        slope: impl Fn(usize) -> f64,
        meter: &mut Meter,
    ) -> Result<Estimate, Halted> {
        let mut lines: Vec<[f64; 2]> = vec![[0.0; 2]; sides.len()];
        let mut values = corners.values;
        for (axis, &index) in corners.axes.iter().enumerate() {
            lines[index][0] = slope(axis);
            for corner in (0..corners.count()).filter(|corner| corner >> axis & 1 == 1) {
                values[corner] += lines[index][0];
            }
        }
        let mut bound = self.base
            + values[..corners.count()]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min);
        for ((side, prices), [slope, least]) in sides.iter().zip(&self.prices).zip(&mut lines) {
            *least = side.least_net(prices, *slope);
            bound += *least;
            meter.charge(WORK_PER_PLACEMENT * side.span.len() / 2)?;
        }
        Ok(Estimate { bound, lines })
    }

    /// On the value with one repair at a placement.
    #[inline]
    fn bound_with(
        &self,
        side: &Side,
        index: usize,
        placement: usize,
        estimates: &[Estimate],
    ) -> f64 {
        let of_estimate = |estimate: &Estimate| {
            let [slope, least] = estimate.lines[index];
            estimate.bound + (side.net(self.prices[index], slope, placement) - least)
        };
        estimates
            .iter()
            .map(of_estimate)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn best_placement(&self, side: &Side, index: usize, estimate: &Estimate) -> usize {
        let [slope, least] = estimate.lines[index];
        let is_best = |placement: &usize| side.net(self.prices[index], slope, *placement) <= least;
        side.span.ticks().rfind(is_best).unwrap_or(side.span.last())
    }

    /// Rates the placements that are best by an estimate.
    fn try_best(
        &mut self,
        sides: &[Side],
        estimate: &Estimate,
        minimum: &mut Minimum,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let mut placements: Vec<usize> = Vec::new();
        let mut value = self.base;
        for (index, side) in sides.iter().enumerate() {
            placements.push(self.best_placement(side, index, estimate));
            self.set(side, placements[index]);
            value += self.prices[index][placements[index]];
            meter.charge(WORK_PER_PLACEMENT * side.span.len() / 2)?;
        }
        value += self.risk_weight * self.rater.risk(self.subsystem);
        if value < minimum.value {
            minimum.value = value;
            minimum.placements = placements;
        }
        meter.charge(self.rater.work(self.subsystem))
    }

    /// Takes a box into the marginals.
    fn lower(
        &self,
        marginals: &mut [Vec<f64>],
        sides: &[Side],
        estimates: &[Estimate],
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        for (index, (side, marginal)) in sides.iter().zip(marginals).enumerate() {
            for placement in side.span.ticks() {
                let bound = self.bound_with(side, index, placement, estimates);
                if bound <= self.cutoff {
                    marginal[placement] = marginal[placement].min(bound);
                }
            }
            meter.charge(WORK_PER_SHARE * side.span.len())?;
        }
        Ok(())
    }

    /// About how much a side's width takes off the box's bound.
    fn error(&self, sides: &[Side], corners: &Corners, index: usize) -> f64 {
        let side = &sides[index];
        let Some(axis) = corners.axes.iter().position(|own| *own == index) else {
            let prices = self.prices[index];
            return prices[side.span.last()] - side.least_net(prices, 0.0);
        };
        let most = corners.falls(axis).fold(0.0, f64::max);
        let least = corners.falls(axis).fold(most, f64::min);
        let of_tangent = most * most / self.risk_weight.max(f64::MIN_POSITIVE) / 2.0;
        (most - least) / 4.0 + most * side.bend + of_tangent
    }
}
