//! One unit over the mission: its outcome probabilities at any time, and its cost.
//!
//! The rest of the model and the searches see a unit only through its [`Timeline`]. They do not
//! know when it is in service, which the policy decides, nor by which law it wears.

use std::ops::Range;

use typed_index_collections::TiVec;

use super::equipment::Equipment;
use super::tolerance::within;
use super::vectors::{BLOCK, Block, LANES, Lanes, ONES, ZEROS, add_product, product};
use super::wear::{Curve, CurveRef};
use crate::scenario::{ChoiceId, UnitId};

/// When a unit is in service: as it was inspected until it stops, out until it connects, and then
/// as repaired to the end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Service {
    stops: f64,
    connects: f64,
    /// Later than `connects` only in an envelope.
    wears_from: f64,
}

impl Service {
    #[inline]
    pub(super) fn starting(connects: f64) -> Self {
        Self::envelope(connects, connects)
    }

    #[inline]
    pub(super) fn interrupted(stops: f64, connects: f64) -> Self {
        Self {
            stops,
            ..Self::starting(connects)
        }
    }

    /// A service that is at every moment at least as good as any that starts between two times: it
    /// connects at the earliest, and does not wear until the latest. Assumes that states never
    /// rise.
    #[inline]
    pub(super) fn envelope(earliest: f64, latest: f64) -> Self {
        Self {
            stops: 0.0,
            connects: earliest,
            wears_from: latest,
        }
    }

    /// The same service until it connects, but with no wear before a time.
    #[inline]
    pub(super) fn wearing_from(self, time: f64) -> Self {
        Self {
            wears_from: time,
            ..self
        }
    }

    /// How long the unit runs before its repair.
    pub(super) fn stops(self) -> f64 {
        self.stops
    }

    /// A unit that connects at a time counts as running at that time.
    pub(super) fn is_running(self, time: f64) -> bool {
        within(self.connects, time)
    }

    /// Whether the unit still runs as it was inspected. One that stops at a time is out by then.
    pub(super) fn awaits_repair(self, time: f64) -> bool {
        !within(self.stops, time)
    }

    /// How long the unit has worn by a time, since its repair.
    #[inline(always)]
    pub(super) fn running_time(self, time: f64) -> f64 {
        (time - self.wears_from).max(0.0)
    }
}

/// Eight times that never fall.
pub struct Moments {
    pub times: Lanes,
    pub sampling: Sampling,
}

impl Moments {
    /// How far each of them counts as coming after a time, from 0 to 1.
    #[inline(always)]
    fn share_after(&self, time: f64) -> Lanes {
        match self.sampling {
            Sampling::Instants => self.times.map(|moment| f64::from(within(time, moment))),
            Sampling::Panels { middles } => middles.map(|middle| f64::from(time < middle)),
        }
    }
}

/// What each of some moments stands for, which settles how a connection near it counts.
pub enum Sampling {
    /// Itself alone.
    Instants,
    /// A panel of time with no breakpoint inside. A unit runs in it if it runs at its middle, which
    /// rounding cannot put on the wrong side of a connection.
    Panels { middles: Lanes },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timeline {
    pub choice: ChoiceId,
    service: Service,
}

/// A timeline for every unit: all that the figures of a plan depend on.
pub type Timelines = TiVec<UnitId, Timeline>;

impl Timeline {
    #[inline]
    pub(super) fn new(choice: ChoiceId, service: Service) -> Self {
        Self { choice, service }
    }

    /// Of a unit that is out until `finish`, which is 0 for one that is left as it is.
    #[inline]
    pub fn after(choice: ChoiceId, finish: f64) -> Self {
        Self::new(choice, Service::starting(finish))
    }

    /// For bounds: at every moment it is at least as good as [`Self::after`] with any finish
    /// between two times.
    #[inline]
    pub fn envelope(choice: ChoiceId, earliest_finish: f64, latest_finish: f64) -> Self {
        Self::new(choice, Service::envelope(earliest_finish, latest_finish))
    }

    /// For bounds: a unit that runs as inspected until a time, and from then on stays in the best
    /// state that a choice and recovery lead to. If that choice is the highest on offer, no plan that ends the unit's
    /// repair at that time or later, or leaves it, is better at any moment. A steady unit is simply
    /// never out.
    pub fn flawless_from(choice: ChoiceId, time: f64) -> Self {
        Self::new(
            choice,
            Service {
                stops: time,
                connects: time,
                wears_from: f64::INFINITY,
            },
        )
    }

    /// When its repair ends, at the latest. It is 0 for a unit that is left as it is.
    #[inline]
    pub fn finish(self) -> f64 {
        self.service.wears_from
    }

    /// The time for which it is out of service.
    #[inline]
    pub(super) fn outage(self) -> Range<f64> {
        self.service.stops..self.service.connects
    }

    /// The times at which its probabilities jump or bend. They are smooth in between.
    pub(super) fn breakpoints(self) -> [f64; 3] {
        [
            self.service.stops,
            self.service.connects,
            self.service.wears_from,
        ]
    }

    /// How the unit wears before its repair.
    #[inline]
    fn unrepaired(self, equipment: &Equipment) -> &Curve {
        equipment.curve(equipment.leave(equipment.unit_of(self.choice)))
    }

