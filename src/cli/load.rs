//! A scenario as a command sees it: the file with the flags applied.

use std::path::Path;

use super::args::Source;
use super::console::Console;
use super::flags::{MissionFlags, SearchFlags, Typed};
use super::table_flags::Tables;
use crate::run::{AskedLimits, Limits};
use crate::scenario::clock::{date_text, parse_date};
use crate::scenario::table;
use crate::scenario::{Document, Names, Scenario, SearchSettings};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

/// The scenario of a command that takes no search flags.
pub fn scenario(source: &Source, console: &Console) -> Result<Scenario, Refusal> {
    searched(source, &SearchFlags::default(), console)
}

pub fn searched(
    source: &Source,
    search: &SearchFlags,
    console: &Console,
) -> Result<Scenario, Refusal> {
    let document = document(&source.file, &source.mission, console)?;
    to_search(&document, source, search, console)
}

pub fn to_search(
    document: &Document,
    source: &Source,
    search: &SearchFlags,
    console: &Console,
) -> Result<Scenario, Refusal> {
    let typed = [source.mission.typed(), search.typed()].concat();
    adjusted(
        with_method(document.scenario.clone(), search, console),
        &source.mission,
        &typed,
        console,
    )
}

pub fn document(path: &Path, flags: &MissionFlags, console: &Console) -> Result<Document, Refusal> {
    let mut is_stdin_taken = files::is_stdin(path);
    for (flag, table) in [("--states", &flags.states), ("--load", &flags.load)] {
        if table.as_deref().is_some_and(files::is_stdin)
            && std::mem::replace(&mut is_stdin_taken, true)
        {
            return Err(Refusal::new(
                flag,
                "the scenario or another table already takes standard input",
                "give one of the two as a file",
            ));
        }
    }
    let document = Document::open_in(path, flags.table.encoding)?;
    console.warn(&document.encoding_warning());
    Ok(document)
}

/// The scenario under the method that the flags choose.
pub fn with_method(mut scenario: Scenario, flags: &SearchFlags, console: &Console) -> Scenario {
    let own = scenario.search;
    if let Some(method) = flags.method {
        scenario.search = own.for_method(method);
        if let Some(named) = own.method.filter(|_| {
            SearchSettings {
                method: own.method,
                ..scenario.search
            } != own
        }) {
            console.note(&format!(
                "note: the scenario's search settings are for the method {named}, so {method} \
                 uses its own defaults"
            ));
        }
    }
    if flags.no_local_search {
        scenario.search.local_search = Some(false);
    }
    scenario
}

/// Sets parameters from flags, and returns the problems of them all.
pub fn set_parameters(scenario: &mut Scenario, typed: &Typed) -> Vec<Problem> {
    let refusals = typed
        .iter()
        .filter_map(|(parameter, text)| parameter.set(scenario, text, &parameter.flag()).err());
    refusals.flat_map(|refusal| refusal.0).collect()
}

/// [`with_flags`], if the scenario is then valid.
pub fn adjusted(
    scenario: Scenario,
    flags: &MissionFlags,
    typed: &Typed,
    console: &Console,
) -> Result<Scenario, Refusal> {
    let scenario = Tables::with(&flags.table, console, |tables| {
        with_flags(scenario, flags, typed, tables)
    })?;
    scenario.validate("with the flags given")?;
    Ok(scenario)
}

/// The scenario with the parameters, states and rules that the flags give.
pub fn with_flags(
    mut scenario: Scenario,
    flags: &MissionFlags,
    typed: &Typed,
    tables: &Tables,
) -> Result<Scenario, Refusal> {
    set_clock(&mut scenario, flags)?;
    // A load takes the place of the scenario's profile, and so of its cycle.
    scenario
        .mission
        .demand_period
        .take_if(|_| flags.load.is_some());
    let mut problems = set_parameters(&mut scenario, typed);
    let load = flags
        .load
        .as_ref()
        .filter(|_| problems.is_empty())
        .map(|path| {
            tables.read(path, |source, log| {
                table::apply_load(source, &mut scenario, flags.demand.is_some(), log)
            })
        });
    let states = flags.states.as_ref().map(|path| {
        tables.read(path, |source, log| {
            table::apply_states(source, &mut scenario, log)
        })
    });
    problems.extend(
        [load, states]
            .into_iter()
            .flatten()
            .filter_map(Result::err)
            .flat_map(|refusal| refusal.0),
    );
    let names = Names::of(&scenario);
    let required: Vec<String> = flags
        .require
        .iter()
        .flat_map(|list| names.split_rules(list))
        .collect();
    let forbidden: Vec<String> = flags
        .forbid
        .iter()
        .flat_map(|list| names.split_rules(list))
        .collect();
    scenario.require.extend(required);
    scenario.forbid.extend(forbidden);
    Refusal::unless(problems, scenario)
}

/// The flags only say what the scenario's numbers are in, and what they count from. They convert none of them.
pub fn set_clock(scenario: &mut Scenario, flags: &MissionFlags) -> Result<(), Refusal> {
    match (flags.time_unit, scenario.time_unit()) {
        (Some(given), Some(own)) if given != own => {
            let cause = format!("the scenario counts time in {}s", own.name());
            let remedy =
                "leave it out; a table gives its own unit in its header, as in `time (hours)`";
            return Err(Refusal::new("--time-unit", cause, remedy));
        }
        (given, None) => scenario.mission.time_unit = given,
        (_, Some(_)) => {}
    }
    let Some(start) = &flags.start else {
        return Ok(());
    };
    let date =
        parse_date(start).map_err(|(cause, remedy)| Refusal::new("--start", cause, remedy))?;
    if scenario
        .mission
        .clock()
        .is_some_and(|clock| clock.start != date)
    {
        let remedy = "move it with `antmend replan --now`, which keeps every date in its place";
        return Err(Refusal::new(
            "--start",
            "the scenario has another start",
            remedy,
        ));
    }
    scenario.mission.start = Some(date_text(date, ' '));
    scenario.mission.time_unit = scenario.time_unit();
    Ok(())
}

/// The limits that the flags set, by the rule for a run with or without a screen.
pub fn limits(
    scenario: &Scenario,
    flags: &SearchFlags,
    rule: fn(&SearchSettings, AskedLimits) -> Limits,
) -> Result<Limits, Refusal> {
    let flags = &flags.tuning;
    let asked = AskedLimits {
        iterations: scenario
            .search
            .iterations
            .filter(|_| flags.iterations.is_some()),
        seconds: flags.time_limit,
        risk_gap: flags.risk_gap,
    };
    let limits = rule(&scenario.search, asked);
    limits.admit(
        scenario.search.method.unwrap_or_default(),
        scenario.mission.objective,
    )?;
    Ok(limits)
}
