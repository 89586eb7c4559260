//! A column of times beside one of dates: `08:30`, or the number of an hour or a shorter period.

use super::moment::DAY;
use super::moment::TimeOfDay;
use super::{Time, Times, has_header, is_date};
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Cell;
use crate::scenario::table::numerals::plain;

const HOUR: i64 = 3600;
/// The lengths into which days are divided, in seconds.
const PERIODS: [i64; 4] = [HOUR, HOUR / 2, HOUR / 4, HOUR / 12];

/// How a column numbers the parts of a day.
#[derive(Clone, Copy)]
enum Numbering {
    /// Of this length, of which the first has this number.
    Periods { seconds: f64, first: f64 },
    /// 830 for half past eight.
    HoursAndMinutes,
}

/// `HE 3` and `02X` are numbered hours too.
fn number(cell: &Cell) -> Option<f64> {
    let marked = || plain(cell.text.trim_matches(|c: char| "HEhe Xx*".contains(c)));
    plain(&cell.text).or_else(marked).filter(|n| *n >= 0.0)
}

impl Numbering {
    /// The longest periods that leave room for the highest number, on a day of 25 hours.
    fn of(cells: &[&Cell]) -> Self {
        let numbers = cells.iter().filter_map(|cell| number(cell));
        let highest = numbers.clone().fold(0.0, f64::max);
        let has_zero = numbers.clone().any(|number| number < 1.0);
        let is_fraction = highest <= 1.0 && numbers.clone().any(|number| number.fract() > 0.0);
        let holds_all = |period: &i64| highest <= ((DAY + HOUR) / period) as f64;
        let period = PERIODS.into_iter().find(holds_all);
        let period = if is_fraction { Some(DAY) } else { period };
        period.map_or(Self::HoursAndMinutes, |seconds| Self::Periods {
            seconds: seconds as f64,
            first: f64::from(!has_zero),
        })
    }

    /// A period stands for its start.
    fn read(self, cell: &Cell) -> Option<TimeOfDay> {
        let Some(number) = number(cell) else {
            return TimeOfDay::parse(&cell.text).filter(|time| time.seconds <= DAY + HOUR);
        };
        let seconds = match self {
            Self::Periods { seconds, first } => (number - first) * seconds,
            Self::HoursAndMinutes if number <= 2400.0 && number % 100.0 < 60.0 => {
                ((number / 100.0).floor() * 60.0 + number % 100.0) * 60.0
            }
            Self::HoursAndMinutes => return None,
        };
        Some(TimeOfDay {
            seconds: seconds.round() as i64,
            offset: None,
        })
    }
}

impl Times<'_> {
    /// Dates that have their own times of day get none.
    pub(super) fn add_times_of_day(&mut self) {
        let (table, head) = (self.head.table, self.head.table.head(Column::TimeOfDay));
        let clocks: Vec<&Cell> = table.cells(head.column).collect();
        let has_its_own = |time: &Time| matches!(time, Time::Date(date) if !date.is_midnight());
        if clocks.is_empty() || self.all.iter().flatten().any(has_its_own) {
            return;
        }
        // Plain numbers are hours by their header, or the periods of a load. They begin anew each day.
        let numbers: Option<Vec<f64>> = clocks.iter().map(|cell| plain(&cell.text)).collect();
        let are_periods = has_header(head, "hour") || table.header.has(Column::Demand);
        let has_days = self.all.first() != self.all.last();
        let counts_on = |own: Vec<f64>| !are_periods || (has_days && own.is_sorted_by(f64::lt));
        if !self.are_dates() || is_date(clocks[0]) || numbers.is_some_and(counts_on) {
            let cause = format!(
                "it could hold the times, and so could `{}`",
                self.head.text()
            );
            let [ignore, take] = [head.flag_to_ignore(), head.flag_as(Column::Time, None)];
            return head.report(cause, format!("give {ignore} or {take}"));
        }
        let numbering = Numbering::of(&clocks);
        for (row, time) in table.rows.iter().zip(&mut self.all) {
            let field = table.at(row, head.column);
            if let (Some(Time::Date(date)), Some(cell)) = (time, field.cell()) {
                let unread = || field.is_not("a time of day", "write it like 14:30");
                let of_day = numbering.read(cell).or_else(unread).unwrap_or_default();
                (date.clock, date.offset) = (date.clock + of_day.seconds, of_day.offset);
            }
        }
    }
}
