//! Scenario files. `ron` writes them and reads their numbers, strings and attributes. It stops at
//! the first fault, keeps no positions and drops comments, so records and lists are parsed here.

mod diagnostic;
mod entries;
mod lexer;
mod literal;
mod locate;

mod outline;
mod parser;
mod patch;
mod placeholder;
mod printer;
mod reader;
mod spelling;
mod splice;
mod times;
mod value;
mod written;

#[cfg(test)]
mod tests;

pub use patch::patched;

use self::diagnostic::Diagnostic;
use self::printer::Printer;
use self::written::Written;
use super::types::Scenario;
use super::validate::{self, Fault};
use crate::support::order::Order;
use crate::support::refusal::{Locator, MOST_PROBLEMS, Refusal};

/// Other RON readers need this line before they take an optional value that is written bare.
const IMPLICIT_SOME: &str = "#![enable(implicit_some)]";

/// The valid scenario in the text of a file named `name`, or all that is wrong with it.
pub fn read(name: &str, text: &str) -> Result<Scenario, Refusal> {
    let mut reading = reader::read(text).map_err(|diagnostics| refusal(name, text, diagnostics))?;
    let of_scenario = |scenario: &Scenario| {
        [
            validate::faults(scenario),
            reading.spelling.faults(scenario),
        ]
        .concat()
    };
    let mut faults: Vec<Fault> = reading
        .scenario
        .as_ref()
        .map(of_scenario)
        .unwrap_or_default();
    faults.retain(|fault| !reading.is_placeholder(&fault.path));
    if let Some(scenario) = reading.scenario.take()
        && reading.diagnostics.is_empty()
        && faults.is_empty()
    {
        return Ok(scenario);
    }
    Err(refusal(
        name,
        text,
        locate::all_faults(text, reading.diagnostics, faults),
    ))
}

fn refusal(name: &str, text: &str, mut diagnostics: Vec<Diagnostic>) -> Refusal {
    diagnostics.order_by_key(|diagnostic| diagnostic.offset);
    // The value of a misspelt field is passed twice.
    diagnostics.dedup();
    diagnostics.truncate(MOST_PROBLEMS);
    let mut locator = Locator::new(name, text);
    let problem = |diagnostic: Diagnostic| {
        locator.problem(diagnostic.offset, diagnostic.cause, diagnostic.remedy)
    };
    Refusal(diagnostics.into_iter().map(problem).collect())
}

/// A scenario as the text of a new file.
pub fn to_ron(scenario: &Scenario) -> Result<String, String> {
    let printer = Printer {
        line_end: "\n",
        names_types: false,
    };
    let record = printer.file(&Written::of(scenario)?);
    Ok(format!("{IMPLICIT_SOME}\n{record}\n"))
}
