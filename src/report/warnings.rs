//! What is legal in a scenario, but probably not meant.

use std::collections::HashSet;

use super::reasons;
use crate::model::{Constraint, Evaluation, Model, SubsystemId, meets_demand};
use crate::scenario::Repair;
use crate::scenario::{ChoiceId, Figure, Names, Offer, Policy, Scenario, SeriesId, Unit, UnitId};
use crate::support::refusal::Problem;
use crate::support::text::{amount, name_key, probability, rounded};

/// The warnings for a model whose plan of no repairs has this evaluation.
pub fn warnings(model: &Model, unrepaired: &Evaluation) -> Vec<Problem> {
    let scenario = &model.scenario;
    let mut warnings: Vec<Problem> = Vec::new();
    let mut names: HashSet<String> = HashSet::new();
    for (id, subsystem) in model.equipment.subsystems.keys().zip(&scenario.subsystems) {
        let place = format!("subsystem {}", subsystem.name);
        warnings.extend(unmet_demand(model, id, &place));
        if !names.insert(name_key(&subsystem.name)) {
            let cause = "duplicate: an earlier subsystem has the same name";
            warnings.push(Problem::new(
                place,
                cause,
                "rename it, or join the two if they stand in parallel",
            ));
        }
    }
    warnings.extend(impossible_jobs(model));
    warnings.extend(unused_lists(model));
    warnings.extend(
        reasons::short_intervals(model)
            .into_iter()
            .map(|(cause, remedy)| Problem::new("every", cause, remedy)),
    );
    warnings.extend(idle_money(scenario));
    warnings.extend(idle_recurrence(scenario));
    warnings.extend(idle_reserve(model));
    warnings.extend(idle_ages(scenario));
    warnings.extend(recoveries_before_repairs(scenario));
    warnings.extend(no_wear(scenario));
    warnings.extend(ignored_fields(scenario));
    if let Some(over) = unrepaired.breaks(Constraint::Limit(Figure::Cost)) {
        let cause = format!(
            "{} is below the {} that doing nothing costs",
            amount(over.limit),
            amount(over.value)
        );
        warnings.push(Problem::new(
            "mission, budget",
            cause,
            "allow for operating costs as well as repairs",
        ));
    }
    warnings.extend(unreachable_volume(model));
    if let Some(text) = &scenario.plan
        && let Err(refusal) = Names::of(scenario).plan(text, "saved plan")
    {
        warnings.extend(refusal.0);
    }
    warnings.extend(inexact_figures(model, unrepaired));
    warnings
}

fn unmet_demand(model: &Model, subsystem: SubsystemId, place: &str) -> Option<Problem> {
    let demand = model.demand.all().fold(f64::INFINITY, f64::min);
    let equipment = &model.equipment;
    let at_best = |part: SubsystemId| {
        equipment.subsystem_capacity(part, |unit| reachable_capacity(model, unit))
    };
    let best = at_best(subsystem) + equipment.reserve().map_or(0.0, at_best);
    if !meets_demand(best, demand) {
        let [demand, best] = told_apart([demand, best]);
        let help = if equipment.reserve().is_some() {
            " with the reserve"
        } else {
            ""
        };
        let cause =
            format!("no plan can meet the demand of {demand}: it carries {best} at best{help}");
        return Some(Problem::new(
            place,
            cause,
            "lower the demand, or add units or repairs",
        ));
    }
    let near_miss = model
        .structure()
        .adequacy(subsystem)
        .near_miss
        .filter(|_| model.demand.is_certain())?;
    let [demand, sum] = told_apart([model.demand.at_end(), near_miss]);
    let cause =
        format!("some of its capacities add up to {sum}, just short of the demand of {demand}");
    Some(Problem::new(
        place,
        cause,
        "if they are rounded shares of the demand, round them up",
    ))
}

fn impossible_jobs(model: &Model) -> Vec<Problem> {
    const MOST_NAMED: usize = 20;
    let problem = |job: ChoiceId| {
        let id = model.work.series_of(job);
        let (cause, remedy) = reasons::obstacle(model, job)?;
        let noun = id.task().map_or("unit", |_| "task");
        Some(Problem::new(
            format!("{noun} {}", model.scenario.name_of(id)),
            cause,
            remedy,
        ))
    };
    let mut problems: Vec<Problem> = model
        .work
        .jobs()
        .filter_map(problem)
        .take(MOST_NAMED)
        .collect();
    let overloads = reasons::overloads(model).into_iter();
    problems.extend(overloads.map(|(cause, remedy)| Problem::new("require", cause, remedy)));
    problems
}

