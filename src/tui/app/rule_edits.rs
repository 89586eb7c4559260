//! Changes by hand to the rules, each of one job.

use super::plan_edits::NOT_PLANNED;
use crate::model::Model;
use crate::scenario::{Job, Names, Policy, Rule, Scenario, SeriesId};
use crate::tui::action::RuleKind;

/// A scenario that pins, requires or forbids a `planned` job, or no longer does. A unit with no such job is
/// ruled on at every level.
pub fn with_rule_toggled(
    model: &Model,
    mut scenario: Scenario,
    kind: RuleKind,
    id: SeriesId,
    planned: Option<Job>,
) -> Result<Scenario, String> {
    let rule = match (kind, planned) {
        (RuleKind::Pin, _) if model.policy == Policy::Isolate => {
            return Err("Under isolate a job has no start to pin; p switches the policy.".into());
        }
        (RuleKind::Pin, Some(job)) => Some(Rule::pin(job)),
        (RuleKind::Pin, None) => None,
        (_, planned) => Some(planned.map_or(Rule::any(id), Rule::of)),
    };
    let text = rule.map(|rule| Names::dated(&scenario).rule_text(rule));
    let is_about = |rule: Rule| planned.map_or(rule.id == id, |job| rule.covers(job));
    let is_lifted = |rule: Rule| match kind {
        RuleKind::Pin => {
            rule.id == id
                && rule.start.is_some_and(|pin| {
                    !model.work.repeats[id]
                        || planned
                            .and_then(|job| job.start)
                            .is_some_and(|start| model.work.is_same_start(pin, start))
                })
        }
        RuleKind::Require | RuleKind::Forbid => is_about(rule),
    };
    let rules = &model.work.rules;
    let mut own = (&mut scenario.require, &rules.require);
    let mut opposite = (&mut scenario.forbid, &rules.forbid);
    if kind == RuleKind::Forbid {
        std::mem::swap(&mut own, &mut opposite);
    }
    if own.1.iter().copied().any(is_lifted) {
        remove_rules(own.0, own.1, &is_lifted);
    } else {
        remove_rules(opposite.0, opposite.1, &is_about);
        own.0.push(text.ok_or(NOT_PLANNED)?);
    }
    Ok(scenario)
}

/// `rules` are those of the texts, in their order.
fn remove_rules(texts: &mut Vec<String>, rules: &[Rule], is_removed: &dyn Fn(Rule) -> bool) {
    let mut rules = rules.iter();
    texts.retain(|_| !rules.next().is_some_and(|rule| is_removed(*rule)));
}
