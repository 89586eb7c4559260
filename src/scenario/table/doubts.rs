//! What a header leaves open: a column that is missing, two that could be one, and one that is not read but
//! could change the result. Guesses here only write the remedy.

use super::column::Column;
use super::grid::{Cell, Row, cell_place, row_place};
use super::header::{Header, WEAK_RANK, numbers_the_rows};
use super::heading::Heading;
use super::options::column_flag;
use super::schema::Doubt;
use crate::support::refusal::Problem;
use crate::support::text::{flag, listed, nearest};

/// Shorter words are too often one letter from a column's name.
const SHORTEST_MISSPELT: usize = 4;

/// A column that is not read, and is refused if some cell of it passes a test.
pub struct Suspect {
    pub place: usize,
    /// What it may be.
    column: Option<Column>,
    holds: fn(&Cell) -> bool,
}

impl Header {
    pub fn problems(&self, name: &str, below: &[Row]) -> Vec<Problem> {
        let (place, kind) = (row_place(name, self.row.number.max(1)), self.schema.kind);
        let mut suspects = self.suspects(below);
        suspects.retain(|suspect| below.iter().any(|row| suspect.shows_in(row)));
        let mut problems: Vec<Problem> = Vec::new();
        for column in self.missing() {
            let suspect = suspects.iter().find(|own| own.column == Some(column));
            let remedy = match suspect.map(|suspect| &self.headings[&suspect.place].text) {
                Some(text) => format!(
                    "if `{text}` is that, give {}",
                    column_flag(column, None, text)
                ),
                None => format!(
                    "add it, or give --column {column}=HEADER with one of {}",
                    self.listed()
                ),
            };
            let cause = format!("the column `{column}` is missing from this table of {kind}");
            problems.push(Problem::new(&place, cause, remedy));
        }
        for &(column, other) in &self.rivals {
            let [first, second] = [self.text(column), &self.headings[&other].text];
            let cause = format!("both `{first}` and `{second}` could be the column `{column}`");
            let remedy = match [first, second].map(|text| column_flag(column, None, text)) {
                [first, second] if first == second => "keep one of the two".to_owned(),
                [first, second] => format!("give {first} or {second}"),
            };
            let place = cell_place(name, self.row.number, other);
            problems.push(Problem::new(place, cause, remedy));
        }
        if let Some(other) = self.other_kind {
            let column = self.schema.needs[0][0];
            let text = self.text(column);
            let cause =
                format!("with `{text}` this is a table of {kind}, and without it of {other}");
            let [with, without] = [column_flag(column, None, text), flag("--ignore", text)];
            let remedy = format!("give {with} for {kind}, or {without} for {other}");
            problems.push(Problem::new(&place, cause, remedy));
        }
        problems
    }

    pub fn listed(&self) -> String {
        listed(
            self.headings
                .values()
                .map(|heading| format!("`{}`", heading.text)),
        )
    }

    pub fn suspects(&self, below: &[Row]) -> Vec<Suspect> {
        let is_sure = |(_, place): &(&Column, &usize)| self.headings[place].rank < WEAK_RANK;
        let sure = || self.columns.iter().filter(is_sure);
        let mut doubts: Vec<&Doubt> = self.schema.doubts.iter().collect();
        doubts.retain(|doubt| !sure().any(|(own, _)| own.is_like(doubt.0)));
        let mut suspects: Vec<Suspect> = Vec::new();
        for (place, heading) in self.free() {
            let mut add = |column, holds| {
                suspects.push(Suspect {
                    place,
                    column,
                    holds,
                })
            };
            let column = self.misspelt(heading);
            // The columns of units are numbered by states, in more ways than could be listed.
            if column.is_some() || (self.schema.describes_units && !heading.numbers.is_empty()) {
                add(column, (|_| true) as fn(&Cell) -> bool);
            } else if !numbers_the_rows(below, place) {
                let own = doubts.iter().filter(|doubt| heading.is_among(doubt.1));
                own.for_each(|doubt| add(Some(doubt.0), doubt.2));
            }
        }
        suspects
    }

    fn misspelt(&self, heading: &Heading) -> Option<Column> {
        let letters = &heading.letters;
        let names = Column::NAMES
            .iter()
            .filter_map(|names| names.split(' ').next());
        let column_of = |name: &str| {
            let column = Column::spelt(&name.replace('_', ""), &heading.numbers);
            column.filter(|column| {
                *column != Column::TimeOfDay && self.schema.reads(*column) && !self.has(*column)
            })
        };
        let near = nearest(letters, names.filter(|name| column_of(name).is_some()))?;
        let is_slip = letters.len() >= SHORTEST_MISSPELT
            && letters.starts_with(&near[..1])
            && strsim::damerau_levenshtein(letters, &near.replace('_', "")) <= 1;
        column_of(near).filter(|_| is_slip || !heading.numbers.is_empty())
    }
}

impl Suspect {
    pub fn shows_in(&self, row: &Row) -> bool {
        let cell = row.at(self.place).filter(|cell| !cell.is_placeholder());
        cell.is_some_and(self.holds)
    }

    pub fn problem(&self, name: &str, header: &Header) -> Problem {
        let text = &header.headings[&self.place].text;
        let reading = match self.column {
            Some(column) => format!("give {} if it is that", column_flag(column, None, text)),
            None => "head it like `capacity_2` or `rate_2_1`, with states from 0 to 31".to_owned(),
        };
        Problem::new(
            cell_place(name, header.row.number, self.place),
            format!("the column `{text}` is not read, but could change the result"),
            format!("{reading}, or {} to pass it over", flag("--ignore", text)),
        )
    }
}
