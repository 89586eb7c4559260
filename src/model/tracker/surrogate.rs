//! What all trackers of a model share: how each figure is followed, and the tables for that.

use super::cells::Cells;
use super::courses::Courses;
use super::functional::Functional;
use super::losses::Losses;
use super::outage_memo::OutageMemo;
use crate::model::feature::{Feature, Features};
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::structure::{Structure, has_smooth_bank};
use crate::model::timeline::Timeline;
use crate::scenario::Figure;

/// Under these, reliability is a product over subsystems that are each one decision diagram.
const DIAGRAMS_SUPPORT: Features = Features::ANY_SCHEDULE
    .with(&[Feature::Series, Feature::Backlog])
    .without(&[Feature::Spread, Feature::Trains, Feature::Reserve]);

pub struct Surrogate {
    pub(super) cells: Cells,
    /// Their edges are the times at which choices are rated.
    pub(super) knots: Cells,
    pub(super) courses: Courses,
    /// The summed figures.
    pub(super) functionals: Vec<Functional>,
    /// 1 for each of those, and 0 for the others.
    summed: Figures,
    pub(super) memo: Option<OutageMemo>,
    /// For reliability, where that is followed by subsystem.
    pub(super) diagrams: Option<Structure>,
    /// Below this capacity in any subsystem, a figure that is followed is at its worst.
    pub(super) least_useful_capacity: f64,
    /// Whether summed figures are what a plan is chosen for, and not just a limit beside that.
    pub sums_decide: bool,
    has_series: bool,
}

impl Surrogate {
    /// For following some figures. Cost is always followed.
    pub fn new(model: &Model, figures: &[Figure]) -> Self {
        let has_diagrams = figures.contains(&Figure::Reliability)
            && model.uses_only(DIAGRAMS_SUPPORT)
            && !has_smooth_bank(&model.equipment, model.demand.at_end());
        let is_summed = |figure: Figure| {
            figures.contains(&figure)
                && (figure.is_over_time() || (figure == Figure::Reliability && !has_diagrams))
        };
        let summed: Vec<Figure> = Figure::ALL
            .into_iter()
            .filter(|figure| is_summed(*figure))
            .collect();
        let sums_decide =
            !summed.is_empty() && (model.objective.figure != Figure::Reliability || !has_diagrams);
        let memo = OutageMemo::of(model).filter(|_| !summed.is_empty());
        let is_over_time =
            model.work.has_series || summed.iter().any(|figure| *figure != Figure::Reliability);
        let (cells, knots) = match (is_over_time, &memo) {
            (false, _) => (Cells::none(model), Cells::coarse(model)),
            (true, Some(_)) => (Cells::for_outages(model), Cells::coarse(model)),
            (true, None) => {
                let cells = Cells::for_wear(model, sums_decide);
                (cells.clone(), cells)
            }
        };
        // Each set of outages is worked out only once, so it can afford every level.
        let is_precise = memo.is_some();
        let functional = |figure: Figure| Functional::new(model, figure, &cells, is_precise);
        Self {
            functionals: summed.into_iter().map(functional).collect(),
            summed: Figures::from_fn(|figure| f64::from(is_summed(figure))),
            courses: Courses::new(model),
            diagrams: has_diagrams.then(|| model.surrogate_structure()),
            least_useful_capacity: least_useful_capacity(model, figures),
            sums_decide,
            has_series: model.work.has_series,
            knots,
            cells,
            memo,
        }
    }

    pub fn is_summed(&self, figure: Figure) -> bool {
        self.summed[figure] > 0.0
    }

    /// Whether the ratings cover the summed figures. Outages have none, being as quick to try, and they know
    /// only a unit's first repair.
    pub fn rates_sums(&self) -> bool {
        self.memo.is_none() && !self.has_series
    }

    /// The time between two knots.
    pub fn resolution(&self) -> f64 {
        self.knots.width
    }

    #[inline]
    pub fn summed_part(&self, losses: Losses) -> Losses {
        Losses {
            figures: Figures::from_fn(|figure| losses[figure] * self.summed[figure]),
            missing_capacity: 0.0,
        }
    }

    #[inline]
    pub(super) fn cost(&self, model: &Model, timeline: &Timeline) -> f64 {
        self.courses.cost(model, &self.cells, timeline)
    }
}

fn least_useful_capacity(model: &Model, figures: &[Figure]) -> f64 {
    let demand = &model.demand;
    let least = |demands: &mut dyn Iterator<Item = f64>| {
        demands.filter(|demand| *demand > 0.0).reduce(f64::min)
    };
    let needed = |figure: &Figure| match figure {
        Figure::Reliability => {
            least(&mut demand.loads(demand.final_level()).map(|load| load.demand))
        }
        Figure::Availability => least(&mut demand.all()),
        Figure::Shortfall | Figure::Volume => Some(f64::MIN_POSITIVE),
        _ => None,
    };
    figures.iter().filter_map(needed).fold(0.0, f64::max)
}
