//! Reads and writes plans and rules as text: `P4:2@0.5,"P-101A/B":rebuild/P1:2`.

use super::clock::{date_text, looks_like_date, time_of_date};
use super::limits;
use super::mission::Policy;
use super::names::Names;
use super::plan::{Job, Plan, Rule, Rules};
use super::series::{BySeries, SeriesId, UnitId};
use super::types::Scenario;
use super::unit::{Offer, Unit};
use super::work::Underway;
use crate::support::order::Order;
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

/// A task, or a unit with or without a target, read from the start of a text.
struct Entry<'t> {
    source: &'t str,
    rule: Result<Rule, Complaint>,
}

impl Scenario {
    /// What makes its plan one list, with every job's start, in place of a list for each crew.
    pub fn work_list_feature(&self) -> Option<&'static str> {
        let has_pin = || {
            let names = Names::of(self);
            let is_pin = |text: &String| names.rule(text).is_ok_and(|rule| rule.start.is_some());
            self.require.iter().any(is_pin)
        };
        let may_have_pin = || self.require.iter().any(|text| text.contains('@'));
        let features = [
            (!self.resources.is_empty(), "resources"),
            (!self.tasks.is_empty(), "tasks"),
            (self.baseline.is_some(), "a baseline"),
            (!self.underway.is_empty(), "work under way"),
            (self.units().any(Unit::has_needs_or_order), "order"),
            (
                self.recurring_field().is_some(),
                "jobs that recur or take units out",
            ),
        ];
        let first = features
            .into_iter()
            .find_map(|(is_used, name)| is_used.then_some(name));
        first.or_else(|| (may_have_pin() && has_pin()).then_some("a pin"))
    }

    pub fn is_work_list(&self) -> bool {
        self.work_list_feature().is_some()
    }

    /// How many crews there are, if a plan gives each its own list.
    pub fn named_crews(&self) -> Option<usize> {
        (!self.is_work_list()).then(|| self.mission.crews.unwrap_or(1))
    }

    /// Whether a plan may say when its jobs start.
    pub fn takes_starts(&self) -> bool {
        self.mission.policy == Policy::Online || self.is_work_list()
    }

    /// The baseline of a valid scenario.
    pub fn baseline_plan(&self) -> Option<Plan> {
        Names::of(self)
            .plan(self.baseline.as_ref()?, "baseline")
            .ok()
    }

    /// The plan saved with the scenario, if there is one and it still applies.
    pub fn saved_plan(&self) -> Option<Plan> {
        Names::of(self).plan(self.plan.as_ref()?, "saved plan").ok()
    }
}

impl Plan {
    /// What is left of the plan in a changed scenario. Crews that are gone hand their work on.
    pub fn applicable_to(&self, scenario: &Scenario) -> Self {
        let names = Names::of(scenario);
        let units = &names.units;
        let mut is_taken = scenario.by_series(false);
        let lanes = scenario.named_crews().unwrap_or(1);
        let mut crews = vec![Vec::new(); lanes];
        // A start holds only on the crew that it was meant for.
        let keeps_crews = self.crews.iter().skip(lanes).all(Vec::is_empty);
        let keeps_starts = scenario.is_work_list() || (scenario.takes_starts() && keeps_crews);
        let is_kept = |start: &f64| keeps_starts && (0.0..=limits::NUMBER).contains(start);
        let is_offered = |job: &Job| match job.id.series {
            SeriesId::Unit(unit) => units
                .get(unit)
                .is_some_and(|unit| unit.offer(job.to, job.named).is_some()),
            SeriesId::Task(task) => {
                task.index() < scenario.tasks.len() && job.is_same_work(Job::task(task))
            }
        };
        for (crew, jobs) in self.crews.iter().enumerate() {
            for job in jobs.iter().copied().filter(is_offered) {
                if names.repeats(job) || !std::mem::replace(&mut is_taken[job.id.series], true) {
                    crews[crew % lanes].push(job.starting(job.start.filter(is_kept)));
                }
            }
        }
        Self { crews }.numbered()
    }
}

