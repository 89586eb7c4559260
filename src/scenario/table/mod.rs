//! Units as spreadsheet tables: export, import and inspection results.

mod column;
mod export;
mod import;
mod numbers;
mod sheet;
mod states;
mod workbook;

pub use export::{export, to_csv};
pub use import::{import, unread_columns};
pub use sheet::Table;
pub use states::apply_states;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_never_start_a_formula_and_come_back_unchanged() {
        for name in ["=1+1", "-A", "@x", "'=quoted", "''+", "'plain", "P1", " =x", "-"] {
            let cell = guarded(name);
            assert!(!cell.trim_start().starts_with(FORMULA_STARTS), "{cell}");
            assert_eq!(unguarded(&cell), name);
        }
    }
}
