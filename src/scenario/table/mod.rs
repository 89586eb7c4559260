//! Spreadsheet tables: units, inspections, loads, progress, histories and lives.
//!
//! One reader takes them all. Each kind states its columns in a [`schema::Schema`], beside the code that uses them.
//! What has one sensible reading is read. What has two is refused, with the flag that settles it, so a guess
//! only ever writes a remedy.
//!
//! | Step | Modules |
//! |---|---|
//! | Bytes to rows | [`source`], [`delimited`], [`workbook`] |
//! | Rows to a table | [`header`], [`doubts`], [`reading`], [`extra_rows`] |
//! | Cells to values | [`cells`], [`numbers`], [`measure`], [`times`], [`codes`], [`grades`], [`lists`] |

mod cells;
mod codes;
mod column;
mod data_sheet;
mod delimited;
mod doubts;
mod export;
mod extra_rows;
mod format;
mod formula_guard;
mod grades;
mod grid;
mod grouping;
mod header;
mod heading;
mod history;
mod import;
mod layout;
mod lists;
mod lives;
mod load;
mod log;
mod measure;
mod numbers;
mod numerals;
mod options;
mod progress;
mod reading;
mod records;
mod schema;
mod source;
mod states;
mod times;
mod unit;
mod unit_types;
mod workbook;

#[cfg(test)]
mod tests;

pub use codes::{Event, StatusCodes};
pub use export::{export, marked, to_csv};
pub use formula_guard::guarded;
pub use grades::Grades;
#[cfg(test)]
pub use history::UnitHistory;
pub use history::{History, Inspection, UnitType};
pub use import::import;
pub use lives::{AfterFailure, Life, LifeOptions, LifeTable, LifeType, Mending};
pub use load::apply_load;
pub use log::Log;
pub use options::{Decimal, NamedColumn, Options};
pub use progress::{End, Progress, read_progress};
pub use records::{Records, read_records};
pub use source::Source;
pub use states::apply_states;
pub use times::DateOrder;
pub use workbook::is_workbook;
