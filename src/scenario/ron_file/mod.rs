//! Scenario files. `ron` builds and writes the values, but it stops at the first fault, keeps
//! no positions and drops comments, so an outline of the text serves diagnosis and editing.

mod outline;
mod patch;
mod shape;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;

pub use patch::patched;

use self::outline::Slip;
use super::types::{Scenario, VERSION};
use super::validate::{self, Fault};
use crate::support::refusal::{Locator, MOST_PROBLEMS, Refusal};

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// The valid scenario in the text of a file named `name`, or all that is wrong with it.
pub fn read(name: &str, text: &str) -> Result<Scenario, Refusal> {
    let refuse = |mut slips: Vec<Slip>| {
        slips.sort_by_key(|slip| slip.offset);
        let locator = Locator::new(name, text);
        let slips = slips.into_iter().take(MOST_PROBLEMS);
        Refusal(slips.map(|s| locator.problem(s.offset, s.cause, s.remedy)).collect())
    };
    let (root, mut slips) = outline::scan(text).map_err(refuse)?;

    // Another version may have other fields, so nothing else in it can be judged.
    if let Some(version) = root.get("version") {
        let written = version.source(text);
        if written.parse::<f64>().is_ok_and(|v| v > f64::from(VERSION)) {
            let (cause, remedy) = validate::unknown_version(written);
            return Err(refuse(vec![Slip::new(version.start, format!("version: {cause}"), remedy)]));
        }
    }

    let mended = shape::mend(text, &root);
    let faults_of = |scenario: &Scenario| -> Vec<Slip> {
        let faults = validate::faults(scenario).into_iter();
        let located = |fault: Fault| {
            let remedy = root.comma_hint(text, &fault.path).unwrap_or(fault.remedy);
            Slip::new(root.nearest(&fault.path).start, fault.cause, remedy)
        };
        faults.filter(|fault| !mended.made_up(&fault.path)).map(located).collect()
    };
    let parsed: Result<Scenario, _> = options().from_str(&mended.text);
    slips.extend(parsed.iter().flat_map(faults_of));
    slips.extend(mended.slips);
    match parsed {
        Ok(scenario) if slips.is_empty() => Ok(scenario),
        Err(error) if slips.is_empty() => {
            let remedy = "compare the file with the output of `antmend new`";
            Err(Refusal::new(name, error.code.to_string(), remedy))
        }
        _ => Err(refuse(slips)),
    }
}

/// A scenario as the text of a new file.
pub fn to_ron(scenario: &Scenario) -> Result<String, ron::Error> {
    // Depth 6 is a unit's transitions: each stays on one line.
    let layout = PrettyConfig::new().depth_limit(6).new_line("\n");
    let text = options().to_string_pretty(scenario, layout)?;
    Ok(patch::tidied(&text) + "\n")
}
