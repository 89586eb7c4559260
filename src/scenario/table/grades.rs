//! A scale of condition, on which a table gives its states.

use std::str::FromStr;

use super::grid::Cell;
use super::numerals::plain;
use crate::scenario::limits;
use crate::support::order::Order;
use crate::support::refusal::Complaint;
use crate::support::text::{flag, folded};

/// Common words for a condition, best first. They only order a suggestion.
const COMMON_WORDS: &str = "new,as new,excellent,very good,good,ok,sound,running,working,satisfactory,fair,worn,\
    degraded,poor,very poor,bad,very bad,critical,broken,failed";

/// The spellings of each grade, best first.
#[derive(Debug, Clone, PartialEq)]
pub struct Grades(Vec<Vec<String>>);

fn is_same(first: &str, second: &str) -> bool {
    match (plain(first), plain(second)) {
        (Some(first), Some(second)) => first == second,
        _ if first.is_ascii() && second.is_ascii() && !first.contains(' ') => {
            first.eq_ignore_ascii_case(second)
        }
        _ => folded(first) == folded(second),
    }
}

impl Grades {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The grade of a state, where the worst is 0.
    pub fn name(&self, state: usize) -> &str {
        &self.0[self.count() - 1 - state][0]
    }

    /// A cell's state, where the worst grade is 0.
    pub(super) fn state(&self, cell: &Cell) -> Result<usize, Complaint> {
        let is_it =
            |spellings: &Vec<String>| spellings.iter().any(|grade| is_same(grade, &cell.text));
        self.0.iter().rev().position(is_it).ok_or_else(|| {
            let cause = format!("`{}` is none of the grades", cell.text);
            let remedy =
                "add it to --grades; a second word for one grade follows it, as in Good=OK";
            (cause, remedy.to_owned())
        })
    }

    /// The state of a unit that has so many. The ends of the scale suit any unit.
    pub(super) fn state_among(&self, state: usize, states: usize) -> Result<usize, Complaint> {
        if state == self.count() - 1 {
            return Ok(states.saturating_sub(1));
        }
        if state == 0 || states == self.count() {
            return Ok(state);
        }
        let cause = format!(
            "the grade `{}` is none of its {states} states, since there are {} grades",
            self.name(state),
            self.count()
        );
        let remedy = "list a grade for each state in --grades, even one that the table lacks; \
                      join two as in Good=Fair";
        Err((cause, remedy.to_owned()))
    }

    /// The flag for these words, in their likeliest order.
    pub(super) fn suggestion(mut words: Vec<&str>) -> String {
        let rank = |word: &str| {
            COMMON_WORDS
                .split(',')
                .position(|known| is_same(known, word))
        };
        words.order_by_key(|word| (rank(word).unwrap_or(usize::MAX), *word));
        flag("--grades", &words.join(","))
    }

    /// By state, the grade that it has in a unit of so many. It is empty for a state that has none.
    pub(super) fn names_among(&self, states: usize) -> Vec<String> {
        let grade = |state: usize| {
            (0..self.count()).rfind(|grade| self.state_among(*grade, states) == Ok(state))
        };
        (0..states)
            .map(|state| grade(state).map_or("", |grade| self.name(grade)).to_owned())
            .collect()
    }
}

/// The whole numbers from one to the other, as in `1:5` or `9:0`.
fn range(text: &str) -> Option<Vec<Vec<String>>> {
    let (best, worst) = text.split_once(':')?;
    let best: i16 = best.trim().parse().ok()?;
    let worst: i16 = worst.trim().parse().ok()?;
    let mut grades: Vec<Vec<String>> = (best.min(worst)..=best.max(worst))
        .map(|grade| vec![grade.to_string()])
        .collect();
    if best > worst {
        grades.reverse();
    }
    Some(grades)
}

impl FromStr for Grades {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let spellings = |grade: &str| -> Vec<String> {
            grade
                .split('=')
                .map(|word| word.trim().to_owned())
                .collect()
        };
        let grades = range(text).unwrap_or_else(|| text.split(',').map(spellings).collect());
        let all: Vec<&String> = grades.iter().flatten().collect();
        if !(2..=limits::STATES).contains(&grades.len()) || all.iter().any(|word| word.is_empty()) {
            return Err(format!(
                "give 2 to {} grades, best first, as in Good,Fair,Poor or 1:5",
                limits::STATES
            ));
        }
        for (index, word) in all.iter().enumerate() {
            if all[..index].iter().any(|earlier| is_same(earlier, word)) {
                return Err(format!("`{word}` stands twice; give each grade once"));
            }
        }
        Ok(Self(grades))
    }
}
