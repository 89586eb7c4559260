//! What every ant needs to know of an instance, worked out once.

use typed_index_collections::TiVec;

use super::families::Families;
use crate::model::{Features, Figures, Losses, Model, SubsystemId, Surrogate};
use crate::scenario::{ChoiceId, Figure};
use crate::search::colony::Plan;
use crate::search::instance::Instance;
use crate::search::roster::Roster;

/// Keeps a scale above zero where repairs are instant, as a share of the deadline.
const LEAST_REPAIR_TIME: f64 = 1e-3;
/// The same where repairs are free, or a limit leaves no room at all.
const LEAST_SCALE: f64 = 1e-9;
/// Keeps it finite where there is no limit.
const MOST_SCALE: f64 = 1e30;
/// A typical move changes a level or exchanges a repair, and so takes about half of a whole one.
const STEP_IN_REPAIRS: f64 = 0.5;
/// It changes any other figure by a few per cent of the loss that its limit allows.
const STEP_IN_FIGURES: f64 = 0.03;
/// A subsystem counts as at least this reliable, so that a dead one does not set the scale alone.
const LEAST_COUNTED_RELIABILITY: f64 = 0.5;
/// About what repairs can add to the volume, as a share of it.
const VOLUME_AT_STAKE: f64 = 0.1;

/// The outages of a work list lock into each other's times, and take longer and hotter annealing to part.
const ONLINE_LIST_INTENSITY: f64 = 2.0;

/// One number for each limit: those on the figures, and each crew's time.
#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct ByLimit {
    pub figures: Figures,
    pub time: f64,
}

impl ByLimit {
    pub fn map(self, mut change: impl FnMut(f64) -> f64) -> Self {
        Self {
            figures: Figures::from_fn(|figure| change(self.figures[figure])),
            time: change(self.time),
        }
    }

    pub fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            figures: Figures::from_fn(|figure| join(self.figures[figure], other.figures[figure])),
            time: join(self.time, other.time),
        }
    }
}

pub struct ColonyTables {
    pub surrogate: Surrogate,
    /// The figures that have limits.
    pub limited: Vec<Figure>,
    /// The size of each limit as a whole, and of what a typical move changes of it.
    pub whole: ByLimit,
    pub step: ByLimit,
    /// The objective's loss is divided by this, which makes it about 1 at its worst.
    pub magnitude: f64,
    /// How much of that repairs could win, at most.
    pub at_stake: f64,
    /// Each subsystem's part in the risk of no repairs.
    pub risk_shares: TiVec<SubsystemId, f64>,
    /// Every repair that is worth considering.
    pub repairs: Vec<ChoiceId>,
    /// Whether any unit has more than one thing that may be done with it.
    pub has_choices: bool,
    /// Whether moves can be ranked by the ratings. Outages of steady units have none, and they say nothing
    /// of resources or of the end.
    pub can_descend: bool,
    /// A factor on the work and the temperature of an annealing.
    pub intensity: f64,
    /// Whether the schedule adds anything to the figures that are followed.
    pub follows_schedule: bool,
    /// About how many repairs a whole plan has, and how long each takes.
    pub plan_length: f64,
    pub mean_length: f64,
    /// Whether a subsystem that can carry nothing counts as a loss in itself. In money that would pay for any repair of it,
    /// and is needed only where mending one subsystem gains nothing without another.
    pub has_plateau: bool,
    /// Only in a plan of series.
    pub families: Option<Families>,
}

impl ColonyTables {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let constraints = &model.constraints;
        let repairs: Vec<ChoiceId> = instance.all_repairs().collect();
        let jobs: Vec<ChoiceId> = repairs.iter().chain(&instance.tasks).copied().collect();
        let mean = |value: &dyn Fn(ChoiceId) -> f64| {
            jobs.iter().copied().map(value).sum::<f64>() / jobs.len().max(1) as f64
        };
        let mean_length = mean(&|job| model.scheduler.length(job))
            .max(LEAST_REPAIR_TIME * constraints.deadline)
            .max(LEAST_SCALE);
        let halfway = model.equipment.horizon / 2.0;
        let cost = |job: ChoiceId| match model.work.is_task(job) {
            true => model.work.terms[job].cost,
            false => model.cost(job, halfway),
        };
        let mean_cost = mean(&cost).max(LEAST_SCALE);
        let most_jobs = (instance.repairable_units.len() + instance.tasks.len()).max(1) as f64;
        let (plan_length, whole_time) = match instance.lanes {
            Some(_) => (
                (instance.crew_time() / mean_length).clamp(1.0, most_jobs),
                instance.crew_time(),
            ),
            None => {
                let work = &model.work;
                let capacities = work
                    .supplies
                    .iter_enumerated()
                    .filter(|(_, supply)| !supply.is_stock);
                let jobs_served = capacities.map(|(resource, supply)| {
                    let load = |job: ChoiceId| {
                        supply.load(
                            work.terms[job].amount_of(resource),
                            model.work.terms[job].time,
                        )
                    };
                    supply.total / mean(&load)
                });
                let least = instance.required_tasks.len().max(1) as f64;
                let plan_length = jobs_served.fold(most_jobs, f64::min).max(least);
                (plan_length, plan_length * mean_length)
            }
        };

