//! Units as spreadsheet tables: export, import and inspection results.

mod agreement;
mod asides;
mod column;
mod delimited;
mod export;
mod formula_guard;
mod grid;
mod header;
mod import;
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

pub use export::{export, marked, to_csv};
pub use formula_guard::guarded;
pub use import::import;
pub use load::apply_load;
pub use source::Source;
pub use states::apply_states;
pub use warnings::Warnings;
pub use workbook::is_workbook;