impl Rules {
    /// The rules of a valid scenario.
    pub fn of(scenario: &Scenario) -> Self {
        if scenario.require.is_empty() && scenario.forbid.is_empty() && scenario.underway.is_empty()
        {
            return Self::default();
        }
        let names = Names::of(scenario);
        let read = |texts: &[String]| {
            texts
                .iter()
                .filter_map(|text| names.rule(text).ok())
                .collect()
        };
        let underway = |work: &Underway| Some((names.single_job(&work.job).ok()?, work.remaining));
        Self {
            underway: scenario.underway.iter().filter_map(underway).collect(),
            require: read(&scenario.require),
            forbid: read(&scenario.forbid),
        }
    }
}

impl Names<'_> {
    /// Reads one job, as a plan has it.
    pub fn single_job(&self, text: &str) -> Result<Job, Complaint> {
        self.job(self.rule(text)?)
    }

    /// Reads `P4`, `P4:2` or `P4:2@1.5`.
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
        let named_crews = self.scenario.named_crews();
        let lanes = named_crews.unwrap_or(1);
        let takes_starts = self.scenario.takes_starts();
        let mut plan = Plan {
            crews: vec![Vec::new(); lanes],
        };
        let mut taken = self.scenario.by_series(false);
        let mut problems = Vec::new();
        let mut faults = 0;
        let mut crew = 0;
        let mut rest = text.trim_end_matches(|c| c == '/' || is_blank(c));
        while faults < MOST_PROBLEMS {
            let next = rest.trim_start_matches(|c| Syntax::Plan.ends_entry(c) || is_blank(c));
            let gap = &rest[..rest.len() - next.len()];
            if named_crews.is_some() {
                crew += gap.bytes().filter(|byte| *byte == b'/').count();
            }
            if next.is_empty() {
                break;
            }
            let entry = self.entry(next, Syntax::Plan);
            rest = &next[entry.source.len()..];
            let job = entry.rule.and_then(|rule| self.job(rule));
            let job = job.and_then(|job| self.admitted(job, takes_starts, &mut taken));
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
        if crew >= lanes {
            let used = crew + 1;
            let cause = format!(
                "it uses {used} crews but the mission has {}",
                counted(lanes, "crew")
            );
            let remedy = format!("join the lists with commas, or pass --crews {used}");
            problems.push(Problem::new(place, cause, remedy));
        }
        Refusal::unless(problems, self.in_sequence(plan.numbered()))
    }

    fn entry<'t>(&self, text: &'t str, syntax: Syntax) -> Entry<'t> {
        let ends_name = |c: char| syntax.ends_name(c);
        let spelling = self.spelling(text, ends_name);
        let read = |id: Result<SeriesId, Complaint>, length: usize| {
            self.entry_after_name(text, syntax, length, id)
        };
        let entry: Option<Entry> = spelling.id.map(|id| read(Ok(id), spelling.length));
        let is_complete =
            |rule: &Rule| rule.to.is_some() || rule.id.task().is_some() || syntax != Syntax::Plan;
        let alternatives = match &entry {
            Some(entry) if entry.rule.as_ref().is_ok_and(is_complete) => Vec::new(),
            _ => self.missing_quotes(text, ends_name),
        };
        match (entry, alternatives.as_slice()) {
            (Some(entry), []) => entry,
            (None, []) => read(
                Err(self.unknown(&spelling.name, |id| self.written(id))),
                spelling.length,
            ),
            // A shell takes the quotes off a name, so do without them where only one reading is
            // left.
            (None, &[(id, length)]) => read(Ok(id), length),
            (_, &[.., (id, length)]) => read(Err(self.ambiguous(id)), length),
        }
    }

    fn ambiguous(&self, id: SeriesId) -> Complaint {
        let cause = format!(
            "without quotes, `{}` can be read in more than one way",
            self.name(id)
        );
        let remedy = format!(
            "write the name as {}, all within single quotes in a shell",
            self.written(id)
        );
        (cause, remedy)
    }

    /// The entry whose name takes the first `name_length` bytes of `text`.
    fn entry_after_name<'t>(
        &self,
        text: &'t str,
        syntax: Syntax,
        name_length: usize,
        id: Result<SeriesId, Complaint>,
    ) -> Entry<'t> {
        let after = &text[name_length..];
        let after = &after[..after.find(|c| syntax.ends_entry(c)).unwrap_or(after.len())];
        let (target, start) = match after.split_once('@') {
            Some((target, start)) => (target, Some(start.trim_matches(is_blank))),
            None => (after, None),
        };
        let rule = id.and_then(|id| match (id, target.strip_prefix(':')) {
            (_, None) => Ok(Rule::any(id)),
            (SeriesId::Unit(unit), Some(target)) => {
                self.target(unit, target.trim_matches(is_blank))
            }
            (SeriesId::Task(_), Some(_)) => Err((
                format!(
                    "{} is a task, which has no states or repairs",
                    self.name(id)
                ),
                format!("write {} alone", self.written(id)),
            )),
        });
        let rule = rule.and_then(|rule| {
            let start = start.map(|text| self.start(text)).transpose()?;
            Ok(Rule { start, ..rule })
        });
        Entry {
            source: &text[..name_length + after.len()],
            rule,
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
                to: Some(unit.repairs[place].to),
                named: Some(place),
                ..Rule::any(id)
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

    fn start(&self, text: &str) -> Result<f64, Complaint> {
        let is_date = looks_like_date(text);
        let start: Option<f64> = match is_date {
            true => Some(time_of_date(self.clock, text)?),
            false => text.parse().ok(),
        };
        match start {
            // Adding zero turns -0 into 0.
            Some(start) if (0.0..=limits::NUMBER).contains(&start) => Ok(start + 0.0),
            _ if is_date => Err((
                format!("{text} is before the mission's start"),
                "give a later date, or list the job as `underway`".to_owned(),
            )),
            _ => Err((
                format!("`{}` is not a start time", shortened(text)),
                match self.clock {
                    Some(clock) => format!(
                        "give a time, or a date such as {}",
                        date_text(clock.start, 'T')
                    ),
                    None => "give a time of 0 or more, as in P4:2@1.5".to_owned(),
                },
            )),
        }
    }

    /// The repairs of a unit that a plan's text cannot tell from one: those of its name, or else of its target.
    fn namesakes(&self, job: Job) -> impl Iterator<Item = Job> + '_ {
        let key = move |job: Job| {
            self.repair_name(job.id, job.named)
                .map(name_key)
                .ok_or(job.to)
        };
        self.offered(job.id.series)
            .into_iter()
            .filter(move |other| key(*other) == key(job))
    }

    /// Takes each later repair of a unit to be the one of its namesakes that starts where the one before has left the unit.
    fn in_sequence(&self, mut plan: Plan) -> Plan {
        let mut jobs: Vec<&mut Job> = plan.crews.iter_mut().flatten().collect();
        jobs.order_by_key(|job| job.id);
        for later in 1..jobs.len() {
            let (before, job) = (*jobs[later - 1], *jobs[later]);
            let Some(unit) = job.id.unit().filter(|_| job.id.occurrence > 0) else {
                continue;
            };
            let follows = |other: &Job| {
                self.units[unit].origin(other.named) == before.to && self.repeats(*other)
            };
            if let Some(Job { to, named, .. }) = self.namesakes(job).find(follows) {
                *jobs[later] = Job { to, named, ..job };
            }
        }
        plan
    }

    /// A job that its plan can hold. Unless it may repeat, it is then marked as `taken`.
    fn admitted(
        &self,
        job: Job,
        takes_starts: bool,
        taken: &mut BySeries<bool>,
    ) -> Result<Job, Complaint> {
        let repeats = |id: SeriesId| self.offered(id).into_iter().any(|job| self.repeats(job));
        let may_repeat = repeats(job.id.series) && self.namesakes(job).any(|job| self.repeats(job));
        if !may_repeat && std::mem::replace(&mut taken[job.id.series], true) {
            let name = self.name(job.id);
            let (cause, remedy) = match job.id.series {
                SeriesId::Unit(_) => (
                    format!("unit {name} is repaired twice"),
                    "keep one repair for each unit, or give the later one `repeat: true`",
                ),
                SeriesId::Task(_) => (
                    format!("task {name} is listed twice"),
                    "keep one of the two, or give it `repeat: true`",
                ),
            };
            return Err((cause, remedy.to_owned()));
        }
        if job.start.is_some() && !takes_starts {
            return Err((
                format!(
                    "the policy {} takes no start times",
                    self.scenario.mission.policy.name()
                ),
                "leave out the `@` and its time, or use the policy online".to_owned(),
            ));
        }
        Ok(job)
    }

    /// The job that an entry of a plan asks for.
    fn job(&self, rule: Rule) -> Result<Job, Complaint> {
        let job = match rule.id {
            SeriesId::Unit(unit) => Job::of(unit, self.offer(unit, rule)?),
            SeriesId::Task(task) => Job::task(task),
        };
        Ok(job.starting(rule.start))
    }

    fn offer(&self, id: UnitId, rule: Rule) -> Result<Offer, Complaint> {
        let unit = self.units[id];
        let name = &unit.name;
        let refuse = |cause: String| Err((cause, self.offers_as_remedy(id)));
        let Some(to) = rule.to else {
            return refuse(format!("unit {name} is given no target state"));
        };
        let mut covered: Vec<Offer> = unit.offers();
        covered.retain(|offer| rule.covers(Job::of(id, *offer)));
        match (unit.offer(to, rule.named), covered.as_slice()) {
            (Some(offer), _) | (None, &[offer]) => Ok(offer),
            (None, []) => {
                let repair = unit
                    .repair_name(rule.named)
                    .map_or(String::new(), |name| format!(" `{name}`"));
                let state = unit.state;
                refuse(format!(
                    "unit {name} has no repair{repair} from its present state {state} to {to}"
                ))
            }
            (None, all) => {
                let nameless = all
                    .iter()
                    .find(|offer| unit.repair_name(offer.named).is_none());
                nameless.copied().map_or_else(
                    || refuse(format!("unit {name} has several repairs to state {to}")),
                    Ok,
                )
            }
        }
    }

    fn offers_as_remedy(&self, unit: UnitId) -> String {
        let offers = self.units[unit].offers().into_iter().take(limits::STATES);
        let texts: Vec<String> = offers
            .map(|offer| self.job_text(Job::of(unit, offer)))
            .collect();
        if texts.is_empty() {
            format!(
                "leave {} out: no repair is on offer for it",
                self.written(unit.into())
            )
        } else {
            format!("write {}", texts.join(" or "))
        }
    }

    pub fn job_text(&self, job: Job) -> String {
        self.rule_text(Rule::pin(job))
    }

    pub fn rule_text(&self, rule: Rule) -> String {
        let name = self.written(rule.id);
        let job = match (self.repair_name(rule.id, rule.named), rule.to) {
            (Some(repair), _) => format!("{name}:{repair}"),
            (None, Some(to)) => format!("{name}:{to}"),
            (None, None) => name.into_owned(),
        };
        let Some(start) = rule.start else {
            return job;
        };
        let clock = self.clock.filter(|_| self.writes_dates);
        match clock.and_then(|clock| clock.exact_date(start)) {
            Some(date) => format!("{job}@{}", date_text(date, 'T')),
            None => format!("{job}@{start}"),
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
