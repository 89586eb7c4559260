//! The sentences that the command line, the dashboard and the HTML report have in common.

use super::figures::{self, Controls};

use crate::model::{Constraint, Evaluation, Model, Violation};
use crate::run::{Advice, Snapshot};
use crate::scenario::{Figure, JobId, Needs, Offer, Parameter, Policy, Rule, SeriesId, Unit};
use crate::search::Status;
use crate::support::decimal::decimal;
use crate::support::text::{amount, counted, labelled, percent, rounded};

/// Such as `2 fitters, crane`.
pub fn needs(needs: &Needs) -> String {
    let each = needs
        .iter()
        .filter(|(_, amount)| **amount > 0)
        .map(|(name, amount)| match amount {
            1 => name.clone(),
            _ => format!("{amount} {name}"),
        });
    each.collect::<Vec<String>>().join(", ")
}

/// For a constraint on when jobs are done, or on which are.
fn broken_rule(model: &Model, violation: &Violation) -> Option<String> {
    let scenario = &model.scenario;
    let [value, limit] = [violation.value, violation.limit].map(|time| scenario.when(time));
    let job = |id: JobId| match id.series {
        SeriesId::Unit(_) => format!("the repair of {}", scenario.name_of(id)),
        SeriesId::Task(_) => format!("the task {}", scenario.name_of(id)),
    };
    let at = violation.at.map_or(String::new(), |at| scenario.when(at));
    let name = violation
        .constraint
        .resource()
        .map_or("", |resource| model.resource_name(resource));
    Some(match violation.constraint {
        Constraint::Step(id) if scenario.mission.start.is_some() => {
            format!(
                "{} starts at {value}, between two steps; the next start is {limit}",
                job(id)
            )
        }
        Constraint::Step(id) => {
            let step = amount(model.work.steps?.length);
            format!(
                "{} starts at {}, which is no multiple of the step {step}",
                job(id),
                violation.value
            )
        }
        Constraint::Window(id) if violation.value < violation.limit => {
            format!(
                "{} starts at {value}, before its window opens at {limit}",
                job(id)
            )
        }
        Constraint::Window(id) => format!(
            "{} ends at {value}, after its window closes at {limit}",
            job(id)
        ),
        Constraint::Crew(id) => format!(
            "{} starts at {value}, but its crew is busy until {limit}",
            job(id)
        ),
        Constraint::Calendar(id) if violation.limit >= scenario.mission.reach() => {
            format!(
                "{} starts at {value}, but has no working time from then on",
                job(id)
            )
        }
        Constraint::Calendar(id) => format!(
            "{} starts at {value}, outside its working time, which opens at {limit}",
            job(id)
        ),
        Constraint::Due(id) => format!("{} ends at {value}, but falls due at {limit}", job(id)),
        Constraint::Undone(id) => format!(
            "{} falls due at {limit}, and is not in the plan by then",
            job(id)
        ),
        Constraint::Overlap(id) => format!(
            "{} starts at {value}, before the one before it ends at {limit}",
            job(id)
        ),
        Constraint::Succession(id) => format!(
            "job {} of {} does not repeat, or does not start from the state that the unit is then in",
            id.occurrence + 1,
            scenario.name_of(id)
        ),
        Constraint::Unbroken(id) => format!("{} may not pause, but would at {limit}", job(id)),
        Constraint::WorkUntil => format!("the work ends at {value}, after work_until at {limit}"),
        Constraint::Resource(_) => format!(
            "at {at} the jobs need {} of {name}, but have {}",
            violation.value, violation.limit
        ),
        Constraint::Stock(_) => format!(
            "by {at} the jobs take {} of {name}, but have {}",
            violation.value, violation.limit
        ),
        Constraint::Order(id, other) => format!(
            "{} starts at {value}, before {} ends at {limit}",
            job(id),
            job(other)
        ),
        Constraint::Task(id, task) => {
            format!("{} goes with {}, which is missing", job(id), job(task))
        }
        Constraint::Require(rule) => {
            let text = &scenario.require[rule];
            match model.work.rules.require[rule] {
                Rule { start: Some(_), .. } => format!("the pin {text} is not kept"),
                Rule {
                    id: SeriesId::Task(_),
                    ..
                } => format!("the required task {text} is missing"),
                _ => format!("the required repair {text} is missing"),
            }
        }
        Constraint::Forbid(rule) => {
            let noun = model.work.rules.forbid[rule]
                .id
                .task()
                .map_or("repair", |_| "task");
            format!("the {noun} {} is forbidden", scenario.forbid[rule])
        }
        Constraint::Limit(Figure::Changes) => {
            format!(
                "it needs {}, and max_changes is {}",
                counted(violation.value as usize, "change"),
                violation.limit
            )
        }
        _ => return None,
    })
}

