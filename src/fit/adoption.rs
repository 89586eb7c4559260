//! Puts fitted rates on a scenario's units.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Fit, Reason, Verdict};
use crate::scenario::table::History;
use crate::scenario::{Degradation, Hazard, Scenario, TimeUnit, Unit};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{counted, name_key, rounded};

/// More digits than any history supports.
const DIGITS: i32 = 6;
/// The units that a warning names. The rest are counted.
const MOST_NAMED: usize = 5;

/// What befell some units, each with its remedy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Remark {
    Unknown,
    Steady,
    Undetermined,
    WasWeibull,
    HadJumps,
}

impl Remark {
    fn cause_and_remedy(self) -> [&'static str; 2] {
        match self {
            Self::Unknown => [
                "not in the scenario, though their inspections count",
                "spell them as the scenario does if they are in it",
            ],
            Self::Steady => [
                "steady, so they get no rates",
                "remove `steady` to let them wear",
            ],
            Self::Undetermined => [
                "a drop that the history gives no rate for stays as it was",
                "check it in the file, or pool more units under one type",
            ],
            Self::WasWeibull => [
                "a constant rate takes the place of a Weibull drop",
                "leave them out of the history to keep their shape and scale",
            ],
            Self::HadJumps => [
                "a drop that the fit has no place for gets the rate 0",
                "fit with --jumps if units can drop by more than one state",
            ],
        }
    }
}

/// The scenario with each type's rates on the units that it names, and the warnings. Costs stay.
pub fn adopt(
    mut scenario: Scenario,
    place: &str,
    history: &History,
    fits: &[Fit],
) -> Result<(Scenario, Vec<Problem>), Refusal> {
    let factor = conversion(&scenario, history.time_unit);
    let types = &history.types;
    let mut units: HashMap<String, &mut Unit> = scenario
        .units_mut()
        .map(|unit| (name_key(&unit.name), unit))
        .collect();
    let mut remarks: BTreeMap<Remark, Vec<&str>> = BTreeMap::new();
    let mut problems: Vec<Problem> = Vec::new();
    let mut is_any_known = false;
    for (unit_type, fit) in types.iter().zip(fits) {
        for name in unit_type.units.iter().map(|unit| unit.name.as_str()) {
            let unit = units.get_mut(&name_key(name));
            is_any_known |= unit.is_some();
            let own = match unit {
                None => BTreeSet::from([Remark::Unknown]),
                Some(unit) if unit.is_steady() => BTreeSet::from([Remark::Steady]),
                Some(unit) if unit.top_state() < fit.top_state => {
                    let cause = format!(
                        "unit {name}: its states end at {}, but those of its type in the history at {}",
                        unit.top_state(),
                        fit.top_state
                    );
                    let remedy =
                        "number the states alike, and give unlike units types of their own";
                    problems.push(Problem::new(place, cause, remedy));
                    continue;
                }
                Some(unit) => put_rates(unit, fit, factor),
            };
            for remark in own {
                remarks.entry(remark).or_default().push(name);
            }
        }
    }
    if !is_any_known {
        let remedy = "name the units in the history as the scenario does";
        return Err(Refusal::new(
            place,
            "it has none of the history's units",
            remedy,
        ));
    }
    problems.truncate(MOST_PROBLEMS);
    Refusal::unless(problems, ())?;
    scenario.validate(&format!("{place}, with the fitted rates"))?;
    let warning = |(remark, names): (Remark, Vec<&str>)| {
        let [cause, remedy] = remark.cause_and_remedy();
        Problem::new(place, format!("{}: {cause}", listed(&names)), remedy)
    };
    Ok((scenario, remarks.into_iter().map(warning).collect()))
}

pub(super) fn listed(units: &[&str]) -> String {
    let more = if units.len() > MOST_NAMED {
        ", …"
    } else {
        ""
    };
    let named = units[..units.len().min(MOST_NAMED)].join(", ");
    format!("{} ({named}{more})", counted(units.len(), "unit"))
}

pub(super) fn in_digits(value: f64) -> f64 {
    rounded(value, DIGITS).parse().unwrap_or(value)
}

/// What turns a rate per `unit` into the scenario's. One that has no unit of its own counts in that of the fit.
pub(super) fn conversion(scenario: &Scenario, unit: Option<TimeUnit>) -> f64 {
    let own = scenario
        .time_unit()
        .or(TimeUnit::mentioned_in(&scenario.labels.time));
    own.zip(unit)
        .map_or(1.0, |(own, unit)| own.convert(1.0, unit))
}

fn put_rates(unit: &mut Unit, fit: &Fit, factor: f64) -> BTreeSet<Remark> {
    let mut remarks: BTreeSet<Remark> = BTreeSet::new();
    let mut rates: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    let mut kept: Vec<(usize, usize)> = Vec::new();
    for estimate in &fit.estimates {
        let drop = (estimate.from, estimate.to);
        match estimate.verdict {
            Verdict::Rate { rate, .. } => {
                rates.insert(drop, in_digits(factor * rate));
            }
            Verdict::Undetermined(Reason::NoSign) => {}
            Verdict::Undetermined(_) => kept.push(drop),
        }
    }
    // The fitted rates out of a state account for all that leave it, so any other would count twice.
    let fitted_states: BTreeSet<usize> = rates.keys().map(|(from, _)| *from).collect();
    if !kept.is_empty() || unit.top_state() > fit.top_state {
        remarks.insert(Remark::Undetermined);
    }
    for drop in &mut unit.degradation {
        let states = (drop.from, drop.to);
        let rate = match rates.remove(&states) {
            Some(rate) => rate,
            None if kept.contains(&states) || !fitted_states.contains(&drop.from) => continue,
            None => {
                remarks
                    .extend((drop.hazard() != Hazard::Constant(0.0)).then_some(Remark::HadJumps));
                0.0
            }
        };
        remarks.extend(drop.shape.map(|_| Remark::WasWeibull));
        *drop = Degradation {
            cost: drop.cost,
            ..Degradation::at_rate(drop.from, drop.to, rate)
        };
    }
    let added = rates.into_iter().rev();
    unit.degradation
        .extend(added.map(|((from, to), rate)| Degradation::at_rate(from, to, rate)));
    remarks
}
