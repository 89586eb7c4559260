//! Results as text, JSON, CSV and HTML.

pub mod diagram;
pub mod explanation;
pub mod figures;
mod findings;
pub mod fit;
pub mod gantt;
pub mod html;
pub mod json;
mod markup;
pub mod phrases;
pub mod schedule;
mod svg;
pub mod sweep;
mod table;
pub mod text;
pub mod time_scale;
pub mod tune;
pub mod warnings;

pub use findings::Findings;
pub use table::Table;
