//! Units as spreadsheet tables: export, import, loads, progress, lives, and inspections one by one or as a history.

mod agreement;
mod column;
mod data_sheet;
mod delimited;
mod export;
mod extra_rows;
mod format;
mod formula_guard;
mod grades;
mod grid;
mod header;
mod history;
mod import;
mod layout;
mod lists;
mod lives;
mod load;
mod measure;
mod naming;
mod numbers;
mod numerals;
mod options;
mod progress;
mod purpose;
mod reading;
mod sheet;
mod source;
mod states;
mod times;
mod unit;
mod unit_types;
mod warnings;
mod widths;
mod workbook;

#[cfg(test)]
mod tests;

pub use export::{export, marked, to_csv};
pub use formula_guard::guarded;
pub use grades::Grades;
#[cfg(test)]
pub use history::UnitHistory;
pub use history::{History, Inspection, UnitType, read_history};
pub use import::import;
pub use lives::{Codes, Life, LifeTable, LifeType, Likeness, read_lives};
pub use load::Load;
pub use options::{NamedColumn, Options};
pub use progress::{Progress, Status, read_progress};
pub use source::Source;
pub use states::apply_states;
pub use times::DateOrder;
pub use warnings::Warnings;
pub use workbook::is_workbook;
