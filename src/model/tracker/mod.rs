//! A plan's figures, kept roughly up to date as a search changes a few units at a time.
//!
//! Costs, and reliability where it is a product over [`subsystems`], are cheap, and follow every
//! change. For the other figures the mission is cut into [`cells`], and each becomes a weighted sum
//! of the plant's survival function over cells and capacity levels ([`functional`]). The demand is
//! in the weights, so a long profile costs nothing here. These sums are worked out only on request:
//!
//! | Module | For | A change costs |
//! |---|---|---|
//! | [`products`] | any plant | a pass through the banks that it touches, and the gates above them |
//! | [`outages`] | steady units under `online` | a look-up for each cell that it touches |
//!
//! [`ratings`] predict a change of one repair in a few operations, and an [`outlook`] any series of them.
//! All of this only steers: the full evaluator confirms every plan.

mod cells;
mod courses;
mod functional;
mod layout;
mod losses;
mod outage_memo;
mod outages;
mod outlook;
mod products;
mod ratings;
mod subsystems;
mod sums;
mod surrogate;
mod tree;

use typed_index_collections::TiVec;

pub use losses::Losses;
pub use outlook::{Accrual, Outlook};
pub use ratings::Prediction;
pub use surrogate::Surrogate;

use self::ratings::Ratings;
use self::subsystems::Subsystems;
use self::sums::Sums;
use super::equipment::SubsystemId;
use super::figures::Figures;
use super::plant::Model;
use super::timeline::{Timeline, Timelines};
use crate::model::segment::Segment;
use crate::scenario::{Figure, UnitId};
use crate::support::halt::{Halt, Halted};

/// Two look-ups in a unit's curves, and two in its ratings, in rough nanoseconds as all work here.
const WORK_PER_COST: usize = 40;
const WORK_PER_PREDICTION: usize = 25;

pub struct Tracker<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    timelines: Timelines,
    costs: TiVec<UnitId, f64>,
    losses: Losses,
    /// The part of them that is `Model::schedule_figures`.
    scheduled: Figures,
    subsystems: Subsystems<'a>,
    sums: Sums<'a>,
    ratings: Ratings,
    /// The change under way, and what it has replaced.
    changes: Vec<Timeline>,
    replaced: Vec<Timeline>,
    replaced_costs: Vec<f64>,
    replaced_losses: Losses,
    replaced_scheduled: Figures,
    is_summed: bool,
    work: usize,
}

