//! What the user wrote: types, reading, validation and saving.

mod document;
pub mod examples;
pub mod limits;
mod mission;
mod names;
mod parameter;
mod plan;
mod plan_text;
mod ron_file;
mod settings;
mod steps;
pub mod table;
mod types;
mod validate;

#[cfg(test)]
mod tests;

pub use document::Document;
pub use mission::{Figure, Mission, Policy, ProfilePiece, SpreadOutcome};
pub use names::Names;
pub use parameter::Parameter;
pub use plan::{Job, Plan, Rule, Rules};
pub use settings::{Method, SearchSettings};
pub use steps::Steps;
pub use types::{Degradation, Offer, Repair, Scenario, Subsystem, Unit, UnitId, Window};
