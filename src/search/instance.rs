//! The problem as the searches see it: a model, and the choices that are worth considering.

use std::sync::OnceLock;

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Booking, CrewId, Direction, Features, Model, Serial};
use crate::scenario::{ChoiceId, Figure, Plan, UnitId};
use crate::search::roster::Roster;
use crate::support::order::Order;

/// Under these, units that differ only in name can change places in any plan.
const TWINS_SUPPORT: Features = Features::ALIKE_CREWS;

pub struct Instance {
    pub model: Model,
    /// The lanes of a roster. `None` if it is one list.
    pub lanes: Option<usize>,
    /// For each unit, the repairs that the rules allow and the crews have time for, by rising
    /// target.
    pub repairs: TiVec<UnitId, Vec<ChoiceId>>,
    /// For each unit, whether the rules allow leaving it as it is.
    pub may_leave: TiVec<UnitId, bool>,
    /// The units that have any such repair.
    pub repairable_units: Vec<UnitId>,
    pub repair_count: usize,
    /// The tasks that a plan may come to hold, and those that it must.
    pub tasks: Vec<ChoiceId>,
    pub required_tasks: Vec<ChoiceId>,
    twins: OnceLock<TiVec<UnitId, Option<UnitId>>>,
}

impl Instance {
    pub fn new(model: Model) -> Self {
        let equipment = &model.equipment;
        let work = &model.work;
        let constraints = &model.constraints;
        let is_required = &work.is_required;
        let may_leave: TiVec<UnitId, bool> = equipment
            .units
            .keys()
            .map(|unit| !is_required[unit.into()])
            .collect();
        // A required job stays even if it has no room, so that the closest plan shows why.
        let is_usable = |job: &ChoiceId| {
            constraints.allows_job(*job)
                && (model.is_possible(*job) || is_required[work.series_of(*job)])
        };
        let tasks: Vec<ChoiceId> = work
            .jobs()
            .skip(equipment.choices.len())
            .filter(is_usable)
            .collect();
        let repairs: TiVec<UnitId, Vec<ChoiceId>> = equipment
            .units
            .iter()
            .map(|unit| unit.repairs.iter().copied().filter(is_usable).collect())
            .collect();
        // Waiting never ends the work sooner, so there a list's first fits are all that counts.
        let seeks_end = model.scheduler.may_wait() && model.objective.figure == Figure::Makespan;
        Self {
            lanes: model.alike_crews.filter(|_| !seeks_end),
            repairable_units: repairs
                .keys()
                .filter(|unit| !repairs[*unit].is_empty())
                .collect(),
            repair_count: repairs.iter().map(Vec::len).sum(),
            required_tasks: tasks
                .iter()
                .copied()
                .filter(|task| is_required[work.series_of(*task)])
                .collect(),
            tasks,
            repairs,
            may_leave,
            twins: OnceLock::new(),
            model,
        }
    }

    /// The lists of a roster.
    #[inline]
    pub fn crews(&self) -> usize {
        self.lanes.unwrap_or(1)
    }

    /// The time that all lanes together have.
    pub fn crew_time(&self) -> f64 {
        self.model.constraints.deadline * self.crews() as f64
    }

