//! Results as JSON. Users' scripts rely on every key here; `docs/commands.md` lists them.

use serde_json::{Map, Value, json};

use super::accounts::{self, Accounts};
use super::{Findings, changes, phrases, reasons, resources};
use crate::model::{
    CrewId, Evaluation, Explanation, Finish, JobFinish, Model, Moment, ScheduledJob, Simulation,
    Spread, Violation, Worth, certain_misses,
};
use crate::scenario::{Figure, Names, Scenario, UnitId};
use crate::support::refusal::Problem;
use crate::support::text::is_unsafe;

/// JSON on one line, with every character escaped that could steer a terminal.
pub fn line(value: &Value) -> String {
    let escaped = |c: char| {
        if is_unsafe(c) {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    value.to_string().chars().map(escaped).collect::<String>() + "\n"
}

/// The keys of several objects in one.
pub fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let fields = objects.into_iter().flat_map(|object| {
        if let Value::Object(fields) = object {
            fields
        } else {
            Map::new()
        }
    });
    Value::Object(fields.collect())
}

fn violations(model: &Model, evaluation: &Evaluation) -> Value {
    let violation = |broken: &Violation| {
        json!({
            "constraint": broken.constraint.name(),
            "value": broken.value,
            "limit": broken.limit,
            "by": broken.by(),
            "message": phrases::violation(model, broken),
        })
    };
    evaluation.violations.iter().map(violation).collect()
}

/// A plan and its figures.
pub(super) fn plan(model: &Model, evaluation: &Evaluation) -> Value {
    json!({
        "plan": Names::of(&model.scenario).plan_text(&evaluation.plan),
        "feasible": evaluation.is_feasible(),
        "violations": violations(model, evaluation),
        "reliability": evaluation.reliability,
        "availability": evaluation.availability,
        "shortfall": evaluation.shortfall,
        "cost": evaluation.cost(),
        "repair_cost": evaluation.repair_cost,
        "operating_cost": evaluation.operating_cost,
        "volume": evaluation.volume,
        "makespan": evaluation.makespan,
        "total_cost": evaluation.total_cost(),
        "lost_production": evaluation.lost_production,
        "left_cost": evaluation.left_cost,
        "breakdown_cost": model.costs(evaluation).breakdowns,
    })
}

fn schedule(scenario: &Scenario, jobs: &[ScheduledJob], accounts: Option<&Accounts>) -> Value {
    let names = Names::of(scenario);
    let clock = scenario.mission.clock();
    let entry = |job: &ScheduledJob| {
        let unit = job.id.unit();
        let fields = json!({
            "unit": unit.map(|_| names.name(job.id)),
            "repair": names.repair_name(job.id, job.named),
            "from": unit.map(|_| job.from),
            "to": unit.map(|_| job.to),
            "crew": job.crew.map(CrewId::number),
            "start": job.start,
            "end": job.end,
            "cost": job.cost,
            "task": job.id.task().map(|_| names.name(job.id)),
            "needs": names.needs(job.job()),
            "occurrence": job.id.occurrence + 1,
            "due": job.due,
            "late_by": accounts::lateness(job),
        });
        let dates = clock.map(
            |clock| json!({ "start_date": clock.iso(job.start), "end_date": clock.iso(job.end), "due_date": job.due.and_then(|due| clock.iso(due)) }),
        );
        joined(
            [fields]
                .into_iter()
                .chain(dates)
                .chain(accounts.map(|accounts| accounts.json_of(job))),
        )
    };
    jobs.iter().map(entry).collect()
}

fn end_percentiles([p5, p50, p80, p95]: [f64; 4]) -> Value {
    json!({ "p5": p5, "p50": p50, "p80": p80, "p95": p95 })
}

fn on_time(finish: &Finish) -> Value {
    json!({
        "p_on_time": finish.makespan.kept.value,
        "p_on_time_ci": finish.makespan.kept.interval,
        "makespan_percentiles": end_percentiles(finish.percentiles),
    })
}

pub fn findings(findings: &Findings) -> Value {
    let Findings {
        model,
        scenario,
        evaluation,
        unrepaired,
        ..
    } = *findings;
    let names = Names::of(scenario);
    let accounts = Accounts::of(model, evaluation);
    let misses = certain_misses(scenario, &evaluation.schedule);
    let details = json!({
        "certain_misses": misses.iter().map(|miss| json!({"from": miss.start, "to": miss.end})).collect::<Value>(),
        "schedule": schedule(scenario, &evaluation.schedule, accounts.as_ref()),
        "left": accounts::left_json(model, evaluation),
        "no_repair_reliability": unrepaired.reliability,
        "no_repair_availability": unrepaired.availability,
        "policy": scenario.mission.policy,
        "objective": scenario.mission.objective,
        "error_bound": evaluation.error_bound,
        "reasons": reasons::of_infeasibility(model, evaluation),
    });
    let search = findings.search.map(|search| {
        json!({
            "status": search.status,
            "bound": search.bound,
            "gap": search.gap(),
            "risk_gap": search.risk_gap(),
            "method": search.tuning.method,
            "seed": search.tuning.seed,
            "iterations": search.iteration,
            "seconds": search.seconds,
        "stalled": search.has_stalled,
            "alpha": search.tuning.alpha,
            "beta": search.tuning.beta,
            "rho": search.tuning.rho,
            "ants": search.tuning.ants,
        })
    });
    let explained = findings.explanation.map(|why| {
        json!({ "explanation": joined([explanation(&names, why), resources::json(findings, why)]) })
    });
    let simulated = findings.simulation.map(|run| {
        let job = |(job, own): (&ScheduledJob, &JobFinish)| {
            json!({
                "name": names.name(job.id),
                "end_percentiles": end_percentiles(own.percentiles),
                "p_critical": own.critical,
            })
        };
        let jobs: Value = evaluation.schedule.iter().zip(&run.finish.jobs).map(job).collect();
        json!({ "simulation": joined([simulation(run), on_time(&run.finish), json!({ "jobs": jobs })]) })
    });
    let others = [
        accounts.as_ref().map(Accounts::json),
        changes::json(findings),
        findings.finish.map(on_time),
        search,
        explained,
        simulated,
    ];
    joined(
        [plan(model, evaluation), details]
            .into_iter()
            .chain(others.into_iter().flatten()),
    )
}

fn explanation(names: &Names, why: &Explanation) -> Value {
    let worth = |worth: &Worth| {
        json!({
            "unit": worth.job.id.unit().map(|_| names.name(worth.job.id)),
            "task": worth.job.id.task().map(|_| names.name(worth.job.id)),
            "occurrence": worth.job.id.occurrence + 1,
            "to": worth.job.id.unit().map(|_| worth.job.to),
            "total_cost": worth.change[Figure::TotalCost],
            "repair": names.repair_name(worth.job.id, worth.job.named),
            "reliability": worth.change[Figure::Reliability],
            "availability": worth.change[Figure::Availability],
            "shortfall": worth.change[Figure::Shortfall],
            "cost": worth.change[Figure::Cost],
            "volume": worth.change[Figure::Volume],
            "volume_is_estimate": worth.is_estimate,
            "mainly_delays": worth.without_delay.is_some(),
        })
    };
    let moment = |at: &Moment| {
        json!({
            "time": at.time,
            "capacity": at.capacity,
            "demand": at.demand,
            "availability": at.availability,
            "volume": at.volume,
        })
    };
    let level = |(capacity, probability): &(f64, f64)| json!({ "capacity": capacity, "probability": probability });
    let importance = |(unit, birnbaum): &(UnitId, f64)| json!({ "unit": names.units[*unit].name, "birnbaum": birnbaum });
    let lowest = why.worst.lowest;
    json!({
        "if_dropped": why.worth.iter().map(worth).collect::<Value>(),
        "binding": why.binding.iter().map(|limit| limit.name()).collect::<Value>(),
        "worst_stretch": {
            "from": why.worst.from,
            "to": lowest.time,
            "capacity": lowest.capacity,
            "availability": lowest.availability,
        },
        "timeline": why.timeline.iter().map(moment).collect::<Value>(),
        "no_repair_timeline": why.unrepaired.iter().map(moment).collect::<Value>(),
        "distribution": why.distribution.iter().map(level).collect::<Value>(),
        "importance": why.importance.iter().map(importance).collect::<Value>(),
    })
}

fn simulation(run: &Simulation) -> Value {
    let percentiles = |spread: &Spread| {
        json!({
            "p5": spread.percentiles[0],
            "p50": spread.percentiles[1],
            "p95": spread.percentiles[2],
        })
    };
    json!({
        "missions": run.missions,
        "seed": run.seed,
        "confidence": 0.95,
        "reliability": run.reliability.value,
        "reliability_ci": run.reliability.interval,
        "availability": run.availability.mean.value,
        "availability_ci": run.availability.mean.interval,
        "availability_percentiles": percentiles(&run.availability),
        "shortfall": run.shortfall.mean.value,
        "shortfall_ci": run.shortfall.mean.interval,
        "shortfall_percentiles": percentiles(&run.shortfall),
        "cost": run.cost.mean.value,
        "cost_ci": run.cost.mean.interval,
        "cost_percentiles": percentiles(&run.cost),
        "total_cost": run.total_cost.mean.value,
        "total_cost_ci": run.total_cost.mean.interval,
        "total_cost_percentiles": percentiles(&run.total_cost),
        "volume": run.volume.mean.value,
        "volume_ci": run.volume.mean.interval,
        "volume_percentiles": percentiles(&run.volume),
        "p_within_budget": run.cost.kept.value,
        "p_within_budget_ci": run.cost.kept.interval,
        "p_volume_met": run.volume.kept.value,
        "p_volume_met_ci": run.volume.kept.interval,
    })
}

/// The summary that `check` prints.
pub fn system(scenario: &Scenario, unrepaired: &Evaluation, warnings: &[Problem]) -> Value {
    let warning = |problem: &Problem| {
        json!({
            "place": problem.place,
            "cause": problem.cause,
            "remedy": problem.remedy,
        })
    };
    json!({
        "name": scenario.name,
        "subsystems": scenario.subsystems.len(),
        "units": scenario.units().count(),
        "repairs": scenario.repairs_on_offer(),
        "tasks": scenario.tasks.len(),
        "resources": scenario.resources.len(),
        "mission": scenario.mission,
        "policy": scenario.mission.policy,
        "objective": scenario.mission.objective,
        "no_repair_reliability": unrepaired.reliability,
        "no_repair_availability": unrepaired.availability,
        "warnings": warnings.iter().map(warning).collect::<Value>(),
    })
}
