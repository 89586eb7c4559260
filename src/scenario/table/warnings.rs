//! What the reader of a table passed over or had to assume.

use std::collections::BTreeMap;

use crate::support::refusal::Problem;

/// Warnings of one kind that are given in full. More would bury those of other kinds.
const MOST_OF_A_KIND: usize = 10;

#[derive(Default)]
pub struct Warnings {
    listed: Vec<Problem>,
    /// The count of each kind, which is known by its remedy.
    counts: BTreeMap<&'static str, usize>,
}

impl Warnings {
    /// `describe` gives the place and the cause.
    pub(super) fn add(
        &mut self,
        remedy: &'static str,
        describe: impl FnOnce() -> (String, String),
    ) {
        let count = self.counts.entry(remedy).or_default();
        *count += 1;
        if *count <= MOST_OF_A_KIND {
            let (place, cause) = describe();
            self.listed.push(Problem::new(place, cause, remedy));
        }
    }

    pub(super) fn extend(&mut self, problems: impl IntoIterator<Item = Problem>) {
        self.listed.extend(problems);
    }

    pub fn into_problems(mut self) -> Vec<Problem> {
        for (remedy, count) in self.counts {
            let last = self
                .listed
                .iter_mut()
                .rfind(|problem| problem.remedy == remedy);
            if let Some(last) = last.filter(|_| count > MOST_OF_A_KIND) {
                last.cause += &format!(" (and {} more like it further on)", count - MOST_OF_A_KIND);
            }
        }
        self.listed
    }
}
