//! One crew's repairs in order, and the predicted effect of taking one out or putting one in.
//!
//! Crews never pause, so either shifts every later repair by that repair's time. In a short
//! sequence each shifted repair is looked up. In a long one the shift is small against the mission,
//! and the sum of the later repairs' slopes predicts it in one step.

use super::deltas::DeltaTables;
use super::solution::WorkingSolution;
use super::totals::{Delta, Totals};
use crate::model::{ChoiceId, cell_width};

/// A sequence of more repairs is long. Only about this many of its places are tried for a repair,
/// which keeps a round linear in the size of the plan.
const LONG: usize = 32;
/// In a long sequence, this many places on either side of a repair's own are always tried.
const NEARBY: usize = 2;
/// A slope is the difference across this share of a cell of the tables: a local one, but not lost
/// to rounding.
const SLOPE_SPAN: f64 = 0.5;

#[derive(Clone, Copy)]
struct Entry {
    repair: ChoiceId,
    finish: f64,
    /// Its entry in the tables at that finish.
    totals: Totals,
    /// The effect, for each unit of time, of delaying this repair and all later ones.
    suffix_slope: Delta,
}

/// A repair that is taken out of the sequence.
#[derive(Clone, Copy)]
pub struct Removal {
    pub place: usize,
    pub time: f64,
}

/// Where a repair could go: before the one that is now at `place`.
#[derive(Clone, Copy)]
pub struct Opening {
    pub place: usize,
    pub finish: f64,
    /// The repair's own entry in the tables, plus its effect on the later ones.
    pub delta: Delta,
}

/// A repair that is looking for a place.
#[derive(Clone, Copy)]
pub struct Entrant {
    pub repair: ChoiceId,
    pub time: f64,
    /// Its unit's present repair, if that is in this sequence.
    pub replaces: Option<Removal>,
}

impl Entrant {
    #[inline]
    fn is_at(self, place: usize) -> bool {
        self.replaces.is_some_and(|removal| removal.place == place)
    }

    /// How much earlier the repair at a place ends once the replaced one is out.
    #[inline]
    fn advance_at(self, place: usize) -> Option<f64> {
        self.replaces
            .filter(|removal| place > removal.place)
            .map(|removal| removal.time)
    }
}

#[derive(Default, Clone)]
pub struct CrewSequence {
    entries: Vec<Entry>,
}

impl CrewSequence {
    pub fn set(&mut self, solution: &WorkingSolution, tables: &DeltaTables, repairs: &[ChoiceId]) {
        let span = SLOPE_SPAN * cell_width(solution.model);
        let mut suffix_slope = Delta::default();
        self.entries.clear();
        for &repair in repairs.iter().rev() {
            let finish = solution.timelines[solution.model.equipment.unit_of(repair)].finish();
            let early = (finish - span / 2.0).max(0.0);
            let rise = tables.at(repair, early + span) - tables.at(repair, early);
            suffix_slope = suffix_slope + rise * (1.0 / span);
            self.entries.push(Entry {
                repair,
                finish,
                totals: tables.at(repair, finish),
                suffix_slope,
            });
        }
        self.entries.reverse();
    }

    fn slope_from(&self, place: usize) -> Delta {
        self.entries
            .get(place)
            .map_or(Delta::default(), |entry| entry.suffix_slope)
    }

    /// The effect on the later repairs of taking one out.
    pub fn closing_up(&self, tables: &DeltaTables, removal: Removal) -> Delta {
        if self.entries.len() > LONG {
            return self.slope_from(removal.place + 1) * -removal.time;
        }
        let mut delta = Delta::default();
        for later in &self.entries[removal.place + 1..] {
            delta = delta + (tables.at(later.repair, later.finish - removal.time) - later.totals);
        }
        delta
    }

    /// Offers the places that are worth trying. In a long sequence, `phase` varies which those are.
    #[inline]
    pub fn openings(
        &self,
        tables: &DeltaTables,
        entrant: Entrant,
        phase: usize,
        mut offer: impl FnMut(Opening),
    ) {
        let offer_place = |place: usize, on_later: Delta| {
            let previous_finish = place
                .checked_sub(1)
                .map_or(0.0, |previous| self.entries[previous].finish);
            let finish = previous_finish - entrant.advance_at(place).unwrap_or(0.0) + entrant.time;
            offer(Opening {
                place,
                finish,
                delta: on_later + tables.at(entrant.repair, finish),
            });
        };
        if self.entries.len() > LONG {
            self.sample_places(entrant, phase, offer_place);
        } else {
            self.all_places(tables, entrant, offer_place);
        }
    }

    /// Every place from last to first, each with the effect on the repairs after it.
    #[inline]
    fn all_places(
        &self,
        tables: &DeltaTables,
        entrant: Entrant,
        mut offer: impl FnMut(usize, Delta),
    ) {
        let mut on_later = Delta::default();
        offer(self.entries.len(), on_later);
        for (place, later) in self.entries.iter().enumerate().rev() {
            if entrant.is_at(place) {
                continue;
            }
            let advance = entrant.advance_at(place);
            let finish = later.finish - advance.unwrap_or(0.0);
            let before = if advance.is_some() {
                tables.at(later.repair, finish)
            } else {
                later.totals
            };
            on_later = on_later + (tables.at(later.repair, finish + entrant.time) - before);
            offer(place, on_later);
        }
    }

    /// Evenly spaced places, both ends, and those near the replaced repair.
    #[inline]
    fn sample_places(&self, entrant: Entrant, phase: usize, mut offer: impl FnMut(usize, Delta)) {
        let length = self.entries.len();
        let spacing = length.div_ceil(LONG);
        let spaced = (phase % spacing..length).step_by(spacing);
        let own_place = entrant.replaces.map(|removal| removal.place);
        let nearby = own_place
            .into_iter()
            .flat_map(|own| own.saturating_sub(NEARBY)..=(own + 1 + NEARBY).min(length));
        for place in spaced.chain([0, length]).chain(nearby) {
            let slope = match own_place {
                Some(own) if place == own => continue,
                // The replaced repair is no longer among the later ones.
                Some(own) if place < own => {
                    self.slope_from(place) - (self.slope_from(own) - self.slope_from(own + 1))
                }
                _ => self.slope_from(place),
            };
            offer(place, slope * entrant.time);
        }
    }
}