fn unused_lists(model: &Model) -> Vec<Problem> {
    let scenario = &model.scenario;
    let mut problems: Vec<Problem> = Vec::new();
    let is_followed = |place: usize| {
        model
            .work
            .supplies
            .iter()
            .any(|supply| supply.calendar == Some(place))
    };
    if let Some(place) = (0..scenario.calendars.len()).find(|place| !is_followed(*place)) {
        let place = format!("calendar {}", scenario.calendars[place].name);
        problems.push(Problem::new(
            place,
            "no resource works to it, so it limits nothing",
            "name it as a resource's `calendar`",
        ));
    }
    let work = &model.work;
    let names = Names::of(scenario);
    let repairs = scenario
        .units()
        .flat_map(|unit| &unit.repairs)
        .flat_map(|repair| repair.after.iter().chain(&repair.then));
    let of_units = scenario
        .units()
        .flat_map(|unit| unit.after.iter().chain(&unit.then));
    let of_tasks = scenario
        .tasks
        .iter()
        .flat_map(|task| task.after.iter().chain(&task.then));
    let named: HashSet<SeriesId> = repairs
        .chain(of_units)
        .chain(of_tasks)
        .filter_map(|name| names.find(name))
        .collect();
    let is_idle = |id: &SeriesId| {
        id.task().is_some()
            && !named.contains(id)
            && !work.stands_alone(*id)
            && !work.is_in_baseline[id.first()]
    };
    problems.extend(work.is_required.ids().find(is_idle).map(|task| {
        Problem::new(
            format!("task {}", names.name(task)),
            "no job names it and no rule requires it, so it is in no plan",
            "name it in a job's `after` or `then`, or in `require`",
        )
    }));
    problems
}

/// The fields that belong to another policy.
fn ignored_fields(scenario: &Scenario) -> Vec<Problem> {
    let mission = &scenario.mission;
    let windowed = scenario
        .units()
        .find(|unit| unit.window.is_some())
        .filter(|_| !scenario.is_work_list());
    let fields = [
        (
            windowed.map(|unit| format!("unit {}, window", unit.name)),
            "windows",
            Policy::Online,
        ),
        (
            mission.step.map(|_| "mission, step".to_owned()),
            "the step",
            Policy::Online,
        ),
        (
            mission
                .shutdown_length
                .map(|_| "mission, shutdown_length".to_owned()),
            "the length of a shutdown",
            Policy::Shutdown,
        ),
    ];
    let warning = |(place, what, owner): (Option<String>, &str, Policy)| {
        let cause = format!("the policy {} ignores {what}", mission.policy.name());
        let remedy = format!("use the policy {}, or leave it out", owner.name());
        place
            .filter(|_| owner != mission.policy)
            .map(|place| Problem::new(place, cause, remedy))
    };
    fields.into_iter().filter_map(warning).collect()
}

fn idle_money(scenario: &Scenario) -> Option<Problem> {
    let mission = &scenario.mission;
    let limits_loss = [
        Figure::Reliability,
        Figure::Availability,
        Figure::Shortfall,
        Figure::Volume,
    ]
    .into_iter()
    .any(|figure| mission.limit(figure).is_some());
    let cause = "lost production has no price, so the total cost does not count it";
    (mission.objective == Figure::TotalCost && mission.shortfall_price.is_none() && !limits_loss)
        .then(|| {
            Problem::new(
                "mission, shortfall_price",
                cause,
                "give what each unit of volume costs that is not delivered, or 0",
            )
        })
}

/// The first repair that says that it recurs or falls due, and cannot.
fn idle_recurrence(scenario: &Scenario) -> Option<Problem> {
    scenario.units().find_map(|unit| {
let offered: Vec<&Repair> = unit.offers().into_iter().filter_map(|offer| unit.repair(offer.to, offer.named)).collect();
let is_offered = |repair: &Repair| offered.iter().any(|own| *own == repair || (own.name.is_some() && own.name == repair.name));
let can_follow = |repair: &Repair| offered.iter().any(|before| before.to == repair.from);
let (cause, remedy) = unit.repairs.iter().find_map(|repair| match repair.recurrence() {
recurrence if recurrence.first_due().is_some() && !is_offered(repair) => Some((format!("a repair falls due from state {}, which the unit cannot come to, so it is in no plan", repair.from), "offer it from the unit's present state too")),
_ if repair.repeat && repair.from == unit.state && !can_follow(repair) && !offered.iter().any(|own| own.from == repair.to) => Some((format!("a repair from state {} to {} cannot repeat, as none leaves the unit in state {0}", repair.from, repair.to), "add one that starts and ends in the higher state, as an overhaul does")),
_ => None })?;
Some(Problem::new(format!("unit {}, repairs", unit.name), cause, remedy)) })
}

