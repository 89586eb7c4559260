//! Shares repairs among crews so that each ends in time: bin packing by depth-first search.

use super::meter::Meter;
use crate::model::{ChoiceId, Features, Model, within};
use crate::search::instance::Instance;
use crate::support::halt::Halted;
use crate::support::order::Order;

const SUPPORTS: Features = Features::PLAIN_CREWS;

/// The placements that are tried for one set of repairs, which take a few milliseconds.
const MOST_PLACEMENTS: usize = 200_000;
/// In rough nanoseconds.
const WORK_PER_PLACEMENT: usize = 20;

pub enum Packing {
    Found(Vec<Vec<ChoiceId>>),
    Impossible,
    Undecided,
}

pub fn pack(
    instance: &Instance,
    mut repairs: Vec<ChoiceId>,
    deadline: f64,
    meter: &mut Meter,
) -> Result<Packing, Halted> {
    let model = &instance.model;
    if !model.uses_only(SUPPORTS) {
        return Ok(Packing::Undecided);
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
        Packing::Found(in_file_order(packer.sequences))
    } else if packer.placements > MOST_PLACEMENTS {
        Packing::Undecided
    } else {
        Packing::Impossible
    };
    meter.charge(WORK_PER_PLACEMENT * packer.placements)?;
    Ok(packing)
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
