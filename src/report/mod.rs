//! Results as text, JSON and HTML, and schedules as files for other programs.

pub mod accounts;
pub mod changes;
pub mod diagram;
pub mod explanation;
pub mod figures;
mod findings;
pub mod fit;
pub mod gantt;
pub mod html;
pub mod json;
pub mod lives;
mod markup;
pub mod phrases;
mod probability_plot;
pub mod reasons;
pub mod resources;
pub mod schedule;
mod svg;
mod svg_gantt;
pub mod sweep;
mod table;
pub mod text;
pub mod time_scale;
pub mod tune;
pub mod warnings;

pub use findings::{Findings, baseline_of, finish_of};
pub use table::Table;
