//! Reads and writes plans and rules as text: `P4:2@0.5,"P-101A/B":rebuild/P1:2`.

use typed_index_collections::{TiSlice, ti_vec};

use super::limits;
use super::mission::Policy;
use super::names::Names;
use super::plan::{Job, Plan, Rule, Rules};
use super::types::{Scenario, UnitId};
use super::unit::Offer;
use crate::support::refusal::{Complaint, MOST_PROBLEMS, Problem, Refusal, shortened};
use crate::support::text::{counted, is_blank, name_key};

#[cfg(test)]
mod tests;

/// What a text holds, which settles where its entries end.
#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Rule,
    RuleList,
    Plan,
}

impl Syntax {
    fn ends_entry(self, character: char) -> bool {
        match self {
            Self::Rule => false,
            Self::RuleList => character == ',',
            Self::Plan => character == ',' || character == '/',
        }
    }

    fn ends_name(self, character: char) -> bool {
        character == ':' || self.ends_entry(character)
    }
}

/// A unit with or without a target, read from the start of a text.
struct Entry<'t> {
    source: &'t str,
    rule: Result<Rule, Complaint>,
    /// What follows an `@`.
    start: Option<&'t str>,
}

impl Scenario {
    /// The plan saved with the scenario, if there is one and it still applies.
    pub fn saved_plan(&self) -> Option<Plan> {
        Names::of(self).plan(self.plan.as_ref()?, "saved plan").ok()
    }
}

impl Rules {
    /// The rules of a valid scenario.
    pub fn of(scenario: &Scenario) -> Self {
        if scenario.require.is_empty() && scenario.forbid.is_empty() {
            return Self::default();
        }
        let names = Names::of(scenario);
        let read = |texts: &[String]| {
            texts
                .iter()
                .filter_map(|text| names.rule(text).ok())
                .collect()
        };
        Self {
            require: read(&scenario.require),
            forbid: read(&scenario.forbid),
        }
    }
}

