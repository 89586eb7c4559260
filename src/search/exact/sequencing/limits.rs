//! Limits on the sums along a path, and the arcs that they rule out.
//!
//! An arc goes if the shortest path through it passes a limit. Two limits that some paths keep each may
//! still leave none that keeps both. So they are also added up, with the weight that Lagrangian
//! relaxation gives for a constrained shortest path: where the best path that breaks the second and
//! the best that keeps it are equally long.

use super::graph::{Amounts, Graph};
use super::jobs::Jobs;
use crate::model::Objective;
use crate::scenario::Figure;
use crate::search::exact::meter::Meter;
use crate::search::exact::primal::Primal;
use crate::support::halt::Halted;

/// The weight is near its best after this many.
const MOST_WEIGHINGS: usize = 3;
/// The share of a limit's terms that is given up for rounding.
const ROUNDING: f64 = 1e-13;
/// In rough nanoseconds.
const WORK_PER_ARC: usize = 8;
const WORK_PER_STATE: usize = 2;

/// A better plan has weights · amounts ≤ room, plus the cutoff if this bounds the loss.
#[derive(Clone, Copy)]
pub struct Limit {
    pub weights: Amounts,
    room: f64,
    bounds_loss: bool,
}

impl Limit {
    #[inline]
    pub fn most(&self, cutoff: f64) -> f64 {
        let most = if self.bounds_loss {
            self.room + cutoff
        } else {
            self.room
        };
        most + ROUNDING * self.room.abs()
    }

    fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            weights: self.weights + weight * other.weights,
            room: self.room + weight * other.room,
            ..self
        }
    }
}

#[derive(Clone)]
pub struct Limits {
    /// Those that come of reduced costs, and those on one figure, of which cost is the first.
    priced: Vec<Limit>,
    plain: Vec<Limit>,
    /// The sums of two that were last of use.
    sums: Vec<Limit>,
    cutoff: f64,
    untouched_cost: f64,
    /// What is known of every feasible plan in the graph.
    pub loss: f64,
    pub least_cost: f64,
}

impl Limits {
    pub fn of(jobs: &Jobs, primal: &Primal) -> Self {
        let of_cost = Limit {
            weights: Amounts::y(),
            room: primal.most_cost(jobs.loss) - jobs.untouched_cost,
            bounds_loss: false,
        };
        let whole = Limit {
            weights: Amounts::x(),
            room: -jobs.loss,
            bounds_loss: true,
        };
        let mut priced = vec![whole];
        // The relaxation takes all the money to be spent. With the price of cost taken out again, what
        // is left bounds the risk alone.
        let price = jobs.problem.prices.of_cost;
        if jobs.problem.instance.model.objective.figure == Figure::Cost {
            priced.push(Limit {
                weights: Amounts::new(1.0, -1.0, 0.0, 0.0),
                room: jobs.untouched_cost - jobs.loss,
                bounds_loss: false,
            });
        } else if price > 0.0 {
            priced.push(whole.plus(-price, of_cost));
        }
        Self {
            priced,
            plain: vec![of_cost],
            sums: Vec::new(),
            cutoff: primal.loss_cutoff(),
            untouched_cost: jobs.untouched_cost,
            loss: jobs.loss,
            least_cost: 0.0,
        }
    }

    /// Once every arc has its volume.
    pub fn limit_volume(&mut self, primal: &Primal) {
        self.plain.truncate(1);
        self.plain.push(Limit {
            weights: Amounts::z(),
            room: -Objective::from(Figure::Volume).at_worst(primal.cutoff(Figure::Volume)),
            bounds_loss: false,
        });
    }

    /// `untouched_risk` is what no arc holds.
    pub fn limit_risk(&mut self, objective: Figure, untouched_risk: f64, primal: &Primal) {
        let bounds_loss = objective == Figure::Reliability;
        let most_risk = match bounds_loss {
            true => 0.0,
            false => -Objective::from(Figure::Reliability)
                .at_worst(primal.cutoff(Figure::Reliability))
                .max(0.0)
                .ln(),
        };
        if most_risk.is_finite() {
            self.priced.push(Limit {
                weights: Amounts::w(),
                room: most_risk - untouched_risk,
                bounds_loss,
            });
        }
    }

