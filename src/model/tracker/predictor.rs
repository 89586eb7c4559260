//! First-order predictions of a change.
//!
//! Every figure is linear in one unit's probabilities. So given the others, one backward pass
//! through a bank rates every repair and start of each of its units. Ratings are made at a few
//! finishes when first needed, and interpolated. A change of several units is the sum of theirs.

use typed_index_collections::{TiVec, ti_vec};

use super::products::{Products, WORK_PER_ROW};
use crate::model::equipment::{BankId, ChoiceId, SubsystemId};
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::schedule::Slot;
use crate::model::timeline::{Timeline, Timelines};

/// The finishes at which a repair is rated, evenly from its earliest to the deadline.
const KNOTS: usize = 16;
const WORK_PER_UNIT: usize = 30;

#[derive(Clone, Copy, Default)]
pub struct Prediction {
    pub change: Figures,
    /// The sum of the sizes of the units' own changes, which the error grows with.
    pub gross: Figures,
}

struct Ratings {
    /// The subsystem's version that they were made under.
    version: u32,
    by_knot: [Option<Figures>; KNOTS],
}

pub struct Predictor {
    /// Raised whenever a subsystem's ratings are out of date.
    versions: TiVec<SubsystemId, u32>,
    /// The version of its subsystem that each bank's yields were measured under.
    yield_versions: TiVec<BankId, Option<u32>>,
    ratings: TiVec<ChoiceId, Option<Box<Ratings>>>,
    work: usize,
}

impl Predictor {
    pub fn new(model: &Model) -> Self {
        let equipment = &model.equipment;
        Self {
            versions: ti_vec![0; equipment.subsystems.len()],
            yield_versions: ti_vec![None; equipment.banks],
            ratings: equipment.choices.iter().map(|_| None).collect(),
            work: 0,
        }
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub fn forget(&mut self, subsystem: SubsystemId) {
        self.versions[subsystem] = self.versions[subsystem].wrapping_add(1);
    }

    pub fn predict(
        &mut self,
        model: &Model,
        products: &mut Products,
        present: &Timelines,
        changes: &[Timeline],
    ) -> Prediction {
        let mut prediction = Prediction::default();
        for &timeline in changes {
            let before = present[model.equipment.unit_of(timeline.choice)];
            let change =
                self.rating(model, products, timeline) - self.rating(model, products, before);
            prediction.change = prediction.change + change;
            prediction.gross = prediction.gross + change.abs();
        }
        self.work += WORK_PER_UNIT * changes.len();
        prediction
    }

    #[inline]
    fn rating(&mut self, model: &Model, products: &mut Products, timeline: Timeline) -> Figures {
        let choice = timeline.choice;
        let time = model.equipment.choices[choice].time;
        let room = model.constraints.deadline - time;
        if timeline.finish() <= time || room <= 0.0 {
            return self.at_knot(model, products, choice, 0);
        }
        let position = ((timeline.finish() - time) / room).min(1.0) * (KNOTS - 1) as f64;
        let knot = (position as usize).min(KNOTS - 2);
        let early = self.at_knot(model, products, choice, knot);
        let late = self.at_knot(model, products, choice, knot + 1);
        early + (late - early) * (position - knot as f64)
    }

    #[inline]
    fn at_knot(
        &mut self,
        model: &Model,
        products: &mut Products,
        choice: ChoiceId,
        knot: usize,
    ) -> Figures {
        let version = self.versions[model.equipment.subsystem_of(choice)];
        match &self.ratings[choice] {
            Some(ratings) if ratings.version == version => ratings.by_knot[knot],
            _ => None,
        }
        .unwrap_or_else(|| self.rate(model, products, choice, knot))
    }

    fn rate(
        &mut self,
        model: &Model,
        products: &mut Products,
        choice: ChoiceId,
        knot: usize,
    ) -> Figures {
        let equipment = &model.equipment;
        let version = self.versions[equipment.subsystem_of(choice)];
        let bank = equipment.units[equipment.unit_of(choice)].bank;
        if self.yield_versions[bank].replace(version) != Some(version) {
            self.work += products.measure_yields(bank);
        }
        let time = equipment.choices[choice].time;
        let start = (model.constraints.deadline - time).max(0.0) * knot as f64 / (KNOTS - 1) as f64;
        // Leaving a unit is rated at the first knot alone, where it takes no time from time 0.
        let timeline = model.policy.timeline(choice, Slot::after(start, time));
        let figures = products.rate(timeline);
        self.work += WORK_PER_ROW * products.rows;

        let blank = || Ratings {
            version,
            by_knot: [None; KNOTS],
        };
        let ratings = self.ratings[choice].get_or_insert_with(|| blank().into());
        if ratings.version != version {
            **ratings = blank();
        }
        ratings.by_knot[knot] = Some(figures);
        figures
    }
}
