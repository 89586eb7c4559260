//! Every subsystem's sets of repairs that a better plan could hold, by their reduced costs, and the
//! times that are left to each.

use std::rc::Rc;

use typed_index_collections::{TiVec, ti_vec};

use super::BySubsystem;
use super::selection::{Listing, RepairSet, Selection, set_at_latest};
use super::side::Side;
use super::timing::Timing;
use crate::model::SubsystemId;
use crate::scenario::ChoiceId;
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::decomposition::{Decomposition, Pick};
use crate::search::exact::space::{Domain, Span};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// A set's value is found to within this share of the slack, and its times to within the second.
const SET_TOLERANCE: f64 = 0.02;
const TIME_TOLERANCE: f64 = 0.15;
/// With more sets than this in a subsystem, nearly every time is left to one of them.
const MOST_TIMED_SETS: usize = 6;
/// Of what one repair's time seems to cost, it is charged this share. The rest depends on the others'
/// times, and with none held back nothing could be charged to them.
const OWN_SHARE: f64 = 0.7;
/// The work that one set's marginals may take.
const WORK_PER_MARGINALS: usize = 500_000;
/// Of checking one against a domain, in rough nanoseconds.
const WORK_PER_SET: usize = 30;

/// A bound on a set's value that is a sum over its repairs: the set's bound, plus a term for each
/// repair's placement.
pub struct Minorant {
    /// By repair, then by placement.
    pub terms: Vec<Vec<f64>>,
    /// The placements that are within the slack.
    pub spans: Vec<Span>,
    /// The price of the units that the set leaves as they are.
    pub base: f64,
}

pub struct ReducedCosts {
    pub listings: TiVec<SubsystemId, Listing>,
    /// L(λ), and how far the cutoff is above it.
    pub bound: f64,
    pub slack: f64,
    /// By subsystem and set, when first needed.
    minorants: TiVec<SubsystemId, Vec<Option<Rc<Minorant>>>>,
}

impl ReducedCosts {
    /// `gap` is about the slack, or the loss of a good plan if that is less.
    pub fn new(
        problem: &mut BySubsystem,
        multipliers: &[f64],
        gap: f64,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        problem.set_multipliers(multipliers, meter)?;
        let subsystems = problem.instance.model.equipment.subsystems.keys();
        let tolerance = SET_TOLERANCE * gap / (subsystems.len() as f64).sqrt();
        // The slack is not known until every minimum is, so those come first.
        let mut minima: f64 = (0..problem.domain.crew_ends.len())
            .map(|crew| problem.least_of_crew(crew))
            .sum();
        let mut least: TiVec<SubsystemId, f64> = TiVec::new();
        for subsystem in subsystems.clone() {
            least.push(
                Selection::list(problem, subsystem, f64::INFINITY, 0.0, tolerance, meter)?.minimum,
            );
            minima += least[subsystem];
        }
        let bound = problem.rows().bound(minima, multipliers);
        let slack = cutoff.min(problem.most_loss()) - bound;
        let mut listings: TiVec<SubsystemId, Listing> = TiVec::new();
        for subsystem in subsystems {
            let mut listing = Selection::list(
                problem,
                subsystem,
                least[subsystem],
                slack,
                tolerance,
                meter,
            )?;
            listing.minimum = least[subsystem];
            for set in &mut listing.sets {
                set.bound = set.bound.max(listing.minimum);
            }
            listings.push(listing);
        }
        Ok(Self {
            minorants: listings
                .iter()
                .map(|listing| vec![None; listing.sets.len()])
                .collect(),
            listings,
            bound,
            slack,
        })
    }

    /// The domain without the choices, times and crews' ends whose reduced cost passes the slack.
    pub fn narrowed(
        &mut self,
        problem: &mut BySubsystem,
        meter: &mut Meter,
    ) -> Result<Domain, Halted> {
        let BySubsystem {
            instance, space, ..
        } = *problem;
        let equipment = &instance.model.equipment;
        let mut domain = problem.domain.clone();
        let mut kept: TiVec<ChoiceId, Span> = ti_vec![Span::EMPTY; domain.spans.len()];
        for (subsystem, units) in equipment.subsystems.iter_enumerated() {
            if !self.listings[subsystem].is_complete {
                continue;
            }
            let count = self.listings[subsystem].sets.len();
            for index in 0..count {
                let minorant = (count <= MOST_TIMED_SETS)
                    .then(|| self.minorant(problem, subsystem, index, meter))
                    .transpose()?;
                let picks = &self.listings[subsystem].sets[index].picks;
                for &unit in units {
                    let place = picks
                        .iter()
                        .position(|Pick(repair, ..)| equipment.unit_of(*repair) == unit);
                    let choice = place.map_or(equipment.leave(unit), |place| picks[place].0);
                    let mut span = domain.spans[choice];
                    if let Some((place, minorant)) = place.zip(minorant.as_ref()) {
                        span = span.within(space.grid.ticks(minorant.spans[place]));
                    }
                    kept[choice] = kept[choice].hull(span);
                }
            }
            for choice in units.iter().flat_map(|unit| instance.options(*unit)) {
                domain.spans[choice] = kept[choice];
            }
        }
        for (crew, ends) in domain.crew_ends.iter_mut().enumerate() {
            let least = problem.least_of_crew(crew);
            *ends = ends.trimmed(|tick| problem.of_end_at(tick) - least <= self.slack);
        }
        Ok(domain)
    }

