//! What the user wrote: types, reading, validation and saving.

mod calendar;
pub mod clock;
mod companions;
mod figure;
mod recurrence;

mod document;
pub mod examples;
mod explicit;
mod job_id;
mod layout;
pub mod limits;
mod mission;
mod names;
mod parameter;
mod plan;
mod plan_text;
mod profile;
mod ron_file;
mod series;
mod settings;
mod span;
mod steps;
pub mod table;
mod time_unit;
mod types;
mod unit;
mod unit_type;
mod validate;

mod work;
mod work_list;

#[cfg(test)]
mod tests;

pub use calendar::{Calendar, SECONDS_PER_DAY};
pub use clock::Clock;
pub use document::Document;
pub use figure::{Figure, Measure};
pub use job_id::{ByJob, JobId};
pub use layout::{Placement, Reserve, Section, Subsystem, Train};
pub use mission::{Mission, Overrun, Policy, ProfilePiece, SpreadOutcome};
pub use names::Names;
pub use parameter::Parameter;
pub use plan::{Job, Plan, Rule};
pub use series::{BySeries, SeriesId, TaskId, UnitId};
pub use settings::{Method, SearchSettings};
pub use span::Span;
pub use steps::Steps;
pub use time_unit::TimeUnit;
pub use types::Scenario;
pub use unit::{Degradation, Hazard, Needs, Offer, Recovery, Repair, Transition, Unit, Window};
pub use unit_type::UnitType;
pub use work::{CREWS, Change, Mark, Resource, Stage, Task, Underway};
pub use work_list::{
    ChoiceId, Need, Planned, ResourceId, Supply, Terms, UNRECOVERED, WorkList, WorkingTime,
};
