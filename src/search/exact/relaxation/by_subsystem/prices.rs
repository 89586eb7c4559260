//! What some multipliers make each placement cost.
//!
//! With Λ(t) the price of a crew's time from 0 to t, a slot costs Λ(end) − Λ(start). Λ is linear
//! within each period, so among the slots of one placement the cheapest is its first, its last, or
//! one that starts or ends with a period.

use typed_index_collections::TiVec;

use super::layout::Layout;
use crate::model::Slot;
use crate::scenario::{ChoiceId, Figure};
use crate::search::exact::meter::Meter;
use crate::search::exact::space::{Domain, Placement, Space};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// In rough nanoseconds.
const WORK_PER_SLOT: usize = 8;

#[derive(Default)]
pub struct Prices {
    /// What one of risk and one of cost add to a column's value. That of the loss is 1.
    pub of_risk: f64,
    pub of_cost: f64,
    /// Λ at the start of each period, and at the end of the last.
    until_periods: Vec<f64>,
    period_length: f64,
    periods_per_time: f64,
    /// By choice, then by placement: its crew time and its cost. Only those in the domain are set.
    pub of_placements: TiVec<ChoiceId, Vec<f64>>,
    /// The least of each choice's.
    pub least: TiVec<ChoiceId, f64>,
}

impl Prices {
    pub fn set(
        &mut self,
        instance: &Instance,
        space: &Space,
        layout: &Layout,
        domain: &Domain,
        multipliers: &[f64],
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let model = &instance.model;
        let of_other = layout
            .other_limit
            .map_or(0.0, |limit| multipliers[limit.row] / limit.unit);
        [self.of_risk, self.of_cost] = if model.objective.figure == Figure::Cost {
            [of_other, 1.0]
        } else {
            [1.0, of_other]
        };
        self.period_length = layout.period_length;
        self.periods_per_time = layout.period_length.recip();
        self.until_periods = vec![0.0];
        let mut sum = 0.0;
        for multiplier in &multipliers[..layout.periods] {
            sum += multiplier;
            self.until_periods.push(sum);
        }

        let mut of_placements = std::mem::take(&mut self.of_placements);
        of_placements.resize(domain.spans.len(), Vec::new());
        self.least.clear();
        for (choice, span) in domain.spans.iter_enumerated() {
            let indices = space.grid.placements(*span).ticks();
            let time = space.grid.crew_time(model.equipment.choices[choice].time);
            let placements = &space.placements.of(choice)[indices.clone()];
            let own = &mut of_placements[choice];
            own.resize(indices.end, 0.0);
            let mut least = f64::INFINITY;
            for (price, placement) in own[indices].iter_mut().zip(placements) {
                let (_, of_time) = self.cheapest_slot(*placement, time);
                *price = of_time + self.of_cost * placement.cost;
                least = least.min(*price);
            }
            self.least.push(least);
            let slots = placements
                .last()
                .map_or(0, |last| if last.slots[0] == last.slots[1] { 1 } else { 4 });
            meter.charge(WORK_PER_SLOT * (1 + slots * placements.len()))?;
        }
        self.of_placements = of_placements;
        Ok(())
    }

    /// Λ.
    #[inline]
    pub fn until(&self, time: f64) -> f64 {
        let periods = time * self.periods_per_time;
        let period = (periods as usize).min(self.until_periods.len() - 2);
        let [before, after] = [self.until_periods[period], self.until_periods[period + 1]];
        before + (after - before) * (periods - period as f64)
    }

    #[inline]
    fn of_slot(&self, slot: Slot) -> f64 {
        self.until(slot.end) - self.until(slot.start)
    }

    /// The slots that can be the cheapest, of a placement that keeps its crew for `time`. The placement
    /// is no longer than a period.
    #[inline]
    pub fn slots(&self, placement: Placement, time: f64) -> [Option<Slot>; 4] {
        let [earliest, latest] = placement.slots.map(|slot| slot.start);
        let last = Some(Slot::after(latest, time));
        if earliest == latest {
            return [last, None, None, None];
        }
        let period_before =
            |time: f64| (time * self.periods_per_time) as usize as f64 * self.period_length;
        let from = |start: f64| {
            (earliest..latest)
                .contains(&start)
                .then(|| Slot::after(start, time))
        };
        [
            last,
            from(earliest),
            from(period_before(latest)),
            from(period_before(latest + time) - time),
        ]
    }

    /// Its index among those, and its price.
    #[inline]
    pub fn cheapest_slot(&self, placement: Placement, time: f64) -> (u8, f64) {
        let mut cheapest = (0, f64::INFINITY);
        for (index, slot) in (0..).zip(self.slots(placement, time)) {
            let price = slot.map_or(f64::INFINITY, |slot| self.of_slot(slot));
            if price < cheapest.1 {
                cheapest = (index, price);
            }
        }
        cheapest
    }

    /// Where Λ is highest between two times.
    pub fn dearest_end(&self, [earliest, latest]: [f64; 2]) -> f64 {
        let edges = (0..self.until_periods.len()).map(|period| period as f64 * self.period_length);
        let ends = edges
            .filter(|edge| (earliest..latest).contains(edge))
            .chain([earliest]);
        ends.fold(latest, |best, end| {
            if self.until(end) > self.until(best) {
                end
            } else {
                best
            }
        })
    }
}
