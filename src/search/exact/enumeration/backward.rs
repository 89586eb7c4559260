//! The crews and the orders of one set of repairs.
//!
//! A crew never pauses, so once its repairs are known, the last of them ends at the sum of their times.
//! Orders are therefore built from last to first. Each placed repair has its true finish, and the others
//! may end as late as their crew still can.

use typed_index_collections::{TiVec, ti_vec};

use super::Enumeration;
use crate::model::{CrewId, Segment, Slot};
use crate::scenario::ChoiceId;
use crate::search::exact::meter::Stop;
use crate::search::exact::space::best_case;
use crate::support::halt::Halted;
use crate::support::order::Order;

/// In rough nanoseconds.
const WORK_PER_REPAIR: usize = 30;

/// A repair, with what is decided of it.
#[derive(Clone, Copy)]
struct Assignment {
    repair: ChoiceId,
    time: f64,
    crew: Option<CrewId>,
    /// A crew's repairs stand in the order of their ranks.
    rank_and_finish: Option<(usize, f64)>,
}

struct Backward<'a, 'b, 'c> {
    enumeration: &'a mut Enumeration<'b, 'c>,
    jobs: Vec<Assignment>,
    /// For each crew, when the repairs end that it has been given and that are not placed.
    open_loads: TiVec<CrewId, f64>,
    untouched_cost: f64,
    /// What the work takes at least, as it has been handed out so far.
    makespan: f64,
}

/// Every unit's choice is decided. Their timelines are left as they were.
pub(super) fn search(enumeration: &mut Enumeration) -> Result<(), Stop> {
    let equipment = &enumeration.instance.model.equipment;
    let mut jobs: Vec<Assignment> = Vec::new();
    let mut untouched_cost = 0.0;
    for (unit, timeline) in enumeration.timelines.iter_enumerated() {
        let repair = timeline.last().choice;
        if equipment.is_repair(repair) {
            jobs.push(Assignment {
                repair,
                time: equipment.choices[repair].time,
                crew: None,
                rank_and_finish: None,
            });
        } else {
            untouched_cost += enumeration.space.placements.costs_if_left[unit];
        }
    }
    let total_time: f64 = jobs.iter().map(|job| job.time).sum();
    let open_loads = ti_vec![0.0; enumeration.domain.crew_ends.len()];
    let times = jobs.iter().map(|job| job.time);
    let makespan = times.fold(total_time / open_loads.len() as f64, f64::max);
    let mut backward = Backward {
        enumeration,
        jobs,
        makespan,
        open_loads,
        untouched_cost,
    };
    if let [only_crew] = backward.open_loads.raw.as_mut_slice() {
        *only_crew = total_time;
        backward
            .jobs
            .iter_mut()
            .for_each(|job| job.crew = Some(CrewId::new(0)));
        backward.place(backward.jobs.len())?;
    } else {
        backward.assign(0, total_time)?;
    }
    for job in backward.jobs {
        backward.enumeration.decide(job.repair);
    }
    Ok(())
}

