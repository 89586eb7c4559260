//! Pheromone on what is done with each unit, and on when. Its size is linear in the repairs.

use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::search::instance::{Instance, Order};
use crate::search::pheromone::{Heat, Pheromone, entropy, strongest};

/// The stretches of the mission that pheromone tells apart.
pub const SLOTS: usize = 12;
/// About how many decisions an ant takes against settled trails, at α = 1.
const STRAYS: f64 = 8.0;
const HIGHEST_FLOOR: f64 = 0.35;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trails {
    /// By choice, including that of leaving a unit alone.
    pub(super) what: Vec<f64>,
    /// By choice, then by the slot in which the repair is half done.
    pub(super) when: Vec<[f64; SLOTS]>,
}

/// Each repair of an order, with the time at which it is half done, measured in slots.
pub fn midpoints<'a>(model: &'a Model, order: &'a Order) -> impl Iterator<Item = (usize, f64)> + 'a {
    order.iter().flat_map(move |crew| {
        crew.iter().scan(0.0, move |clock, &choice| {
            let time = model.choices[choice].time;
            *clock += time;
            let share = (*clock - time / 2.0) / model.mission.duration;
            Some((choice, share.min(0.999_999) * SLOTS as f64))
        })
    })
}

impl Trails {
    pub fn new(instance: &Instance) -> Self {
        let choices = &instance.model.choices;
        Self {
            what: choices.iter().map(|choice| 1.0 / instance.options(choice.unit).count().max(1) as f64).collect(),
            when: vec![[1.0 / SLOTS as f64; SLOTS]; choices.len()],
        }
    }

    pub fn fits(&self, instance: &Instance) -> bool {
        [self.what.len(), self.when.len()] == [instance.model.choices.len(); 2]
    }

    /// Evaporates the share ρ, and lays as much again on the teachers' plans, each by its weight.
    pub fn update(&mut self, instance: &Instance, teachers: &[(&Order, f64)], rho: f64) {
        let model = &instance.model;
        let total: f64 = teachers.iter().map(|(_, weight)| weight).sum();
        self.what.iter_mut().chain(self.when.as_flattened_mut()).for_each(|tau| *tau *= 1.0 - rho);
        for unit in 0..model.units.len() {
            self.what[model.leave(unit)] += rho;
        }
        for (order, weight) in teachers {
            let deposit = rho * weight / total;
            for (choice, midpoint) in midpoints(model, order) {
                self.what[model.leave(model.choices[choice].unit)] -= deposit;
                self.what[choice] += deposit;
                self.when[choice][midpoint as usize] += deposit;
            }
        }
        // No trail dies out, so every plan stays within reach.
        let floor = (STRAYS / instance.terrain().repairs as f64).min(HIGHEST_FLOOR);
        self.what.iter_mut().for_each(|tau| *tau = tau.max(floor));
        self.when.as_flattened_mut().iter_mut().for_each(|tau| *tau = tau.max(floor / SLOTS as f64));
    }

    pub fn pheromone(&self, instance: &Instance) -> Pheromone {
        let open = (0..instance.model.units.len()).filter(|unit| !instance.repairs[*unit].is_empty());
        let decisions = open.map(|unit| instance.options(unit).map(|choice| self.what[choice]));
        let (mut summary, mut units, mut trails) = (Pheromone { min: f64::INFINITY, ..Pheromone::default() }, 0.0, 0.0);
        for taus in decisions {
            for tau in taus.clone() {
                (summary.min, summary.max) = (summary.min.min(tau), summary.max.max(tau));
                summary.mean += tau;
                trails += 1.0;
            }
            summary.entropy += entropy(taus.map(|tau| (tau, 1)));
            units += 1.0;
        }
        Pheromone {
            min: summary.min.min(summary.max),
            mean: summary.mean / f64::max(trails, 1.0),
            entropy: summary.entropy / f64::max(units, 1.0),
            ..summary
        }
    }

    pub fn heat(&self, instance: &Instance) -> Heat {
        let repairs = strongest(instance.all_repairs(), 400, |choice| self.what[choice]);
        let row = |&choice: &usize| {
            (instance.model.job_of(choice), self.when[choice].map(|tau| (255.0 * tau) as u8).to_vec())
        };
        Heat { rows: repairs.iter().map(row).collect(), is_by_edge: false }
    }
}
