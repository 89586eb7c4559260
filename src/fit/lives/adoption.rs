//! Puts fitted lives and present ages on a scenario's types and units.

use std::collections::{BTreeSet, HashMap};

use super::{Law, LawKind, LifeFit};
use crate::fit::adoption::{conversion, in_digits, listed};
use crate::scenario::Recovery;
use crate::scenario::table::Mending;

use crate::scenario::table::{LifeTable, LifeType};
use crate::scenario::{Degradation, Names, Scenario, Unit};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::folded;

struct Adoption<'a> {
    scenario: Scenario,
    place: &'a str,
    /// Turns a rate of the table into the scenario's.
    factor: f64,
    /// The units' places, by their names in any case.
    places: HashMap<String, usize>,
    warnings: Vec<Problem>,
    /// The units whose breakdowns would never be mended.
    unmended: Vec<String>,
}

/// The scenario with each type's law and ages, and the warnings. `kind` takes the place of the preferred law.
pub fn adopt_lives(
    scenario: Scenario,
    place: &str,
    table: &LifeTable,
    fits: &[LifeFit],
    kind: Option<LawKind>,
) -> Result<(Scenario, Vec<Problem>), Refusal> {
    let factor = conversion(&scenario, table.time_unit);
    let mut adoption = Adoption {
        places: scenario
            .units()
            .map(|unit| folded(&unit.name))
            .zip(0..)
            .collect(),
        warnings: Vec::new(),
        unmended: Vec::new(),
        scenario,
        place,
        factor,
    };
    let mut is_any_known = false;
    for (own, fit) in table.types.iter().zip(fits) {
        is_any_known |= adoption.take(own, fit, kind.unwrap_or(fit.preferred()));
    }
    if !is_any_known {
        let remedy = "name them in the columns `unit` or `type` as the scenario does";
        return Err(Refusal::new(
            place,
            "it has none of the table's units or types",
            remedy,
        ));
    }
    let Adoption {
        scenario,
        warnings,
        unmended,
        ..
    } = adoption;
    if !unmended.is_empty() {
        let cause = format!(
            "{}: the records renew a unit after each failure, but neither they nor the scenario say how long that takes",
            listed(&Vec::from_iter(unmended.iter().map(String::as_str)))
        );
        let remedy = "give --mttr, such as --mttr \"36 h\", or a column `downtime`; or --mttr none if a failed unit waits for a planned repair";
        return Err(Refusal::new(place, cause, remedy));
    }
    scenario.validate(&format!("{place}, with the fitted lives"))?;
    Ok((scenario, warnings))
}

impl Adoption<'_> {
    fn warn(&mut self, names: &[&str], cause: &str, remedy: &str) {
        self.warnings.extend(
            (!names.is_empty())
                .then(|| Problem::new(self.place, format!("{}: {cause}", listed(names)), remedy)),
        );
    }

    /// Returns whether the scenario has the type or any of its units.
    fn take(&mut self, own: &LifeType, fit: &LifeFit, kind: LawKind) -> bool {
        let before = self.scenario.clone();
        let names = Names::of(&before);
        let place_of = |name: &str| {
            let exact = names
                .find(name)
                .and_then(|id| id.unit())
                .map(|unit| unit.index());
            exact.or(self.places.get(&folded(name)).copied())
        };
        let ages: HashMap<usize, Option<f64>> = own
            .units
            .iter()
            .filter_map(|(name, age)| Some((place_of(name)?, *age)))
            .collect();
        let unknown: BTreeSet<&str> = own
            .units
            .iter()
            .map(|(name, _)| name.as_str())
            .filter(|name| place_of(name).is_none())
            .collect();
        let type_of = |unit: &Unit| before.type_named(unit.type_name.as_ref()?);
        let members = |place: usize| {
            before
                .units()
                .enumerate()
                .filter(move |(_, unit)| type_of(unit) == Some(place))
                .map(|(index, _)| index)
        };
        let by_name = before
            .types
            .iter()
            .position(|kind| folded(&kind.name) == folded(&own.name));
        let is_all_named = |place: &usize| {
            members(*place).next().is_some()
                && members(*place).all(|index| ages.contains_key(&index))
        };
        let is_only = own.name.is_empty() && own.units.is_empty() && before.types.len() == 1;
        let types: Vec<usize> = (0..before.types.len())
            .filter(|place| is_only || by_name == Some(*place) || is_all_named(place))
            .collect();

        let law = fit.law(kind).map(|law| drop_of(law, kind, self.factor));
        let with_law = |drops: &[Degradation]| {
            Some(vec![Degradation {
                cost: drops.first().map_or(0.0, |drop| drop.cost),
                ..law?
            }])
        };
        let factor = self.factor;
        let renewing = |rises: &[Recovery]| {
            let rate = match own.mending {
                Mending::None => return Some(rises.to_vec()),
                Mending::Takes(time) => in_digits(factor / time),
                Mending::Unknown => rises.first()?.rate,
            };
            Some(vec![Recovery {
                from: 0,
                to: 1,
                rate,
                cost: rises.first().map_or(0.0, |rise| rise.cost),
                renews: true,
            }])
        };
        let takes_law = |unit: &Unit| unit.top_state() == 1 && !unit.is_steady();
        for &place in &types {
            let unit = before.types[place].as_unit();
            if let Some(drops) = with_law(&unit.degradation).filter(|_| takes_law(&unit)) {
                self.scenario.types[place].degradation = Some(drops);
                let rises = renewing(&unit.recovery).filter(|rises| !rises.is_empty());
                self.scenario.types[place].recovery =
                    rises.or(before.types[place].recovery.clone());
            }
        }
        let (mut graded, mut lawless): (Vec<&str>, Vec<&str>) = Default::default();
        let is_meant = |index: usize, unit: &Unit| {
            ages.contains_key(&index) || type_of(unit).is_some_and(|place| types.contains(&place))
        };
        for ((index, unit), old) in self
            .scenario
            .units_mut()
            .enumerate()
            .zip(before.units())
            .filter(|((index, _), old)| is_meant(*index, old))
        {
            match with_law(&unit.degradation) {
                _ if !takes_law(unit) => graded.push(&old.name),
                Some(drops) => {
                    unit.degradation = drops;
                    match renewing(&unit.recovery) {
                        Some(rises) => unit.recovery = rises,
                        None => self.unmended.push(old.name.clone()),
                    }
                }
                None => lawless.push(&old.name),
            }
            if let Some(age) = ages.get(&index).copied().flatten().filter(|_| unit.ages()) {
                unit.age = in_digits(age / self.factor);
            }
        }
        self.warn(
            &Vec::from_iter(unknown),
            "not in the scenario, though their lives count",
            "spell them as the scenario does if they are in it",
        );
        let cause = "a life alone cannot give the rates of a unit that is steady or has more than two states, so only an age that counts is written";
        self.warn(&graded, cause, "fit its rates from inspections");
        self.warn(
            &lawless,
            "the lives do not give this law, so their wear stays as it was",
            "pool more units under one type",
        );
        !ages.is_empty() || !types.is_empty()
    }
}

fn drop_of(law: Law, kind: LawKind, factor: f64) -> Degradation {
    let constant = Degradation::at_rate(1, 0, in_digits(factor / law.scale));
    match kind {
        LawKind::Constant => constant,
        LawKind::Weibull => Degradation {
            rate: None,
            shape: Some(in_digits(law.shape)),
            scale: Some(in_digits(law.scale / factor)),
            ..constant
        },
    }
}