impl Backward<'_, '_, '_> {
    /// Gives each repair its best case, and returns the least cost. `None` if one has no time left.
    fn retime(&mut self, unassigned_time: f64) -> Option<f64> {
        let Enumeration {
            instance,
            space,
            domain,
            ..
        } = *self.enumeration;
        let model = &instance.model;
        let longest_load = self.open_loads.iter().copied().fold(0.0, f64::max);
        let mut cost = self.untouched_cost;
        for job in &self.jobs {
            let span = domain.spans[job.repair];
            // At the latest, a repair is its crew's last, and that crew also gets all that is unassigned.
            let load = job.crew.map_or(longest_load, |crew| self.open_loads[crew]);
            let finish = job
                .rank_and_finish
                .map_or(load + unassigned_time, |(_, finish)| finish);
            let tick = space.grid.tick_at(finish);
            if tick < span.first() || (job.rank_and_finish.is_some() && tick > span.last()) {
                return None;
            }
            let [earliest, latest] = space.grid.slots(span, job.time);
            let latest = Slot::before(finish.min(latest.end).max(earliest.end), job.time);
            let timeline = match job.rank_and_finish {
                Some(_) => Segment::after(job.repair, finish),
                None => model
                    .policy
                    .envelope(&model.equipment, job.repair, earliest, latest),
            };
            self.enumeration.timelines[model.equipment.unit_of(job.repair)] = timeline.into();
            cost += model.cost(job.repair, latest.end);
        }
        Some(cost)
    }

    fn may_improve(&mut self, unassigned_time: f64) -> Result<bool, Stop> {
        self.enumeration
            .meter
            .charge(WORK_PER_REPAIR * self.jobs.len())?;
        let makespan = self.makespan;
        self.retime(unassigned_time).map_or(Ok(false), |cost| {
            self.enumeration
                .may_improve(best_case::Outlay { cost, makespan })
        })
    }

    /// Hands the repairs from `index` on to crews.
    fn assign(&mut self, index: usize, unassigned_time: f64) -> Result<(), Stop> {
        let Some(&Assignment { time, .. }) = self.jobs.get(index) else {
            return self.place(index);
        };
        if !self.may_improve(unassigned_time)? {
            return Ok(());
        }
        // Crews are alike, so only one idle crew is tried.
        let last_busy = self.jobs[..index].iter().filter_map(|job| job.crew).max();
        for crew in self
            .open_loads
            .keys()
            .take(last_busy.map_or(1, |crew| crew.index() + 2))
        {
            let load = self.open_loads[crew];
            if self
                .enumeration
                .instance
                .model
                .constraints
                .allows_finish(load + time)
            {
                let makespan = self.makespan;
                self.makespan = makespan.max(load + time);
                self.open_loads[crew] = load + time;
                self.jobs[index].crew = Some(crew);
                self.assign(index + 1, (unassigned_time - time).max(0.0))?;
                self.makespan = makespan;
                self.open_loads[crew] = load;
                self.jobs[index].crew = None;
            }
        }
        Ok(())
    }

    /// Tries each open repair of the crew with the longest open load as its last.
    fn place(&mut self, unplaced: usize) -> Result<(), Stop> {
        if !self.may_improve(0.0)? {
            return Ok(());
        }
        let open_crews = self
            .jobs
            .iter()
            .filter(|job| job.rank_and_finish.is_none())
            .filter_map(|job| job.crew);
        let Some(crew) = open_crews
            .max_by(|first, second| self.open_loads[*first].total_cmp(&self.open_loads[*second]))
        else {
            return Ok(self.evaluate()?);
        };
        let load = self.open_loads[crew];
        let is_open = |job: &Assignment| job.rank_and_finish.is_none() && job.crew == Some(crew);
        for index in 0..self.jobs.len() {
            let job = self.jobs[index];
            let space = self.enumeration.space;
            let is_later_twin = |other: &Assignment| {
                space.earlier_twin_of(self.enumeration.instance, other.repair) == Some(job.repair)
            };
            if !is_open(&job)
                || self.jobs[index + 1..]
                    .iter()
                    .any(|other| is_open(other) && is_later_twin(other))
            {
                continue;
            }
            self.open_loads[crew] = Slot::before(load, job.time).start;
            self.jobs[index].rank_and_finish = Some((unplaced, load));
            self.place(unplaced - 1)?;
            self.open_loads[crew] = load;
            self.jobs[index].rank_and_finish = None;
        }
        Ok(())
    }

    fn evaluate(&mut self) -> Result<(), Halted> {
        let Enumeration {
            instance,
            primal,
            meter,
            ..
        } = self.enumeration;
        let mut jobs = self.jobs.clone();
        jobs.order_by_key(|job| job.rank_and_finish.map(|(rank, _)| rank));
        let mut sequences: Vec<Vec<ChoiceId>> = vec![Vec::new(); instance.crews()];
        for job in jobs {
            sequences[job.crew.map_or(0, CrewId::index)].push(job.repair);
        }
        best_case::evaluate_if_promising(&instance.model, &instance.plan(&sequences), primal, meter)
    }
}
