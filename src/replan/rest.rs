//! What is left of the order, the rules and the plan.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Record, Replanning};
use crate::model::{Model, ScheduledJob, within};
use crate::scenario::{BySeries, Job, Names, Plan, Rule, Scenario, SeriesId, Stage, Underway};
use crate::support::order::Order;
use crate::support::refusal::Refusal;
use crate::support::text::name_key;

/// Calls `visit` with each list of `after`, and then of `then`, that the scenario has.
fn each_order(scenario: &mut Scenario, visit: &mut dyn FnMut(&mut Vec<String>, bool)) {
    let mut both = |after: Option<&mut Vec<String>>, then: Option<&mut Vec<String>>| {
        after.into_iter().for_each(|names| visit(names, true));
        then.into_iter().for_each(|names| visit(names, false));
    };
    for task in scenario.tasks.iter_mut() {
        both(Some(&mut task.after), Some(&mut task.then));
    }
    for kind in &mut scenario.types {
        both(kind.after.as_mut(), kind.then.as_mut());
        for repair in kind.repairs.iter_mut().flatten() {
            both(Some(&mut repair.after), Some(&mut repair.then));
        }
    }
    for unit in scenario.units_mut() {
        both(Some(&mut unit.after), Some(&mut unit.then));
        for repair in &mut unit.repairs {
            both(Some(&mut repair.after), Some(&mut repair.then));
        }
    }
}

