//! Whether a shutdown's repairs can all end in time, as far as a bounded search can tell.
//!
//! Among alike crews that is bin packing, by depth-first search. A work list is tried by a short random
//! search, and by [`fitting`](super::fitting).

use rand::{RngExt, SeedableRng};

use super::cursor::Cursor;
use super::fitting::{Fitting, MOST_JOBS, Wanted};
use super::loads::Row;
use super::meter::{Meter, Stop};
use crate::model::{Booking, Model, Serial, within};
use crate::scenario::{ChoiceId, Plan};
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;
use crate::support::halt::Halted;
use crate::support::order::Order;

/// The placements that are tried for one set of repairs, which take a few milliseconds.
const MOST_PLACEMENTS: usize = 200_000;
/// In rough nanoseconds.
const WORK_PER_PLACEMENT: usize = 20;
/// Most sets of a work list are refuted with this work, and most others are fitted with the next.
const FIRST_FITTING: usize = 300_000;
const RANDOM_WORK: usize = 2_000_000;
/// The temperature of the random search, as a share of a mean job's time.
const HEAT: f64 = 0.1;
/// Scheduling one job forward, backward and forward again.
const WORK_PER_JUSTIFIED_JOB: usize = 180;

pub enum Packing {
    Found(Plan),
    Impossible,
    Undecided,
}

pub fn pack(
    instance: &Instance,
    rows: &[Row],
    mut repairs: Vec<ChoiceId>,
    deadline: f64,
    meter: &mut Meter,
) -> Result<Packing, Halted> {
    let model = &instance.model;
    if let Some(mut leaf) = Leaf::new(instance, rows, &repairs, deadline) {
        return leaf.try_quickly(0, RANDOM_WORK, meter);
    }
    let time = |repair: &ChoiceId| model.equipment.choices[*repair].time;
    let in_file_order = |mut sequences: Vec<Vec<ChoiceId>>| {
        for sequence in &mut sequences {
            sequence.order_by(Ord::cmp);
        }
        sequences
    };
    // The longest first, so that the first descent is first-fit decreasing.
    repairs.order_by(|first, second| time(second).total_cmp(&time(first)));
    let mut packer = Packer {
        model,
        deadline,
        sequences: vec![Vec::new(); instance.crews()],
        loads: vec![0.0; instance.crews()],
        placements: 0,
    };
    let packing = if packer.place(&repairs) {
        Packing::Found(instance.plan(&in_file_order(packer.sequences)))
    } else if packer.placements > MOST_PLACEMENTS {
        Packing::Undecided
    } else {
        Packing::Impossible
    };
    meter.charge(WORK_PER_PLACEMENT * packer.placements)?;
    Ok(packing)
}

/// A work list's repairs with all their tasks, as a node of a search.
pub struct Leaf<'a> {
    model: &'a Model,
    serial: Serial<'a>,
    list: Vec<Booking>,
    /// `None` for too many jobs.
    fitting: Option<Fitting<'a>>,
    deadline: f64,
}

impl<'a> Leaf<'a> {
    /// `None` with lanes.
    pub fn new(
        instance: &'a Instance,
        rows: &'a [Row],
        repairs: &[ChoiceId],
        deadline: f64,
    ) -> Option<Self> {
        let model = &instance.model;
        let mut serial = instance.serial()?;
        let jobs = repairs.iter().chain(&instance.required_tasks);
        let mut list: Vec<Booking> = jobs
            .map(|job| model.scheduler.first_from(*job, 0.0))
            .collect();
        serial.complete(&mut list);
        let wanted: Vec<Wanted> = list.iter().map(|booking| (booking.job, None)).collect();
        let fitting = (list.len() <= MOST_JOBS).then(|| Fitting::new(model, rows, &wanted));
        Some(Self {
            model,
            serial,
            list,
            fitting,
            deadline,
        })
    }

    fn found(&self, list: Vec<Booking>) -> Packing {
        Packing::Found(Roster::of_list(list).plan(self.model))
    }

