//! The parts of the dashboard's state.

mod comparison_results;
mod dialog;
mod draft;
mod line_editor;
mod overlay;
mod picker;
mod places;
mod studies;
mod sweep_results;
mod watched_run;

pub use comparison_results::ComparisonResults;
pub use dialog::{Consent, Dialog, Intent, Prompt, Purpose};
pub use draft::{Direction, Draft, Edit, Outlook};
pub use line_editor::LineEditor;
pub use overlay::{Notice, Overlay, Response};
pub use picker::{Entry, Picker, typed_path};
pub use places::{Places, Scroll, stepped};
pub use studies::Studies;
pub use sweep_results::SweepResults;
pub use watched_run::{Access, WatchedRun};
