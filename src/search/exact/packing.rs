//! Whether a shutdown's repairs can all end in time, as far as a bounded search can tell.
//!
//! Among alike crews that is bin packing, by depth-first search. A work list is tried by a short random
//! search, and by [`fitting`](super::fitting).

use rand::{RngExt, SeedableRng};

use super::cursor::Cursor;
use super::fitting::{Fitting, MOST_JOBS, Wanted};
use super::loads::Row;
use super::meter::{Meter, Stop};
use crate::model::{Booking, ChoiceId, Model, Roster, Serial, WorkList, within};
use crate::scenario::Plan;
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::support::halt::Halted;
use crate::support::order::Order;

/// The placements that are tried for one set of repairs, which take a few milliseconds.
const MOST_PLACEMENTS: usize = 200_000;
/// In rough nanoseconds.
const WORK_PER_PLACEMENT: usize = 20;
/// Most work lists are refuted with the first work. The others get the random search, and then the second.
const FIRST_FITTING: usize = 300_000;
const RANDOM_WORK: usize = 2_000_000;
const LAST_FITTING: usize = 20_000_000;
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
    if let Some(work) = &model.work {
        repairs.extend(&instance.required_tasks);
        return pack_list(model, work, rows, &repairs, deadline, meter);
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
        sequences: vec![Vec::new(); model.constraints.crews],
        loads: vec![0.0; model.constraints.crews],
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

fn pack_list(
    model: &Model,
    work: &WorkList,
    rows: &[Row],
    jobs: &[ChoiceId],
    deadline: f64,
    meter: &mut Meter,
) -> Result<Packing, Halted> {
    let Some(mut serial) = Serial::new(model) else {
        return Ok(Packing::Undecided);
    };
    let mut list: Vec<Booking> = jobs
        .iter()
        .map(|job| model.scheduler.first_from(*job, 0.0))
        .collect();
    serial.complete(&mut list);
    let wanted: Vec<Wanted> = list.iter().map(|booking| (booking.job, None)).collect();
    let mut fitting = (list.len() <= MOST_JOBS).then(|| Fitting::new(model, work, rows, &wanted));
    let found = |list: Vec<Booking>| Packing::Found(model.plan(&Roster::of_list(list)));
    let mut search = |effort: usize, meter: &mut Meter| {
        let Some(fitting) = &mut fitting else {
            return Ok(Packing::Undecided);
        };
        let mut fit: Option<Vec<Booking>> = None;
        let mut cursor = Cursor::new(&[], meter.work + effort, meter);
        let outcome = fitting.search(deadline, &mut cursor, &mut |list, _| {
            fit = Some(list);
            Ok(None)
        });
        match outcome {
            Ok(()) => Ok(fit.map_or(Packing::Impossible, found)),
            Err(Stop::OutOfWork) => Ok(Packing::Undecided),
            Err(Stop::Halted) => Err(Halted),
        }
    };
    match search(crate::search::knob(4, FIRST_FITTING as f64) as usize, meter)? {
        Packing::Undecided
            if shuffle_into_time(model, &mut serial, &mut list, deadline, meter)? =>
        {
            Ok(found(list))
        }
        Packing::Undecided => search(crate::search::knob(6, LAST_FITTING as f64) as usize, meter),
        decided => Ok(decided),
    }
}

/// Moves one job at a time to a random place, and keeps each list that is no later.
fn shuffle_into_time(
    model: &Model,
    serial: &mut Serial,
    list: &mut Vec<Booking>,
    deadline: f64,
    meter: &mut Meter,
) -> Result<bool, Halted> {
    let lateness = |booking: &Booking| match within(booking.slot.end, deadline) {
        true => model.scheduler.lateness(*booking).max(0.0),
        false => model
            .scheduler
            .lateness(*booking)
            .max(booking.slot.end - deadline),
    };
    let mut rng = Rng::seed_from_u64(0);
    let mut least = f64::INFINITY;
    let mut trial: Vec<Booking> = Vec::new();
    let until = meter.work + crate::search::knob(5, RANDOM_WORK as f64) as usize;
    while least > 0.0 && meter.work < until && !list.is_empty() {
        meter.charge(WORK_PER_JUSTIFIED_JOB * list.len())?;
        trial.clone_from(list);
        let moved = trial.remove(rng.random_range(0..list.len()));
        trial.insert(rng.random_range(0..list.len()), moved);
        serial.forward(&mut trial);
        serial.justify(&mut trial);
        let late: f64 = trial.iter().map(lateness).sum();
        if late <= least {
            least = late;
            std::mem::swap(list, &mut trial);
        }
    }
    Ok(least == 0.0)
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