        let allowed_loss = |figure: Figure| Losses::of(figure, constraints.limits[figure]).abs();
        let mut whole = ByLimit {
            figures: Figures::from_fn(|figure| allowed_loss(figure).clamp(LEAST_SCALE, MOST_SCALE)),
            time: whole_time.max(LEAST_SCALE),
        };
        let mut step = whole.map(|whole| STEP_IN_FIGURES * whole);
        whole.figures[Figure::Cost] = mean_cost * plan_length;
        step.figures[Figure::Cost] = mean_cost * STEP_IN_REPAIRS;
        let mean_price = mean(&|job| model.work.terms[job].cost).max(LEAST_SCALE);
        whole.figures[Figure::RepairCost] =
            constraints.limits[Figure::RepairCost].clamp(mean_price, MOST_SCALE);
        step.figures[Figure::RepairCost] = mean_price * STEP_IN_REPAIRS;
        whole.figures[Figure::Changes] = plan_length;
        step.figures[Figure::Changes] = 1.0;
        step.time = mean_length * STEP_IN_REPAIRS;

        let unrepaired = model.unrepaired_probabilities();
        let reliabilities = model.structure().subsystem_reliabilities(&unrepaired);
        let risk =
            |reliability: &f64| LEAST_SCALE - reliability.max(LEAST_COUNTED_RELIABILITY).ln();
        let whole_risk: f64 = reliabilities.iter().map(risk).sum();
        let horizon = model.equipment.horizon;
        let (magnitude, at_stake) = match model.objective.figure {
            Figure::Reliability => (1.0, whole_risk),
            Figure::Availability => (1.0, 1.0),
            Figure::Shortfall => (model.demand.total(), 1.0),
            Figure::Volume => (model.equipment.most_capacity() * horizon, VOLUME_AT_STAKE),
            Figure::TotalCost => (
                model
                    .evaluate(&Plan::default())
                    .total_cost()
                    .max(mean_price * plan_length),
                1.0,
            ),
            Figure::Cost | Figure::RepairCost | Figure::Changes => {
                (whole.figures[model.objective.figure], 1.0)
            }
            Figure::Makespan => (constraints.deadline, 1.0),
        };
        let figures = |passes: &dyn Fn(Figure) -> bool| -> Vec<Figure> {
            Figure::ALL
                .into_iter()
                .filter(|figure| passes(*figure))
                .collect()
        };
        let is_dead = |subsystem: &SubsystemId| {
            model.equipment.subsystem_capacity(*subsystem, |unit| {
                model.equipment.capacity_of(model.equipment.leave(unit))
            }) == 0.0
        };
        let has_options = |unit: &_| instance.options(*unit).count() > 1;
        let surrogate = Surrogate::new(model, &figures(&|figure| model.uses_figure(figure)));
        let follows_schedule = !model.uses_only(Features::ALIKE_CREWS);
        Self {
            can_descend: surrogate.rates_sums() && !follows_schedule,
            intensity: if instance.lanes.is_none()
                && !model.work.has_series
                && model.scheduler.may_wait()
            {
                ONLINE_LIST_INTENSITY
            } else {
                1.0
            },
            follows_schedule,
            surrogate,
            families: model.work.has_series.then(|| Families::new(instance)),
            has_plateau: model.objective.figure != Figure::TotalCost
                || constraints.is_limited(Figure::Reliability)
                || model.equipment.subsystems.keys().filter(is_dead).count() > 1,
            limited: figures(&|figure| constraints.is_limited(figure)),
            magnitude: magnitude.max(LEAST_SCALE),
            risk_shares: reliabilities
                .iter()
                .map(|own| risk(own) / whole_risk)
                .collect(),
            has_choices: instance.repairable_units.iter().any(has_options),
            whole,
            step,
            at_stake,
            repairs,
            plan_length,
            mean_length,
        }
    }

    #[inline]
    pub fn schedule_figures(&self, model: &Model, roster: &Roster) -> Figures {
        if !self.follows_schedule {
            return Figures::default();
        }
        model.schedule_figures(roster.bookings())
    }
}
