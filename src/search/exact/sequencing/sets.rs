//! The whole plant's sets of repairs whose reduced costs are within the slack, if they are few.

use super::crews::CrewEnds;
use crate::model::{TOLERANCE, within};
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::Pick;
use crate::search::exact::relaxation::by_subsystem::{BySubsystem, ReducedCosts};
use crate::search::exact::space::Domain;
use crate::support::halt::Halted;
use crate::support::order::Order;

/// Only a few in a hundred fill the crews' time, so this many may be tried for each that is wanted.
const TRIES_PER_SET: usize = 150;
/// In rough nanoseconds.
const WORK_PER_TRY: usize = 8;

/// One subsystem's set.
#[derive(Clone, Copy, Default)]
struct Part {
    reduced_cost: f64,
    time: f64,
    /// The least that it adds to the cost of no repairs.
    cost: f64,
}

/// What the subsystems from some place on add at least and at most.
#[derive(Clone, Copy, Default)]
struct Rest {
    least_time: f64,
    most_time: f64,
    least_cost: f64,
}

struct Lister<'a> {
    crews: &'a CrewEnds,
    parts: Vec<Vec<Part>>,
    rests: Vec<Rest>,
    slack: f64,
    spare_cost: f64,
    /// The least and the most time that the crews work together.
    crew_time: [f64; 2],
    taken: Vec<u32>,
    found: Vec<(f64, Vec<u32>)>,
    tries_left: usize,
    most: usize,
}

/// Each set as an index into every listing, lowest reduced cost first. `None` if there are more than `most`.
pub fn list(
    problem: &BySubsystem,
    reduced_costs: &ReducedCosts,
    crews: &CrewEnds,
    domain: &Domain,
    most_cost: f64,
    most: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<u32>>>, Halted> {
    if !reduced_costs
        .listings
        .iter()
        .all(|listing| listing.is_complete)
    {
        return Ok(None);
    }
    let BySubsystem {
        instance, space, ..
    } = *problem;
    let equipment = &instance.model.equipment;
    let costs_if_left = &space.placements.costs_if_left;
    let mut parts: Vec<Vec<Part>> = Vec::new();
    for listing in &reduced_costs.listings {
        let mut own: Vec<Part> = Vec::new();
        for set in &listing.sets {
            let mut part = Part {
                reduced_cost: set.bound - listing.minimum,
                ..Part::default()
            };
            for &Pick(repair, ..) in &set.picks {
                part.time += equipment.choices[repair].time;
                part.cost += space.placements.least_cost(repair, domain.spans[repair])
                    - costs_if_left[equipment.unit_of(repair)];
            }
            own.push(part);
        }
        parts.push(own);
    }
    let mut rests: Vec<Rest> = vec![Rest::default(); parts.len() + 1];
    for (place, own) in parts.iter().enumerate().rev() {
        let after = rests[place + 1];
        let times = own.iter().map(|part| part.time);
        rests[place] = Rest {
            least_time: after.least_time + times.clone().fold(f64::INFINITY, f64::min),
            most_time: after.most_time + times.fold(0.0, f64::max),
            least_cost: after.least_cost
                + own
                    .iter()
                    .map(|part| part.cost)
                    .fold(f64::INFINITY, f64::min),
        };
    }
    let tries = TRIES_PER_SET * most;
    let mut lister = Lister {
        crews,
        parts,
        rests,
        slack: reduced_costs.slack,
        spare_cost: most_cost - costs_if_left.iter().sum::<f64>() * (1.0 - TOLERANCE),
        crew_time: space.grid.sum_of_finishes(&domain.crew_ends),
        taken: Vec::new(),
        found: Vec::new(),
        tries_left: tries,
        most,
    };
    let is_complete = lister.extend(Part::default()).is_some();
    meter.charge(WORK_PER_TRY * (tries - lister.tries_left))?;
    lister.found.order_by_value(|item| item.0);
    Ok(is_complete.then(|| lister.found.into_iter().map(|(_, set)| set).collect()))
}

impl Lister<'_> {
    /// `None` once there are too many.
    fn extend(&mut self, sum: Part) -> Option<()> {
        let place = self.taken.len();
        let rest = self.rests[place];
        let [least_time, most_time] = self.crew_time;
        let fills_the_crews = within(sum.time + rest.least_time, most_time)
            && within(least_time, sum.time + rest.most_time);
        if !fills_the_crews || sum.cost + rest.least_cost > self.spare_cost {
            return Some(());
        }
        if place == self.parts.len() {
            return self.accept(sum);
        }
        for index in 0..self.parts[place].len() {
            let part = self.parts[place][index];
            let reduced_cost = sum.reduced_cost + part.reduced_cost;
            if reduced_cost > self.slack {
                break;
            }
            self.tries_left = self.tries_left.checked_sub(1)?;
            self.taken.push(index as u32);
            self.extend(Part {
                reduced_cost,
                time: sum.time + part.time,
                cost: sum.cost + part.cost,
            })?;
            self.taken.pop();
        }
        Some(())
    }

    fn accept(&mut self, sum: Part) -> Option<()> {
        let reduced_cost =
            sum.reduced_cost + self.crews.least(self.crews.minima.len() - 1, sum.time);
        if reduced_cost <= self.slack {
            self.found.push((reduced_cost, self.taken.clone()));
        }
        (self.found.len() <= self.most).then_some(())
    }
}