    fn search(&mut self, cursor: &mut Cursor) -> Result<Packing, Stop> {
        let Some(fitting) = &mut self.fitting else {
            return Ok(Packing::Undecided);
        };
        let mut fit: Option<Vec<Booking>> = None;
        fitting.search(self.deadline, cursor, &mut |list, _| {
            fit = Some(list);
            Ok(None)
        })?;
        Ok(fit.map_or(Packing::Impossible, |list| self.found(list)))
    }

    /// A short search, which refutes most sets, and then a random one of some work.
    fn try_quickly(
        &mut self,
        seed: u64,
        work: usize,
        meter: &mut Meter,
    ) -> Result<Packing, Halted> {
        match self.search(&mut Cursor::new(&[], meter.work + FIRST_FITTING, meter)) {
            Ok(Packing::Undecided) | Err(Stop::OutOfWork) => {}
            Ok(decided) => return Ok(decided),
            Err(Stop::Halted) => return Err(Halted),
        }
        let is_in_time = self.shuffle_into_time(seed, work, meter)?;
        Ok(if is_in_time {
            self.found(self.list.clone())
        } else {
            Packing::Undecided
        })
    }

    /// Goes on for as many iterations as it takes. Each time that it is come back to, a random search gets half
    /// the work, since that finds a schedule far sooner than the exhaustive one does.
    pub fn decide(&mut self, cursor: &mut Cursor) -> Result<Packing, Stop> {
        let work = cursor
            .resumed_with()
            .map_or(RANDOM_WORK, |effort| effort / 2);
        match self.try_quickly(cursor.seed(), work, cursor.meter)? {
            Packing::Undecided => self.search(cursor),
            decided => Ok(decided),
        }
    }

    /// Moves one job at a time to a random place, and keeps the list by the Metropolis rule on its lateness.
    fn shuffle_into_time(
        &mut self,
        seed: u64,
        work: usize,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let (scheduler, deadline) = (&self.model.scheduler, self.deadline);
        let lateness = |booking: &Booking| match within(booking.slot.end, deadline) {
            true => scheduler.lateness(*booking).max(0.0),
            false => scheduler
                .lateness(*booking)
                .max(booking.slot.end - deadline),
        };
        let count = self.list.len();
        let mean_length = self
            .list
            .iter()
            .map(|booking| scheduler.length(booking.job))
            .sum::<f64>()
            / count as f64;
        let mut rng = Rng::seed_from_u64(seed);
        let mut present = f64::INFINITY;
        let mut trial: Vec<Booking> = Vec::new();
        let until = meter.work + work;
        while present > 0.0 && meter.work < until && count > 0 {
            meter.charge(WORK_PER_JUSTIFIED_JOB * count)?;
            trial.clone_from(&self.list);
            let moved = trial.remove(rng.random_range(0..count));
            trial.insert(rng.random_range(0..count), moved);
            self.serial.forward(&mut trial);
            self.serial.justify(&mut trial);
            let late: f64 = trial.iter().map(lateness).sum();
            if late <= present - HEAT * mean_length * (1.0 - rng.random::<f64>()).ln() {
                present = late;
                std::mem::swap(&mut self.list, &mut trial);
            }
        }
        Ok(present == 0.0)
    }
}

struct Packer<'a> {
    model: &'a Model,
    deadline: f64,
    sequences: Vec<Vec<ChoiceId>>,
    loads: Vec<f64>,
    placements: usize,
}

impl Packer<'_> {
    fn place(&mut self, repairs: &[ChoiceId]) -> bool {
        let Some((&repair, rest)) = repairs.split_first() else {
            return true;
        };
        for crew in 0..self.loads.len() {
            let load = self.loads[crew];
            let finish = load + self.model.equipment.choices[repair].time;
            // Crews with equal loads are alike.
            if !within(finish, self.deadline) || self.loads[..crew].contains(&load) {
                continue;
            }
            self.placements += 1;
            if self.placements > MOST_PLACEMENTS {
                return false;
            }
            self.loads[crew] = finish;
            self.sequences[crew].push(repair);
            if self.place(rest) {
                return true;
            }
            self.sequences[crew].pop();
            self.loads[crew] = load;
        }
        false
    }
}
