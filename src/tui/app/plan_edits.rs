//! Changes by hand to a plan or to the rules, each of one unit.

use super::parts::stepped;
use crate::scenario::{Job, Names, Plan, Repair, Rule, Scenario, UnitId};
use crate::tui::action::{PlanEdit, RuleKind};

/// A plan with one unit's repair changed, or why the edit changes nothing. `offers` are the unit's,
/// and there is at least one.
pub fn edited(
    plan: &Plan,
    unit: UnitId,
    offers: &[Repair],
    edit: PlanEdit,
) -> Result<Plan, &'static str> {
    let mut changed = plan.clone();
    let crews = &mut changed.crews;
    let Some((crew, place)) = plan.position(unit) else {
        if !matches!(edit, PlanEdit::Toggle | PlanEdit::Level(1)) {
            return Err("This unit is not in the plan; enter adds it.");
        }
        if let Some(least_busy) = crews.iter_mut().min_by_key(|jobs| jobs.len()) {
            least_busy.push(Job {
                unit,
                to: offers[0].to,
            });
        }
        return Ok(changed);
    };
    let why_not = match edit {
        PlanEdit::Toggle => {
            crews[crew].remove(place);
            return Ok(changed);
        }
        PlanEdit::Level(by) => {
            let job = &mut crews[crew][place];
            let level = offers.partition_point(|offer| offer.to < job.to);
            job.to = offers[stepped(level, by, offers.len())].to;
            "No further level is on offer."
        }
        PlanEdit::Move(by) => {
            let other_place = stepped(place, by, crews[crew].len());
            crews[crew].swap(place, other_place);
            "It is at the end of its crew's order already."
        }
        PlanEdit::NextCrew => {
            let job = crews[crew].remove(place);
            let next_crew = (crew + 1) % crews.len();
            let place = place.min(crews[next_crew].len());
            crews[next_crew].insert(place, job);
            "There is only one crew; the Edit view adds more."
        }
    };
    if changed == *plan {
        Err(why_not)
    } else {
        Ok(changed)
    }
}

/// A scenario that requires or forbids a unit's `planned` repair, or no longer does. A unit with no
/// such repair is ruled on at every level.
pub fn with_rule_toggled(
    scenario: &Scenario,
    kind: RuleKind,
    unit: UnitId,
    planned: Option<Job>,
) -> Scenario {
    let names = Names::of(scenario);
    let applies = |rule: Rule| planned.map_or(rule.unit == unit, |job| rule.covers(job));
    let text_applies = |text: &String| names.rule(text).is_ok_and(applies);

    let mut changed = scenario.clone();
    let mut own = &mut changed.require;
    let mut opposite = &mut changed.forbid;
    if kind == RuleKind::Forbid {
        std::mem::swap(&mut own, &mut opposite);
    }
    if own.iter().any(text_applies) {
        own.retain(|text| !text_applies(text));
    } else {
        opposite.retain(|text| !text_applies(text));
        own.push(names.rule_text(Rule {
            unit,
            to: planned.map(|job| job.to),
        }));
    }
    changed
}
