//! Checks `after` and `then`: that they name jobs, and make no circle.
//!
//! A unit's repairs may be ordered differently, and a plan has only one of them. So each repair is a node of
//! its own, between two that stand for the start and the end of whichever repair its unit gets.

use super::checker::{Checker, Location};
use crate::scenario::{BySeries, SeriesId, TaskId};

/// A longer circle is shown by its first jobs.
const MOST_SHOWN: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    OnPath,
    Done,
}

struct Graph {
    /// Whose each node is.
    owners: Vec<SeriesId>,
    successors: Vec<Vec<usize>>,
    places: BySeries<()>,
}

impl Graph {
    fn new(places: BySeries<()>) -> Self {
        let owners: Vec<SeriesId> = places.ids().flat_map(|id| [id; 2]).collect();
        Self {
            successors: vec![Vec::new(); owners.len()],
            owners,
            places,
        }
    }

    fn start(&self, id: SeriesId) -> usize {
        2 * self.places.place(id)
    }

    fn add_job(&mut self, id: SeriesId, after: &[SeriesId], then: &[SeriesId]) {
        let node = self.owners.len();
        let start = self.start(id);
        let later = then.iter().map(|later| self.start(*later));
        self.successors.push(later.chain([start + 1]).collect());
        self.owners.push(id);
        self.successors[start].push(node);
        for &earlier in after {
            let end = self.start(earlier) + 1;
            self.successors[end].push(node);
        }
    }

    /// The jobs of a circle in order, by depth-first search.
    fn circle(mut self) -> Option<Vec<SeriesId>> {
        let mut marks = vec![Mark::New; self.owners.len()];
        for root in 0..marks.len() {
            let mut path: Vec<usize> = vec![root];
            while let Some(&node) = path.last() {
                marks[node] = Mark::OnPath;
                match self.successors[node].pop() {
                    Some(next) if marks[next] == Mark::OnPath => {
                        let nodes = path.into_iter().skip_while(|node| *node != next);
                        let mut jobs: Vec<SeriesId> = nodes.map(|node| self.owners[node]).collect();
                        jobs.push(self.owners[next]);
                        jobs.dedup();
                        return Some(jobs);
                    }
                    Some(next) => path.extend((marks[next] == Mark::New).then_some(next)),
                    None => {
                        marks[node] = Mark::Done;
                        path.pop();
                    }
                }
            }
        }
        None
    }
}

impl Checker<'_> {
    pub fn order(&mut self, owner: &Location, after: &[String], then: &[String]) {
        for (field, names) in [("after", after), ("then", then)] {
            for (index, name) in names.iter().enumerate() {
                if !self.is_full()
                    && let Err((cause, remedy)) = self.names.id(name)
                {
                    self.report(owner.field(field).item(index), cause, remedy);
                }
            }
        }
    }

    pub fn circles(&mut self) {
        let scenario = self.scenario;
        if !self.faults.is_empty() || !scenario.is_work_list() {
            return;
        }
        let ids = |shared: &[String], own: &[String]| -> Vec<SeriesId> {
            let names = shared.iter().chain(own);
            names.filter_map(|name| self.names.find(name)).collect()
        };
        let mut graph = Graph::new(scenario.by_series(()));
        for (id, unit) in self.names.units.iter_enumerated() {
            for repair in &unit.repairs {
                let after = ids(&unit.after, &repair.after);
                graph.add_job(id.into(), &after, &ids(&unit.then, &repair.then));
            }
        }
        for (index, task) in scenario.tasks.iter().enumerate() {
            let id = TaskId::new(index).into();
            graph.add_job(id, &ids(&[], &task.after), &ids(&[], &task.then));
        }
        let Some(circle) = graph.circle() else {
            return;
        };
        let mut shown: Vec<&str> = circle.iter().map(|id| self.names.name(*id)).collect();
        if shown.len() > MOST_SHOWN {
            shown.splice(MOST_SHOWN - 1..shown.len() - 1, ["…"]);
        }
        let cause = match shown[..] {
            [_] => "it would have to wait for itself".to_owned(),
            _ => format!("the order goes in a circle: {}", shown.join(" before ")),
        };
        let location = self.location_of(circle[0]);
        self.report(
            location,
            cause,
            "remove one of these names from an `after` or a `then`",
        );
    }

    pub fn location_of(&self, id: SeriesId) -> Location {
        let name = self.names.name(id);
        let unit = match id {
            SeriesId::Unit(unit) => unit,
            SeriesId::Task(task) => {
                return Location::top("tasks")
                    .item(task.index())
                    .called("task", name);
            }
        };
        let paths = self.scenario.unit_paths();
        Location::top(&paths[unit.index()]).called("unit", name)
    }
}
