//! Units as spreadsheet tables: export, import and inspection results.

mod asides;
mod column;
mod delimited;
mod export;
mod grid;
mod header;
mod import;
mod measure;
mod numbers;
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
pub use import::import;
pub use source::Source;
pub use states::apply_states;
pub use warnings::Warnings;
pub use workbook::is_workbook;

/// What a spreadsheet takes as the start of a formula.
const FORMULA_STARTS: [char; 11] = ['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'];

fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(FORMULA_STARTS) || text.starts_with(crate::support::text::is_blank)
}

/// A user's text as a cell that no spreadsheet runs.
pub fn guarded(text: &str) -> String {
    if needs_guard(text) { format!("'{text}") } else { text.to_owned() }
}

/// The text that [`guarded`] was given.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}