    /// The most reduced cost and the most cost of a better plan's path.
    pub fn most(&self) -> [f64; 2] {
        [self.priced[0], self.plain[0]].map(|limit| limit.most(self.cutoff))
    }

    pub fn all(&self) -> impl Iterator<Item = &Limit> {
        self.priced.iter().chain(&self.plain).chain(&self.sums)
    }

    /// Removes arcs, and returns whether any path is left.
    pub fn apply(
        &mut self,
        graph: &mut Graph,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        self.cutoff = cutoff;
        self.sums.clear();
        let mut shortest: Vec<Amounts> = Vec::new();
        for limit in [&self.priced[..], &self.plain[..]].concat() {
            let Some(amounts) = self.remove_arcs(graph, limit, meter)? else {
                return Ok(false);
            };
            shortest.push(amounts);
        }
        let (of_priced, of_plain) = shortest.split_at(self.priced.len());
        self.least_cost = self.untouched_cost + of_plain[0].y;
        for (first, first_path) in self.priced.clone().into_iter().zip(of_priced) {
            for (second, second_path) in self.plain.clone().into_iter().zip(of_plain) {
                if !self.weigh(graph, [first, second], [*first_path, *second_path], meter)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Applies sums of two limits, given the shortest path under each.
    fn weigh(
        &mut self,
        graph: &mut Graph,
        [first, second]: [Limit; 2],
        [mut breaking, mut keeping]: [Amounts; 2],
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let keeps = |amounts: &Amounts| second.weights.dot(amounts) <= second.most(0.0);
        if keeps(&breaking) {
            return Ok(true);
        }
        let mut last: Option<Limit> = None;
        for _ in 0..MOST_WEIGHINGS {
            let weight = first.weights.dot(&(keeping - breaking))
                / second.weights.dot(&(breaking - keeping));
            if !(weight > 0.0 && weight.is_finite()) {
                break;
            }
            let sum = *last.insert(first.plus(weight, second));
            match self.remove_arcs(graph, sum, meter)? {
                None => return Ok(false),
                Some(path) if path == keeping || path == breaking => break,
                Some(path) if keeps(&path) => keeping = path,
                Some(path) => breaking = path,
            }
        }
        self.sums.extend(last);
        Ok(true)
    }

    /// Returns the amounts of the shortest path, unless that passes the limit.
    fn remove_arcs(
        &mut self,
        graph: &mut Graph,
        limit: Limit,
        meter: &mut Meter,
    ) -> Result<Option<Amounts>, Halted> {
        meter.charge(WORK_PER_ARC * graph.arcs.len() + WORK_PER_STATE * graph.states.len())?;
        let most = limit.most(self.cutoff).min(f64::MAX);
        let to_go = to_go(graph, limit.weights);
        if to_go[0] > most {
            return Ok(None);
        }
        if limit.bounds_loss {
            self.loss = self.loss.max(to_go[0] - limit.most(0.0));
        }
        let mut so_far: Vec<f64> = vec![f64::INFINITY; graph.states.len()];
        so_far[0] = 0.0;
        let mut shortest = Amounts::zeros();
        let mut reached: u32 = 0;
        graph.arcs.retain(|arc| {
            let own = limit.weights.dot(&arc.amounts);
            let rest = own + to_go[arc.to as usize];
            if arc.from == reached && rest == to_go[arc.from as usize] {
                shortest += arc.amounts;
                reached = arc.to;
            }
            let before = so_far[arc.from as usize];
            let stays = before + rest <= most;
            if stays {
                so_far[arc.to as usize] = so_far[arc.to as usize].min(before + own);
            }
            stays
        });
        Ok(Some(shortest))
    }
}

/// By state: the length of the shortest path from it to the end.
pub fn to_go(graph: &Graph, weights: Amounts) -> Vec<f64> {
    let mut lengths: Vec<f64> = vec![f64::INFINITY; graph.states.len()];
    if let Some(end) = graph.end {
        lengths[end as usize] = 0.0;
    }
    for arc in graph.arcs.iter().rev() {
        let length = weights.dot(&arc.amounts) + lengths[arc.to as usize];
        if length < lengths[arc.from as usize] {
            lengths[arc.from as usize] = length;
        }
    }
    lengths
}
