//! The last tie-break: the same jobs, ending sooner and waiting less, where no figure is the worse for that.
//!
//! Neither the ants nor the proof look for this, so each new incumbent is tried here.

use super::exact::{Meter, Packing, Row, pack};
use super::incumbent::Incumbent;
use super::instance::Instance;
use crate::model::{
    Booking, Evaluation, Figures, Integrator, Model, ScheduledJob, Serial, makespan, within,
};
use crate::scenario::{ChoiceId, Figure, Plan, Policy};
use crate::search::roster::Roster;
use crate::support::halt::{Halt, Halted};
use crate::support::order::Order;

/// Enough to halve 10,000 steps down to one, and to hand a few repairs to other crews.
const MOST_TRIALS: usize = 40;
/// Each other one halves the range of the deadline, which leaves it within a thousandth.
const MOST_PACKINGS: usize = 20;
/// An end is sooner if it is so by this share, which is well beyond the tolerance of times.
const SOONER: f64 = 1e-9;

/// A plan that the incumbent yields to, if there is one.
pub fn compacted(
    instance: &Instance,
    rows: &[Row],
    incumbent: Incumbent,
    halt: Halt,
) -> Result<Option<Evaluation>, Halted> {
    let model = &instance.model;
    // In a plan of series, the ants break the ties: what recurs is better late.
    if !incumbent.plan.is_feasible() || incumbent.plan.makespan == 0.0 || model.work.has_series {
        return Ok(None);
    }
    let mut compaction = Compaction {
        instance,
        model,
        incumbent,
        best: None,
        trials: 0,
        integrator: Integrator::default(),
        halt,
    };
    let is_replanned = model.scenario.baseline.is_some();
    if model.policy == Policy::Shutdown && !is_replanned {
        compaction.try_plan(soonest_packing(instance, rows, incumbent.plan, halt)?)?;
    }
    if let Some(mut serial) = instance.serial() {
        compaction.end_the_waits(&mut serial)?;
    }
    if model.policy == Policy::Shutdown || instance.lanes.is_none() {
        return Ok(compaction.best);
    }
    compaction.try_plan(Some(dealt_out(instance, compaction.best(), 0)))?;
    loop {
        let last = compaction.best().schedule.len() - 1;
        let moved = dealt_out(instance, compaction.best(), last);
        if !compaction.try_plan(Some(moved))? && !compaction.advance_the_end()? {
            return Ok(compaction.best);
        }
    }
}

struct Compaction<'a> {
    instance: &'a Instance,
    model: &'a Model,
    incumbent: Incumbent<'a>,
    best: Option<Evaluation>,
    trials: usize,
    integrator: Integrator,
    halt: Halt<'a>,
}

impl Compaction<'_> {
    fn best(&self) -> &Evaluation {
        self.best.as_ref().unwrap_or(self.incumbent.plan)
    }

    /// Returns whether the plan is the new best.
    fn try_plan(&mut self, plan: Option<Plan>) -> Result<bool, Halted> {
        let Some(plan) = plan.filter(|plan| self.trials < MOST_TRIALS && self.may_tie(plan)) else {
            return Ok(false);
        };
        self.trials += 1;
        let evaluation = self
            .model
            .try_evaluate(&plan, &mut self.integrator, self.halt)?;
        let objective = self.model.objective;
        let is_better = objective.prefers(&evaluation, self.best())
            && self.incumbent.yields_to(objective, &evaluation);
        if is_better {
            self.best = Some(evaluation);
        }
        Ok(is_better)
    }

    /// By the figures that need no integral.
    fn may_tie(&self, plan: &Plan) -> bool {
        let model = self.model;
        let best = self.best();
        let is_sooner = |job: &ScheduledJob| !within(best.makespan, job.end);
        if self.instance.lanes.is_some() && !model.schedule(plan).iter().all(is_sooner) {
            return false;
        }
        let timelines = model.timelines(plan);
        let figures = Figures::from_fn(|figure| match figure {
            Figure::Reliability => model.reliability(&timelines),
            _ => best.figure(figure),
        });
        let figures = model.with_schedule(figures, &timelines, &model.bookings(plan));
        let objective = model.objective;
        !objective.outscores(objective.score(best), objective.score_of(figures))
    }

    /// Starts all of a work list's jobs as early as they can be, or else each in turn.
    fn end_the_waits(&mut self, serial: &mut Serial) -> Result<(), Halted> {
        let model = self.model;
        let mut released = |best: &Evaluation, only: Option<ChoiceId>| {
            let mut list: Vec<Booking> = model.bookings(&best.plan);
            let keeps_baseline =
                |booking: &Booking| model.work.keeps_baseline(booking.job, booking.slot.start);
            for booking in &mut list {
                if only.is_none_or(|job| job == booking.job) && !keeps_baseline(booking) {
                    booking.slot.start = 0.0;
                }
            }
            serial.forward(&mut list);
            Some(Roster::of_list(list).plan(model)).filter(|plan| *plan != best.plan)
        };
        let mut has_moved = true;
        while has_moved {
            has_moved = self.try_plan(released(self.best(), None))?;
        }
        let jobs: Vec<Booking> = model.bookings(&self.best().plan);
        for booking in jobs
            .iter()
            .filter(|_| model.scheduler.may_wait())
            .take(MOST_TRIALS)
        {
            self.try_plan(released(self.best(), Some(booking.job)))?;
        }
        Ok(())
    }

    /// Brings the end forward by as many steps as it can. Returns whether that is any.
    fn advance_the_end(&mut self) -> Result<bool, Halted> {
        let Some(steps) = self.model.work.steps else {
            return Ok(false);
        };
        let mut has_advanced = false;
        let mut count: usize = 1;
        while count > 0 {
            let end = self.best().makespan - steps.time(count);
            if self.try_plan(ending_by(self.instance, self.best(), end))? {
                has_advanced = true;
                count *= 2;
            } else {
                count /= 2;
            }
        }
        Ok(has_advanced)
    }
}