    /// On the loss in a part of the domain, by the sets that its choices allow. `None` if none is within the slack.
    pub fn bound_within(
        &self,
        instance: &Instance,
        part: &Domain,
        meter: &mut Meter,
    ) -> Result<Option<f64>, Halted> {
        let equipment = &instance.model.equipment;
        let mut bound = self.bound;
        for (units, listing) in equipment.subsystems.iter().zip(&self.listings) {
            if !listing.is_complete {
                continue;
            }
            let is_allowed = |set: &RepairSet| {
                units
                    .iter()
                    .all(|unit| !part.spans[set.choice(instance, *unit)].is_empty())
            };
            let Some(index) = listing.sets.iter().position(is_allowed) else {
                return Ok(None);
            };
            meter.charge(WORK_PER_SET * (index + 1))?;
            bound += listing.sets[index].bound - listing.minimum;
        }
        Ok(Some(bound))
    }

    /// Of the set with this index in a subsystem's listing.
    ///
    /// The first repair is charged part of its marginal. The next is charged part of its marginal in
    /// what is left, and so on. The last is charged all of its, so the sum is never too much.
    pub fn minorant(
        &mut self,
        problem: &mut BySubsystem,
        subsystem: SubsystemId,
        index: usize,
        meter: &mut Meter,
    ) -> Result<Rc<Minorant>, Halted> {
        if let Some(known) = &self.minorants[subsystem][index] {
            return Ok(known.clone());
        }
        let listing = &self.listings[subsystem];
        let set = &listing.sets[index];
        let repairs: Vec<ChoiceId> = set.picks.iter().map(|Pick(repair, ..)| *repair).collect();
        let equipment = &problem.instance.model.equipment;
        let mut minorant = Minorant {
            terms: Vec::new(),
            spans: repairs
                .iter()
                .map(|repair| problem.space.grid.placements(problem.domain.spans[*repair]))
                .collect(),
            base: 0.0,
        };
        for &unit in &equipment.subsystems[subsystem] {
            if !repairs
                .iter()
                .any(|repair| equipment.unit_of(*repair) == unit)
            {
                set_at_latest(problem, equipment.leave(unit));
                minorant.base += problem.prices.least[equipment.leave(unit)];
            }
        }
        let mut prices: Vec<Vec<f64>> = repairs
            .iter()
            .map(|repair| problem.prices.of_placements[*repair].clone())
            .collect();
        for place in 0..repairs.len() {
            let side = |(repair, span): (&ChoiceId, &Span)| match problem.side(*repair) {
                whole if whole.span == *span => whole,
                _ => Side::new(problem.layout, *repair, *span),
            };
            let sides: Vec<Side> = repairs.iter().zip(&minorant.spans).map(side).collect();
            let mut timing = Timing {
                layout: problem.layout,
                prices: prices.iter().map(Vec::as_slice).collect(),
                rater: &mut problem.rater,
                subsystem,
                risk_weight: problem.prices.of_risk,
                base: minorant.base,
                cutoff: listing.minimum + self.slack,
                tolerance: TIME_TOLERANCE * self.slack,
                until: meter.work + WORK_PER_MARGINALS,
            };
            let mut marginals = timing.marginals(sides, meter)?;
            for (span, marginal) in minorant.spans.iter_mut().zip(&marginals) {
                *span = span.trimmed(|placement| marginal[placement].is_finite());
            }
            if minorant.spans.iter().any(|span| span.is_empty()) {
                minorant.spans.fill(Span::EMPTY);
                minorant.terms.resize(repairs.len(), Vec::new());
                break;
            }
            let mut terms = marginals.swap_remove(place);
            for (term, price) in terms.iter_mut().zip(&mut prices[place]) {
                *term -= set.bound;
                if place + 1 < repairs.len() {
                    // A placement that is ruled out may be charged anything.
                    *term = OWN_SHARE * term.min(self.slack).max(0.0);
                    *price -= *term;
                }
            }
            minorant.terms.push(terms);
        }
        Ok(self.minorants[subsystem][index]
            .insert(minorant.into())
            .clone())
    }
}
