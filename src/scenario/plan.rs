//! Plans and the rules on them, and their text form `P4:2,P9:3/P1:2`.

use std::cell::OnceCell;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::types::{Scenario, Unit};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{counted, is_blank, name_key, nearest};

/// The characters of the plan syntax, which no unit name may hold.
pub const SEPARATORS: [char; 3] = [',', ':', '/'];

/// The repair of a unit to a target state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub unit: usize,
    pub to: usize,
}

/// Each crew's repairs in order.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Plan {
    pub crews: Vec<Vec<Job>>,
}

impl Plan {
    pub fn jobs(&self) -> impl Iterator<Item = Job> + '_ {
        self.crews.iter().flatten().copied()
    }

    /// The crew that repairs a unit, and the repair's place in its order.
    pub fn position(&self, unit: usize) -> Option<(usize, usize)> {
        let mut crews = self.crews.iter().enumerate();
        crews.find_map(|(crew, jobs)| Some((crew, jobs.iter().position(|j| j.unit == unit)?)))
    }

    pub fn without(&self, unit: usize) -> Self {
        let keep = |jobs: &Vec<Job>| jobs.iter().filter(|j| j.unit != unit).copied().collect();
        Self { crews: self.crews.iter().map(keep).collect() }
    }

    /// What is left of the plan in a changed scenario. Crews that are gone hand their work on.
    pub fn applicable_to(&self, scenario: &Scenario) -> Self {
        let units: Vec<&Unit> = scenario.units().collect();
        let mut taken = vec![false; units.len()];
        let mut crews = vec![Vec::new(); scenario.mission.crews];
        for (crew, jobs) in self.crews.iter().enumerate() {
            for job in jobs {
                let offered = units.get(job.unit).and_then(|unit| unit.offer(job.to));
                if offered.is_some() && !std::mem::replace(&mut taken[job.unit], true) {
                    crews[crew % scenario.mission.crews].push(*job);
                }
            }
        }
        Self { crews }
    }
}

impl Scenario {
    /// The plan saved with the scenario, if there is one and it still applies.
    pub fn saved_plan(&self) -> Option<Plan> {
        Names::of(self).plan(self.plan.as_ref()?, "saved plan").ok()
    }
}

/// A repair that is required or forbidden: to one state, or to any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    pub unit: usize,
    pub to: Option<usize>,
}

