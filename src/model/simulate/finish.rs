//! When the work ends, if jobs do not take the times that were quoted.

use super::dispatch::Worked;
use super::statistics::{Estimate, Spread, percentiles};

const PERCENTILES: [f64; 4] = [0.05, 0.5, 0.8, 0.95];
/// The place of the 80th among them.
pub const P80: usize = 2;
/// Each job's ends are kept for the first missions only, so that all together are no more than this.
const MOST_KEPT_ENDS: u64 = 10_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Finish {
    pub missions: u64,
    /// It keeps its limit if every job ends by the deadline and by the end of its window.
    pub makespan: Spread,
    /// The 5th, 50th, 80th and 95th.
    pub percentiles: [f64; 4],
    /// In the order of the schedule.
    pub jobs: Vec<JobFinish>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct JobFinish {
    pub percentiles: [f64; 4],
    /// The share of the missions in which it is on the chain of jobs that decided the end.
    pub critical: f64,
}

impl JobFinish {
    /// Whether it is worth a mark.
    pub fn is_critical(&self) -> bool {
        /// Among parallel chains none may reach a half.
        const OFTEN: f64 = 0.25;
        self.critical >= OFTEN
    }
}

/// What one batch of missions has seen.
pub struct Tally {
    makespans: Vec<f64>,
    on_time: usize,
    /// By job.
    ends: Vec<Vec<f64>>,
    critical: Vec<u64>,
    /// For how many more missions the ends are kept.
    to_keep: u64,
}

impl Tally {
    /// `played` missions come before the batch.
    pub fn new(jobs: usize, played: u64) -> Self {
        Self {
            makespans: Vec::new(),
            on_time: 0,
            ends: vec![Vec::new(); jobs],
            critical: vec![0; jobs],
            to_keep: (MOST_KEPT_ENDS / jobs.max(1) as u64).saturating_sub(played),
        }
    }

    pub fn add(&mut self, worked: &Worked) {
        self.makespans.push(worked.makespan());
        self.on_time += usize::from(worked.is_on_time);
        for place in worked.critical_chain() {
            self.critical[place] += 1;
        }
        if let Some(left) = self.to_keep.checked_sub(1) {
            self.to_keep = left;
            for (ends, slot) in self.ends.iter_mut().zip(&worked.slots) {
                ends.push(slot.end);
            }
        }
    }
}

impl Finish {
    /// The tallies hold one mission or more.
    pub(super) fn of(tallies: &[Tally]) -> Self {
        let mut makespans: Vec<f64> = tallies
            .iter()
            .flat_map(|tally| &tally.makespans)
            .copied()
            .collect();
        let job = |place: usize| {
            let mut ends: Vec<f64> = tallies
                .iter()
                .flat_map(|tally| &tally.ends[place])
                .copied()
                .collect();
            let critical: u64 = tallies.iter().map(|tally| tally.critical[place]).sum();
            JobFinish {
                percentiles: percentiles(&mut ends, PERCENTILES),
                critical: critical as f64 / makespans.len() as f64,
            }
        };
        let on_time: usize = tallies.iter().map(|tally| tally.on_time).sum();
        Self {
            missions: makespans.len() as u64,
            jobs: (0..tallies[0].ends.len()).map(job).collect(),
            makespan: Spread {
                kept: Estimate::of_proportion(on_time, makespans.len()),
                ..Spread::of(makespans.iter().copied(), |_| true)
            },
            percentiles: percentiles(&mut makespans, PERCENTILES),
        }
    }
}
