//! How a command's tables were read: what was taken for what, what was passed over, and which flags were heeded.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::options::{NamedColumn, Options};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::flag;

/// Warnings of one kind that are given in full. More would bury those of other kinds.
const MOST_OF_A_KIND: usize = 10;

#[derive(Default)]
pub struct Log {
    notes: RefCell<Vec<String>>,
    warnings: RefCell<Vec<Problem>>,
    /// The count of each kind of warning, which is known by its remedy.
    counts: RefCell<BTreeMap<&'static str, usize>>,
    /// By flag, why no table has heeded it. That is empty once one has.
    flags: RefCell<BTreeMap<String, Vec<Problem>>>,
}

impl Log {
    pub(super) fn note(&self, note: String) {
        self.notes.borrow_mut().push(note);
    }

    /// `describe` gives the place and the cause.
    pub(super) fn warn(&self, remedy: &'static str, describe: impl FnOnce() -> (String, String)) {
        let count = *self
            .counts
            .borrow_mut()
            .entry(remedy)
            .and_modify(|count| *count += 1)
            .or_insert(1);
        if count <= MOST_OF_A_KIND {
            let (place, cause) = describe();
            self.extend([Problem::new(place, cause, remedy)]);
        }
    }

    pub(super) fn extend(&self, warnings: impl IntoIterator<Item = Problem>) {
        self.warnings.borrow_mut().extend(warnings);
    }

    /// A table heeds a flag unless there are reasons why not. Another table may still do so.
    pub(super) fn flag(&self, flag: String, reasons: Vec<Problem>) {
        let mut flags = self.flags.borrow_mut();
        if reasons.is_empty() || !flags.contains_key(&flag) {
            flags.insert(flag, reasons);
        }
    }

    /// The notes and the warnings since it was last asked.
    pub fn take(&self) -> (Vec<String>, Vec<Problem>) {
        let mut warnings = self.warnings.take();
        for (remedy, count) in self.counts.take() {
            let last = warnings
                .iter_mut()
                .rfind(|problem| problem.remedy == remedy);
            if let Some(last) = last.filter(|_| count > MOST_OF_A_KIND) {
                last.cause += &format!(" (and {} more like it further on)", count - MOST_OF_A_KIND);
            }
        }
        (self.notes.take(), warnings)
    }

    /// The outcome of reading all tables, unless a flag names a sheet or a header that none of them has.
    pub fn settle<T>(&self, options: &Options, outcome: Result<T, Refusal>) -> Result<T, Refusal> {
        let sheets = options.sheets.iter().map(|sheet| flag("--sheet", sheet));
        let mut problems: Vec<Problem> = Vec::new();
        for flag in sheets.chain(options.columns.iter().map(NamedColumn::flag)) {
            let idle = || {
                Problem::new(
                    &flag,
                    "no table is read that it applies to",
                    "give such a table, or leave it out",
                )
            };
            let reasons = self.flags.borrow().get(&flag).cloned();
            problems.extend(reasons.unwrap_or_else(|| Vec::from_iter(outcome.is_ok().then(idle))));
        }
        problems.extend(
            outcome
                .as_ref()
                .err()
                .into_iter()
                .flat_map(|refusal| refusal.0.clone()),
        );
        Refusal::unless(problems, ()).and(outcome)
    }
}