    /// `None` with lanes.
    pub fn serial(&self) -> Option<Serial<'_>> {
        self.lanes.is_none().then(|| self.model.serial())
    }

    /// See [`Scheduler::overrun_of_crew`](crate::model::Scheduler::overrun_of_crew).
    #[inline]
    pub fn overrun(&self, bookings: &[Booking]) -> f64 {
        match self.lanes {
            Some(_) => self.model.scheduler.overrun_of_crew(bookings),
            None if self.model.work.has_series => {
                self.model.scheduler.overrun(bookings)
                    + self.model.duties().lateness(&self.model.work, bookings)
            }
            None => self.model.scheduler.overrun(bookings),
        }
    }

    pub fn all_repairs(&self) -> impl Iterator<Item = ChoiceId> + '_ {
        self.repairs.iter().flatten().copied()
    }

    /// Everything that may be done with a unit: its repairs, and then leaving it.
    pub fn options(&self, unit: UnitId) -> impl Iterator<Item = ChoiceId> + Clone + '_ {
        let leave = self.may_leave[unit].then(|| self.model.equipment.leave(unit));
        self.repairs[unit].iter().copied().chain(leave)
    }

    /// The plan in which each crew takes some repairs in order, as early as it can.
    pub fn plan(&self, sequences: &[Vec<ChoiceId>]) -> Plan {
        self.in_sequence(sequences).plan(&self.model)
    }

    pub fn in_sequence(&self, sequences: &[Vec<ChoiceId>]) -> Roster {
        let scheduler = &self.model.scheduler;
        let mut roster = Roster::empty(self.crews());
        for (bookings, jobs) in roster.crews.iter_mut().zip(sequences) {
            bookings.extend(jobs.iter().map(|job| scheduler.first_from(*job, 0.0)));
            scheduler.push_later(bookings);
        }
        roster
    }

    /// A plan as it is scheduled, even if that breaks a constraint. Only jobs that find no lane free are moved.
    pub fn scheduled(&self, plan: &Plan) -> Roster {
        let model = &self.model;
        match (self.lanes, model.work.named_crews) {
            (None, _) => Roster::of_list(model.bookings(plan)),
            (Some(lanes), None) => {
                Roster::handed_out(&model.scheduler, lanes, &model.bookings(plan))
            }
            (Some(lanes), Some(_)) => {
                let mut roster = Roster::empty(lanes);
                for job in model.schedule(plan) {
                    roster.crews[job.crew.unwrap_or(CrewId::new(0))].push(model.booking(&job));
                }
                roster
            }
        }
    }

    /// Each unit's earlier twin, if the rules treat the two alike.
    pub fn earlier_twins(&self) -> TiVec<UnitId, Option<UnitId>> {
        let equipment = &self.model.equipment;
        if !self.model.uses_only(TWINS_SUPPORT) {
            return ti_vec![None; self.repairs.len()];
        }
        let options = |unit: UnitId| {
            self.options(unit).map(move |choice| {
                (
                    choice.index() - equipment.leave(unit).index(),
                    self.model.work.terms[choice].pin,
                )
            })
        };
        let mut twins = self.twins.get_or_init(|| equipment.earlier_twins()).clone();
        for (unit, twin) in twins.iter_mut_enumerated() {
            twin.take_if(|twin| !options(*twin).eq(options(unit)));
        }
        twins
    }

    /// The roster nearest to a plan that keeps the rules: what they bar goes, and what they need is added.
    pub fn roster(&self, plan: &Plan) -> Roster {
        let Model {
            work, scheduler, ..
        } = &self.model;
        let mut roster = self.scheduled(plan);
        let mut is_planned = work.by_series(false);
        for bookings in &mut roster.crews {
            bookings.retain(|booking| self.is_usable(booking.job));
            bookings.order_by_value(|booking| booking.slot.start);
            for booking in bookings {
                is_planned[work.series_of(booking.job)] = true;
                if self.lanes.is_some() {
                    *booking = scheduler.nearest(booking.job, booking.slot.start);
                }
            }
        }
        let required = self.repairs.keys().filter(|unit| !self.may_leave[*unit]);
        let required = required
            .filter_map(|unit| self.repairs[unit].first())
            .chain(&self.required_tasks);
        let missing = required.filter(|job| {
            work.stands_alone(work.series_of(**job))
                && !std::mem::replace(&mut is_planned[work.series_of(**job)], true)
        });
        roster.crews[CrewId::new(0)].extend(missing.map(|job| scheduler.first_from(*job, 0.0)));
        self.settle(&mut roster);
        roster
    }

    /// Moves a roster's jobs as little as it takes to keep them apart, and adds the tasks that they bring.
    pub fn settle(&self, roster: &mut Roster) {
        let mut serial = self.serial();
        for bookings in &mut roster.crews {
            match &mut serial {
                Some(serial) => {
                    serial.complete(bookings);
                    serial.settle(bookings);
                }
                None => self.model.scheduler.settle(bookings, Direction::Later),
            }
        }
    }

    pub fn is_usable(&self, job: ChoiceId) -> bool {
        match self.model.equipment.choices.get(job) {
            Some(choice) => self.repairs[choice.unit].contains(&job),
            None => self.tasks.binary_search(&job).is_ok(),
        }
    }

    /// The same as a plan.
    pub fn within_rules(&self, plan: &Plan) -> Plan {
        self.roster(plan).plan(&self.model)
    }

    /// Whether a roster from a file can be used here.
    pub fn accepts(&self, roster: &Roster) -> bool {
        let work = &self.model.work;
        let mut is_taken = work.by_series(false);
        for Booking { job, slot } in roster.bookings() {
            // A required job brings its tasks whether or not they have room.
            let is_known =
                self.is_usable(job) || (work.is_task(job) && job.index() < work.jobs().len());
            let is_timed = slot.start >= 0.0 && slot.end.is_finite();
            if !is_known
                || !is_timed
                || (std::mem::replace(&mut is_taken[work.series_of(job)], true)
                    && !work.repeats[work.series_of(job)])
            {
                return false;
            }
        }
        roster.crews.len() == self.crews()
    }
}
