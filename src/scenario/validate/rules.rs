//! Checks the required and forbidden repairs.

use typed_index_collections::{TiVec, ti_vec};

use super::checker::{Checker, Spot};
use crate::scenario::{Job, Names, Offer, Policy, Rule, Scenario, Steps, Unit, UnitId};
use crate::support::text::amount;

const CHANGE_IT: &str = "change or remove the rule";

impl Checker {
    pub fn rules(&mut self, scenario: &Scenario) {
        if scenario.require.is_empty() && scenario.forbid.is_empty() {
            return;
        }
        let names = Names::of(scenario);
        let required = self.rule_list(&names, "require", &scenario.require);
        let forbidden = self.rule_list(&names, "forbid", &scenario.forbid);
        if !self.faults.is_empty() {
            return;
        }
        let covers = |rule: Rule, offer: &Offer| rule.covers(Job::of(rule.unit, *offer));
        let mut offered: TiVec<UnitId, Vec<Offer>> = ti_vec![Vec::new(); names.units.len()];
        for rule in &required {
            if offered[rule.unit].is_empty() {
                offered[rule.unit] = names.units[rule.unit].offers();
            }
        }
        let mut allowed = offered.clone();
        for &rule in &required {
            allowed[rule.unit].retain(|offer| covers(rule, offer));
        }
        for &rule in &forbidden {
            allowed[rule.unit].retain(|offer| !covers(rule, offer));
        }
        for (index, &rule) in required.iter().enumerate() {
            let spot = Spot::top("require").item(index);
            let text = names.rule_text(rule);
            let unit = names.units[rule.unit];
            if !offered[rule.unit].iter().any(|offer| covers(rule, offer)) {
                let cause = format!(
                    "{text} is not on offer from the unit's present state {}",
                    unit.state
                );
                self.report(spot, cause, CHANGE_IT);
            } else if allowed[rule.unit].is_empty() {
                let cause = format!("{text} contradicts another required or forbidden repair");
                self.report(spot, cause, CHANGE_IT);
            } else if let Some(why) = misfit(scenario, unit, &allowed[rule.unit]) {
                let remedy = "widen the window, shorten the step, or remove the rule";
                self.report(spot, format!("{text} fits no window: {why}"), remedy);
            }
        }
    }

    /// The rules of a list that can be read. The others are reported.
    fn rule_list(&mut self, names: &Names, list: &str, texts: &[String]) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            if self.is_full() {
                break;
            }
            match names.rule(text) {
                Ok(rule) => rules.push(rule),
                Err((cause, remedy)) => self.report(Spot::top(list).item(index), cause, remedy),
            }
        }
        rules
    }
}

/// Why a unit's window holds none of some repairs, if it does not.
fn misfit(scenario: &Scenario, unit: &Unit, offers: &[Offer]) -> Option<String> {
    let mission = &scenario.mission;
    let window = unit.window.filter(|_| mission.policy == Policy::Online)?;
    let steps = Steps::of(mission);
    let shortest = offers
        .iter()
        .map(|offer| offer.time)
        .fold(f64::INFINITY, f64::min);
    steps.starts(Some(window), shortest).is_empty().then(|| {
        format!(
            "it takes {}, and must start on a multiple of {} from {} on and end by {}",
            amount(shortest),
            amount(steps.length),
            amount(window.opens()),
            amount(window.closes().min(mission.duration))
        )
    })
}
