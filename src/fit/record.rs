//! Signs that a history's rows are not what the method takes them for.

use std::collections::BTreeSet;

use crate::scenario::table::{History, Inspection, UnitType};
use crate::support::refusal::Refusal;
use crate::support::text::counted;

/// A repair follows soon if it takes at most this share of the time that the unit had run.
const SOON: f64 = 0.25;

/// Refuses numbers that rise more often than they drop, unless the user has said which is best.
pub fn check_direction(history: &History) -> Result<(), Refusal> {
    let ungraded = history.types.iter().filter(|own| own.grades.is_empty());
    let units = ungraded.flat_map(|own| &own.units);
    let pairs = units.clone().flat_map(|unit| unit.inspections.windows(2));
    let rises = pairs
        .clone()
        .filter(|pair| pair[1].state > pair[0].state)
        .count();
    let drops = pairs.filter(|pair| pair[1].state < pair[0].state).count();
    if rises <= drops {
        return Ok(());
    }
    let inspections = units.flat_map(|unit| &unit.inspections);
    let states: BTreeSet<usize> = inspections.map(|inspection| inspection.state).collect();
    let [lowest, highest] =
        [states.first(), states.last()].map(|state| state.copied().unwrap_or(0));
    let cause = format!(
        "the states rise {} and drop {}, so {lowest} seems to be the best state, and not {highest}",
        counted(rises, "time"),
        counted(drops, "time")
    );
    let remedy = format!(
        "give the whole scale, best first, as in --grades {lowest}:{highest}; if {highest} is the \
         best after all, give --grades {highest}:0"
    );
    Err(Refusal::new(&history.name, cause, remedy))
}

/// Refuses a history whose every failure may stand at its very moment, as no unit was found sound at the time of one.
pub fn check_failure_times(history: &History) -> Result<(), Refusal> {
    let may_be_lives = |own: &&UnitType| {
        let later = || own.units.iter().flat_map(|unit| &unit.inspections[1..]);
        let sound = later().filter(|found| found.state > 0);
        let rounds: BTreeSet<u64> = sound.map(|found| found.time.to_bits()).collect();
        let is_on_round =
            |found: &Inspection| found.state == 0 && rounds.contains(&found.time.to_bits());
        FailureTimes::of(own).is_some_and(|times| times.are_likely) && !later().any(is_on_round)
    };
    let Some(own) = history.types.iter().find(may_be_lives) else {
        return Ok(());
    };
    let found = own.units.iter().flat_map(|unit| &unit.inspections);
    let [failed, new] = [0, found.map(|found| found.state).max().unwrap_or(1)]
        .map(|state| own.grades.get(state).cloned().unwrap_or(state.to_string()));
    let cause = "each failure may have been found by an inspection, or stand at its very moment, and the two give different rates";
    let remedy = format!(
        "give --inspections for the first, or {} --failed {failed} --installed {new} for the second",
        history.flag_of_events
    );
    Err(Refusal::new(&history.name, cause, remedy))
}

/// What follows if each row of a failure stands at its very moment. No history can show that it
/// does, but one can show that it does not.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FailureTimes {
    /// The failures over the time in service.
    pub rate: f64,
    /// Whether no unit was found sound between its start and its failure, as routine rounds would.
    pub are_likely: bool,
}

impl FailureTimes {
    /// `None` unless units only ever fail outright, and each failure ends the record or is soon
    /// followed by a repair.
    pub fn of(unit_type: &UnitType) -> Option<Self> {
        let mut failures: usize = 0;
        let mut in_service = 0.0;
        let mut are_likely = true;
        for inspections in unit_type.units.iter().map(|unit| &unit.inspections) {
            let runs: Vec<&[Inspection]> = inspections
                .chunk_by(|first, second| first.state == second.state)
                .collect();
            for (index, run) in runs.iter().enumerate().filter(|(_, run)| run[0].state > 0) {
                let Some(next) = runs.get(index + 1) else {
                    in_service += run[run.len() - 1].time - run[0].time;
                    continue;
                };
                let [
                    Inspection {
                        time: failed,
                        state: 0,
                    },
                ] = **next
                else {
                    return None;
                };
                let life = failed - run[0].time;
                if runs
                    .get(index + 2)
                    .is_some_and(|repaired| repaired[0].time - failed > SOON * life)
                {
                    return None;
                }
                failures += 1;
                in_service += life;
                are_likely &= run.len() == 1;
            }
        }
        (failures > 0).then(|| Self {
            rate: failures as f64 / in_service,
            are_likely,
        })
    }
}
