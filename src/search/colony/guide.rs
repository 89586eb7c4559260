//! Tables of what each choice would do at each time, all other units staying as they are.
//! Summing look-ups predicts a move for a small part of what evaluating it takes.

use super::prices::Effect;
use super::route::{Route, gain};
use crate::model::{CELLS, Halt, Sensitivity, Service, dot};

#[derive(Default)]
pub struct Guide {
    sensitivity: Sensitivity,
    /// By choice, then by the cell edge at which its unit connects.
    effects: Vec<[Effect; CELLS + 1]>,
    cells_per_time: f64,
    given: Vec<f64>,
}

impl Guide {
    /// Makes the tables around a route, and returns its rough volume. `None` if halted.
    pub fn survey(&mut self, route: &mut Route, halt: Halt) -> Option<f64> {
        let (instance, model) = (route.instance, route.model);
        let needs_volume = model.mission.min_volume > 0.0;
        let volume = match needs_volume {
            true => self.sensitivity.measure(model, &route.sketch.network, &route.services),
            false => 0.0,
        };
        self.cells_per_time = 1.0 / model.cell();
        self.effects.resize(model.choices.len(), [Effect::default(); CELLS + 1]);
        for (unit, layout) in model.units.iter().enumerate().filter(|(unit, _)| !instance.repairs[*unit].is_empty()) {
            let threshold = &route.sketch.thresholds[layout.subsystem];
            if threshold.size() > 1000 && halt() {
                return None;
            }
            // Reliability is linear in a unit's odds, so its value for each sure outcome tells all.
            let given = |outcome| threshold.given(&mut route.odds, layout.blocks.clone(), outcome, &mut route.values);
            self.given.clear();
            self.given.extend((0..layout.outcomes.len()).map(given));
            self.given.resize(4 * layout.blocks.len(), 0.0);
            for choice in instance.options(unit) {
                let outlook = instance.terrain().outlook(model, choice);
                let capacity = || {
                    route.capacity(layout.subsystem) - model.capacity_of(route.services[unit].choice)
                        + model.capacity_of(choice)
                };
                let edges = if choice == model.leave(unit) { 1 } else { CELLS + 1 };
                for (edge, odds) in outlook.odds.chunks_exact(layout.blocks.len()).take(edges).enumerate() {
                    self.effects[choice][edge] = Effect {
                        gain: gain(dot(odds, self.given.as_chunks().0), capacity, model.mission.demand),
                        cost: outlook.costs[edge],
                        volume: if needs_volume {
                            self.sensitivity.volume_if(model, unit, &outlook.profile, edge)
                        } else {
                            0.0
                        },
                    };
                }
            }
        }
        Some(volume)
    }

    /// Only the difference between two of a unit's effects has a meaning.
    #[inline]
    pub fn at(&self, choice: usize, finish: f64) -> Effect {
        let position = (finish * self.cells_per_time).min(CELLS as f64);
        let cell = (position as u32 as usize).min(CELLS - 1);
        let (early, late) = (&self.effects[choice][cell], &self.effects[choice][cell + 1]);
        let share = position - cell as f64;
        let between = |early: f64, late: f64| early + share * (late - early);
        Effect {
            gain: between(early.gain, late.gain),
            cost: between(early.cost, late.cost),
            volume: between(early.volume, late.volume),
        }
    }

    #[inline]
    pub fn of(&self, service: Service) -> Effect {
        self.at(service.choice, service.connects)
    }
}