    /// How it wears after it.
    #[inline(always)]
    fn repaired(self, equipment: &Equipment) -> CurveRef<'_> {
        if self.service.wears_from == f64::INFINITY {
            return CurveRef::Kept(equipment.flawless_curve(self.choice));
        }
        equipment.curve_after(self.choice, self.service.stops)
    }

    /// How long it has worn by a time, since its repair.
    #[inline]
    pub(super) fn running_time(self, time: f64) -> f64 {
        self.service.running_time(time)
    }

    /// The expected cost of running and of changes of state, over the mission.
    #[inline]
    pub fn operating_cost(self, equipment: &Equipment) -> f64 {
        self.operating_cost_on(equipment, &self.repaired(equipment))
    }

    /// The same if it followed this curve after its repair.
    #[inline]
    pub(super) fn operating_cost_on(self, equipment: &Equipment, repaired: &Curve) -> f64 {
        let mut cost = repaired.cost(self.running_time(equipment.horizon));
        if self.service.stops > 0.0 {
            cost += self
                .unrepaired(equipment)
                .cost(self.service.stops.min(equipment.horizon));
        }
        cost
    }

    /// The cost of the repair and of operation.
    #[inline]
    pub fn cost(self, equipment: &Equipment) -> f64 {
        equipment.choices[self.choice].cost + self.operating_cost(equipment)
    }

    /// Writes the unit's probabilities at a time into their place among the plant's.
    pub(super) fn write_probabilities(self, equipment: &Equipment, time: f64, plant: &mut [Block]) {
        if self.service.is_running(time) {
            self.write_as_running(equipment, time, plant);
        } else if self.service.awaits_repair(time) {
            let leave = equipment.leave(equipment.unit_of(self.choice));
            Self::after(leave, 0.0).write_as_running(equipment, time, plant);
        } else {
            let own = &mut plant[equipment.units[equipment.unit_of(self.choice)]
                .blocks
                .clone()];
            own.fill([0.0; BLOCK]);
            own[0][0] = 1.0;
        }
    }

    /// The same at the end of the mission, but a repair that overruns counts as just finished.
    /// That spares a search a cliff in reliability at the deadline.
    #[inline]
    pub fn write_final_probabilities(self, equipment: &Equipment, plant: &mut [Block]) {
        self.write_as_running(equipment, equipment.horizon, plant);
    }

    #[inline]
    fn write_as_running(self, equipment: &Equipment, time: f64, plant: &mut [Block]) {
        let own = &mut plant[equipment.units[equipment.unit_of(self.choice)]
            .blocks
            .clone()];
        let curve = self.repaired(equipment);
        let age = self.service.running_time(time);
        for (block, probabilities) in own.iter_mut().enumerate() {
            *probabilities = curve.block(age, block);
        }
    }

    /// One block of the unit's probabilities at a time by which it runs.
    pub fn running_block(self, equipment: &Equipment, time: f64, block: usize) -> Block {
        self.repaired(equipment)
            .block(self.service.running_time(time), block)
    }

    /// Writes the probability of each of the unit's own outcomes at eight moments.
    #[inline(always)]
    pub(super) fn write_lanes(self, equipment: &Equipment, moments: &Moments, own: &mut [Lanes]) {
        self.write_repaired_lanes(&self.repaired(equipment), moments, own);
        if self.service.stops > 0.0 {
            self.add_unrepaired_lanes(equipment, moments, own);
        }
    }

    /// Puts the unit as inspected in the place of its outage, as far as the moments precede that.
    #[inline(always)]
    fn add_unrepaired_lanes(self, equipment: &Equipment, moments: &Moments, own: &mut [Lanes]) {
        let share = moments
            .share_after(self.service.stops)
            .map(|after| 1.0 - after);
        if share == ZEROS {
            return;
        }
        add_product(&mut own[0], &share, &[-1.0; LANES]);
        let curve = self.unrepaired(equipment);
        let (blocks, _) = own.as_chunks_mut::<BLOCK>();
        for (block, outcomes) in blocks.iter_mut().enumerate() {
            for (outcome, if_running) in
                outcomes.iter_mut().zip(&curve.lanes(&moments.times, block))
            {
                add_product(outcome, if_running, &share);
            }
        }
    }

    /// Writes the unit as out until it connects, and then as following a curve.
    #[inline(always)]
    fn write_repaired_lanes(self, curve: &Curve, moments: &Moments, own: &mut [Lanes]) {
        let share = moments.share_after(self.service.connects);
        if share == ZEROS {
            own.fill(ZEROS);
            own[0] = ONES;
            return;
        }
        let ages = moments.times.map(|time| self.service.running_time(time));
        let has_worn = ages[LANES - 1] > 0.0;
        let (blocks, _) = own.as_chunks_mut::<BLOCK>();
        for (block, outcomes) in blocks.iter_mut().enumerate() {
            let if_running: [Lanes; BLOCK] = if has_worn {
                curve.lanes(&ages, block)
            } else {
                curve
                    .block(0.0, block)
                    .map(|probability| [probability; LANES])
            };
            for (outcome, if_running) in outcomes.iter_mut().zip(&if_running) {
                *outcome = product(if_running, &share);
            }
        }
        own[0] = std::array::from_fn(|lane| own[0][lane] + (1.0 - share[lane]));
    }
}