impl Names<'_> {
    /// Reads `P4` or `P4:2`.
    pub fn rule(&self, text: &str) -> Result<Rule, Complaint> {
        self.entry(text.trim_matches(is_blank), Syntax::Rule).rule
    }

    /// The text of each rule in a list with commas, right or wrong.
    pub fn split_rules(&self, list: &str) -> Vec<String> {
        let is_gap = |c: char| c == ',' || is_blank(c);
        let mut texts = Vec::new();
        let mut rest = list.trim_start_matches(is_gap);
        while !rest.is_empty() {
            let entry = self.entry(rest, Syntax::RuleList);
            texts.push(match entry.rule {
                Ok(rule) => self.rule_text(rule),
                Err(_) => entry.source.to_owned(),
            });
            rest = rest[entry.source.len()..].trim_start_matches(is_gap);
        }
        texts
    }

    /// Reads a plan that was given at `place`, reporting every fault in it.
    pub fn plan(&self, text: &str, place: &str) -> Result<Plan, Refusal> {
        let mut plan = Plan {
            crews: vec![Vec::new(); self.crews],
        };
        let mut taken = ti_vec![false; self.units.len()];
        let mut problems = Vec::new();
        let mut faults = 0;
        let mut crew = 0;
        let mut rest = text.trim_end_matches(|c| c == '/' || is_blank(c));
        while faults < MOST_PROBLEMS {
            let next = rest.trim_start_matches(|c| Syntax::Plan.ends_entry(c) || is_blank(c));
            let gap = &rest[..rest.len() - next.len()];
            crew += gap.bytes().filter(|byte| *byte == b'/').count();
            if next.is_empty() {
                break;
            }
            let entry = self.entry(next, Syntax::Plan);
            rest = &next[entry.source.len()..];
            let job = entry.rule.and_then(|rule| self.job(rule, &mut taken));
            let job = job.and_then(|job| Ok(job.starting(self.start(entry.start)?)));
            faults += usize::from(job.is_err());
            // The repairs of a crew too many are left to the one problem below.
            let Some(jobs) = plan.crews.get_mut(crew) else {
                continue;
            };
            match job {
                Ok(job) => jobs.push(job),
                Err((cause, remedy)) => {
                    let source = shortened(entry.source.trim_end_matches(is_blank));
                    problems.push(Problem::new(format!("{place}, `{source}`"), cause, remedy));
                }
            }
        }
        if crew >= self.crews {
            let used = crew + 1;
            let cause = format!(
                "it uses {used} crews but the mission has {}",
                counted(self.crews, "crew")
            );
            let remedy = format!("join the lists with commas, or pass --crews {used}");
            problems.push(Problem::new(place, cause, remedy));
        }
        Refusal::unless(problems, plan)
    }

    fn entry<'t>(&self, text: &'t str, syntax: Syntax) -> Entry<'t> {
        let ends_name = |c: char| syntax.ends_name(c);
        let spelling = self.spelling(text, ends_name);
        let read = |unit: Result<UnitId, Complaint>, length: usize| {
            self.entry_after_name(text, syntax, length, unit)
        };
        let entry: Option<Entry> = spelling.unit.map(|unit| read(Ok(unit), spelling.length));
        let is_complete = |rule: &Rule| rule.to.is_some() || syntax != Syntax::Plan;
        let alternatives = match &entry {
            Some(entry) if entry.rule.as_ref().is_ok_and(is_complete) => Vec::new(),
            _ => self.missing_quotes(text, ends_name),
        };
        match (entry, alternatives.as_slice()) {
            (Some(entry), []) => entry,
            (None, []) => read(
                Err(self.unknown(&spelling.name, |unit| self.written(unit))),
                spelling.length,
            ),
            // A shell takes the quotes off a name, so do without them where only one reading is
            // left.
            (None, &[(unit, length)]) => read(Ok(unit), length),
            (_, &[.., (unit, length)]) => read(Err(self.ambiguous(unit)), length),
        }
    }

    fn ambiguous(&self, unit: UnitId) -> Complaint {
        let cause = format!(
            "without quotes, `{}` can be read in more than one way",
            self.units[unit].name
        );
        let remedy = format!(
            "write the name as {}, all within single quotes in a shell",
            self.written(unit)
        );
        (cause, remedy)
    }

    /// The entry whose name takes the first `name_length` bytes of `text`.
    fn entry_after_name<'t>(
        &self,
        text: &'t str,
        syntax: Syntax,
        name_length: usize,
        unit: Result<UnitId, Complaint>,
    ) -> Entry<'t> {
        let after = &text[name_length..];
        let after = &after[..after.find(|c| syntax.ends_entry(c)).unwrap_or(after.len())];
        let mut target: Option<&str> = after.strip_prefix(':');
        let mut start: Option<&str> = None;
        if syntax == Syntax::Plan
            && let Some((before, time)) = target.and_then(|target| target.split_once('@'))
        {
            target = Some(before);
            start = Some(time.trim_matches(is_blank));
        }
        let rule = unit.and_then(|unit| match target {
            Some(target) => self.target(unit, target.trim_matches(is_blank)),
            None => Ok(Rule::any(unit)),
        });
        Entry {
            source: &text[..name_length + after.len()],
            rule,
            start,
        }
    }

    /// Reads a target state or a repair's name. Of repairs that share a name, the one on offer.
    fn target(&self, id: UnitId, target: &str) -> Result<Rule, Complaint> {
        let unit = self.units[id];
        let top = unit.top_state();
        if let Ok(to) = target.parse::<f64>()
            && to.fract() == 0.0
            && (0.0..=top as f64).contains(&to)
        {
            return Ok(Rule {
                to: Some(to as usize),
                ..Rule::any(id)
            });
        }
        let key = name_key(target);
        let has_name = |place: &usize| {
            unit.repair_name(Some(*place))
                .is_some_and(|name| name_key(name) == key)
        };
        let named = (0..unit.repairs.len()).filter(has_name);
        if let Some(place) = named.min_by_key(|place| unit.repairs[*place].from != unit.state) {
            return Ok(Rule {
                unit: id,
                to: Some(unit.repairs[place].to),
                named: Some(place),
            });
        }
        let shown = shortened(target);
        if unit.repairs.iter().any(|repair| repair.name.is_some()) {
            let cause = format!("unit {} has no state or repair `{shown}`", unit.name);
            return Err((cause, self.offers_as_remedy(id)));
        }
        Err((
            format!("unit {} has no state `{shown}`", unit.name),
            format!("give a state from 0 to {top}, with a comma between repairs"),
        ))
    }

    fn start(&self, text: Option<&str>) -> Result<Option<f64>, Complaint> {
        let Some(text) = text else {
            return Ok(None);
        };
        if self.policy != Policy::Online {
            let cause = format!("the policy {} takes no start times", self.policy.name());
            return Err((
                cause,
                "leave out the `@` and its time, or use the policy online".to_owned(),
            ));
        }
        match text.parse::<f64>() {
            // Adding zero turns -0 into 0.
            Ok(start) if (0.0..=limits::NUMBER).contains(&start) => Ok(Some(start + 0.0)),
            _ => Err((
                format!("`{}` is not a start time", shortened(text)),
                "give a time of 0 or more, as in P4:2@1.5".to_owned(),
            )),
        }
    }

    /// The repair that an entry of a plan asks for. Its unit is marked as `taken`.
    fn job(&self, rule: Rule, taken: &mut TiSlice<UnitId, bool>) -> Result<Job, Complaint> {
        let unit = self.units[rule.unit];
        let name = &unit.name;
        let refuse = |cause: String| Err((cause, self.offers_as_remedy(rule.unit)));
        let Some(to) = rule.to else {
            return refuse(format!("unit {name} is given no target state"));
        };
        let mut covered: Vec<Offer> = unit.offers();
        covered.retain(|offer| rule.covers(Job::of(rule.unit, *offer)));
        let offer = match (unit.offer(to, rule.named), covered.as_slice()) {
            (Some(offer), _) | (None, &[offer]) => offer,
            (None, []) => {
                let repair = unit
                    .repair_name(rule.named)
                    .map_or(String::new(), |name| format!(" `{name}`"));
                let state = unit.state;
                return refuse(format!(
                    "unit {name} has no repair{repair} from its present state {state} to {to}"
                ));
            }
            (None, _) => return refuse(format!("unit {name} has several repairs to state {to}")),
        };
        if std::mem::replace(&mut taken[rule.unit], true) {
            let cause = format!("unit {name} is repaired twice");
            return Err((cause, "keep one repair for each unit".to_owned()));
        }
        Ok(Job::of(rule.unit, offer))
    }

    fn offers_as_remedy(&self, unit: UnitId) -> String {
        let offers = self.units[unit].offers().into_iter().take(limits::STATES);
        let texts: Vec<String> = offers
            .map(|offer| self.job_text(Job::of(unit, offer)))
            .collect();
        if texts.is_empty() {
            format!(
                "leave {} out: no repair is on offer for it",
                self.written(unit)
            )
        } else {
            format!("write {}", texts.join(" or "))
        }
    }

    pub fn job_text(&self, job: Job) -> String {
        let repair = self.rule_text(Rule::of(job));
        match job.start {
            Some(start) => format!("{repair}@{start}"),
            None => repair,
        }
    }

    pub fn rule_text(&self, rule: Rule) -> String {
        let unit = self.written(rule.unit);
        match (self.units[rule.unit].repair_name(rule.named), rule.to) {
            (Some(name), _) => format!("{unit}:{name}"),
            (None, Some(to)) => format!("{unit}:{to}"),
            (None, None) => unit.into_owned(),
        }
    }

    pub fn plan_text(&self, plan: &Plan) -> String {
        let crew_text = |jobs: &Vec<Job>| {
            let jobs: Vec<String> = jobs.iter().map(|job| self.job_text(*job)).collect();
            jobs.join(",")
        };
        let crews: Vec<String> = plan.crews.iter().map(crew_text).collect();
        crews.join("/").trim_end_matches('/').to_owned()
    }
}
