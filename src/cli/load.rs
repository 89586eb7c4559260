//! A scenario as a command sees it: the file with the flags applied.

use std::path::Path;

use super::args::{MissionFlags, SearchFlags, Source, Typed};
use super::console::Console;
use crate::run::{AskedLimits, Limits};
use crate::scenario::table::{self, Warnings};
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
    let typed = [source.mission.typed(), search.typed()].concat();
    adjusted(
        with_method(document.scenario, search, console),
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
    let document = Document::open_in(path, flags.encoding)?;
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

/// The scenario with the parameters, states and rules that the flags give.
pub fn adjusted(
    mut scenario: Scenario,
    flags: &MissionFlags,
    typed: &Typed,
    console: &Console,
) -> Result<Scenario, Refusal> {
    let mut problems: Vec<Problem> = Vec::new();
    // The load comes first, so that --demand can scale it.
    if let Some(path) = &flags.load {
        let sheet = flags.sheet.clone().filter(|_| flags.states.is_none());
        let source = table::Source::open(path, sheet, flags.encoding);
        let applied = with_warnings(console, |warnings| {
            table::apply_load(source?, &mut scenario.mission, warnings)
        });
        problems.extend(applied.err().into_iter().flat_map(|refusal| refusal.0));
    }
    problems.extend(set_parameters(&mut scenario, typed));
    if let Some(path) = &flags.states {
        let source = table::Source::open(path, flags.sheet.clone(), flags.encoding);
        let applied = with_warnings(console, |warnings| {
            table::apply_states(source?, &mut scenario, warnings)
        });
        problems.extend(applied.err().into_iter().flat_map(|refusal| refusal.0));
    } else if flags.sheet.is_some() && flags.load.is_none() {
        problems.push(Problem::new(
            "--sheet",
            "no workbook is read",
            "give one with --states, or leave out --sheet",
        ));
    }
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
    problems.extend(
        scenario
            .validate("with the flags given")
            .err()
            .into_iter()
            .flat_map(|refusal| refusal.0),
    );
    Refusal::unless(problems, scenario)
}

/// Reads a table and prints its warnings, which may also explain a refusal.
pub fn with_warnings<T>(console: &Console, read: impl FnOnce(&mut Warnings) -> T) -> T {
    let mut warnings = Warnings::default();
    let outcome = read(&mut warnings);
    console.warn(&warnings.into_problems());
    outcome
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
