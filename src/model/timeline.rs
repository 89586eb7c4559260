//! One unit over the mission: its outcome probabilities at any time, and its cost.
//!
//! The rest of the model and the searches see a unit only through its [`Timeline`]. They do not
//! know when it is in service, which the policy decides, nor by which law it wears.

use typed_index_collections::TiVec;

use super::equipment::{ChoiceId, Equipment};
use super::tolerance::within;
use super::vectors::{BLOCK, Block, LANES, Lanes, ONES, ZEROS, product};
use crate::scenario::UnitId;

/// When a unit is in service: out until it connects, and then running to the end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Service {
    connects: f64,
    /// Later than `connects` only in an envelope.
    wears_from: f64,
}

impl Service {
    #[inline]
    pub(super) fn starting(connects: f64) -> Self {
        Self::envelope(connects, connects)
    }

    /// A service that is at every moment at least as good as any that starts between two times: it
    /// connects at the earliest, and does not wear until the latest. Assumes that states never
    /// rise.
    #[inline]
    pub(super) fn envelope(earliest: f64, latest: f64) -> Self {
        Self {
            connects: earliest,
            wears_from: latest,
        }
    }

    /// A unit that connects at a time counts as running at that time.
    pub(super) fn is_running(self, time: f64) -> bool {
        within(self.connects, time)
    }

    /// How long the unit has worn by a time.
    #[inline(always)]
    pub(super) fn age(self, time: f64) -> f64 {
        (time - self.wears_from).max(0.0)
    }

    /// How far the unit counts as running at each of some moments, from 0 to 1.
    #[inline(always)]
    fn share(self, moments: &Moments) -> Lanes {
        match moments.sampling {
            Sampling::Instants => moments.times.map(|time| f64::from(self.is_running(time))),
            Sampling::Panels { middles } => middles.map(|middle| f64::from(self.connects < middle)),
            Sampling::Cells { ends, width } => {
                ends.map(|end| ((end - self.connects) / width).clamp(0.0, 1.0))
            }
        }
    }
}

/// Eight times that never fall.
pub struct Moments {
    pub times: Lanes,
    pub sampling: Sampling,
}

/// What each of some moments stands for, which settles how a connection near it counts.
pub enum Sampling {
    /// Itself alone.
    Instants,
    /// A panel of time with no breakpoint inside. A unit runs in it if it runs at its middle, which
    /// rounding cannot put on the wrong side of a connection.
    Panels { middles: Lanes },
    /// A cell of time. A unit that connects within the cell counts for its share of it.
    Cells { ends: Lanes, width: f64 },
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

    /// When its repair ends, at the latest. It is 0 for a unit that is left as it is.
    #[inline]
    pub fn finish(self) -> f64 {
        self.service.wears_from
    }

    /// The times at which its probabilities jump or bend. They are smooth in between.
    pub(super) fn breakpoints(self) -> [f64; 2] {
        [self.service.connects, self.service.wears_from]
    }

    /// The expected cost of running and of drops, over the mission.
    #[inline]
    pub fn operating_cost(self, equipment: &Equipment) -> f64 {
        let age = self.service.age(equipment.horizon);
        equipment.curve(self.choice).cost(age)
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
        let curve = equipment.curve(self.choice);
        let age = self.service.age(time);
        for (block, probabilities) in own.iter_mut().enumerate() {
            *probabilities = curve.block(age, block);
        }
    }

    /// One block of the unit's probabilities at a time by which it runs.
    pub fn running_block(self, equipment: &Equipment, time: f64, block: usize) -> Block {
        equipment
            .curve(self.choice)
            .block(self.service.age(time), block)
    }

    /// Writes the probability of each of the unit's own outcomes at eight moments.
    #[inline(always)]
    pub(super) fn write_lanes(self, equipment: &Equipment, moments: &Moments, own: &mut [Lanes]) {
        let share = self.service.share(moments);
        if share == ZEROS {
            own.fill(ZEROS);
            own[0] = ONES;
            return;
        }
        let curve = equipment.curve(self.choice);
        let ages = moments.times.map(|time| self.service.age(time));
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