/// Which constraint is missed, and by how much.
pub fn violation(model: &Model, violation: &Violation) -> String {
    let scenario = &model.scenario;
    let (figure, how) = match violation.constraint {
        Constraint::Limit(figure) if figure != Figure::Changes => (figure, figure.traits().breach),
        Constraint::ShutdownLength => (Figure::Makespan, "over the shutdown's length of"),
        _ => return broken_rule(model, violation).unwrap_or_default(),
    };
    let by = labelled(violation.by(), figures::label(scenario, figure));
    format!(
        "{} is {by} {how} {}",
        figure.name(),
        amount(violation.limit)
    )
}

pub fn violations(model: &Model, evaluation: &Evaluation) -> String {
    let each: Vec<String> = evaluation
        .violations
        .iter()
        .map(|broken| violation(model, broken))
        .collect();
    each.join("; ")
}

/// What a search knows of its best plan.
pub fn verdict(search: &Snapshot) -> String {
    match (search.status, search.bound.zip(search.gap())) {
        (Status::Optimal, _) => "proved optimal".to_owned(),
        (Status::Feasible, Some((bound, gap))) if search.has_telling_bound() => {
            let bound = figures::number(search.objective.figure, bound, 4);
            let of_risk = search
                .risk_gap()
                .map_or(String::new(), |gap| format!(", risk gap {}", percent(gap)));
            format!("gap {} to bound {bound}{of_risk}", percent(gap))
        }
        (Status::Feasible, _) => "feasible, not proved".to_owned(),
        (Status::Infeasible, _) => "proved infeasible".to_owned(),
        (Status::Unknown, _) => "no feasible plan found".to_owned(),
    }
}

/// The same in an operator's words.
pub fn short_verdict(search: &Snapshot) -> String {
    let figure = search.objective.figure;
    match search.bound {
        Some(bound) if search.status == Status::Feasible && search.has_telling_bound() => {
            format!("no plan beats {}", outer_bound(figure, bound))
        }
        _ => verdict(search),
    }
}

