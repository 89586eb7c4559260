//! The lower part of the tree: crews and an order for one set of repairs.

use std::ops::ControlFlow::{Break, Continue};

use super::{Flow, Pick, Stop, Tree};
use crate::model::{Service, within};
use crate::search::exact::doubt;
use crate::search::instance::Order;

impl Tree<'_> {
    /// Orders a whole set of repairs, and leaves them at their latest again.
    pub(super) fn schedule(&mut self) -> Flow {
        let work: f64 = self.picks.iter().map(|pick| pick.time).sum();
        let model = self.model;
        let left = self.services.iter().filter(|service| !model.is_repair(service.choice));
        let left_cost: f64 = left.map(|service| model.cost_of(service.choice, 0.0)).sum();
        self.work += 10 * self.services.len();
        self.frontiers.fill(0.0);
        self.assign(0, work, left_cost)?;
        self.retime(|_| model.mission.duration);
        Continue(())
    }

    /// Lets each unplaced repair finish at the time given, and returns the bounds on reliability and the repairs' cost.
    fn retime(&mut self, latest: impl Fn(&Pick) -> f64) -> (f64, f64) {
        let mut cost = 0.0;
        for index in 0..self.picks.len() {
            let pick = self.picks[index];
            let service = match pick.placed {
                Some((_, finish)) => Service::new(pick.choice, finish),
                None => Service { choice: pick.choice, connects: pick.time, wears: latest(&pick).max(pick.time) },
            };
            let unit = self.model.choices[pick.choice].unit;
            if self.services[unit].wears != service.wears {
                let subsystem = self.serve(service);
                self.is_stale[subsystem] = true;
            }
            self.services[unit] = service;
            cost += self.model.cost_of(pick.choice, service.wears);
        }
        self.work += 25 * self.picks.len() + self.chances.len();
        for subsystem in 0..self.chances.len() {
            if std::mem::take(&mut self.is_stale[subsystem]) {
                self.rate(subsystem);
            }
        }
        (self.chances.iter().product(), cost)
    }

    /// Whether the node is worth going into, with `unassigned` time still to be handed to crews.
    fn is_promising(&mut self, unassigned: f64, left_cost: f64) -> Flow<bool> {
        let frontiers = std::mem::take(&mut self.frontiers);
        let (duration, furthest) = (self.model.mission.duration, frontiers.iter().copied().fold(0.0, f64::max));
        let (reliability, cost) =
            self.retime(|pick| duration.min(unassigned + pick.crew.map_or(furthest, |crew| frontiers[crew])));
        self.frontiers = frontiers;
        Continue(self.could_win(reliability, left_cost + cost) && !self.lacks_volume()?)
    }

    /// Hands the picks from `index` on to crews.
    fn assign(&mut self, index: usize, unassigned: f64, left_cost: f64) -> Flow {
        if self.frontiers.len() == 1 {
            self.picks.iter_mut().for_each(|pick| pick.crew = Some(0));
            self.frontiers[0] = unassigned;
            return self.place(self.picks.len(), left_cost);
        }
        let Some(&Pick { time, .. }) = self.picks.get(index) else {
            return self.place(index, left_cost);
        };
        if !self.is_promising(unassigned, left_cost)? {
            return Continue(());
        }
        // Crews are alike, so only one idle crew is tried.
        let busy = self.picks[..index].iter().filter_map(|pick| pick.crew).max().map_or(0, |crew| crew + 1);
        self.branch(self.frontiers.len().min(busy + 1), |tree, crew| {
            let load = tree.frontiers[crew];
            if within(load + time, tree.model.mission.duration) {
                (tree.frontiers[crew], tree.picks[index].crew) = (load + time, Some(crew));
                tree.assign(index + 1, (unassigned - time).max(0.0), left_cost)?;
                (tree.frontiers[crew], tree.picks[index].crew) = (load, None);
            }
            Continue(())
        })
    }

    /// Places the last unplaced repair of the crew that reaches furthest.
    fn place(&mut self, unplaced: usize, left_cost: f64) -> Flow {
        if !self.is_promising(0.0, left_cost)? {
            return Continue(());
        }
        let waiting = self.picks.iter().filter(|pick| pick.placed.is_none()).filter_map(|pick| pick.crew);
        let Some(crew) = waiting.max_by(|a, b| self.frontiers[*a].total_cmp(&self.frontiers[*b])) else {
            return self.judge();
        };
        let frontier = self.frontiers[crew];
        self.branch(self.picks.len(), |tree, index| {
            let pick = tree.picks[index];
            if pick.placed.is_none() && pick.crew == Some(crew) {
                (tree.frontiers[crew], tree.picks[index].placed) =
                    ((frontier - pick.time).max(0.0), Some((unplaced, frontier)));
                tree.place(unplaced - 1, left_cost)?;
                (tree.frontiers[crew], tree.picks[index].placed) = (frontier, None);
            }
            Continue(())
        })
    }

    /// Hands a whole plan that the bounds could not rule out to the full evaluator.
    fn judge(&mut self) -> Flow {
        let mut picks = self.picks.clone();
        picks.sort_by_key(|pick| pick.placed.map(|(place, _)| place));
        let mut order: Order = vec![Vec::new(); self.frontiers.len()];
        for pick in picks {
            order[pick.crew.unwrap_or(0)].push(pick.choice);
        }
        let Some(figures) = self.model.evaluate_unless(&self.instance.plan(&order), &mut self.integrator, self.halt)
        else {
            return Break(Stop::Halted);
        };
        self.work += 2000 + 2 * std::mem::take(&mut self.integrator.work);
        self.progress.doubt = self.progress.doubt.into_iter().chain(doubt(self.model, &figures)).reduce(f64::max);
        if figures.beats(self.progress.found.as_ref().unwrap_or(self.best)) {
            self.progress.found = Some(figures);
        }
        Continue(())
    }
}
