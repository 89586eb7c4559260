//! One iteration as a set of independent work items, and how threads share them out.
//!
//! Every work item has its own random stream and sees only the state before the iteration, and effort is
//! counted in work, not time. So threads, halts and checkpoints cannot change an answer.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ant::AntResult;
use super::colony::ColonyAnt;
use super::exact::Progress;
use super::tuning::Tuning;
use crate::model::Evaluation;
use crate::support::halt::{Halt, Halted};

/// A step starts no new work item after this long, so that a long iteration can be checkpointed.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// Branch and bound recurses once for each unit and twice for each repair.
const STACK_BYTES: usize = 64 << 20;

/// A pool of threads for searches; 0 threads means one for each core.
pub fn pool(threads: usize) -> Result<rayon::ThreadPool, rayon::ThreadPoolBuildError> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()
}

#[derive(Debug, Clone, Copy)]
pub enum WorkItem {
    /// Some effort on the partition of the tree with this number.
    Partition(usize),
    /// The ant with this number.
    Ant(usize),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum WorkResult {
    Partition(Progress),
    ColonyAnt(ColonyAnt),
    PaperAnt(AntResult),
}

impl WorkResult {
    pub fn ant(&self) -> Option<&AntResult> {
        match self {
            Self::Partition(_) => None,
            Self::ColonyAnt(ant) => Some(&ant.result),
            Self::PaperAnt(result) => Some(result),
        }
    }

    /// A plan that is better than the incumbent with which the iteration began.
    pub fn improvement(&self) -> Option<&Evaluation> {
        match self {
            Self::Partition(progress) => progress.improvement.as_ref(),
            Self::ColonyAnt(_) | Self::PaperAnt(_) => self.ant()?.improvement.as_ref(),
        }
    }
}

/// An iteration under way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub tuning: Tuning,
    /// Each ant's random stream is seeded with this plus its number.
    pub seed: u64,
    pub partitions: usize,
    /// The partitions' and then the ants'. `None` stands for a work item that is still to do.
    results: Vec<Option<WorkResult>>,
}

impl Batch {
    pub fn new(tuning: Tuning, seed: u64, partitions: usize, ants: usize) -> Self {
        Self {
            tuning,
            seed,
            partitions,
            results: vec![None; partitions + ants],
        }
    }

    pub fn ants(&self) -> usize {
        self.results.len().saturating_sub(self.partitions)
    }

    fn item(&self, index: usize) -> WorkItem {
        match index.checked_sub(self.partitions) {
            Some(ant) => WorkItem::Ant(ant),
            None => WorkItem::Partition(index),
        }
    }

    /// The results so far, in the order of the work items.
    pub fn results(&self) -> impl Iterator<Item = &WorkResult> + Clone {
        self.results.iter().flatten()
    }

    /// Every partition's progress, once all have made it.
    pub fn progress(&self) -> Option<Vec<&Progress>> {
        let results = self.results.iter().take(self.partitions);
        results
            .map(|result| match result {
                Some(WorkResult::Partition(progress)) => Some(progress),
                _ => None,
            })
            .collect()
    }

    pub fn is_complete(&self) -> bool {
        self.results.iter().all(Option::is_some)
    }

    /// Works on the open work items with every thread of the pool, until all are done, `halt` says so,
    /// or the step has taken long enough.
    pub fn work(
        &mut self,
        halt: Halt,
        perform: impl Fn(WorkItem) -> Result<WorkResult, Halted> + Sync,
    ) {
        let open: Vec<usize> = (0..self.results.len())
            .filter(|index| self.results[*index].is_none())
            .collect();
        let started = Instant::now();
        let next = AtomicUsize::new(0);
        // Work items differ in length, so each thread takes the next as it comes free.
        let take_items = |_thread: usize| {
            let mut finished: Vec<(usize, WorkResult)> = Vec::new();
            while let Some(&index) = open.get(next.fetch_add(1, Ordering::Relaxed)) {
                if let Ok(result) = perform(self.item(index)) {
                    finished.push((index, result));
                }
                if halt() || started.elapsed() > LONGEST_STEP {
                    break;
                }
            }
            finished
        };
        let threads = (0..rayon::current_num_threads()).into_par_iter();
        let finished: Vec<(usize, WorkResult)> = threads.flat_map_iter(take_items).collect();
        for (index, result) in finished {
            self.results[index] = Some(result);
        }
    }
}
