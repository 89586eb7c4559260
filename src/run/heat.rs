//! The pheromone as a picture that is small enough to send with every update.

use serde::{Deserialize, Serialize};

use crate::scenario::Job;
use crate::search::{Context, Pheromone};

/// The repairs that get a row. Edges need a column for each too, so they get fewer.
const MOST_TRAIL_ROWS: usize = 400;
const MOST_EDGE_ROWS: usize = 64;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Heat {
    /// Each of the strongest repairs with its cells, from 0 to 255 for full strength.
    pub rows: Vec<(Job, Vec<u8>)>,
    /// Whether the columns are the same repairs, taken next, rather than places in time.
    pub is_by_edge: bool,
}

impl Heat {
    pub(super) fn of(pheromone: &Pheromone, context: &Context) -> Self {
        let is_by_edge = matches!(pheromone, Pheromone::Edges(_));
        let most_rows = if is_by_edge {
            MOST_EDGE_ROWS
        } else {
            MOST_TRAIL_ROWS
        };
        let cell = |strength: f64| (f64::from(u8::MAX) * strength) as u8;
        let row =
            |(job, strengths): (Job, Vec<f64>)| (job, strengths.into_iter().map(cell).collect());
        Self {
            rows: pheromone
                .strengths(context, most_rows)
                .into_iter()
                .map(row)
                .collect(),
            is_by_edge,
        }
    }
}
