//! A bound on every figure of any model, by monotony: more capacity in any unit at any time makes no
//! figure but cost worse.
//!
//! A unit whose repair is decided gets its `Policy::envelope`. One that is undecided is as inspected
//! until its first repair could end, and then stays without wear in the best state that any of them
//! can lead to. The structure is the optimistic one, so merged levels cannot prune a good plan.

use super::{Domain, Space};
use crate::model::{Figures, Model, Segment, Timeline, Timelines, makespan};
use crate::scenario::{ChoiceId, Figure, Plan, Policy, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::exact::primal::Primal;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// After this many checks of the volume in vain, a quick bound makes only one in so many.
const MOST_VAIN_CHECKS: usize = 4;
const BOUNDS_PER_PROBE: usize = 64;
/// In rough nanoseconds.
const WORK_PER_UNIT: usize = 60;
const WORK_PER_DIAGRAM_NODE: usize = 2;

/// What some plans take at least, which their timelines do not show.
#[derive(Clone, Copy)]
pub struct Outlay {
    pub cost: f64,
    pub makespan: f64,
}

/// A timeline that is at least as good as any of a choice in a domain.
pub fn of_choice(instance: &Instance, space: &Space, domain: &Domain, choice: ChoiceId) -> Segment {
    let model = &instance.model;
    let equipment = &model.equipment;
    if !equipment.is_repair(choice) {
        return model.untouched(equipment.unit_of(choice));
    }
    let [earliest, latest] = space
        .grid
        .slots(domain.spans[choice], equipment.choices[choice].time);
    model.policy.envelope(equipment, choice, earliest, latest)
}

/// The same for each unit, with any of its options. No unit is without one.
pub fn timelines(instance: &Instance, space: &Space, domain: &Domain) -> Timelines {
    let model = &instance.model;
    let equipment = &model.equipment;
    let first_finish = |repair: ChoiceId| match model.policy {
        Policy::Shutdown => 0.0,
        Policy::Isolate | Policy::Online => {
            space
                .grid
                .slots(domain.spans[repair], equipment.choices[repair].time)[0]
                .end
        }
    };
    let of_unit = |unit: UnitId| {
        if let Some(choice) = domain.decided(instance, unit) {
            return of_choice(instance, space, domain, choice);
        }
        let repairs = domain
            .options(instance, unit)
            .filter(|choice| equipment.is_repair(*choice));
        let highest = repairs.clone().last().unwrap_or(equipment.leave(unit));
        Segment::flawless_from(
            highest,
            repairs.map(first_finish).fold(f64::INFINITY, f64::min),
        )
    };
    equipment
        .units
        .keys()
        .map(of_unit)
        .map(Timeline::from)
        .collect()
}

/// The best that the objective can be in a plan that is no better than some timelines and takes no
/// less than `least`. `None` if no such plan is feasible and better than the best.
pub fn bound(
    model: &Model,
    timelines: &Timelines,
    least: Outlay,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<Option<f64>, Halted> {
    primal.vain_volume_checks = 0;
    quick_bound(model, timelines, least, primal, meter)
}

/// The same, but a limit on volume is checked only while that prunes, as it takes far more work than
/// the rest. Skipping it only leaves more to search.
pub fn quick_bound(
    model: &Model,
    timelines: &Timelines,
    least: Outlay,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<Option<f64>, Halted> {
    let mut known = ideal(model);
    known[Figure::Cost] = least.cost;
    known[Figure::Makespan] = least.makespan;
    let bounds = figures(model, timelines, known, primal, meter)?;
    Ok(bounds.map(|bounds| bounds[model.objective.figure]))
}

pub fn ideal(model: &Model) -> Figures {
    Figures::from_fn(|figure| model.objective.of(figure).ideal())
}

/// [`quick_bound`] on every figure that counts, from those on the figures that timelines do not show.
pub fn figures(
    model: &Model,
    timelines: &Timelines,
    mut bounds: Figures,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<Option<Figures>, Halted> {
    let structure = model.optimistic_structure();
    meter.charge(WORK_PER_UNIT * timelines.len())?;
    if model.uses_figure(Figure::RepairCost) {
        let least: f64 = timelines
            .iter()
            .map(|timeline| timeline.least_repair_cost(&model.equipment))
            .sum();
        bounds[Figure::RepairCost] = bounds[Figure::RepairCost].max(least);
    }
    bounds[Figure::TotalCost] = bounds[Figure::Cost];
    if !allow_improvement(model, bounds, primal) {
        return Ok(None);
    }
    if model.uses_figure(Figure::Reliability) || model.objective.figure == Figure::Cost {
        meter.charge(WORK_PER_DIAGRAM_NODE * structure.size_of_reliability())?;
        bounds[Figure::Reliability] = structure.reliability(&model.final_probabilities(timelines));
    }
    if !allow_improvement(model, bounds, primal) {
        return Ok(None);
    }

    let needs_integrals = model.uses_figure(Figure::Availability)
        || model.uses_figure(Figure::Shortfall)
        || model.objective.figure == Figure::Volume;
    if needs_integrals {
        let integrals = primal
            .integrator
            .integrals(model, structure, timelines, meter.halt)?;
        for (figure, integral) in [
            (Figure::Availability, integrals.availability),
            (Figure::Shortfall, integrals.shortfall),
            (Figure::Volume, integrals.volume),
        ] {
            let own = model.objective.of(figure);
            let value = own.bettered(integral.value, integral.unresolved.unwrap_or(0.0));
            bounds[figure] = own.tighter(value, own.ideal());
        }
        bounds[Figure::TotalCost] += model.objective.lost_production(bounds[Figure::Shortfall]);
    } else if model.constraints.limits_volume() {
        let vain = primal.vain_volume_checks;
        let is_due = vain < MOST_VAIN_CHECKS || vain.is_multiple_of(BOUNDS_PER_PROBE);
        primal.vain_volume_checks += 1;
        if is_due && lacks_volume(model, timelines, primal, meter)? {
            primal.vain_volume_checks = 0;
            bounds[Figure::Volume] = 0.0;
        }
    }
    primal.charge_integration(meter)?;
    Ok(allow_improvement(model, bounds, primal).then_some(bounds))
}

/// Evaluates a plan unless its bound, which takes less work, rules it out.
pub fn evaluate_if_promising(
    model: &Model,
    plan: &Plan,
    primal: &mut Primal,
    meter: &mut Meter,
) -> Result<(), Halted> {
    let schedule = model.schedule(plan);
    let timelines = model.scheduled_timelines(&schedule);
    let least = Outlay {
        cost: model.cost_of_units(&timelines),
        makespan: makespan(&schedule),
    };
    match bound(model, &timelines, least, primal, meter)? {
        Some(_) => primal.evaluate(plan, meter),
        None => Ok(()),
    }
}

pub fn allow_improvement(model: &Model, bounds: Figures, primal: &Primal) -> bool {
    // A limit is kept by the figure as it is worked out, which may be better than its bound's.
    let may_keep = |figure: Figure| {
        let at_best = model.objective.of(figure).at_best(bounds[figure]);
        model.constraints.allows(figure, at_best)
    };
    Figure::ALL.into_iter().all(may_keep) && primal.would_improve(model.objective.score_of(bounds))
}

/// Telling on which side of its limit a volume lies takes a fraction of the work of finding it.
fn lacks_volume(
    model: &Model,
    timelines: &Timelines,
    primal: &mut Primal,
    meter: &Meter,
) -> Result<bool, Halted> {
    let structure = model.optimistic_structure();
    if let Some(falls_short) = primal.integrator.falls_short(model, structure, timelines) {
        return Ok(falls_short);
    }
    let volume = primal
        .integrator
        .deciding_volume(model, structure, timelines, meter.halt)?;
    Ok(volume.is_certainly_below(model.constraints.min_volume()))
}
