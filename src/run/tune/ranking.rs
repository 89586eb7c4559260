//! Ranks the settings of a comparison, and says which of them only noise tells from the best.
//!
//! A setting's merit is the mean value of its runs. Among settings that reach the best value in
//! every run, it is the mean logarithm of the ants that this took. With s² the pooled variance within
//! k settings on f degrees of freedom, a setting of n runs is told from the best of m runs if
//!
//! ```text
//! their difference > t(1 − 0.05 / (k (k − 1)), f) × s × √(1/n + 1/m).
//! ```
//!
//! That is Bonferroni's test over all pairs, since the best is itself picked from the data. If all
//! settings are alike, any is called worse in at most one comparison of twenty.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::model::Objective;
use crate::run::sweep::Point;
use crate::search::Tuning;
use crate::support::order::Order;

const FALSE_ALARMS: f64 = 0.05;

/// What the order rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Value,
    /// Every run of every setting reached the same value.
    Work,
    /// No run found a feasible plan.
    Nothing,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RankedSetting {
    /// Its place in the grid.
    pub index: usize,
    pub tuning: Tuning,
    pub runs: usize,
    pub feasible_runs: usize,
    /// The runs that reached the best value of the whole comparison.
    pub best_runs: usize,
    /// Of the feasible runs' values, with its 95 % interval.
    pub mean: Option<f64>,
    pub mean_interval: Option<[f64; 2]>,
    /// The mean of the ants that a run took to find its own best plan.
    pub ants_to_best: f64,
    pub is_tied: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ranking {
    /// Best first.
    pub ranked: Vec<RankedSetting>,
    pub basis: Basis,
    pub best_value: Option<f64>,
    /// Whether any setting has had the two runs that it takes to see noise.
    pub knows_noise: bool,
}

fn mean(values: &[f64]) -> f64 {
    // Counted from the first, equal values have exactly their own mean.
    let first = values.first().copied().unwrap_or(0.0);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64
}

fn squares(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum()
}

/// Student's t that is passed with some probability. With no degrees of freedom it is infinite.
fn critical_t(probability: f64, freedom: usize) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64)
        .map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - probability))
}

fn interval(values: &[f64]) -> [f64; 2] {
    let count = values.len();
    let half_width = match count {
        1 => 0.0,
        _ => {
            critical_t(FALSE_ALARMS / 2.0, count - 1)
                * (squares(values) / (count * (count - 1)) as f64).sqrt()
        }
    };
    [mean(values) - half_width, mean(values) + half_width]
}

/// For some groups of losses, whether each is no worse than the first but for noise.
fn ties(groups: &[&[f64]]) -> Vec<bool> {
    let freedom: usize = groups.iter().map(|losses| losses.len() - 1).sum();
    let variance = groups.iter().map(|losses| squares(losses)).sum::<f64>() / freedom as f64;
    let pairs = (groups.len() * (groups.len() - 1)).max(2);
    let critical = critical_t(FALSE_ALARMS / pairs as f64, freedom);
    let is_tied = |losses: &&[f64]| {
        let weight = (losses.len() as f64).recip() + (groups[0].len() as f64).recip();
        freedom == 0 || mean(losses) - mean(groups[0]) <= critical * (variance * weight).sqrt()
    };
    groups.iter().map(is_tied).collect()
}

/// A setting with what it is ranked by, run by run.
struct Entry {
    setting: RankedSetting,
    /// How far from the best value.
    losses: Vec<f64>,
    log_works: Vec<f64>,
}

