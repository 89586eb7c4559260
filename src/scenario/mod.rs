//! What the user wrote: types, reading, validation and saving.

mod document;
pub mod examples;
mod layout;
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
mod time_unit;
mod types;
mod unit;
mod validate;

#[cfg(test)]
mod tests;

pub use document::Document;
pub use layout::{Placement, Reserve, Section, Subsystem, Train};
pub use mission::{Figure, Mission, Policy, ProfilePiece, SpreadOutcome};
pub use names::Names;
pub use parameter::Parameter;
pub use plan::{Job, Plan, Rule, Rules};
pub use settings::{Method, SearchSettings};
pub use steps::Steps;
pub use time_unit::TimeUnit;
pub use types::{Scenario, UnitId};
pub use unit::{Degradation, Hazard, Offer, Recovery, Repair, Transition, Unit, Window};