impl<'a> Tracker<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        timelines: Timelines,
        halt: Halt,
    ) -> Result<Self, Halted> {
        let costs = timelines
            .iter()
            .map(|timeline| surrogate.cost(model, timeline));
        let mut tracker = Self {
            costs: costs.collect(),
            losses: Losses::default(),
            subsystems: Subsystems::new(model, surrogate, &timelines),
            sums: Sums::new(model, surrogate, &timelines, halt)?,
            ratings: Ratings::new(model),
            changes: Vec::new(),
            replaced: Vec::new(),
            replaced_costs: Vec::new(),
            replaced_losses: Losses::default(),
            scheduled: Figures::default(),
            replaced_scheduled: Figures::default(),
            is_summed: false,
            work: 0,
            model,
            surrogate,
            timelines,
        };
        tracker.refresh();
        Ok(tracker)
    }

    #[inline]
    pub fn timelines(&self) -> &Timelines {
        &self.timelines
    }

    /// Those of figures that are not followed are zero.
    #[inline]
    pub fn losses(&self) -> Losses {
        self.losses
    }

    /// Those from before the change under way.
    #[inline]
    pub fn previous_losses(&self) -> Losses {
        self.replaced_losses
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Clears the predictions and the rounding that the losses have gathered, and has all ratings made
    /// afresh.
    pub fn refresh(&mut self) {
        self.losses = self.subsystems.total();
        self.losses[Figure::Cost] = self.costs.iter().sum();
        self.losses[Figure::RepairCost] = self
            .timelines
            .iter()
            .map(|timeline| timeline.repair_cost(&self.model.equipment))
            .sum();
        self.losses.figures = self.losses.figures + self.scheduled;
        self.work += self.sums.catch_up();
        self.sums.write(&mut self.losses);
        self.ratings.forget_all();
    }

    /// Gives distinct units new timelines. The summed figures stay as they were until [`Self::sum_up`]
    /// or [`Self::assume`]. [`Self::keep`] or [`Self::undo`] must follow.
    pub fn change(&mut self, changes: &[Timeline]) {
        let equipment = &self.model.equipment;
        self.changes.clear();
        self.changes.extend_from_slice(changes);
        self.replaced.clear();
        self.replaced_costs.clear();
        self.replaced_losses = self.losses;
        self.replaced_scheduled = self.scheduled;
        self.is_summed = false;
        for timeline in changes {
            let unit = timeline.unit(equipment);
            let cost = self.surrogate.cost(self.model, timeline);
            self.losses[Figure::RepairCost] +=
                timeline.repair_cost(equipment) - self.timelines[unit].repair_cost(equipment);
            self.replaced.push(std::mem::replace(
                &mut self.timelines[unit],
                timeline.clone(),
            ));
            self.replaced_costs.push(self.costs[unit]);
            self.losses[Figure::Cost] += cost - self.costs[unit];
            self.costs[unit] = cost;
        }
        self.work += WORK_PER_COST * changes.len();
        self.work += self
            .subsystems
            .change(changes, &self.timelines, &mut self.losses);
    }

    #[inline]
    pub fn scheduled(&self) -> Figures {
        self.scheduled
    }

    /// Takes on what another schedule adds to the figures, as part of the change under way if there is one.
    #[inline]
    pub fn reschedule(&mut self, scheduled: Figures) {
        for figure in [Figure::Cost, Figure::RepairCost] {
            self.losses[figure] += scheduled[figure] - self.scheduled[figure];
        }
        for figure in [Figure::Makespan, Figure::Changes, Figure::TotalCost] {
            self.losses[figure] = scheduled[figure];
        }
        self.scheduled = scheduled;
    }

    /// Works out the summed figures, both before the change under way and after it.
    pub fn sum_up(&mut self) {
        if self.sums.is_behind() {
            self.work += self.sums.catch_up();
            self.sums.write(&mut self.replaced_losses);
        }
        self.work += self.sums.change(&self.changes);
        self.sums.write(&mut self.losses);
        self.is_summed = true;
    }

    /// Takes the summed figures to change as predicted.
    #[inline]
    pub fn assume(&mut self, change: Losses) {
        self.losses = self.losses + self.surrogate.summed_part(change);
    }

    pub fn keep(&mut self) {
        if !self.is_summed {
            self.sums.defer(&self.changes);
        }
        for (before, after) in self.replaced.iter().zip(&self.changes) {
            // Another repair changes what the siblings are worth. Another time does so far less.
            if before.last().choice != after.last().choice {
                self.ratings
                    .note_change(self.model.equipment.subsystem_of(before.last().choice));
            }
        }
    }

    pub fn undo(&mut self) {
        for (timeline, &cost) in self.replaced.iter().zip(&self.replaced_costs) {
            let unit = timeline.unit(&self.model.equipment);
            self.timelines[unit] = timeline.clone();
            self.costs[unit] = cost;
        }
        self.losses = self.replaced_losses;
        self.scheduled = self.replaced_scheduled;
        self.subsystems.undo();
        if self.is_summed {
            self.sums.undo();
        }
    }

    /// Takes on all the timelines of another plan.
    pub fn adopt(&mut self, timelines: &Timelines) {
        let pairs = timelines.iter().zip(&self.timelines);
        let changes: Vec<Timeline> = pairs
            .filter(|(new, old)| new != old)
            .map(|(new, _)| new.clone())
            .collect();
        self.change(&changes);
        self.keep();
        self.refresh();
    }

    /// Rates a subsystem's choices, unless its ratings still hold.
    #[inline]
    pub fn rate(&mut self, subsystem: SubsystemId) {
        if !self.ratings.hold(subsystem) {
            self.rate_afresh(subsystem);
        }
    }

    fn rate_afresh(&mut self, subsystem: SubsystemId) {
        self.work += self.sums.catch_up();
        self.sums.write(&mut self.losses);
        self.work += self.ratings.make(
            self.model,
            self.surrogate,
            subsystem,
            &self.timelines,
            &mut self.subsystems,
            &mut self.sums,
        );
    }

    /// The losses with one repair in its unit's place, but for a constant of the unit's own. Its
    /// subsystem must have been [rated](Self::rate).
    #[inline]
    pub fn rating(&self, segment: Segment) -> Losses {
        self.ratings.of(self.model, self.surrogate, segment)
    }

    /// What new timelines would change, if their effects added up.
    #[inline]
    pub fn predict(&mut self, changes: &[Timeline]) -> Prediction {
        let equipment = &self.model.equipment;
        let mut prediction = Prediction::default();
        for timeline in changes {
            self.rate(equipment.subsystem_of(timeline.last().choice));
            let present = self.timelines[timeline.unit(equipment)].last();
            let change = self.rating(timeline.last()) - self.rating(present);
            prediction.change = prediction.change + change;
            prediction.gross = prediction.gross + change.abs();
        }
        self.work += WORK_PER_PREDICTION * changes.len();
        prediction
    }

    /// What they would change together. Summed figures that do not [decide](Surrogate::sums_decide) are
    /// only predicted.
    pub fn preview(&mut self, changes: &[Timeline]) -> Losses {
        let predicted = (!self.surrogate.sums_decide && self.surrogate.rates_sums())
            .then(|| self.predict(changes).change);
        self.change(changes);
        match predicted {
            Some(change) => self.assume(change),
            None => self.sum_up(),
        }
        let change = self.losses - self.replaced_losses;
        self.undo();
        change
    }
}