impl Replanning<'_> {
    fn statuses(&self) -> BySeries<Stage> {
        let mut statuses = self.model.work.by_series(Stage::NotStarted);
        for record in self.begun() {
            if statuses[record.id.series] != Stage::Started {
                statuses[record.id.series] = record.status;
            }
        }
        statuses
    }

    /// A finished task holds nothing up any more. It stays only if a later repair would bring it again.
    pub(super) fn release_the_order(&mut self) {
        let (old, statuses) = (&*self.model.scenario, self.statuses());
        let work = &self.model.work;
        let mut counts: BySeries<u32> = work.by_series(0);
        self.begun()
            .for_each(|record| counts[record.id.series] += u32::from(record.status == Stage::Done));
        let key = |id: SeriesId| name_key(old.name_of(id));
        // Only the first job of a series holds others up.
        let holds_nothing = |id: &SeriesId| {
            counts[*id] > 0
                && work.owners[*id].is_none()
                && (id.task().is_some() || work.repeats[*id])
        };
        let over: HashSet<String> = statuses.ids().filter(holds_nothing).map(key).collect();
        let mut gone: HashSet<String> = statuses
            .ids()
            .filter(|id| holds_nothing(id) && !work.repeats[*id])
            .map(key)
            .collect();
        each_order(&mut self.next, &mut |names, is_after| {
            names.retain(|name| !is_after || !over.contains(&name_key(name)))
        });
        for task in self
            .next
            .tasks
            .iter_mut()
            .filter(|task| gone.contains(&name_key(&task.name)))
        {
            task.after.clear();
            task.then.clear();
        }
        each_order(&mut self.next, &mut |names, _| {
            names
                .iter()
                .for_each(|name| _ = gone.remove(&name_key(name)))
        });
        for task in self
            .next
            .tasks
            .extract_if(.., |task| gone.contains(&name_key(&task.name)))
        {
            self.notes.push(format!(
                "The task {} is removed, and holds nothing up any more.",
                task.name
            ));
        }
        let names = Names::of(&self.next);
        let mut finished = old.finished.clone();
        for id in statuses
            .ids()
            .filter(|id| counts[*id] > 0 && names.find(old.name_of(*id)).is_some())
        {
            let count = finished.entry(old.name_of(id).to_owned()).or_default();
            *count = count.saturating_add(counts[id]);
        }
        // The rules and the plan are written anew, once the states are known.
        self.next = Scenario {
            require: Vec::new(),
            forbid: Vec::new(),
            underway: Vec::new(),
            baseline: Some(String::new()),
            plan: None,
            progress: Vec::new(),
            finished,
            ..self.next.clone()
        };
    }

    /// The next scenario, with its rules and its baseline.
    pub fn finish(&mut self) -> Result<Scenario, Refusal> {
        self.carry_jobs_under_way();
        self.carry_rules();
        self.next.validate("the replanned scenario")?;
        let baseline = self.rest_of_plan();
        self.next.baseline = Some(baseline.clone());
        self.next.plan = Some(baseline);
        Ok(self.next.clone())
    }

    fn carry_jobs_under_way(&mut self) {
        let old = Names::of(&self.model.scenario);
        let started: Vec<Record> = self
            .begun()
            .filter(|record| record.status == Stage::Started)
            .collect();
        for record in started {
            let job = self.model.work.job_of(record.job);
            // A unit in repair is out whatever its state, and its repair is known by the state that it had.
            let mut units = self.next.units_mut().enumerate();
            let unit =
                units.find(|(place, _)| job.id.unit().is_some_and(|unit| unit.index() == *place));
            if let Some(((_, unit), state)) = unit
                .zip(
                    job.id
                        .unit()
                        .map(|_| self.model.work.terms[record.job].from),
                )
                .filter(|((_, unit), state)| unit.state != *state)
            {
                self.notes.push(format!(
                    "{} stays in state {state} until its repair ends, whatever was found.",
                    unit.name
                ));
                unit.state = state;
            }
            drop(units);
            let spent = self.spent(&record);
            self.next.underway.push(Underway {
                job: old.job_text(job),
                remaining: record.remaining,
                spent,
            });
        }
    }

    fn carry_rules(&mut self) {
        let model = self.model;
        let (old, statuses) = (&*model.scenario, self.statuses());
        let next = self.next.clone();
        let (old_names, names) = (Names::of(old), Names::dated(&next));
        let rules = &model.work.rules;
        let required = rules
            .require
            .iter()
            .zip(&old.require)
            .map(|(rule, text)| (*rule, text, true));
        for (rule, text, is_required) in required.chain(
            rules
                .forbid
                .iter()
                .zip(&old.forbid)
                .map(|(rule, text)| (*rule, text, false)),
        ) {
            // A rule on a series is about some of its occurrences only.
            let is_about = |record: &Record| {
                let terms = &model.work.terms[record.job];
                record.id.series == rule.id
                    && (!model.work.repeats[rule.id]
                        || (rule.covers(terms.job)
                            && (rule.start.is_none() || rule.start == terms.pin)))
            };
            let begun: Vec<Record> = self.begun().filter(is_about).collect();
            let is_met = is_required && !begun.is_empty();
            let carried = names
                .rule(&old_names.rule_text(Rule {
                    start: None,
                    ..rule
                }))
                .ok()
                .filter(|_| !is_met);
            let is_offered = |rule: &Rule| {
                rule.id
                    .unit()
                    .is_none_or(|unit| !names.units[unit].offers().is_empty())
            };
            let is_underway = begun.iter().any(|record| record.status == Stage::Started);
            let Some(carried) = carried.filter(|rule| is_offered(rule) && !is_underway) else {
                let why = if is_met {
                    "is met"
                } else {
                    "no longer applies"
                };
                self.notes
                    .push(format!("The rule {text} {why}, and is removed."));
                continue;
            };
            let start = rule.start.filter(|start| within(self.now, *start));
            if rule.start.is_some() && start.is_none() {
                self.notes.push(format!(
                    "The pin {text} has passed, so its job is only required."
                ));
            }
            let text = match rule.start {
                Some(_) => names.rule_text(Rule {
                    start: start.map(|start| self.moved(start).max(0.0)),
                    ..carried
                }),
                None => text.clone(),
            };
            if is_required {
                &mut self.next.require
            } else {
                &mut self.next.forbid
            }
            .push(text);
        }

        let work = &model.work;
        let done = self
            .records
            .iter()
            .filter(|record| record.status == Stage::Done);
        let owed = done
            .flat_map(|record| &work.terms[record.job].then)
            .filter(|id| id.task().is_some());
        let mut owed: Vec<SeriesId> = owed
            .copied()
            .filter(|task| {
                statuses[*task] == Stage::NotStarted
                    && !work.is_required[*task]
                    && work.owners[*task].is_none()
            })
            .collect();
        owed.sort_unstable();
        owed.dedup();
        for task in owed {
            self.notes.push(format!(
                "The task {} is now required, as a job that it follows is done.",
                old.name_of(task)
            ));
            self.next.require.push(old_names.rule_text(Rule::any(task)));
        }
    }

    /// Each job with its start as it was. One that is overdue takes the first start that it can have beside the others.
    fn rest_of_plan(&mut self) -> String {
        let old = Names::of(&self.model.scenario);
        let model = Model::new(Arc::new(self.next.clone()));
        let names = Names::dated(&model.scenario);
        let mut waiting: Vec<Record> = self
            .records
            .iter()
            .copied()
            .filter(|record| record.status == Stage::NotStarted)
            .collect();
        waiting.order_by_value(|record| record.slot.start);
        let (mut in_time, mut overdue): (Vec<Job>, Vec<Job>) = Default::default();
        for record in waiting {
            match names.single_job(&old.job_text(self.model.work.job_of(record.job))) {
                Ok(job) if within(self.now, record.slot.start) => {
                    in_time.push(job.starting(Some(self.moved(record.slot.start).max(0.0))))
                }
                Ok(job) => overdue.push(job),
                Err(_) => self.notes.push(format!(
                    "{} is dropped, as its unit's state no longer allows it.",
                    self.name(record.job)
                )),
            }
        }
        let mut schedule = model.schedule(&Plan::of_list([&in_time[..], &overdue].concat()));
        for job in &schedule[schedule.len() - overdue.len()..] {
            let scenario = &model.scenario;
            self.notes.push(format!(
                "{} is overdue, and is put at {}.",
                scenario.job_name(job.job()),
                scenario.when(job.start)
            ));
        }
        schedule.order_by_value(|job| job.start);
        names.plan_text(&Plan::of_list(
            schedule.iter().map(ScheduledJob::job).collect(),
        ))
    }
}
