//! Whether the day, the month or the year comes first. That is settled for a whole column.

use super::date_text::{DateOrder, Form, WrittenDate};
use crate::scenario::table::cells::Field;
use crate::scenario::table::grid::{Row, Value};

/// A row's date, and the row.
pub type Dated<'a> = (WrittenDate, &'a Row);

impl DateOrder {
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Dmy => "day first",
            Self::Mdy => "month first",
            Self::Ymd => "year first",
        }
    }

    /// That of a pattern in a header, such as `dd/mm/yyyy`.
    pub fn of_pattern(pattern: &str) -> Option<Self> {
        let pattern = pattern.to_lowercase();
        let [day, month, year] = ["d", "m", "yy"].map(|letters| pattern.find(letters));
        let is_pattern = !pattern.contains(|c: char| c.is_alphabetic() && !"dmyhs".contains(c));
        let first = day?.min(month?).min(year?);
        is_pattern.then_some(match Some(first) {
            first if first == day => Self::Dmy,
            first if first == month => Self::Mdy,
            _ => Self::Ymd,
        })
    }
}

pub fn is_open(date: &WrittenDate) -> bool {
    matches!(date.form, Form::Open { .. })
}

fn ambiguous<T>(field: Field, why: &str, remedy: &str) -> Option<T> {
    field.refuse(format!("`{}` is ambiguous: {why}", field.text()), remedy)
}

/// The order that most of the dates show. Where none does, points put the day first, as every
/// country does that writes them. The year is never taken to come first unless the user says so.
pub fn settle(head: Field, dates: &[Dated]) -> Option<DateOrder> {
    let open = || dates.iter().filter(|(date, _)| is_open(date));
    let fits_only = |order: DateOrder, other: DateOrder| {
        let fits =
            |date: &WrittenDate| date.moment(order).is_some() && date.moment(other).is_none();
        open().filter(|(date, _)| fits(date)).count()
    };
    let day_first = fits_only(DateOrder::Dmy, DateOrder::Mdy);
    let month_first = fits_only(DateOrder::Mdy, DateOrder::Dmy);
    let order = if month_first > day_first {
        DateOrder::Mdy
    } else {
        DateOrder::Dmy
    };
    let differs = |date: &WrittenDate| {
        date.form == Form::Open { has_points: false }
            && date.moment(DateOrder::Dmy) != date.moment(DateOrder::Mdy)
    };
    let undecided = open().find(|(date, _)| differs(date));
    if let Some((_, row)) = undecided.filter(|_| day_first + month_first == 0) {
        let why = "no date shows whether the day or the month comes first";
        return ambiguous(
            Field { row, ..head },
            why,
            "give --date-order dmy, mdy or ymd, or write the dates like 2025-03-31",
        );
    }
    let in_order = |order: DateOrder| -> Vec<i64> {
        let both = open().filter(|(date, _)| date.moment(DateOrder::Ymd).is_some());
        let moments = both.filter_map(|(date, _)| date.moment(order));
        moments.map(|moment| moment.clock).collect()
    };
    let year_first = in_order(DateOrder::Ymd);
    let fits_most = 2 * year_first.len() > open().count();
    match open().next() {
        Some((_, row)) if fits_most && is_likelier(&year_first, &in_order(order)) => {
            let why = "the dates make more sense with the year first, but do not show it";
            let remedy = "give --date-order ymd, dmy or mdy, or write the years in full";
            ambiguous(Field { row, ..head }, why, remedy)
        }
        _ => Some(order),
    }
}

/// A wrong order takes the days for years. That scatters the dates over three decades, and
/// undoes the order of rows that had one.
fn is_likelier(reading: &[i64], other: &[i64]) -> bool {
    let disorder = |times: &[i64]| {
        let rises = times.windows(2).filter(|pair| pair[0] < pair[1]).count();
        let falls = times.windows(2).filter(|pair| pair[0] > pair[1]).count();
        rises.min(falls)
    };
    let span = |times: &[i64]| Some(times.iter().max()? - times.iter().min()?);
    let is_far_tidier = |first: &[i64], second: &[i64]| 2 * disorder(first) < disorder(second);
    other.is_empty()
        || is_far_tidier(reading, other)
        || (span(reading) < span(other) && !is_far_tidier(other, reading))
}

/// A spreadsheet that expects the other order leaves 20/11 as text, and turns 05/12 into a date with
/// the day and the month exchanged. If the user names the order, those are turned back.
pub fn undo_swaps(head: Field, dates: &mut [Dated]) -> Option<()> {
    let is_converted = |row: &Row| {
        head.table
            .cell(row, head.column)
            .is_some_and(|cell| matches!(cell.value, Value::Date))
    };
    let reading = |date: WrittenDate| date.moment(DateOrder::Ymd);
    let fits_both = |date: &WrittenDate| {
        date.moment(DateOrder::Dmy).is_some() && date.moment(DateOrder::Mdy).is_some()
    };
    let mut left = dates.iter().filter(|(date, _)| is_open(date)).peekable();
    let mut converted = dates.iter().filter(|(_, row)| is_converted(row));
    let has_the_pattern = left.peek().is_some()
        && left.all(|(date, _)| !fits_both(date))
        && converted
            .clone()
            .all(|(date, _)| reading(date.swapped()).is_some());
    let changed = converted.find(|(date, _)| reading(*date) != reading(date.swapped()));
    let &(_, row) = changed.filter(|_| has_the_pattern)?;
    if head.table.options.date_order.is_none() {
        let why = "only the dates with a day up to 12 are date cells, so the spreadsheet has probably exchanged their day and month";
        let remedy = "give --date-order dmy or mdy, as they were typed, to turn them back; if they are right, retype the text cells as dates";
        return ambiguous(Field { row, ..head }, why, remedy);
    }
    Field { row, ..head }.warn(
        "the day and the month of the date cells are exchanged, to match the text cells",
        "if they were right, retype the text cells as dates",
    );
    for (date, _) in dates.iter_mut().filter(|(_, row)| is_converted(row)) {
        *date = date.swapped();
    }
    Some(())
}
