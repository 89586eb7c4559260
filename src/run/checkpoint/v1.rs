//! Reads a checkpoint of version 1 as a record.
//!
//! Its body was the first release's live structs in CBOR, by field name. The types here name the
//! fields that still mean something, and never change. Its places in the proof's tree have no
//! fingerprint, so they are not used.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::record::{self, Record};
use crate::model::{TOLERANCE, within};
use crate::run::history::History;
use crate::run::limits::Limits;
use crate::scenario::{Scenario, SearchSettings, Subsystem};
use crate::search::{Claim, Iteration};

/// No algorithm has this version, so the solver is always rebuilt.
const NO_ALGORITHM: u32 = 0;
/// The partitions of the tree, whose tasks came first in an iteration.
const PARTITIONS: usize = 8;
/// With more sums than this in a subsystem, one of them is taken to lie just below the demand.
const MOST_SUMS: usize = 1 << 20;

#[derive(Deserialize)]
struct StoredState {
    scenario: Arc<Scenario>,
    document: Option<Document>,
    settings: SearchSettings,
    limits: Limits,
    seconds: f64,
    search: Search,
    latest: Iteration,
    history: History,
}

#[derive(Deserialize)]
struct Document {
    name: String,
    path: Option<PathBuf>,
    text: String,
    encoding: Encoding,
    scenario: Scenario,
}

#[derive(Deserialize)]
struct Encoding {
    charset: Charset,
    marked: bool,
}

#[derive(Deserialize)]
enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

#[derive(Deserialize)]
struct Search {
    tuning: SearchSettings,
    iteration: u64,
    best: Figures,
    ants: Ants,
    proof: Option<Proof>,
    round: Option<Round>,
}

#[derive(Deserialize)]
struct Figures {
    plan: Plan,
    reliability: f64,
    repair_cost: f64,
    operating_cost: f64,
    violations: Vec<Violation>,
}

#[derive(Deserialize)]
struct Plan {
    crews: Vec<Vec<record::StoredJob>>,
}

#[derive(Deserialize)]
struct Violation {
    value: f64,
    limit: f64,
}

#[derive(Deserialize)]
enum Ants {
    Paper {
        untouched: f64,
        rewarded: Vec<BTreeMap<usize, f64>>,
    },
    Colony {
        trails: Trails,
    },
}

#[derive(Deserialize)]
struct Trails {
    what: Vec<f64>,
    when: Vec<[f64; 12]>,
}

#[derive(Deserialize)]
struct Proof {
    bookmarks: Vec<Option<IgnoredAny>>,
    ceiling: Option<f64>,
    doubt: Option<f64>,
}

/// An iteration under way.
#[derive(Deserialize)]
struct Round {
    tasks: Vec<Option<Done>>,
}

#[derive(Deserialize)]
enum Done {
    Walk {
        figures: Option<Figures>,
    },
    Proof {
        ceiling: Option<f64>,
        found: Option<Figures>,
    },
}

pub fn read(mut body: &[u8]) -> Option<Record> {
    let state: StoredState = ciborium::from_reader(&mut body).ok()?;
    state.scenario.validate("checkpoint").ok()?;
    let search = state.search;
    let tasks: Vec<Option<Done>> = search.round.map_or(Vec::new(), |round| round.tasks);

    let mut claim = Some(claim(search.proof.as_ref(), &search.best, &tasks));
    let demand = state.scenario.mission.demand;
    let has_bound = search.proof.is_some();
    if has_bound
        && state
            .scenario
            .subsystems
            .iter()
            .any(|subsystem| missed_by_rounding(subsystem, demand))
    {
        claim = None;
    }

    let mut best = search.best;
    for done in tasks.into_iter().flatten() {
        let (Done::Walk { figures: found } | Done::Proof { found, .. }) = done;
        if let Some(found) = found.filter(|found| found.beats(&best)) {
            best = found;
        }
    }

    Some(Record {
        scenario: state.scenario,
        marks: Vec::new(),
        document: match state.document {
            Some(document) => Some(document.into_record()?),
            None => None,
        },
        settings: state.settings,
        tuning: search.tuning,
        limits: state.limits,
        iterations: search.iteration,
        seconds: state.seconds,
        best: record::Best {
            crews: best.plan.crews,
            reliability: best.reliability,
            is_feasible: best.violations.is_empty(),
        },
        claim,
        latest: state.latest,
        history: state.history,
        pheromone: match search.ants {
            Ants::Paper {
                untouched,
                rewarded,
            } => record::Pheromone::Edges {
                untouched,
                rewarded,
            },
            Ants::Colony { trails } => record::Pheromone::Trails {
                on_choice: trails.what,
                on_period: trails.when,
            },
        },
        algorithm: NO_ALGORITHM,
    })
}

