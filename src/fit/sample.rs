//! The pairs of successive inspections of one type's units.

use crate::scenario::table::UnitType;

/// Which drops a unit can make.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drops {
    ByOneState,
    ByAnyNumber,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Drop {
    pub from: usize,
    pub to: usize,
}

/// Some pairs that are alike.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pair {
    pub before: usize,
    /// No higher than `before`.
    pub after: usize,
    pub interval: f64,
    pub count: usize,
}

pub struct Sample {
    /// By rising interval.
    pub pairs: Vec<Pair>,
    pub left_out: usize,
    pub states: usize,
}

impl Sample {
    pub fn of(unit_type: &UnitType) -> Self {
        let mut sample = Self {
            pairs: Vec::new(),
            left_out: 0,
            states: 1,
        };
        for inspections in unit_type.units.iter().map(|unit| &unit.inspections) {
            for inspection in inspections {
                sample.states = sample.states.max(inspection.state + 1);
            }
            for (first, second) in inspections.iter().zip(inspections.iter().skip(1)) {
                if second.state > first.state {
                    sample.left_out += 1;
                    continue;
                }
                sample.pairs.push(Pair {
                    before: first.state,
                    after: second.state,
                    interval: second.time - first.time,
                    count: 1,
                });
            }
        }
        let key = |pair: &Pair| (pair.interval.to_bits(), pair.before, pair.after);
        sample.pairs.sort_unstable_by_key(key);
        sample.pairs.dedup_by(|later, earlier| {
            let is_alike = key(later) == key(earlier);
            earlier.count += usize::from(is_alike);
            is_alike
        });
        sample
    }

    pub fn count(&self) -> usize {
        self.pairs.iter().map(|pair| pair.count).sum()
    }

    /// From the highest state down.
    pub fn drops(&self, drops: Drops) -> Vec<Drop> {
        let most = match drops {
            Drops::ByOneState => 1,
            Drops::ByAnyNumber => self.states,
        };
        let from_state = |from: usize| (0..from).rev().take(most).map(move |to| Drop { from, to });
        (0..self.states).rev().flat_map(from_state).collect()
    }

    /// Whether any unit got from this state or above to below it.
    pub fn is_left(&self, state: usize) -> bool {
        self.pairs
            .iter()
            .any(|pair| pair.after < state && state <= pair.before)
    }

    /// Whether any pair ends in this state.
    pub fn is_found(&self, state: usize) -> bool {
        self.pairs.iter().any(|pair| pair.after == state)
    }

    pub fn longest_interval(&self) -> f64 {
        self.pairs.last().map_or(1.0, |pair| pair.interval)
    }

    pub fn median_interval(&self) -> f64 {
        let half = self.count().div_ceil(2);
        let mut passed: usize = 0;
        let median = self.pairs.iter().find(|pair| {
            passed += pair.count;
            passed >= half
        });
        median.map_or(0.0, |pair| pair.interval)
    }
}
