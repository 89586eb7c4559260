//! Checks the required and forbidden jobs, the work under way and the baseline.

use super::checker::{Checker, Location};
use crate::scenario::JobId;
use crate::scenario::limits;
use crate::scenario::{BySeries, Job, Offer, Policy, Rule, Scenario, Steps, Unit};
use crate::support::decimal::within;
use crate::support::text::amount;
use std::collections::HashSet;

const CHANGE_IT: &str = "change or remove the rule";

impl Checker<'_> {
    pub fn rules(&mut self, scenario: &Scenario) {
        let mut required = self.rule_list("require", &scenario.require);
        let forbidden = self.rule_list("forbid", &scenario.forbid);
        for (location, rule) in &forbidden {
            if rule.start.is_some() {
                let remedy = "leave out the `@` and its time, or give the job a `window`";
                self.report(
                    location.clone(),
                    "only a required job can have a start",
                    remedy,
                );
            }
        }
        self.rules_on_series(&required, true);
        self.rules_on_series(&forbidden, false);
        required.extend(self.underway());
        self.baseline();
        self.progress();
        if !self.faults.is_empty() || required.is_empty() {
            return;
        }
        // Each rule on a job that repeats can have an occurrence to itself.
        let is_barred = |job: Job| forbidden.iter().any(|(_, rule)| rule.covers(job));
        required.retain(|(_, rule)| {
            !self
                .names
                .offered(rule.id)
                .into_iter()
                .any(|job| rule.covers(job) && self.names.repeats(job) && !is_barred(job))
        });
        let mut allowed: BySeries<Vec<Job>> = scenario.by_series(Vec::new());
        let mut starts: BySeries<Option<f64>> = scenario.by_series(None);
        for (_, rule) in &required {
            allowed[rule.id] = self.names.offered(rule.id);
            starts[rule.id] = starts[rule.id].or(rule.start);
        }
        for (_, rule) in &required {
            let is_pinned_apart = rule.start.is_some() && rule.start != starts[rule.id];
            allowed[rule.id].retain(|job| rule.covers(*job) && !is_pinned_apart);
        }
        for (_, rule) in &forbidden {
            allowed[rule.id].retain(|job| !rule.covers(*job));
        }
        let is_work_list = scenario.is_work_list();
        for (location, rule) in required {
            let unit = rule.id.unit().map(|unit| self.names.units[unit]);
            if allowed[rule.id].is_empty() {
                let text = self.names.rule_text(rule);
                let is_offered = self
                    .names
                    .offered(rule.id)
                    .into_iter()
                    .any(|job| rule.covers(job));
                let cause = match unit.filter(|_| !is_offered) {
                    Some(unit) => format!(
                        "{text} is not on offer from the unit's present state {}",
                        unit.state
                    ),
                    None => format!("{text} contradicts another required or forbidden repair"),
                };
                self.report(location, cause, CHANGE_IT);
            } else if let Some(unit) = unit.filter(|_| !is_work_list)
                && let Some(why) = misfit(scenario, unit, &allowed[rule.id])
            {
                let text = self.names.rule_text(rule);
                let remedy = "widen the window, shorten the step, or remove the rule";
                self.report(location, format!("{text} fits no window: {why}"), remedy);
            }
        }
    }

    /// The rules of a list that can be read. The others are reported.
    fn rule_list(&mut self, list: &str, texts: &[String]) -> Vec<(Location, Rule)> {
        let mut rules = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            if self.is_full() {
                break;
            }
            let location = Location::top(list).item(index);
            match self.names.rule(text) {
                Ok(rule) => rules.push((location, rule)),
                Err((cause, remedy)) => self.report(location, cause, remedy),
            }
        }
        rules
    }

    /// Each job under way that can be read, as a pin at time 0.
    fn underway(&mut self) -> Vec<(Location, Rule)> {
        let mut rules: Vec<(Location, Rule)> = Vec::new();
        let mut is_taken = self.scenario.by_series(false);
        for (index, work) in self.scenario.underway.iter().enumerate() {
            if self.is_full() {
                break;
            }
            let location = Location::top("underway").item(index);
            self.number(|| location.field("remaining"), work.remaining);
            self.number(|| location.field("spent"), work.spent.unwrap_or(0.0));
            let location = location.field("job");
            match self.names.single_job(&work.job) {
                Err((cause, remedy)) => self.report(location, cause, remedy),
                Ok(job) if job.start.is_some() => {
                    self.report(
                        location,
                        "it has begun, and takes no start",
                        "leave out the `@` and its time",
                    );
                }
                Ok(job) if std::mem::replace(&mut is_taken[job.id.series], true) => {
                    let cause = format!("duplicate: {} is listed twice", self.names.name(job.id));
                    self.report(location, cause, "keep one of the two");
                }
                Ok(job) => rules.push((location, Rule::pin(job.starting(Some(0.0))))),
            }
        }
        rules
    }

    fn progress(&mut self) {
        let mut marked: HashSet<JobId> = HashSet::new();
        for (index, mark) in self.scenario.progress.iter().enumerate() {
            let location = Location::top("progress").item(index);
            self.number(
                || location.field("remaining"),
                mark.remaining.unwrap_or(0.0),
            );
            match self.names.id(&mark.job) {
                Err((cause, remedy)) => self.report(location.field("job"), cause, remedy),
                Ok(_)
                    if mark.occurrence.is_some_and(|count| {
                        !(1..=limits::OCCURRENCES).contains(&(count as usize))
                    }) =>
                {
                    self.report(
                        location.field("occurrence"),
                        "it is out of range",
                        "count the jobs of a unit or a task from 1",
                    )
                }
                Ok(id) if !marked.insert(mark.id(id)) => {
                    let cause = format!("duplicate: {} is listed twice", mark.job);
                    self.report(location.field("job"), cause, "keep one of the two");
                }
                Ok(_) => {}
            }
        }
    }

    fn baseline(&mut self) {
        let Some(text) = &self.scenario.baseline else {
            return;
        };
        let location = Location::top("baseline");
        match self.names.plan(text, "") {
            Ok(plan) => {
                if let Some(job) = plan.jobs().find(|job| job.start.is_none()) {
                    let cause = format!("{} has no start", self.names.job_text(job));
                    self.report(
                        location,
                        cause,
                        "give every job its `@`, as a printed plan does",
                    );
                }
            }
            Err(refusal) => {
                for problem in refusal.0 {
                    let entry = problem.place.trim_start_matches([',', ' ']);
                    self.report(
                        location.clone(),
                        format!("{entry}: {}", problem.cause),
                        problem.remedy,
                    );
                }
            }
        }
    }
}

/// Why a unit's window holds none of some repairs, if it does not.
fn misfit(scenario: &Scenario, unit: &Unit, jobs: &[Job]) -> Option<String> {
    let mission = &scenario.mission;
    let window = unit.window.filter(|_| mission.policy == Policy::Online)?;
    let offers = jobs.iter().filter_map(|job| unit.offer(job.to, job.named));
    let shortest = offers
        .map(|offer: Offer| offer.time)
        .fold(f64::INFINITY, f64::min);
    // The default step fits every window that has time for its job, and takes long to work out.
    let has_time = within(
        window.opens() + shortest,
        window.closes().min(mission.duration),
    );
    if has_time && mission.step.is_none() {
        return None;
    }
    let steps = Steps::new(
        mission.step.unwrap_or(mission.longest_default_step()),
        mission.duration,
    );
    steps.starts(Some(window), shortest).is_empty().then(|| {
        format!(
            "it takes {}, and must start on a multiple of {} from {} on and end by {}",
            amount(shortest),
            amount(steps.length),
            scenario.when(window.opens()),
            scenario.when(window.closes().min(mission.duration))
        )
    })
}
