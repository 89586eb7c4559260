//! What every annealing ant needs to know of an instance, worked out once.

use typed_index_collections::TiVec;

use crate::model::{ChoiceId, Figures, Model, Slot, Surrogate, TOLERANCE, Timeline};
use crate::scenario::Figure;
use crate::search::instance::Instance;

/// A whole plan is taken to change a figure's loss by this much, for the first weights. It is about
/// right for logarithms, and the weights soon adapt.
const TYPICAL_LOSS: f64 = 0.1;
/// Keeps a scale above zero where repairs are free or instant.
const LEAST_SCALE: f64 = 1e-9;

/// When a repair may start and how long it holds its crew, in ticks.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub length: f64,
    pub earliest: f64,
    /// Before `earliest` if the repair fits nowhere.
    pub latest: f64,
}

pub struct AnnealingTables {
    pub surrogate: Surrogate,
    pub timings: TiVec<ChoiceId, Timing>,
    /// The time of a tick: a step where crews may wait, so that all ticks are whole, and else 1.
    pub tick: f64,
    pub may_wait: bool,
    /// Whether any unit has more than one thing that may be done with it.
    pub has_choices: bool,
    /// Every repair that is worth considering.
    pub repairs: Vec<ChoiceId>,
    /// About what a whole plan changes each figure's loss by.
    pub scales: Figures,
    /// About how many repairs a whole plan has.
    pub plan_length: f64,
    /// In ticks.
    pub mean_length: f64,
    /// Below this capacity in any subsystem, a figure that is heeded is zero.
    pub least_useful_capacity: f64,
}

impl AnnealingTables {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let equipment = &model.equipment;
        let steps = model.constraints.steps;
        let timings: TiVec<ChoiceId, Timing> = equipment
            .choices
            .keys()
            .map(|choice| timing(model, choice))
            .collect();
        let repairs: Vec<ChoiceId> = instance.all_repairs().collect();
        let mean = |value: &dyn Fn(ChoiceId) -> f64| {
            let sum: f64 = repairs.iter().copied().map(value).sum();
            (sum / repairs.len().max(1) as f64).max(LEAST_SCALE)
        };
        let tick = steps.map_or(1.0, |steps| steps.length);
        let mean_length = mean(&|repair| timings[repair].length);
        let that_fit = model.constraints.crew_time() / (mean_length * tick);
        let plan_length = that_fit
            .min(instance.repairable_units.len() as f64)
            .max(1.0);
        let mut scales = Figures::from_fn(|_| TYPICAL_LOSS);
        scales[Figure::Cost] =
            plan_length * mean(&|repair| model.cost(repair, equipment.horizon / 2.0));

        let mut heeded = Figure::ALL.to_vec();
        heeded.retain(|figure| model.heeds(*figure));
        Self {
            surrogate: Surrogate::new(model, &heeded),
            may_wait: steps.is_some(),
            has_choices: instance
                .repairable_units
                .iter()
                .any(|unit| instance.options(*unit).count() > 1),
            least_useful_capacity: least_useful_capacity(model),
            timings,
            tick,
            repairs,
            scales,
            plan_length,
            mean_length,
        }
    }

    /// The shares of a whole plan's time and money that a repair takes, if it adds some cost.
    #[inline]
    pub fn outlay(&self, repair: ChoiceId, cost: f64) -> f64 {
        let time_share = self.timings[repair].length / (self.plan_length * self.mean_length);
        time_share + cost.max(0.0) / self.scales[Figure::Cost] + LEAST_SCALE
    }

    /// A repair that is late counts as just in time, which spares the search a cliff.
    #[inline]
    pub fn timeline(&self, model: &Model, repair: ChoiceId, start: f64) -> Timeline {
        let start = start.min(self.timings[repair].latest).max(0.0) * self.tick;
        let slot = Slot::after(start, model.equipment.choices[repair].time);
        model.policy.timeline(repair, slot)
    }
}

fn timing(model: &Model, choice: ChoiceId) -> Timing {
    let equipment = &model.equipment;
    let time = equipment.choices[choice].time;
    let Some(steps) = model.constraints.steps else {
        // Half the tolerance lets a crew fill its time exactly, and leaves the rest for rounding.
        let deadline = model.constraints.deadline * (1.0 + TOLERANCE / 2.0);
        return Timing {
            length: time,
            earliest: 0.0,
            latest: deadline - time,
        };
    };
    let starts = steps.starts(
        equipment.description(equipment.unit_of(choice)).window,
        time,
    );
    Timing {
        length: steps.first_from(time) as f64,
        earliest: starts.start as f64,
        latest: starts.end as f64 - 1.0,
    }
}

fn least_useful_capacity(model: &Model) -> f64 {
    let demand = &model.demand;
    let least = |demands: &mut dyn Iterator<Item = f64>| {
        demands.filter(|demand| *demand > 0.0).reduce(f64::min)
    };
    let needed = |figure: Figure| match figure {
        Figure::Reliability => {
            least(&mut demand.loads(demand.final_level()).map(|load| load.demand))
        }
        Figure::Availability => least(&mut demand.all()),
        Figure::Shortfall | Figure::Volume => Some(f64::MIN_POSITIVE),
        Figure::Cost => None,
    };
    let heeded = Figure::ALL
        .into_iter()
        .filter(|figure| model.heeds(*figure));
    heeded.filter_map(needed).fold(0.0, f64::max)
}
