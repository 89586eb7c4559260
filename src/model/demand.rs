//! The demand W(t): the mission's figure, times the profile's factor at t, times a factor that is
//! drawn from the spread independently of the plant.

use super::tolerance::within;
use crate::scenario::{Mission, ProfilePiece, SpreadOutcome};

/// A time in which the profile's factor stays the same.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DemandPeriod {
    pub from: f64,
    pub to: f64,
    /// The demand before the spread.
    pub level: f64,
}

/// A demand that may come about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Load {
    pub demand: f64,
    pub probability: f64,
}

pub struct Demand {
    /// From time 0 to the end of the mission, without gaps. There is at least one.
    pub stretches: Vec<DemandPeriod>,
    /// The factors that can come about: at least one.
    pub spread: Vec<SpreadOutcome>,
}

impl Demand {
    pub fn of(mission: &Mission) -> Self {
        let duration = mission.duration;
        let constant = mission.demand_profile.is_empty().then_some(ProfilePiece {
            from: 0.0,
            factor: 1.0,
        });
        let pieces = constant.into_iter().chain(mission.pieces());
        let mut stretches: Vec<DemandPeriod> = Vec::new();
        for piece in pieces.take_while(|piece| !within(duration, piece.from)) {
            let from = piece.from.max(0.0);
            // A dated profile may begin in the past.
            stretches.pop_if(|previous| previous.from == from);
            if let Some(previous) = stretches.last_mut() {
                previous.to = from;
            }
            stretches.push(DemandPeriod {
                from,
                to: duration,
                level: mission.demand * piece.factor,
            });
        }
        let mut spread = mission.demand_spread.clone();
        spread.retain(|outcome| outcome.probability > 0.0);
        if spread.is_empty() {
            spread.push(SpreadOutcome {
                factor: 1.0,
                probability: 1.0,
            });
        }
        Self { stretches, spread }
    }

    /// Whether chance has no part in it.
    pub fn is_certain(&self) -> bool {
        self.spread.len() == 1
    }

    pub fn is_constant(&self) -> bool {
        self.stretches.len() == 1
    }

    /// The demands that a level may turn into.
    pub fn loads(&self, level: f64) -> impl Iterator<Item = Load> + Clone + '_ {
        self.spread.iter().map(move |outcome| Load {
            demand: level * outcome.factor,
            probability: outcome.probability,
        })
    }

    pub fn level_at(&self, time: f64) -> f64 {
        let started = self
            .stretches
            .partition_point(|stretch| within(stretch.from, time));
        self.stretches[started.saturating_sub(1)].level
    }

    pub fn final_level(&self) -> f64 {
        self.stretches[self.stretches.len() - 1].level
    }

    /// The mean demand at a level.
    pub fn mean(&self, level: f64) -> f64 {
        self.loads(level)
            .map(|load| load.probability * load.demand)
            .sum()
    }

    /// The demand at the end of the mission, or its mean if it is not certain.
    pub fn at_end(&self) -> f64 {
        self.mean(self.final_level())
    }

    /// Every demand that can come about, at any time.
    pub fn all(&self) -> impl Iterator<Item = f64> + '_ {
        self.stretches
            .iter()
            .flat_map(|stretch| self.loads(stretch.level))
            .map(|load| load.demand)
    }

    pub fn peak(&self) -> f64 {
        self.all().fold(0.0, f64::max)
    }

    /// The expected volume that is asked for over the mission.
    pub fn total(&self) -> f64 {
        let of_stretch =
            |stretch: &DemandPeriod| (stretch.to - stretch.from) * self.mean(stretch.level);
        self.stretches.iter().map(of_stretch).sum()
    }

    /// The parts of the stretches that lie between two times.
    pub fn between(&self, from: f64, to: f64) -> impl Iterator<Item = DemandPeriod> + Clone + '_ {
        let first = self.stretches.partition_point(|stretch| stretch.to <= from);
        let overlapping = self.stretches[first..]
            .iter()
            .take_while(move |stretch| stretch.from < to);
        overlapping.map(move |stretch| DemandPeriod {
            from: stretch.from.max(from),
            to: stretch.to.min(to),
            ..*stretch
        })
    }
}
