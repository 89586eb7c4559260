//! What the relaxation's solution makes of each repair, and the plan that is nearest to it.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::Booking;
use crate::scenario::{ChoiceId, Plan, UnitId};
use crate::search::exact::relaxation::{Column, Pattern, Pick};
use crate::search::exact::space::{Domain, Grid, Span};
use crate::search::instance::Instance;
use crate::support::order::Order;

use crate::search::roster::Roster;

/// The shares of some ticks.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub share: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, tick: f64, share: f64) {
        self.share += share;
        self.sum += share * tick;
        self.squares += share * tick * tick;
    }

    fn mean(self) -> f64 {
        self.sum / self.share
    }

    /// The standard deviation in ticks, and the span's two parts about the mean.
    pub fn parts(self, span: Span) -> Option<(f64, [Span; 2])> {
        if self.share <= 0.0 || span.len() < 2 {
            return None;
        }
        let mean = self.mean();
        let deviation = (self.squares / self.share - mean * mean).max(0.0).sqrt();
        let tick = (mean as usize + 1).clamp(span.first() + 1, span.last());
        Some((deviation, span.split_at(tick)))
    }
}

/// It is empty for a node that has no relaxation.
#[derive(Default)]
pub struct Mixture {
    pub repairs: TiVec<ChoiceId, Moments>,
    pub crew_ends: Vec<Moments>,
}

impl Mixture {
    pub fn of(grid: Grid, domain: &Domain, blocks: &[Vec<Column>]) -> Self {
        let mut mixture = Self {
            repairs: ti_vec![Moments::default(); domain.spans.len()],
            crew_ends: vec![Moments::default(); domain.crew_ends.len()],
        };
        for Column { pattern, share, .. } in blocks.iter().flatten() {
            match pattern {
                Pattern::Repairs(picks) => {
                    for &Pick(repair, placement, _) in picks {
                        if let Some(moments) = mixture.repairs.get_mut(repair) {
                            moments.add((usize::from(placement) * grid.stride) as f64, *share);
                        }
                    }
                }
                &Pattern::End(crew, tick) => {
                    mixture.crew_ends[usize::from(crew)].add(tick.into(), *share)
                }
                Pattern::Outages(_) => {}
            }
        }
        mixture
    }

    /// Gives each unit its median level, at that repair's mean time, on the crew that comes free nearest
    /// to then. The plan may miss the limits a little, and is for an ant to improve.
    pub fn rounded(&self, instance: &Instance, grid: Grid) -> Plan {
        let model = &instance.model;
        let booking = |job: ChoiceId| {
            let tick = self.repairs[job].mean().round() as usize;
            let [_, slot] = grid.slots(Span::only(tick), model.equipment.choices[job].time);
            Booking { job, slot }
        };
        let units = instance.repairable_units.iter();
        let mut wanted: Vec<Booking> = units
            .filter_map(|unit| self.median(instance, *unit))
            .map(booking)
            .collect();
        wanted.order_by_value(|booking| booking.slot.start + booking.slot.end);
        let roster = Roster::handed_out(&model.scheduler, instance.crews(), &wanted);
        instance.within_rules(&roster.plan(model))
    }

    /// `None` if that is to leave the unit.
    fn median(&self, instance: &Instance, unit: UnitId) -> Option<ChoiceId> {
        let mut share_above = 0.0;
        instance.repairs[unit].iter().rev().copied().find(|repair| {
            share_above += self.repairs[*repair].share;
            share_above > 0.5
        })
    }
}
