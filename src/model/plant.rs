//! The model of one scenario: its equipment, policy, structure, objective and constraints.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::alike_crews::alike_crews;
use super::constraints::Constraints;
use super::demand::Demand;
use super::equipment::Equipment;
use super::feature::{Feature, Features};
use super::objective::Objective;
use super::schedule::{CrewId, ScheduledJob};
use super::scheduler::{Booking, Duties, Given, Scheduler, Serial, TimeWindows};
use super::structure::{Precision, Rounding, Structure};
use super::timeline::Timelines;
use super::vectors::Block;
use crate::model::segment::Segment;
use crate::model::timeline::Timeline;
use crate::scenario::JobId;
use crate::scenario::{
    ChoiceId, Figure, Job, Plan, Policy, ResourceId, Scenario, Terms, UnitId, WorkList,
};
use crate::support::decimal::decimal;
use crate::support::order::Order;

/// Where capacity levels had to be merged: structures that never overstate and never understate
/// capacity. The true figures lie between theirs.
pub struct Bracket {
    pub lower: Structure,
    pub upper: Structure,
}

/// What becomes of the starts of a work list that change no figure, such as those of its tasks.
#[derive(Clone, Copy)]
pub enum Starts {
    Earliest,
    Kept,
}

pub struct Model {
    pub scenario: Arc<Scenario>,
    pub equipment: Equipment,
    pub demand: Demand,
    pub policy: Policy,
    pub objective: Objective,
    pub constraints: Constraints,
    pub scheduler: Scheduler,
    pub work: WorkList,
    /// How many jobs can run at once, if nothing else binds them to each other.
    pub alike_crews: Option<usize>,
    pub(super) precision: Precision,
    pub(super) features: Features,
    structure: OnceLock<Structure>,
    bracket: OnceLock<Bracket>,
    time_windows: OnceLock<TimeWindows>,
    duties: OnceLock<Duties>,
    /// The units without their running costs, if any has both those and others.
    pub(super) breakdowns: OnceLock<Option<Equipment>>,
}

impl Model {
    /// The model of a valid scenario. Its costly parts are built when first used.
    pub fn new(scenario: Arc<Scenario>) -> Self {
        let work = WorkList::of(&scenario);
        let equipment = Equipment::new(scenario.clone(), &work);
        let mission = &scenario.mission;
        let policy = mission.policy;

        let demand = Demand::of(mission);
        let objective = Objective::new(&scenario, demand.total());
        let constraints = Constraints::of(mission, &work);
        let alike_crews = alike_crews(&equipment, &work, &constraints);
        let mut features = Features::of(&scenario);
        features.note(Feature::Dependence, alike_crews.is_none());
        features.note(Feature::Series, work.has_series);
        Self {
            demand,
            features,
            alike_crews,
            constraints,
            scheduler: Scheduler::new(&work),
            precision: Precision::full(&equipment),
            structure: OnceLock::new(),
            bracket: OnceLock::new(),
            time_windows: OnceLock::new(),
            duties: OnceLock::new(),
            breakdowns: OnceLock::new(),
            work,
            scenario,
            equipment,
            policy,
            objective,
        }
    }

    /// The same, with no word of alike crews.
    #[cfg(test)]
    pub fn without_lanes(mut self) -> Self {
        self.alike_crews = None;
        self.features.note(Feature::Dependence, true);
        self
    }

    /// Whether a bound or a shortcut that supports these features may be used.
    pub fn uses_only(&self, features: Features) -> bool {
        self.features.are_among(features)
    }

    /// Whether a figure is the objective, is part of it, or has a limit.
    pub fn uses_figure(&self, figure: Figure) -> bool {
        let objective = self.objective;
        let is_priced = figure == Figure::Shortfall
            && objective.counts_total_cost()
            && objective.lost_production(1.0) > 0.0;
        objective.figure == figure || is_priced || self.constraints.is_limited(figure)
    }

    fn build_structure(&self, precision: Precision, rounding: Rounding) -> Structure {
        Structure::new(&self.equipment, &self.demand, precision, rounding)
    }

    /// The structure behind every reported figure.
    pub fn structure(&self) -> &Structure {
        self.structure
            .get_or_init(|| self.build_structure(self.precision, Rounding::Middle))
    }

    /// `None` if the structure is exact.
    pub(super) fn bracket(&self) -> Option<&Bracket> {
        if self.structure().is_exact() {
            return None;
        }
        Some(self.bracket.get_or_init(|| Bracket {
            lower: self.build_structure(self.precision, Rounding::Down),
            upper: self.build_structure(self.precision, Rounding::Up),
        }))
    }

    /// A structure that never understates capacity, for bounds.
    pub fn optimistic_structure(&self) -> &Structure {
        self.bracket()
            .map_or(self.structure(), |bracket| &bracket.upper)
    }

    /// Builds a structure that is small enough to steer a search by. It decides nothing.
    pub fn surrogate_structure(&self) -> Structure {
        self.build_structure(Precision::surrogate(&self.equipment), Rounding::Middle)
    }

    pub fn time_windows(&self) -> &TimeWindows {
        self.time_windows
            .get_or_init(|| TimeWindows::of(&self.scheduler, &self.constraints, &self.work))
    }

