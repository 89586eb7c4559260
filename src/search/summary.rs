//! How an iteration's ants did, for the operator.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ant::AntResult;
use super::colony;
use super::pheromone::PheromoneSummary;
use crate::model::{Evaluation, Model};
use crate::scenario::{ChoiceId, Policy};
use crate::support::order::Order;

/// A checkpoint of version 1 has only `mean`, `feasible_share` and `pheromone`.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Iteration {
    pub ants: usize,
    pub feasible_share: f64,
    /// The mean and the best value of the feasible ants' plans, if there were any.
    pub mean: Option<f64>,
    pub best: Option<f64>,
    /// The ants that reached `best`.
    pub hits: usize,
    /// From 0, when all ants have the same repairs at about the same times, to 1, when no two share any.
    pub variety: f64,
    pub pheromone: PheromoneSummary,
    /// Whether the trails were reset after it.
    pub is_restart: bool,
}

impl Iteration {
    /// `incumbent` has taken the ants' plans in.
    pub(super) fn of(
        model: &Model,
        ants: &[&AntResult],
        incumbent: &Evaluation,
        pheromone: PheromoneSummary,
        is_restart: bool,
    ) -> Self {
        let objective = model.objective;
        let most = objective.value(incumbent);
        // An ant that seems better than the incumbent only reckons more roughly.
        let value = |ant: &&AntResult| {
            if objective.is_better(most, ant.score.value) {
                ant.score.value
            } else {
                most
            }
        };
        let feasible = ants
            .iter()
            .filter(|ant| ant.is_feasible && incumbent.is_feasible());
        let values: Vec<f64> = feasible.map(value).collect();
        let best = values
            .iter()
            .fold(None, |best, value| objective.looser(best, Some(*value)));
        let is_hit = |value: &&f64| best.is_some_and(|best| !objective.is_better(best, **value));
        Self {
            ants: ants.len(),
            feasible_share: values.len() as f64 / ants.len().max(1) as f64,
            mean: best.map(|_| values.iter().sum::<f64>() / values.len() as f64),
            best,
            hits: values.iter().filter(is_hit).count(),
            variety: variety(model, ants),
            pheromone,
            is_restart,
        }
    }
}

/// The mean Jaccard distance between each ant and the next, as sets of repairs and their periods. A series has jobs
/// in most periods whatever the ant, so it counts as one item, told by the sum of its starts.
fn variety(model: &Model, ants: &[&AntResult]) -> f64 {
    let items = |ant: &&AntResult| {
        let item = |(repair, midpoint): (ChoiceId, f64)| match model.policy {
            Policy::Isolate | Policy::Online => (repair, midpoint as u64),
            Policy::Shutdown => (repair, 0),
        };
        let mut items: Vec<(ChoiceId, u64)> = if model.work.has_series {
            let mut dates: BTreeMap<ChoiceId, f64> = BTreeMap::new();
            for own in ant.roster.bookings() {
                *dates.entry(own.job).or_default() += own.slot.start;
            }
            dates
                .into_iter()
                .map(|(job, sum)| (job, sum.to_bits()))
                .collect()
        } else {
            colony::midpoints(model, &ant.roster).map(item).collect()
        };
        items.order_by(Ord::cmp);

        items
    };
    let sets: Vec<Vec<(ChoiceId, u64)>> = ants.iter().map(items).collect();
    let distances = sets.iter().zip(sets.iter().skip(1)).map(|(first, second)| {
        let shared = first
            .iter()
            .filter(|item| second.binary_search(item).is_ok())
            .count();
        let either = first.len() + second.len() - shared;
        (either - shared) as f64 / either.max(1) as f64
    });
    distances.fold(0.0, |sum, distance| sum + distance) / ants.len().saturating_sub(1).max(1) as f64
}