impl Ranking {
    /// Of the runs so far, of a grid of so many settings.
    pub fn of(points: &[Point], settings: usize, objective: Objective) -> Self {
        let value_of = |point: &Point| {
            point
                .result
                .best
                .is_feasible()
                .then(|| objective.value(&point.result.best))
        };
        let best_value = points
            .iter()
            .fold(None, |best, point| objective.looser(best, value_of(point)));
        let loss_of = |point: &Point| {
            let (value, best) = value_of(point).zip(best_value)?;
            Some(if objective.is_better(best, value) {
                (best - value).abs()
            } else {
                0.0
            })
        };
        // A run with no feasible plan counts as twice as far off as the worst that has one.
        let worst_loss = points.iter().filter_map(loss_of).fold(0.0, f64::max);
        let infeasible_loss = if worst_loss > 0.0 {
            2.0 * worst_loss
        } else {
            1.0
        };

        let mut by_setting: BTreeMap<usize, Vec<&Point>> = BTreeMap::new();
        for point in points {
            by_setting
                .entry(point.index % settings)
                .or_default()
                .push(point);
        }
        let entry = |(index, runs): (usize, Vec<&Point>)| {
            let values: Vec<f64> = runs.iter().copied().filter_map(value_of).collect();
            let losses: Vec<f64> = runs
                .iter()
                .map(|run| loss_of(run).unwrap_or(infeasible_loss))
                .collect();
            let works: Vec<f64> = runs.iter().map(|run| run.ants_to_best as f64).collect();
            Entry {
                setting: RankedSetting {
                    index,
                    tuning: runs[0].result.tuning,
                    runs: runs.len(),
                    feasible_runs: values.len(),
                    best_runs: losses.iter().filter(|loss| **loss == 0.0).count(),
                    mean: (!values.is_empty()).then(|| mean(&values)),
                    mean_interval: (!values.is_empty()).then(|| interval(&values)),
                    ants_to_best: mean(&works),
                    is_tied: true,
                },
                log_works: works.iter().map(|work| work.max(1.0).ln()).collect(),
                losses,
            }
        };
        let mut entries: Vec<Entry> = by_setting.into_iter().map(entry).collect();
        entries.order_by(|first, second| {
            let by_loss = mean(&first.losses).total_cmp(&mean(&second.losses));
            by_loss.then(mean(&first.log_works).total_cmp(&mean(&second.log_works)))
        });
        let is_perfect = |entry: &Entry| entry.setting.best_runs == entry.setting.runs;
        let basis = match best_value {
            None => Basis::Nothing,
            Some(_) if entries.iter().all(is_perfect) => Basis::Work,
            Some(_) => Basis::Value,
        };
        let judged = |entry: &'_ Entry| {
            if basis == Basis::Work {
                entry.log_works.clone()
            } else {
                entry.losses.clone()
            }
        };
        let groups: Vec<Vec<f64>> = entries.iter().map(judged).collect();
        if !groups.is_empty() {
            let groups: Vec<&[f64]> = groups.iter().map(Vec::as_slice).collect();
            for (entry, is_tied) in entries.iter_mut().zip(ties(&groups)) {
                entry.setting.is_tied = is_tied;
            }
        }
        Self {
            knows_noise: entries.iter().any(|entry| entry.setting.runs > 1),
            ranked: entries.into_iter().map(|entry| entry.setting).collect(),
            basis,
            best_value,
        }
    }

    /// The settings that cannot be told from the best, itself included.
    pub fn tied(&self) -> usize {
        self.ranked.iter().filter(|setting| setting.is_tied).count()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Twelve groups of four, best first. The last has `handicap` standard deviations more loss.
    fn tied(seed: u64, handicap: f64) -> usize {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut normal = || (0..12).map(|_| rng.random::<f64>()).sum::<f64>();
        let mut groups: Vec<[f64; 4]> = (0..12)
            .map(|group| [(); 4].map(|()| normal() + handicap * f64::from(group == 11)))
            .collect();
        groups.order_by(|first, second| mean(first).total_cmp(&mean(second)));
        let groups: Vec<&[f64]> = groups.iter().map(|group| group.as_slice()).collect();
        ties(&groups).into_iter().filter(|is_tied| *is_tied).count()
    }

    #[test]
    fn noise_is_seldom_called_a_difference_and_a_large_difference_seldom_noise() {
        let told_apart =
            |handicap: f64| (0..1000).filter(|seed| tied(*seed, handicap) < 12).count();
        assert!((10..=50).contains(&told_apart(0.0)), "{}", told_apart(0.0));
        assert!(told_apart(3.5) > 950);
    }

    #[test]
    fn an_interval_is_students() {
        let [low, high] = interval(&[1.0, 2.0, 3.0, 6.0]);
        assert!(
            (high - 3.0 - 3.182_446 * (14f64 / 12.0).sqrt()).abs() < 1e-5
                && (low + high - 6.0).abs() < 1e-12
        );
    }
}