    pub fn duties(&self) -> &Duties {
        self.duties
            .get_or_init(|| Duties::of(&self.scheduler, &self.work, self.time_windows()))
    }

    pub fn serial(&self) -> Serial<'_> {
        Serial::new(&self.scheduler, &self.work)
    }

    /// Whether a job could be done in time, if no other were chosen.
    pub fn is_possible(&self, job: ChoiceId) -> bool {
        self.time_windows().of_job[job].is_ok()
    }

    pub fn schedule(&self, plan: &Plan) -> Vec<ScheduledJob> {
        self.scheduler
            .schedule(&self.equipment, &self.work, plan, Given::Binding)
    }

    pub fn booking(&self, job: &ScheduledJob) -> Booking {
        Booking {
            job: self.work.choice_of(job.job()),
            slot: job.slot(),
        }
    }

    /// A plan as it is scheduled, even if that breaks a constraint, by rising start.
    pub fn bookings(&self, plan: &Plan) -> Vec<Booking> {
        let mut list: Vec<Booking> = self
            .schedule(plan)
            .iter()
            .map(|job| self.booking(job))
            .collect();
        list.order_by_value(|booking| booking.slot.start);
        list
    }

    pub fn terms(&self, job: &ScheduledJob) -> &Terms {
        &self.work.terms[self.work.choice_of(job.job())]
    }

    pub fn resource_name(&self, resource: ResourceId) -> &str {
        &self.work.supplies[resource].name
    }

    /// A plan in which each job waits for its crew or its resources. `None` if one would wait for ever.
    pub fn without_overlaps(&self, plan: &Plan, starts: Starts) -> Option<Plan> {
        let scheduler = &self.scheduler;
        if self.work.named_crews.is_some() {
            return Some(self.plan_of(&scheduler.schedule(
                &self.equipment,
                &self.work,
                plan,
                Given::Earliest,
            )));
        }
        let mut serial = self.serial();
        let wanted = |job: Job| scheduler.at(self.work.choice_of(job), job.start.unwrap_or(0.0));
        let mut list: Vec<Booking> = plan.jobs().map(wanted).collect();
        serial.complete(&mut list);
        match starts {
            Starts::Earliest => serial.forward(&mut list),
            Starts::Kept => serial.give_way(&mut list),
        }
        let all_fit = list
            .iter()
            .all(|booking| booking.slot.start != scheduler.unscheduled_start());
        all_fit.then(|| self.listed(list))
    }

    /// Some bookings as one list. Each plan has one such form.
    pub fn listed(&self, bookings: impl IntoIterator<Item = Booking>) -> Plan {
        let mut jobs: Vec<Job> = bookings
            .into_iter()
            .map(|booking| self.job_of(booking))
            .collect();
        jobs.order_by_key(|job| job.id);
        jobs.order_by_value(|job| job.start.unwrap_or(f64::INFINITY));
        if self.work.recurs {
            Plan::of_list(jobs).numbered()
        } else {
            Plan::of_list(jobs)
        }
    }

    /// With its start, if a plan takes starts and it has found one.
    pub fn job_of(&self, Booking { job, slot }: Booking) -> Job {
        let has_start = self.takes_starts() && slot.start != self.scheduler.unscheduled_start();
        self.work
            .job_of(job)
            .starting(has_start.then(|| decimal(slot.start)))
    }

    /// Whether a plan says when its jobs start. If not, each crew's follow each other from time 0.
    pub fn takes_starts(&self) -> bool {
        self.scheduler.may_wait() || self.work.named_crews.is_none()
    }

    /// The plan that has a schedule, with every start that it takes.
    pub fn plan_of(&self, schedule: &[ScheduledJob]) -> Plan {
        let named = self.work.named_crews;
        let mut crews: Vec<Vec<Job>> = vec![Vec::new(); named.unwrap_or(1)];
        for job in schedule {
            let crew = named.and(job.crew).map_or(0, CrewId::index);
            crews[crew].push(job.job().starting(self.takes_starts().then_some(job.start)));
        }
        Plan { crews }
    }

    /// Each unit's timeline under a plan.
    pub fn timelines(&self, plan: &Plan) -> Timelines {
        self.scheduled_timelines(&self.schedule(plan))
    }

    pub fn scheduled_timelines(&self, schedule: &[ScheduledJob]) -> Timelines {
        self.timelines_of(schedule.iter().map(|job| self.booking(job)))
    }

    pub fn timelines_of(&self, bookings: impl Iterator<Item = Booking>) -> Timelines {
        let mut timelines = self.untouched_timelines();
        self.each_timeline(
            bookings,
            |_| true,
            &mut Vec::new(),
            |unit, timeline| timelines[unit] = timeline,
        );
        timelines
    }

    /// Visits each wanted unit that some bookings repair or take out. `outages` is working memory.
    #[inline]
    pub fn each_timeline(
        &self,
        bookings: impl Iterator<Item = Booking>,
        is_wanted: impl Fn(UnitId) -> bool,
        outages: &mut Vec<(UnitId, Segment)>,
        mut visit: impl FnMut(UnitId, Timeline),
    ) {
        outages.clear();
        for Booking { job, slot } in bookings {
            let terms = &self.work.terms[job];
            let own = terms.job.id.unit().filter(|unit| is_wanted(*unit));
            outages.extend(own.map(|unit| (unit, self.policy.segment(job, slot))));
            for &unit in terms.takes_out.iter().filter(|unit| is_wanted(**unit)) {
                outages.push((
                    unit,
                    Segment::taken_out(self.equipment.leave(unit), slot.start, slot.end),
                ));
            }
        }
        outages.sort_unstable_by(|(one, first), (other, second)| {
            one.cmp(other)
                .then(first.stops.total_cmp(&second.stops))
                .then(first.connects.total_cmp(&second.connects))
        });
        for own in outages.chunk_by(|(one, _), (other, _)| one == other) {
            let segments: SmallVec<[Segment; 8]> =
                own.iter().map(|(_, segment)| *segment).collect();
            visit(own[0].0, Timeline::of(&self.equipment, own[0].0, &segments));
        }
    }

    /// A plan without a job, and without the tasks that go with just that occurrence.
    pub fn without(&self, plan: &Plan, id: JobId) -> Plan {
        let work = &self.work;
        if !work.recurs {
            return plan.without(id);
        }
        let planned = work.planned(plan.jobs());
        let companions = planned[id]
            .iter()
            .flat_map(|job| &work.terms[*job].companions);
        companions
            .filter_map(|task| work.counterpart(id, *task, &planned))
            .fold(plan.without(id), |plan, task| plan.without(task))
    }

    /// The plan with another occurrence of a job, amid the longest time that its series goes without one.
    pub fn with_one_more(&self, plan: &Plan, job: Job) -> Plan {
        let starts = plan
            .jobs()
            .filter(|other| other.id.series == job.id.series)
            .filter_map(|other| other.start);
        let mut times: Vec<f64> = starts.chain([0.0, self.constraints.deadline]).collect();
        times.order_by_value(|time| *time);
        let longest = times
            .windows(2)
            .max_by(|one, other| (one[1] - one[0]).total_cmp(&(other[1] - other[0])));
        Plan::of_list(
            plan.jobs()
                .chain([job.starting(longest.map(|gap| gap[0].midpoint(gap[1])))])
                .collect(),
        )
        .numbered()
    }

    /// The plan of only what is required, with each job that falls due as late as it may be.
    pub fn required_only(&self) -> Plan {
        let list = self
            .duties()
            .least_work(&self.scheduler, &self.work, self.time_windows());
        let Some(count) = self.work.named_crews else {
            return self.listed(list);
        };
        let of_crew = |crew: usize| {
            list.iter()
                .skip(crew)
                .step_by(count)
                .map(|booking| self.work.job_of(booking.job))
                .collect()
        };
        Plan {
            crews: (0..count).map(of_crew).collect(),
        }
    }

    pub fn untouched_timelines(&self) -> Timelines {
        self.equipment
            .units
            .keys()
            .map(|unit| self.untouched(unit).into())
            .collect()
    }

    /// A booking's segment, as if there had been just enough time for one that is late.
    #[inline]
    pub fn segment(&self, booking: Booking) -> Segment {
        self.policy
            .segment(booking.job, self.scheduler.in_time(booking).slot)
    }

    /// The same for every unit's timeline.
    pub fn booked_timelines(&self, bookings: impl Iterator<Item = Booking>) -> Timelines {
        self.timelines_of(bookings.map(|booking| self.scheduler.in_time(booking)))
    }

    /// The segment of a unit that is left as it is.
    #[inline]
    pub fn untouched(&self, unit: UnitId) -> Segment {
        Segment::after(self.equipment.leave(unit), 0.0)
    }

    /// The cost of repair and operation of a choice whose unit is out until `finish`.
    #[inline]
    pub fn cost(&self, choice: ChoiceId, finish: f64) -> f64 {
        Segment::after(choice, finish).cost(&self.equipment)
    }

    /// The probability of each of a unit's states at a time, or `None` while it is out.
    pub fn state_probabilities(
        &self,
        schedule: &[ScheduledJob],
        unit: UnitId,
        time: f64,
    ) -> Option<Vec<f64>> {
        self.scheduled_timelines(schedule)[unit].state_probabilities(&self.equipment, time)
    }

    /// The probabilities of every unit's outcomes at a time.
    pub fn probabilities_at(&self, timelines: &Timelines, time: f64) -> Vec<Block> {
        let mut probabilities = self.equipment.blank_probabilities();
        for timeline in timelines {
            timeline.write_probabilities(&self.equipment, time, &mut probabilities);
        }
        probabilities
    }

    /// The probabilities of every unit's outcomes at the end of the mission.
    pub fn final_probabilities(&self, timelines: &Timelines) -> Vec<Block> {
        self.probabilities_at(timelines, self.equipment.horizon)
    }

    /// [`Self::final_probabilities`] with no repairs.
    pub fn unrepaired_probabilities(&self) -> Vec<Block> {
        self.final_probabilities(&self.untouched_timelines())
    }
}
