//! What the user wrote: types, reading, validation and saving.

mod document;
pub mod examples;
mod knob;
pub mod limits;
mod names;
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
pub use knob::Knob;
pub use names::Names;
pub use plan::{Job, Plan, Rule, Rules};
pub use ron_file::to_ron;
pub use settings::{Method, SearchSettings};
pub use types::{Degradation, Mission, Repair, Scenario, Subsystem, Unit};
