//! Rewrites single values in a scenario's text, leaving comments and layout as they are.

use super::lexer::Kind;
use super::outline::Node;
use super::patch_units::with_units;
use super::reader;
use super::splice::{IMPLICIT_SOME, Splice, edited, field_splices, needs_type_names};
use crate::scenario::{Parameter, ProfilePiece, Scenario};

/// A field that the dashboard edits, with its RON value if it is set.
#[derive(PartialEq)]
struct Setting {
    /// Empty for the outermost record.
    record: &'static str,
    name: &'static str,
    value: Option<String>,
}

/// The text of `old`, changed to say what `new` says of the settings, the load and the units.
/// A text that any RON reader could take stays one.
pub fn patched(text: &str, old: &Scenario, new: &Scenario) -> String {
    let patched = with_values(text, old, new);
    if !lacks_implicit_some(&patched) || lacks_implicit_some(text) {
        return patched;
    }
    format!("{IMPLICIT_SOME}{}{patched}", line_end(text))
}

fn lacks_implicit_some(text: &str) -> bool {
    reader::read(text).is_ok_and(|reading| reading.lacks_implicit_some)
}

fn line_end(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

fn with_values(text: &str, old: &Scenario, new: &Scenario) -> String {
    let mut text = with_units(text, old, new);
    let holds_settings = |path: &str| ["mission", "search"].contains(&path);
    for (before, after) in settings(old).into_iter().zip(settings(new)) {
        if before != after {
            text = edited(&text, holds_settings, |root| {
                setting_splices(&text, root, after)
            });
        }
    }
    if old.mission.demand_profile != new.mission.demand_profile {
        let profile = Setting {
            record: "mission",
            name: "demand_profile",
            value: profile_text(&text, new),
        };
        text = edited(&text, holds_settings, |root| {
            setting_splices(&text, root, profile)
        });
    }
    text
}

/// The demand profile with a line for each piece, if there is one.
fn profile_text(text: &str, scenario: &Scenario) -> Option<String> {
    let line_end = line_end(text);
    let type_name = if needs_type_names(text) {
        "ProfilePiece"
    } else {
        ""
    };
    let line = |ProfilePiece { from, factor }: &ProfilePiece| {
        format!("{line_end}            {type_name}(from: {from}, factor: {factor}),")
    };
    let lines: String = scenario.mission.demand_profile.iter().map(line).collect();
    (!lines.is_empty()).then(|| format!("[{lines}{line_end}        ]"))
}

fn settings(scenario: &Scenario) -> Vec<Setting> {
    let quoted = |text: &String| ron::to_string(text).unwrap_or_default();
    let list = |items: &[String]| {
        let items: Vec<String> = items.iter().map(quoted).collect();
        (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
    };
    let setting = |record, name, value| Setting {
        record,
        name,
        value,
    };
    let search = &scenario.search;
    let mut settings = vec![setting(
        "search",
        "method",
        search.method.map(|method| method.to_string()),
    )];
    for parameter in Parameter::MISSION.into_iter().chain(Parameter::SEARCH) {
        // A default word is left out, so that the file can stay one of version 1.
        let is_written = |value: &String| parameter.words().first() != Some(&value.as_str());
        let value = parameter.get(&scenario.mission, search).filter(is_written);
        settings.push(setting(parameter.record(), parameter.name(), value));
    }
    let time_unit = scenario.mission.time_unit;
    let time_unit = time_unit.map(|unit| unit.name().to_owned());
    settings.extend([
        setting(
            "search",
            "local_search",
            search.local_search.map(|flag| flag.to_string()),
        ),
        setting("mission", "time_unit", time_unit),
        setting("", "version", Some(scenario.version.to_string())),
        setting("", "require", list(&scenario.require)),
        setting("", "forbid", list(&scenario.forbid)),
        setting("", "plan", scenario.plan.as_ref().map(quoted)),
    ]);
    settings
}

fn setting_splices(
    text: &str,
    root: &Node,
    Setting {
        record,
        name,
        value,
    }: Setting,
) -> Vec<Splice> {
    if let Some(node) = root.get(record).filter(|node| node.kind == Kind::Record) {
        return field_splices(text, node, name, value);
    }
    // Of the records that hold settings, only `search` can be absent.
    let type_name = if needs_type_names(text) {
        "SearchSettings"
    } else {
        ""
    };
    let whole = value.map(|value| format!("{type_name}({name}: {value})"));
    field_splices(text, root, record, whole)
}