impl Rule {
    pub fn covers(self, job: Job) -> bool {
        self.unit == job.unit && self.to.is_none_or(|to| to == job.to)
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Rules {
    pub require: Vec<Rule>,
    pub forbid: Vec<Rule>,
}

impl Rules {
    /// The rules of a valid scenario.
    pub fn of(scenario: &Scenario) -> Self {
        if scenario.require.is_empty() && scenario.forbid.is_empty() {
            return Self::default();
        }
        let names = Names::of(scenario);
        let read = |texts: &[String]| texts.iter().filter_map(|t| names.rule(t).ok()).collect();
        Self { require: read(&scenario.require), forbid: read(&scenario.forbid) }
    }

    pub fn allow(&self, job: Job) -> bool {
        let mut required = self.require.iter().filter(|rule| rule.unit == job.unit);
        required.all(|rule| rule.covers(job)) && !self.forbid.iter().any(|rule| rule.covers(job))
    }

    pub fn need_repair(&self, unit: usize) -> bool {
        self.require.iter().any(|rule| rule.unit == unit)
    }
}

/// A cause and its remedy, yet to be given a place.
pub type Complaint = (String, String);

/// Translates between unit names and indices.
pub struct Names<'a> {
    pub units: Vec<&'a Unit>,
    crews: usize,
    index: OnceCell<HashMap<String, usize>>,
}

impl<'a> Names<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        Self { units: scenario.units().collect(), crews: scenario.mission.crews, index: OnceCell::new() }
    }

    pub fn unit(&self, name: &str) -> Result<usize, Complaint> {
        let index = self.index.get_or_init(|| self.units.iter().map(|unit| name_key(&unit.name)).zip(0..).collect());
        index.get(&name_key(name)).copied().ok_or_else(|| {
            let known = self.units.iter().take(1000).map(|unit| unit.name.as_str());
            let remedy = match nearest(name, known) {
                Some(near) => format!("did you mean {near}?"),
                None => "use a unit's name as the scenario spells it".to_owned(),
            };
            (format!("there is no unit named `{name}`"), remedy)
        })
    }

    /// Reads `P4` or `P4:2`.
    pub fn rule(&self, text: &str) -> Result<Rule, Complaint> {
        let (name, target) = match text.split_once(':') {
            Some((name, target)) => (name, Some(target.trim_matches(is_blank))),
            None => (text, None),
        };
        let unit = self.unit(name.trim_matches(is_blank))?;
        let (name, top) = (&self.units[unit].name, self.units[unit].top_state());
        let to = target.map(|target| match target.parse::<f64>() {
            Ok(to) if to.fract() == 0.0 && (0.0..=top as f64).contains(&to) => Ok(to as usize),
            _ => Err((
                format!("unit {name} has no state `{target}`"),
                format!("give a state from 0 to {top}, with a comma between repairs"),
            )),
        });
        Ok(Rule { unit, to: to.transpose()? })
    }

    pub fn rule_text(&self, rule: Rule) -> String {
        let name = &self.units[rule.unit].name;
        rule.to.map_or(name.clone(), |to| format!("{name}:{to}"))
    }

    fn job(&self, text: &str) -> Result<Job, Complaint> {
        let rule = self.rule(text)?;
        let unit = self.units[rule.unit];
        let (name, state) = (&unit.name, unit.state);
        let cause = match rule.to {
            Some(to) if unit.offer(to).is_some() => return Ok(Job { unit: rule.unit, to }),
            Some(to) => format!("unit {name} has no repair from its present state {state} to {to}"),
            None => format!("unit {name} is given no target state"),
        };
        let offers: Vec<String> = unit.offers().iter().map(|r| format!("{name}:{}", r.to)).collect();
        Err(match offers.is_empty() {
            true => (cause, format!("leave {name} out: no repair is on offer for it")),
            false => (cause, format!("write {}", offers.join(" or "))),
        })
    }

    /// Reads a plan that was given at `place`, reporting every fault in it.
    pub fn plan(&self, text: &str, place: &str) -> Result<Plan, Refusal> {
        let mut problems = Vec::new();
        let mut taken = vec![false; self.units.len()];
        let mut crews: Vec<Vec<Job>> = Vec::new();
        let text = text.trim_end_matches(|c| c == '/' || is_blank(c));
        for crew in text.split('/').take(self.crews) {
            let mut jobs = Vec::new();
            let items = crew.split(',').map(|item| item.trim_matches(is_blank));
            for item in items.filter(|item| !item.is_empty()) {
                let (cause, remedy) = match self.job(item) {
                    Ok(job) if !std::mem::replace(&mut taken[job.unit], true) => {
                        jobs.push(job);
                        continue;
                    }
                    Ok(job) => (
                        format!("unit {} is repaired twice", self.units[job.unit].name),
                        "keep one repair for each unit".to_owned(),
                    ),
                    Err(complaint) => complaint,
                };
                problems.push(Problem::new(format!("{place}, `{item}`"), cause, remedy));
                if problems.len() >= MOST_PROBLEMS {
                    return Err(Refusal(problems));
                }
            }
            crews.push(jobs);
        }
        let used = text.split('/').count();
        if used > self.crews {
            let cause = format!("it uses {used} crews but the mission has {}", counted(self.crews, "crew"));
            let remedy = format!("join the lists with commas, or pass --crews {used}");
            problems.push(Problem::new(place, cause, remedy));
        }
        crews.resize(self.crews, Vec::new());
        Refusal::unless(problems, Plan { crews })
    }

    pub fn plan_text(&self, plan: &Plan) -> String {
        let job = |job: &Job| format!("{}:{}", self.units[job.unit].name, job.to);
        let crew = |jobs: &Vec<Job>| jobs.iter().map(job).collect::<Vec<_>>().join(",");
        let crews: Vec<String> = plan.crews.iter().map(crew).collect();
        crews.join("/").trim_end_matches('/').to_owned()
    }
}
