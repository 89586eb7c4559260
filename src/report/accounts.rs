//! A plan in money: what it costs by kind against doing only what is required, what each job pays back, and what is left out.

use jiff::ToSpan;
use serde_json::{Value, json};

use super::reasons;
use super::table::Table;
use crate::model::Constraint;
use crate::model::{Costs, Evaluation, Left, Model, Reason, ScheduledJob, Worth, within};
use crate::scenario::{ByJob, Figure, Policy, Scenario};
use crate::support::decimal::decimal;
use crate::support::halt::to_completion;
use crate::support::text::{counted, money};

/// A mission without dates, or of more months than the second, is cut into this many periods.
const PERIODS: usize = 12;
const MOST_MONTHS: usize = 36;

pub struct Accounts<'a> {
    model: &'a Model,
    evaluation: &'a Evaluation,
    costs: Costs,
    /// The plan of only what is required.
    required: Evaluation,
    worth: ByJob<Option<Worth>>,
}

fn kinds(costs: Costs) -> [(&'static str, f64); 5] {
    [
        ("Planned work", costs.planned_work),
        ("Breakdowns", costs.breakdowns),
        ("Running", costs.running),
        ("Lost production", costs.lost_production),
        ("Tasks left out", costs.left_tasks),
    ]
}

impl<'a> Accounts<'a> {
    /// `None` unless the scenario is told in money.
    pub fn of(model: &'a Model, evaluation: &'a Evaluation) -> Option<Self> {
        model.scenario.counts_total_cost().then_some(())?;
        let mut worth: ByJob<Option<Worth>> = model.work.by_job(None);
        for own in to_completion(|halt| model.worth(evaluation, halt))
            .into_iter()
            .filter(|own| !model.work.is_underway(own.job.id))
        {
            let id = own.job.id;
            worth[id] = Some(own);
        }
        Some(Self {
            costs: model.costs(evaluation),
            required: model.evaluate(&model.required_only()),
            model,
            evaluation,
            worth,
        })
    }

    fn money(&self, value: f64) -> String {
        money(value, &self.model.scenario.labels.money)
    }

    /// What the plan does, in one sentence.
    pub fn headline(&self) -> String {
        let Self {
            evaluation,
            required,
            ..
        } = self;
        let work = match evaluation.schedule.len() {
            0 => "no planned work".to_owned(),
            count => format!(
                "{} for {}",
                counted(count, "job"),
                self.money(evaluation.repair_cost)
            ),
        };
        let total = self.money(evaluation.total_cost());
        if !evaluation.is_feasible() {
            return format!(
                "This plan is not feasible: with {work} it would cost {total} in all, but it misses what is listed below."
            );
        }
        let least = if required.schedule.is_empty() {
            "doing nothing"
        } else {
            "doing only what is required"
        };
        let saving = required.total_cost() - evaluation.total_cost();
        let against = match saving {
            _ if saving.abs()
                <= self
                    .model
                    .objective
                    .of(Figure::TotalCost)
                    .accuracy(evaluation.total_cost()) =>
            {
                format!("the same as {least}")
            }
            0.0.. => format!("{} less than {least}", self.money(saving)),
            _ => format!("{} more than {least}", self.money(-saving)),
        };
        format!("With {work}, the plant is expected to cost {total} in all, which is {against}.")
    }

    /// In a table. Beside a total in thousands, small sums are whole too.
    fn sum(&self, value: f64) -> String {
        let is_whole: bool = self.costs.total() >= 1e3;
        money(if is_whole { value.round() + 0.0 } else { value }, "")
    }

    pub fn table(&self) -> Table {
        let others = self.model.costs(&self.required);
        let each = kinds(self.costs)
            .into_iter()
            .zip(kinds(others))
            .map(|((name, own), (_, other))| (name, own, other));
        let each = each
            .filter(|(name, own, other)| *own > 0.0 || *other > 0.0 || *name != "Tasks left out");
        let row = |(name, own, other): (&str, f64, f64)| {
            vec![
                name.to_owned(),
                self.sum(own),
                self.sum(other),
                format!(
                    "{}{}",
                    if own > other { "+" } else { "" },
                    self.sum(own - other)
                ),
            ]
        };
        let header = [
            self.model.scenario.labels.money.as_str(),
            "this plan",
            "only what is required",
            "difference",
        ];
        Table::new(
            &header,
            each.chain([("Total cost", self.costs.total(), others.total())])
                .map(row),
        )
        .aligned_right(1..4)
    }

    /// By month, where the mission has dates.
    pub fn by_period(&self) -> Table {
        let periods = periods(&self.model.scenario);
        let ends: Vec<f64> = periods.iter().map(|(_, end)| *end).collect();
        let costs = to_completion(|halt| self.model.costs_by_period(self.evaluation, &ends, halt));
        let row = |((name, _), costs): ((String, f64), Costs)| {
            let sums = kinds(costs)[..4]
                .iter()
                .map(|(_, sum)| *sum)
                .chain([costs.total()])
                .map(|sum| self.sum(sum))
                .collect::<Vec<String>>();
            [vec![name], sums].concat()
        };
        let header = [
            self.model.scenario.labels.money.as_str(),
            "planned work",
            "breakdowns",
            "running",
            "lost production",
            "together",
        ];
        Table::new(&header, periods.into_iter().zip(costs).map(row)).aligned_right(1..6)
    }

    /// What a job saves, and that for each unit of money that it costs. A job that has to be done need not pay.
    pub fn payback(&self, job: &ScheduledJob) -> [String; 2] {
        let Some(worth) = &self.worth[job.id] else {
            return Default::default();
        };
        if job.due.is_some() && worth.change[Figure::TotalCost] <= 0.0 {
            return [String::new(), "required".to_owned()];
        }
        [self.sum(worth.saving()), payback(worth).unwrap_or_default()]
    }

    pub fn json_of(&self, job: &ScheduledJob) -> Value {
        let worth = self.worth[job.id].as_ref();
        json!({ "saves": worth.map(Worth::saving), "payback": worth.and_then(Worth::payback) })
    }

    pub fn json(&self) -> Value {
        json!({ "summary": self.headline(), "required_only": super::json::plan(self.model, &self.required) })
    }
}

/// Such as `2.4×`.
pub fn payback(worth: &Worth) -> Option<String> {
    worth.payback().map(|ratio| format!("{ratio:.1}×"))
}

/// Each with its name and its end.
fn periods(scenario: &Scenario) -> Vec<(String, f64)> {
    let mission = &scenario.mission;
    let months = mission
        .clock()
        .filter(|_| mission.policy != Policy::Shutdown)
        .map(|clock| {
            let firsts = clock
                .start
                .first_of_month()
                .start_of_day()
                .series(1.month())
                .take_while(|first| !within(mission.duration, clock.time(*first)));
            let month = |first: jiff::civil::DateTime| {
                (
                    first.strftime("%b %Y").to_string(),
                    clock
                        .time(first.saturating_add(1.month()))
                        .min(mission.duration),
                )
            };
            firsts
                .take(MOST_MONTHS + 1)
                .map(month)
                .collect::<Vec<(String, f64)>>()
        });
    let even = |period: usize| {
        let end = mission.duration * period as f64 / PERIODS as f64;
        (format!("until {}", scenario.when_running(end)), end)
    };
    months
        .filter(|months| months.len() <= MOST_MONTHS)
        .unwrap_or_else(|| (1..=PERIODS).map(even).collect())
}

fn left(model: &Model, evaluation: &Evaluation) -> Vec<Left> {
    to_completion(|halt| model.left(evaluation, halt))
}

/// Its kind in JSON, and its sentence.
fn reason(model: &Model, left: Left) -> (&'static str, String) {
    let sum = |value: f64| money(value, &model.scenario.labels.money);
    match left.reason {
        Reason::Forbidden => ("forbidden", "it is forbidden".to_owned()),
        Reason::Impossible => (
            "impossible",
            reasons::obstacle(model, left.task).map_or(String::new(), |(cause, _)| cause),
        ),
        Reason::TooDear(cost) => (
            "does_not_pay",
            format!("it does not pay: doing it costs {}", sum(cost)),
        ),
        Reason::Outage(cost) => (
            "outage",
            format!(
                "it does not pay: with the production that its outage loses, it costs {} or more",
                sum(cost)
            ),
        ),
        Reason::NoRoom => (
            "no_room",
            "what it needs is never free for long enough".to_owned(),
        ),
        Reason::Limit(figure) => (
            figure.traits().limit,
            format!(
                "it would pay, but {} has no room for it",
                figure.traits().limit
            ),
        ),
        Reason::Objective => (
            "objective",
            format!(
                "it would pay, but the objective is {}",
                model.objective.figure.name()
            ),
        ),
        Reason::WouldPay(saving) => (
            "would_pay",
            format!("nothing bars it, and it would save about {}", sum(saving)),
        ),
    }
}

/// `None` if no task is left out.
pub fn left_table(model: &Model, evaluation: &Evaluation) -> Option<Table> {
    let row = |left: Left| {
        vec![
            model
                .scenario
                .name_of(model.work.series_of(left.task))
                .to_owned(),
            money(left.cost, ""),
            reason(model, left).1,
        ]
    };
    Some(
        Table::new(
            &["task", "cost if left", "why"],
            left(model, evaluation).into_iter().map(row),
        )
        .aligned_right(1..2),
    )
    .filter(|table| !table.rows.is_empty())
}

pub fn left_json(model: &Model, evaluation: &Evaluation) -> Value {
    let item = |left: Left| {
        let (kind, message) = reason(model, left);
        json!({ "name": model.scenario.name_of(model.work.series_of(left.task)), "cost_if_left": left.cost, "reason": kind, "message": message })
    };
    left(model, evaluation).into_iter().map(item).collect()
}

/// By how much a job ends after it falls due.
pub fn lateness(job: &ScheduledJob) -> Option<f64> {
    job.due
        .filter(|due| !within(job.end, *due))
        .map(|due| decimal(job.end - due))
}

/// A line for each job that ends after it falls due, though no plan could do better.
pub fn overdue(model: &Model, evaluation: &Evaluation) -> Vec<String> {
    let scenario = &model.scenario;
    let line = |job: &ScheduledJob| {
        let (due, late) = job
            .due
            .zip(lateness(job))
            .filter(|_| evaluation.breaks(Constraint::Due(job.id)).is_none())?;
        Some(format!(
            "Overdue: {} was due by {}, and ends {} late",
            scenario.job_name(job.job()),
            scenario.when(due),
            scenario.length(late)
        ))
    };
    evaluation.schedule.iter().filter_map(line).collect()
}