/// A bound to a few digits, rounded away from the plans so that it still holds.
fn outer_bound(figure: Figure, bound: f64) -> String {
    const DIGITS: i32 = 4;
    const MOST_DECIMALS: i32 = 12;

    let leading = |value: f64| value.abs().log10().floor() as i32;
    let decimals = if figure.is_probability() {
        // Two digits of the risk show, however small that is.
        DIGITS.max(1i32.saturating_sub(leading(1.0 - bound)))
    } else {
        (DIGITS - 1).saturating_sub(leading(bound)).max(0)
    };
    let scale = 10f64.powi(decimals.min(MOST_DECIMALS));
    let scaled = decimal(bound * scale);
    let outer = if figure.is_maximised() {
        scaled.ceil()
    } else {
        scaled.floor()
    };
    (outer / scale).to_string()
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", rounded(seconds.max(0.001), 2)),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

pub fn effort(search: &Snapshot) -> String {
    let tuning = &search.tuning;
    let iterations = counted(search.iteration as usize, "iteration");
    let stall = if search.has_stalled {
        "; it ended as it had stalled"
    } else {
        ""
    };
    format!(
        "method {}, seed {}, {iterations}, {}{stall}",
        tuning.method,
        tuning.seed,
        seconds(search.seconds)
    )
}

pub fn mission(model: &Model) -> String {
    let scenario = &model.scenario;
    let mission = &scenario.mission;
    let labels = &scenario.labels;
    let mut text = format!(
        "duration {}, demand {}{}, budget {}, min_volume {}{}",
        labelled(mission.duration, scenario.time_label()),
        amount(mission.demand),
        match (
            mission.demand_profile.is_empty(),
            mission.demand_spread.is_empty()
        ) {
            (true, true) => "",
            (false, true) => " with a profile",
            (true, false) => " with a spread",
            (false, false) => " with a profile and a spread",
        },
        mission
            .budget
            .map_or("none".to_owned(), |budget| labelled(budget, &labels.money)),
        labelled(mission.min_volume, &labels.volume),
        mission.crews.map_or(String::new(), |crews| format!(
            ", {}",
            counted(crews, "crew")
        )),
    );
    if let Some(clock) = mission.clock() {
        text = format!(
            "from {}, {text}",
            clock.start.strftime("%a %-d %b %Y %H:%M")
        );
    }
    match mission.policy {
        Policy::Isolate => {}
        Policy::Online => {
            text += &format!(
                ", policy online, step {}",
                amount(model.work.steps.map_or(0.0, |steps| steps.length))
            )
        }
        Policy::Shutdown => {
            text += &format!(
                ", policy shutdown, shutdown_length {}",
                amount(mission.period_of_work())
            )
        }
    }
    if mission.objective != Figure::default() {
        text += &format!(", objective {}", mission.objective.name());
    }
    text.extend(
        mission
            .shortfall_price
            .map(|price| format!(", shortfall_price {}", amount(price))),
    );
    text.extend(
        mission
            .work_until
            .map(|time| format!(", work_until {}", scenario.when(time))),
    );
    for figure in [
        Figure::RepairCost,
        Figure::Reliability,
        Figure::Availability,
        Figure::Shortfall,
    ] {
        if let Some(limit) = mission.limit(figure) {
            text += &format!(", {} {limit}", Parameter::Limit(figure).name());
        }
    }
    text
}

pub const HELD: char = '●';
pub const LOST: char = '○';
pub const FAILED: char = '×';
pub const RESTORED: char = '◆';
pub const OVERHAULED: char = '+';

/// A unit's condition: a symbol for each state above failed. `target` is where a plan takes it.
pub fn pips(unit: &Unit, target: Option<usize>) -> String {
    const MOST_PIPS: usize = 8;

    let after = target.unwrap_or(unit.state);
    let pip = |state: usize| match state {
        _ if state <= unit.state => HELD,
        _ if state <= after => RESTORED,
        _ if unit.is_failed() => FAILED,
        _ => LOST,
    };
    let mut pips: String = match unit.top_state() {
        0 => HELD.into(),
        top @ ..=MOST_PIPS => (1..=top).map(pip).collect(),
        top => {
            let now = if unit.is_failed() { FAILED } else { HELD };
            let raised = if after > unit.state {
                format!("{RESTORED}{after}")
            } else {
                String::new()
            };
            format!("{now}{}{raised}/{top}", unit.state)
        }
    };
    // An overhaul adds no state, and would not show.
    pips.extend((target == Some(unit.state)).then_some(OVERHAULED));
    pips
}

/// One of a unit's repairs on offer.
pub fn offer(unit: &Unit, repair: Offer) -> String {
    let name = unit
        .repair_name(repair.named)
        .map_or(String::new(), |name| format!("{name} "));
    let recurrence = unit
        .repair(repair.to, repair.named)
        .map(|own| own.recurrence())
        .unwrap_or_default();
    let again = recurrence.every.map_or(
        if recurrence.repeat { ", repeats" } else { "" }.to_owned(),
        |every| format!(", every {}", amount(every)),
    );
    format!(
        "{name}→{} costs {}, takes {}{again}",
        repair.to,
        amount(repair.cost),
        amount(repair.time)
    )
}

/// The colony's state, and what to do about it.
pub fn advice(advice: Advice, controls: Controls) -> String {
    let moved = |verb: &str, symbol: &str, key: &str, flag: &str| match controls {
        Controls::Keys => format!("{verb} {symbol} (key {key})"),
        Controls::Flags => format!("{verb} {flag}"),
    };
    match advice {
        Advice::TooEarly => "Too early to read the colony under these settings.".to_owned(),
        Advice::AtOptimum => {
            "The ants reach the proved optimum. No setting can do better.".to_owned()
        }
        Advice::Baseline => format!(
            "The paper's colony is a baseline. For better plans, {}.",
            moved("change", "the method", "m", "--method")
        ),
        Advice::Settled => {
            "Settled: the ants keep coming to the same plan from fresh starts.".to_owned()
        }
        Advice::NoneFeasible => {
            "No ant keeps all the limits. Give it time, or loosen one.".to_owned()
        }
        Advice::ConvergedEarly => {
            format!(
                "Converged early: the ants repeat one plan. {}.",
                moved("Lower", "α", "a", "--alpha")
            )
        }
        Advice::Wandering => {
            format!(
                "Still wandering: the ants share little. {}.",
                moved("Raise", "α", "A", "--alpha")
            )
        }
        Advice::SlowToLearn => {
            format!(
                "Still wandering: the trails learn slowly. {}.",
                moved("Raise", "ρ", "E", "--rho")
            )
        }
        Advice::Sound => {
            "Searching well: the ants agree on much and still vary. Let it run.".to_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_bound_is_rounded_away_from_the_plans() {
        for (figure, bound, text) in [
            (Figure::Reliability, 0.98171, "0.9818"),
            (Figure::Reliability, 0.9817, "0.9817"),
            (Figure::Availability, 0.999_998_71, "0.9999988"),
            (Figure::Availability, 1.0, "1"),
            (Figure::Cost, 48_799.9, "48799"),
            (Figure::Makespan, 43.678, "43.67"),
            (Figure::Shortfall, 0.0, "0"),
        ] {
            assert_eq!(outer_bound(figure, bound), text);
        }
    }
}
