//! What the user wrote: types, reading, validation and saving.

mod document;
pub mod examples;
pub mod limits;
mod names;
mod parameter;
mod plan;
mod plan_text;
mod ron_file;
mod settings;
pub mod table;
mod types;
mod validate;

#[cfg(test)]
mod tests;

pub use document::Document;
pub use names::Names;
pub use parameter::Parameter;
pub use plan::{Job, Plan, Rule, Rules};
pub use settings::{Method, SearchSettings};
pub use types::{Degradation, Mission, Repair, Scenario, Subsystem, Unit, UnitId};
