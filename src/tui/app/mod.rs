//! The dashboard's state and logic. Events go in and effects come out; nothing here touches a file,
//! a thread or the terminal.
//!
//! The state is in [`parts`], each of which owns its fields and knows no other. [`App`] holds one
//! of each. What an action does across them is in [`editing`], [`fields`], [`steering`], [`planning`],
//! [`resources`], [`replanning`], [`selecting`], [`sweeping`], [`comparing`] and [`filing`], and [`input`] sends each event to one of those.
//! [`shown`] says which plan the views have before them.

mod comparing;
mod editing;
mod fields;
mod filing;
mod input;
mod messages;
mod parts;
mod plan_edits;
mod planning;
mod replanning;
mod resources;
mod rule_edits;
mod selecting;
mod settings;
mod shown;
mod state;
mod steering;
mod sweeping;
mod typed_times;

pub use self::messages::{Effect, Ending, Event};
pub use self::parts::{
    Access, ComparisonResults, Dialog, Entry, LineEditor, Notice, Picker, Prompt, Purpose, Scroll,
    SweepResults,
};
pub use self::resources::changes_text;
pub use self::settings::Field;
pub use self::state::App;
