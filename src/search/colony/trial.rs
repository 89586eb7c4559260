//! The plan that some moves would lead to.

use super::moves::Move;
use super::route::Route;
use crate::model::Service;
use crate::search::instance::Order;

#[derive(Default)]
pub struct Trial {
    pub order: Order,
    pub loads: Vec<f64>,
    /// The services that differ from the route's.
    pub changes: Vec<Service>,
    /// Sort keys by unit, which keep a move's place meaningful after other moves.
    keys: Vec<f64>,
    replaced_keys: Vec<(usize, f64)>,
}

impl Trial {
    /// Takes the route's order as the one that moves count their places in.
    pub fn start_round(&mut self, route: &Route) {
        self.keys.resize(route.services.len(), 0.0);
        for (place, &choice) in route.order.iter().flat_map(|crew| crew.iter().enumerate()) {
            self.keys[route.model.choices[choice].unit] = place as f64;
        }
    }

    pub fn lay_out<'a>(&mut self, route: &Route, moves: impl Iterator<Item = &'a Move>) {
        let model = route.model;
        let unit_of = |choice: &usize| model.choices[*choice].unit;
        self.order.clone_from(&route.order);
        self.changes.clear();
        self.replaced_keys.clear();
        for one in moves {
            if one.units.iter().any(|unit| route.is_repaired(*unit)) {
                self.order.iter_mut().for_each(|crew| crew.retain(|choice| !one.units.contains(&unit_of(choice))));
            }
            self.changes.extend(one.drop.map(|unit| Service::new(model.leave(unit), 0.0)));
            if let Some(put) = one.put {
                let (unit, key) = (unit_of(&put.choice), put.place as f64 - 0.5);
                self.replaced_keys.push((unit, std::mem::replace(&mut self.keys[unit], key)));
                let crew = &mut self.order[put.crew];
                crew.insert(crew.partition_point(|choice| self.keys[unit_of(choice)] < key), put.choice);
            }
        }
        self.loads.clear();
        for crew in &self.order {
            let mut load = 0.0;
            for choice in crew {
                load += model.choices[*choice].time;
                let now = route.services[unit_of(choice)];
                if now.choice != *choice || (now.connects - load).abs() > 1e-13 * load {
                    self.changes.push(Service::new(*choice, load));
                }
            }
            self.loads.push(load);
        }
    }

    pub fn abandon(&mut self) {
        self.replaced_keys.iter().for_each(|&(unit, key)| self.keys[unit] = key);
    }
}
