//! A plan's figures, kept roughly up to date as a search changes a few units at a time.
//!
//! The mission is cut into [`cells`], and each figure becomes a weighted sum of the plant's
//! survival function over cells and capacity levels ([`functional`]). The demand is in the weights,
//! so a long profile costs nothing here. The sum is followed in one of two ways:
//!
//! | Module | For | A change costs |
//! |---|---|---|
//! | [`products`] | any plant | a pass through the banks that it touches, and the gates above them |
//! | [`outages`] | steady units under `online` | a look-up for each cell that it touches |
//!
//! With the first, [`predictor`] rates a change in a few operations before that price is paid.
//! All of this only steers: the full evaluator confirms every plan.

mod cells;
mod courses;
mod functional;
mod outages;
mod predictor;
mod products;
mod tree;

use typed_index_collections::TiVec;

pub use predictor::Prediction;

use self::cells::Cells;
use self::courses::Courses;
use self::functional::Functional;
use self::outages::{OutageMemo, Outages};
use self::predictor::Predictor;
use self::products::Products;
use super::figures::Figures;
use super::plant::Model;
use super::timeline::{Timeline, Timelines};
use crate::scenario::{Figure, UnitId};
use crate::support::halt::{Halt, Halted};

/// Two look-ups in a unit's curves, in rough nanoseconds as all work here.
const WORK_PER_COST: usize = 40;

/// What all trackers of a model share.
pub struct Surrogate {
    cells: Cells,
    courses: Courses,
    functionals: Vec<Functional>,
    memo: Option<OutageMemo>,
}

impl Surrogate {
    /// For following some figures. Cost is always followed.
    pub fn new(model: &Model, figures: &[Figure]) -> Self {
        let is_followed = |figure: &&Figure| **figure != Figure::Cost;
        let figures: Vec<Figure> = figures.iter().filter(is_followed).copied().collect();
        let memo = OutageMemo::of(model);
        let is_over_time = figures.iter().any(|figure| *figure != Figure::Reliability);
        let cells = match (is_over_time, &memo) {
            (false, _) => Cells::none(model),
            (true, Some(_)) => Cells::for_outages(model),
            (true, None) => Cells::for_wear(model),
        };
        // Each set of outages is worked out only once, so it can afford every level.
        let is_precise = memo.is_some();
        let functional = |figure: Figure| Functional::new(model, figure, &cells, is_precise);
        Self {
            functionals: figures.into_iter().map(functional).collect(),
            courses: Courses::new(model),
            cells,
            memo,
        }
    }

    #[inline]
    fn cost(&self, model: &Model, timeline: Timeline) -> f64 {
        self.courses.cost(model, &self.cells, timeline)
    }
}

enum Sums<'a> {
    Products(Box<Products<'a>>, Box<Predictor>),
    Outages(Box<Outages<'a>>),
}

pub struct Tracker<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    timelines: Timelines,
    costs: TiVec<UnitId, f64>,
    figures: Figures,
    sums: Sums<'a>,
    /// What the last change replaced.
    replaced: Vec<Timeline>,
    replaced_costs: Vec<f64>,
    replaced_figures: Figures,
    work: usize,
}

impl<'a> Tracker<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        timelines: Timelines,
        halt: Halt,
    ) -> Result<Self, Halted> {
        let sums = match &surrogate.memo {
            Some(memo) => Sums::Outages(Outages::new(model, surrogate, memo, &timelines).into()),
            None => {
                let products = Products::new(model, surrogate, &timelines, halt)?;
                Sums::Products(products.into(), Predictor::new(model).into())
            }
        };
        let costs: TiVec<UnitId, f64> = timelines
            .iter()
            .map(|timeline| surrogate.cost(model, *timeline))
            .collect();
        let mut figures = match &sums {
            Sums::Products(products, _) => products.figures(),
            Sums::Outages(outages) => outages.figures(),
        };
        figures[Figure::Cost] = costs.iter().sum();
        Ok(Self {
            model,
            surrogate,
            timelines,
            costs,
            figures,
            sums,
            replaced: Vec::new(),
            replaced_costs: Vec::new(),
            replaced_figures: figures,
            work: 0,
        })
    }

    pub fn timelines(&self) -> &Timelines {
        &self.timelines
    }

    /// Those that are not followed are zero.
    pub fn figures(&self) -> Figures {
        self.figures
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Gives distinct units new timelines. [`Self::keep`] or [`Self::undo`] must follow.
    pub fn change(&mut self, changes: &[Timeline]) {
        let equipment = &self.model.equipment;
        self.replaced.clear();
        self.replaced_costs.clear();
        self.replaced_figures = self.figures;
        let mut cost = self.figures[Figure::Cost];
        for &timeline in changes {
            let unit = equipment.unit_of(timeline.choice);
            self.replaced
                .push(std::mem::replace(&mut self.timelines[unit], timeline));
            self.replaced_costs.push(self.costs[unit]);
            cost -= self.costs[unit];
            self.costs[unit] = self.surrogate.cost(self.model, timeline);
            cost += self.costs[unit];
        }
        self.work += WORK_PER_COST * changes.len();
        self.figures = match &mut self.sums {
            Sums::Products(products, _) => {
                self.work += products.change(&self.replaced, changes);
                products.figures()
            }
            Sums::Outages(outages) => {
                self.work += outages.change(&self.replaced, changes, &self.timelines);
                outages.figures()
            }
        };
        self.figures[Figure::Cost] = cost;
    }

    pub fn keep(&mut self) {
        let Sums::Products(_, predictor) = &mut self.sums else {
            return;
        };
        let equipment = &self.model.equipment;
        for before in &self.replaced {
            // Another repair changes what the siblings are worth. Another time does so far less.
            if before.choice != self.timelines[equipment.unit_of(before.choice)].choice {
                predictor.forget(equipment.subsystem_of(before.choice));
            }
        }
    }

    pub fn undo(&mut self) {
        for (&timeline, &cost) in self.replaced.iter().zip(&self.replaced_costs) {
            let unit = self.model.equipment.unit_of(timeline.choice);
            self.timelines[unit] = timeline;
            self.costs[unit] = cost;
        }
        self.figures = self.replaced_figures;
        match &mut self.sums {
            Sums::Products(products, _) => products.undo(),
            Sums::Outages(outages) => outages.undo(),
        }
    }

    /// What new timelines would change, if there is a cheaper way to tell than to try them.
    pub fn predict(&mut self, changes: &[Timeline]) -> Option<Prediction> {
        let Sums::Products(products, predictor) = &mut self.sums else {
            return None;
        };
        let prediction = predictor.predict(self.model, products, &self.timelines, changes);
        self.work += predictor.take_work();
        Some(prediction)
    }

    /// Predictions rest on the plan as it was when they were first made. This makes them afresh.
    pub fn forget_predictions(&mut self) {
        if let Sums::Products(_, predictor) = &mut self.sums {
            for subsystem in self.model.equipment.subsystems.keys() {
                predictor.forget(subsystem);
            }
        }
    }

    /// What new timelines would change, by the cheapest way that there is.
    pub fn first_order_change(&mut self, changes: &[Timeline]) -> Figures {
        if let Some(prediction) = self.predict(changes) {
            return prediction.change;
        }
        self.change(changes);
        let change = self.figures - self.replaced_figures;
        self.undo();
        change
    }
}