impl Document {
    fn into_record(self) -> Option<record::Document> {
        let label = match self.encoding.charset {
            Charset::Utf8 => "utf-8",
            Charset::Utf16Le => "utf-16le",
            Charset::Utf16Be => "utf-16be",
            Charset::Windows1252 => "windows-1252",
        };
        Some(record::Document {
            name: self.name,
            path: self.path,
            text: self.text,
            code_page: label.parse().ok()?,
            has_byte_order_mark: self.encoding.marked,
            is_code_page_guessed: matches!(self.encoding.charset, Charset::Windows1252),
            scenario: self.scenario,
        })
    }
}

impl Figures {
    /// Picks among the plans of an iteration under way, which all keep the rules.
    fn beats(&self, other: &Self) -> bool {
        let nearer_by = other.infeasibility() - self.infeasibility();
        if self.violations.is_empty() != other.violations.is_empty() || nearer_by.abs() > TOLERANCE
        {
            return nearer_by > 0.0;
        }
        let is_cheaper = !within(
            other.repair_cost + other.operating_cost,
            self.repair_cost + self.operating_cost,
        );
        !within(self.reliability, other.reliability)
            || (within(other.reliability, self.reliability) && is_cheaper)
    }

    fn infeasibility(&self) -> f64 {
        let miss = |violation: &Violation| {
            (violation.value - violation.limit).abs() / violation.value.max(violation.limit)
        };
        self.violations.iter().map(miss).sum()
    }
}

fn claim(proof: Option<&Proof>, best: &Figures, tasks: &[Option<Done>]) -> Claim {
    let Some(proof) = proof else {
        return Claim {
            is_proved: false,
            is_exhausted: false,
            bound: None,
        };
    };
    if proof.bookmarks.iter().all(Option::is_none) {
        let is_outdone = |doubt: f64| best.violations.is_empty() && doubt < best.reliability;
        return Claim {
            is_proved: proof.doubt.is_none_or(is_outdone),
            is_exhausted: true,
            bound: proof.doubt,
        };
    }
    let bound = proof
        .ceiling
        .or_else(|| first_ceiling(tasks))
        .unwrap_or(1.0);
    Claim {
        is_proved: false,
        is_exhausted: false,
        bound: Some(bound),
    }
}

/// The relaxation's bound within the first iteration, once every partition has done its part.
fn first_ceiling(tasks: &[Option<Done>]) -> Option<f64> {
    let mut highest: Option<f64> = None;
    for task in tasks.get(..PARTITIONS)? {
        let Some(Done::Proof { ceiling, .. }) = task else {
            return None;
        };
        highest = highest.into_iter().chain(*ceiling).reduce(f64::max);
    }
    highest
}

/// Whether the first release took some sum of capacities to miss a demand that it meets, as it did
/// three times 100/3. Its bounds do not hold then. It added capacities in ticks of the demand's
/// fourteenth digit, with no tolerance.
fn missed_by_rounding(subsystem: &Subsystem, demand: f64) -> bool {
    let ticks_per_capacity = 10f64.powi((13.0 - demand.log10().floor()).min(300.0) as i32);
    let ticks = |capacity: f64| (capacity.min(demand) * ticks_per_capacity).round() as i64;
    let needed = ticks(demand);
    // The tolerance, and up to a tick of rounding for each unit.
    let margin = (TOLERANCE * needed as f64) as i64 + subsystem.units.len() as i64;

    // Sums of capacities that are all multiples of a coarser step cannot come that close.
    let step = 10i64.pow(margin.max(1).ilog10() + 1);
    let mut capacities = subsystem.units.iter().flat_map(|unit| &unit.capacity);
    if needed % step == 0 && capacities.all(|capacity| ticks(*capacity) % step == 0) {
        return false;
    }

    let mut short_sums: HashSet<i64> = HashSet::from([0]);
    for unit in &subsystem.units {
        let reached = short_sums.iter().flat_map(|sum| {
            unit.capacity
                .iter()
                .map(move |capacity| sum + ticks(*capacity))
        });
        let still_short: Vec<i64> = reached.filter(|sum| *sum < needed).collect();
        short_sums.extend(still_short);
        if short_sums.len() > MOST_SUMS {
            return true;
        }
    }
    short_sums.iter().any(|sum| *sum >= needed - margin)
}
