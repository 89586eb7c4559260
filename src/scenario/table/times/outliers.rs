//! Times that lie far from the rest. One of them can outweigh all the others in a rate.

use super::{Time, Times};
use crate::scenario::table::column::Column;
use crate::scenario::table::sheet::Table;
use crate::scenario::table::warnings::Warnings;

/// What programs write for no date, apart from the years that no plant has seen or will.
const PLACEHOLDERS: [(i16, i8, i8); 8] = [
    (1899, 12, 30),
    (1899, 12, 31),
    (1900, 1, 1),
    (1900, 1, 2),
    (1901, 1, 1),
    (1904, 1, 1),
    (1970, 1, 1),
    (2099, 12, 31),
];
const REAL_YEARS: std::ops::Range<f64> = 1800.0..2200.0;
/// A time is far out if it is this many spans of the middle four fifths beyond them. Evenly spread
/// times reach an eighth.
const FAR: f64 = 5.0;
/// Fewer times have no middle to judge by.
const LEAST_TIMES: usize = 5;

fn ends(values: &[f64]) -> Option<[f64; 2]> {
    Some([*values.first()?, *values.last()?])
}

fn distance([first, last]: [f64; 2], value: f64) -> f64 {
    (first - value).max(value - last)
}

impl Times {
    fn is_placeholder(&self, time: Time) -> bool {
        match time {
            Time::Date(moment) => {
                let date = moment.civil();
                !REAL_YEARS.contains(&f64::from(date.year()))
                    || PLACEHOLDERS.contains(&(date.year(), date.month(), date.day()))
            }
            Time::Number(year) => {
                self.are_years() && (!REAL_YEARS.contains(&year) || year == 1900.0)
            }
        }
    }

    fn sorted(&self, keeps: &dyn Fn(Time) -> bool) -> Vec<f64> {
        let times = self.all.iter().flatten().filter(|time| keeps(**time));
        let mut values: Vec<f64> = times.map(|time| time.value()).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    }

    /// Leaves out the placeholders that are further from the other times than those are apart.
    pub(super) fn leave_out_placeholders(&mut self, table: &Table, warnings: &mut Warnings) {
        let Some(real) = ends(&self.sorted(&|time| !self.is_placeholder(time))) else {
            return;
        };
        for (index, row) in table.rows.iter().enumerate() {
            let Some(time) = self.all[index].filter(|time| self.is_placeholder(*time)) else {
                continue;
            };
            let distance = distance(real, time.value());
            let fate = if distance > real[1] - real[0] {
                self.all[index] = None;
                "the row is left out"
            } else if distance > 0.0 {
                "it is read all the same"
            } else {
                continue;
            };
            let remedy =
                "give the real date or delete the row; if it is real, move it by a few days";
            warnings.add(remedy, || {
                let cause = format!("{time} looks like a placeholder for no date, and {fate}");
                (table.place(row, Column::Time), table.about(row, &cause))
            });
        }
    }

    pub fn warn_of_outliers(&self, table: &Table, warnings: &mut Warnings) {
        let values = self.sorted(&|_| true);
        if values.len() < LEAST_TIMES {
            return;
        }
        let trimmed = (values.len() / 10).max(1);
        let middle = [values[trimmed], values[values.len() - 1 - trimmed]];
        let span = middle[1] - middle[0];
        for (row, time) in table.rows.iter().zip(&self.all) {
            let is_far = |time: &Time| span > 0.0 && distance(middle, time.value()) > FAR * span;
            if let Some(time) = time.filter(is_far) {
                warnings.add(
                    "check it, since one long interval can decide a rate",
                    || {
                        let cause =
                            format!("{time} is far from the other times, and is read all the same");
                        (table.place(row, Column::Time), table.about(row, &cause))
                    },
                );
            }
        }
    }
}
