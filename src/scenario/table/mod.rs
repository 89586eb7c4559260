//! Units as spreadsheet tables: export, import, loads, and inspections one by one or as a history.

mod agreement;
mod asides;
mod column;
mod data_sheet;
mod dates;
mod delimited;
mod export;
mod formula_guard;
mod grid;
mod header;
mod history;
mod import;
mod layout;
mod load;
mod measure;
mod numbers;
mod numerals;
mod reading;
mod sheet;
mod source;
mod states;
mod unit;
mod warnings;
mod widths;
mod workbook;

#[cfg(test)]
mod tests;

pub use dates::TimeUnit;
pub use export::{export, marked, to_csv};
pub use formula_guard::guarded;
#[cfg(test)]
pub use history::{Inspection, UnitHistory};
pub use history::{UnitType, read_history};
pub use import::import;
pub use load::apply_load;
pub use source::Source;
pub use states::apply_states;
pub use warnings::Warnings;
pub use workbook::is_workbook;