fn idle_reserve(model: &Model) -> Option<Problem> {
    let equipment = &model.equipment;
    let supply =
        equipment.subsystem_capacity(equipment.reserve()?, |unit| reachable_capacity(model, unit));
    let cause =
        "it can never send anything: its own demand takes all it has, or its link carries nothing";
    (supply == 0.0).then(|| {
        Problem::new(
            "reserve",
            cause,
            "lower its demand, or add units or repairs",
        )
    })
}

fn idle_ages(scenario: &Scenario) -> Option<Problem> {
    let has_age =
        |unit: &Unit| unit.age > 0.0 || unit.repairs.iter().any(|repair| repair.age_factor > 0.0);
    let unit = scenario
        .units()
        .find(|unit| has_age(unit) && !unit.ages())?;
    Some(Problem::new(
        format!("unit {}, age", unit.name),
        "its rates are constant, so `age` and `age_factor` change nothing",
        "give a drop a Weibull `shape` and `scale`, or leave them out",
    ))
}

/// A mean time to repair beside a repair for the same fault lets the unit mend itself for nothing.
fn recoveries_before_repairs(scenario: &Scenario) -> Vec<Problem> {
    /// A recovery that is less likely than this is a real alternative to the repair.
    const LIKELY: f64 = 0.5;
    const MOST_NAMED: usize = 10;
    let is_online = scenario.mission.policy == Policy::Online;
    let warning = |unit: &Unit| {
        let window = unit.window.filter(|_| is_online).unwrap_or_default();
        let chance = |offer: Offer| {
            let rises = unit
                .recovery
                .iter()
                .filter(|rise| rise.from == unit.state && rise.to >= offer.to);
            let rate: f64 = rises.map(|rise| rise.rate).sum();
            -(-rate * (window.opens() + offer.time)).exp_m1()
        };
        let repairs = unit
            .offers()
            .into_iter()
            .filter(|offer| offer.to > unit.state);
        let chance = repairs
            .map(chance)
            .reduce(f64::max)
            .filter(|chance| *chance > LIKELY)?;
        let cause = format!(
            "it recovers from state {} by itself, with a chance of {} before its repair could end",
            unit.state,
            probability(chance, 3)
        );
        let remedy =
            "if this fault waits for the crews, give it a state of its own with no `recovery`";
        Some(Problem::new(
            format!("unit {}, recovery", unit.name),
            cause,
            remedy,
        ))
    };
    scenario
        .units()
        .filter_map(warning)
        .take(MOST_NAMED)
        .collect()
}

fn no_wear(scenario: &Scenario) -> Option<Problem> {
    if scenario.units().any(Unit::can_fail) {
        return None;
    }
    let cause = "no unit wears, so reliability can only be 0 or 1";
    Some(Problem::new(
        "degradation",
        cause,
        "give the rates at which units drop to lower states",
    ))
}

fn unreachable_volume(model: &Model) -> Option<Problem> {
    let most_capacity = model
        .equipment
        .diagram
        .whole
        .capacity(&|unit| reachable_capacity(model, unit));
    let most_volume = most_capacity * model.equipment.horizon;
    if model.constraints.allows_volume(most_volume) {
        return None;
    }
    let cause = format!("no plan can move more than {}", amount(most_volume));
    Some(Problem::new(
        "mission, min_volume",
        cause,
        "lower it, or lengthen the mission",
    ))
}

fn inexact_figures(model: &Model, unrepaired: &Evaluation) -> Option<Problem> {
    let error = unrepaired.error_bound?;
    let volume = amount(error.volume);
    if model.structure().is_exact() {
        let cause = format!("its integral does not converge, so it is good to only {volume}");
        return Some(Problem::new(
            "volume",
            cause,
            "check that the rates and the duration share a unit of time",
        ));
    }
    let cause = format!(
        "the capacities add up in too many ways to keep apart, so reliability is good to {:.1e} \
         and volume to {volume}",
        error.reliability
    );
    Some(Problem::new(
        "capacity",
        cause,
        "give capacities fewer decimals for exact figures",
    ))
}

/// Two figures with as many digits as it takes to show that they differ.
fn told_apart(figures: [f64; 2]) -> [String; 2] {
    let with = |digits: i32| figures.map(|figure| rounded(figure, digits));
    (5..15)
        .map(with)
        .find(|[first, second]| first != second)
        .unwrap_or_else(|| with(15))
}

/// A unit's capacity after its best repair that is allowed and that the crews have time for.
fn reachable_capacity(model: &Model, unit: UnitId) -> f64 {
    let equipment = &model.equipment;
    let constraints = &model.constraints;
    let is_usable =
        |repair: &ChoiceId| model.is_possible(*repair) && constraints.allows_job(*repair);
    let best_repair = equipment.units[unit]
        .repairs
        .iter()
        .copied()
        .rfind(is_usable);
    equipment.capacity_of(best_repair.unwrap_or(equipment.leave(unit)))
}