/// Keeps the so many repairs that end first, and starts each of the others as soon as a crew can.
fn dealt_out(instance: &Instance, evaluation: &Evaluation, kept: usize) -> Plan {
    let (model, scheduler) = (&instance.model, &instance.model.scheduler);
    let mut roster = instance.scheduled(&evaluation.plan);
    let mut by_end: Vec<Booking> = roster.bookings().collect();
    by_end.order_by_value(|booking| booking.slot.end);
    let moved = by_end.split_off(kept);
    for bookings in &mut roster.crews {
        bookings.retain(|booking| !moved.contains(booking));
    }
    let at_once = |booking: &Booking| scheduler.first_from(booking.job, 0.0);
    scheduler.dispatch(&mut roster, &Vec::from_iter(moved.iter().map(at_once)));
    roster.plan(model)
}

/// Moves repairs forward just as far as it takes. `None` if one would start before the mission.
fn ending_by(instance: &Instance, evaluation: &Evaluation, end: f64) -> Option<Plan> {
    let model = &instance.model;
    let mut roster = instance.scheduled(&evaluation.plan);
    for bookings in &mut roster.crews {
        model.scheduler.pull_earlier(bookings, end);
    }
    let is_within = roster.bookings().all(|booking| booking.slot.start >= 0.0);
    is_within.then(|| roster.plan(model))
}

/// In a shutdown the crews have no bearing on the figures, so they are packed to ever sooner ends.
fn soonest_packing(
    instance: &Instance,
    rows: &[Row],
    evaluation: &Evaluation,
    halt: Halt,
) -> Result<Option<Plan>, Halted> {
    let model = &instance.model;
    let repairs: Vec<ChoiceId> = evaluation
        .plan
        .jobs()
        .map(|job| model.work.choice_of(job))
        .filter(|job| !model.work.is_task(*job))
        .collect();
    let times = repairs
        .iter()
        .map(|repair| model.equipment.choices[*repair].time);
    let even_share = instance
        .lanes
        .map_or(0.0, |lanes| times.clone().sum::<f64>() / lanes as f64);
    let mut too_soon = times.fold(even_share, f64::max);
    let mut end = evaluation.makespan;
    let mut best: Option<Plan> = None;
    for round in 0..MOST_PACKINGS {
        let is_halving = round % 2 == 1;
        let deadline = if is_halving {
            too_soon.midpoint(end)
        } else {
            end * (1.0 - SOONER)
        };
        if deadline < too_soon {
            break;
        }
        match pack(
            instance,
            rows,
            repairs.clone(),
            deadline,
            &mut Meter::new(halt),
        )? {
            Packing::Found(plan) => {
                end = makespan(&model.schedule(best.insert(plan)));
            }
            Packing::Impossible | Packing::Undecided if is_halving => too_soon = deadline,
            Packing::Impossible | Packing::Undecided => break,
        }
    }
    Ok(best)
}
