//! A comparison of settings in the dashboard, as far as it has come.

use super::sweep_results::SweepResults;
use crate::model::Objective;
use crate::run::sweep::Point;
use crate::run::tune::Ranking;

pub struct ComparisonResults {
    /// Its axes are those of the settings, without the seed.
    pub runs: SweepResults,
    pub ranking: Ranking,
}

impl ComparisonResults {
    pub fn new(runs: SweepResults) -> Self {
        Self {
            ranking: ranked(&runs),
            runs,
        }
    }

    /// Takes in a run, if it is of this comparison.
    pub fn take(&mut self, number: u64, run: Point) {
        self.runs.take(number, run);
        self.ranking = ranked(&self.runs);
    }
}

fn ranked(runs: &SweepResults) -> Ranking {
    let settings: usize = runs.axes.iter().map(|(_, values)| values.len()).product();
    Ranking::of(
        &runs.points,
        settings,
        Objective::from(runs.scenario.mission.objective),
    )
}
