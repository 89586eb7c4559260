//! A table: the rows of data under its header, and the problems that are found in their cells.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use super::column::Column;
use super::formula_guard::unguarded;
use super::grid::{Cell, Row, Value, cell_place, row_place};
use super::header::Header;
use super::log::Log;
use super::measure::Measures;
use super::numerals::Marks;
use super::options::{Options, column_flag};
use crate::support::refusal::{Complaint, MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::flag;

/// What a spreadsheet writes into CSV for a formula that failed.
const ERRORS: &str = "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL! #NV #BEZUG!";
const RECALCULATE: &str = "recalculate the workbook and save it, or put in plain values";

/// What the file says of a table, apart from its rows.
#[derive(Clone, Default)]
pub struct Origin {
    pub name: String,
    /// What separates the cells of a text table.
    pub delimiter: Option<u8>,
    pub hidden_columns: Vec<Range<usize>>,
    /// Whether the results of formulas may be out of date.
    pub is_stale: bool,
}

pub struct Table<'a> {
    pub origin: Origin,
    pub header: Header,
    pub options: Options,
    pub measures: Measures,
    pub log: &'a Log,
    /// Each with only the cells that are read.
    pub rows: Vec<Row>,
    /// Sought at the first number that could have either decimal mark.
    pub marks: OnceCell<Marks>,
    /// Each with the number of its row.
    pub problems: RefCell<Vec<(usize, Problem)>>,
}

/// A row's place in a column. Reading it gives `None` if it is blank, or once its problem is noted.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub table: &'a Table<'a>,
    pub row: &'a Row,
    pub column: Column,
}

impl Table<'_> {
    /// The rows, until there are more problems than would be shown.
    pub fn each_row(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().take_while(|_| !self.is_full())
    }

    pub fn at<'a>(&'a self, row: &'a Row, column: Column) -> Field<'a> {
        let table = self;
        Field { table, row, column }
    }

    /// A column's header, for what concerns all its cells.
    pub fn head(&self, column: Column) -> Field<'_> {
        self.at(&self.header.row, column)
    }

    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        row.at(*self.header.columns.get(&column)?)
    }

    pub fn cells(&self, column: Column) -> impl Iterator<Item = &Cell> + Clone {
        let cell = move |row| self.cell(row, column);
        self.rows.iter().filter_map(cell)
    }

    /// A cause after the name of its row's unit, if it has one.
    fn about(&self, row: &Row, cause: &str) -> String {
        let unit = self.cell(row, Column::Unit).and_then(Cell::shown);
        match unit.filter(|_| row.number != self.header.row.number) {
            Some(name) => format!("unit {}: {cause}", unguarded(&name)),
            None => cause.to_owned(),
        }
    }

    pub fn row_place(&self, row: &Row) -> String {
        row_place(&self.origin.name, row.number.max(1))
    }

    pub fn report_row(&self, row: &Row, cause: &str, remedy: &str) {
        let problem = Problem::new(self.row_place(row), self.about(row, cause), remedy);
        self.add_problem(row.number, problem);
    }

    pub fn warn_of_row(&self, row: &Row, cause: &str, remedy: &'static str) {
        let describe = || (self.row_place(row), self.about(row, cause));
        self.log.warn(remedy, describe);
    }

    /// A cell has one problem at most, since any other would only echo it.
    pub fn add_problem(&self, row_number: usize, problem: Problem) {
        let is_cell = problem.place.ends_with(')') && row_number != self.header.row.number;
        let is_echo = |(_, other): &(usize, Problem)| {
            other.place == problem.place && (is_cell || other.cause == problem.cause)
        };
        if !self.is_full() && !self.problems.borrow().iter().any(is_echo) {
            self.problems.borrow_mut().push((row_number, problem));
        }
    }

    pub fn is_full(&self) -> bool {
        self.problems.borrow().len() >= MOST_PROBLEMS
    }

    /// `value`, unless there have been problems.
    pub fn finish<T>(&self, value: T) -> Result<T, Refusal> {
        let mut problems = self.problems.take();
        problems.sort_by_key(|(row_number, _)| *row_number);
        Refusal::unless(problems.into_iter().map(|own| own.1).collect(), value)
    }
}

impl<'a> Field<'a> {
    pub fn cell(self) -> Option<&'a Cell> {
        self.table.cell(self.row, self.column)
    }

    pub fn text(self) -> &'a str {
        self.cell().map_or("", |cell| &cell.text)
    }

    /// The same, for one that every row must fill in.
    pub fn required(self) -> Option<Self> {
        let column = self.column;
        let missing = || self.refuse(format!("the {column} is missing"), "give it on every row");
        self.cell().map(|_| self).or_else(missing)
    }

    /// The cell, unless its formula has failed or was never calculated.
    pub fn sound(self) -> Option<&'a Cell> {
        let (cell, text) = (self.cell()?, self.text());
        let is_stale = cell.is_formula && self.table.origin.is_stale;
        // Programs that calculate nothing store 0 for every formula.
        if matches!(cell.value, Value::Uncalculated) || (is_stale && text == "0") {
            return self.refuse("the formula was never calculated", RECALCULATE);
        }
        let is_error = text.starts_with('#') && ERRORS.split(' ').any(|error| error == text);
        if is_error || matches!(cell.value, Value::Error) {
            let cause = format!("the cell holds the error `{text}`");
            return self.refuse(cause, "mend its formula, or type the value");
        }
        if is_stale {
            let cause = format!("the formula's stored result, {text}, may be out of date");
            self.warn(cause, RECALCULATE);
        }
        Some(cell)
    }

    /// The text that the sheet shows.
    pub fn name(self) -> Option<String> {
        let cell = self.sound()?;
        let cause = match (&cell.value, cell.shown()) {
            (Value::Date, _) => "the cell holds a date or time, not a name",
            (_, None) => "the cell's number format shows no name",
            (_, Some(shown)) => return Some(unguarded(&shown).to_owned()),
        };
        self.refuse(cause, "format the cell as text, and type the name")
    }

    pub fn place(self) -> String {
        let Self { table, row, column } = self;
        let place = |&place: &usize| cell_place(&table.origin.name, row.number, place);
        match table.header.columns.get(&column).map(place) {
            Some(place) => format!("{place} ({column})"),
            None => table.row_place(row),
        }
    }

    /// The flag that takes its column for another, or gives it a measure.
    pub fn flag_as(self, column: Column, measure: Option<&str>) -> String {
        column_flag(column, measure, self.table.header.text(self.column))
    }

    pub fn flag_to_ignore(self) -> String {
        flag("--ignore", self.table.header.text(self.column))
    }

    pub fn warn(self, cause: impl AsRef<str>, remedy: &'static str) {
        let describe = || (self.place(), self.table.about(self.row, cause.as_ref()));
        self.table.log.warn(remedy, describe);
    }

    pub fn report(self, cause: impl AsRef<str>, remedy: impl AsRef<str>) {
        let cause = self.table.about(self.row, cause.as_ref());
        let problem = Problem::new(self.place(), cause, remedy.as_ref());
        self.table.add_problem(self.row.number, problem);
    }

    pub fn refuse<T>(self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Option<T> {
        self.report(cause, remedy);
        None
    }

    /// Refuses its text as not being something.
    pub fn is_not<T>(self, what: &str, remedy: impl AsRef<str>) -> Option<T> {
        self.refuse(format!("`{}` is not {what}", self.text()), remedy)
    }

    pub fn checked<T>(self, outcome: Result<T, Complaint>) -> Option<T> {
        let report = |(cause, remedy): Complaint| self.report(cause, remedy);
        outcome.map_err(report).ok()
    }
}
