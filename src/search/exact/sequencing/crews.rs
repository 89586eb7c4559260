//! The reduced costs of the crews' ends.
//!
//! Crews never pause, so their ends add up to the time of all repairs. The least reduced cost for each
//! sum is worked out crew by crew, as a min-plus convolution over the ticks.

use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::by_subsystem::BySubsystem;
use crate::search::exact::space::{Grid, Span};
use crate::support::halt::Halted;

/// With more crews at work than this, their ends can add up to nearly any sum at no cost.
const MOST_CREWS: usize = 3;

pub struct CrewEnds {
    grid: Grid,
    /// The minimum of each crew's block.
    pub minima: Vec<f64>,
    /// By the rank of the last crew that counts, then by the sum of their ticks.
    least: Vec<Vec<f64>>,
}

impl CrewEnds {
    pub fn new(problem: &BySubsystem, ends: &[Span], meter: &mut Meter) -> Result<Self, Halted> {
        let grid = problem.space.grid;
        let minima: Vec<f64> = (0..ends.len())
            .map(|crew| problem.least_of_crew(crew))
            .collect();
        let mut least: Vec<Vec<f64>> = Vec::new();
        for (crew, span) in ends.iter().enumerate().take(MOST_CREWS) {
            let before: &[f64] = least.last().map_or(&[0.0], Vec::as_slice);
            let mut sums: Vec<f64> = vec![f64::INFINITY; before.len() + grid.count];
            for tick in span.ticks() {
                let own = problem.of_end_at(tick) - minima[crew];
                // No crew of a lower rank ends earlier.
                for (others, cost) in before.iter().enumerate().skip(crew * tick) {
                    sums[others + tick] = sums[others + tick].min(cost + own);
                }
            }
            meter.charge(span.len() * before.len())?;
            least.push(sums);
        }
        Ok(Self {
            grid,
            minima,
            least,
        })
    }

    /// Of the crews up to a rank together, if their ends add up to `sum`.
    #[inline]
    pub fn least(&self, rank: usize, sum: f64) -> f64 {
        let Some(least) = self.least.get(rank) else {
            return 0.0;
        };
        let costs = self
            .grid
            .sums_of_ticks(sum, rank + 1)
            .filter_map(|ticks| least.get(ticks));
        costs.copied().fold(f64::INFINITY, f64::min)
    }
}
