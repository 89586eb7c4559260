//! Times that lie far from the rest. One of them can outweigh all the others in a rate.

use super::{Notation, Time, Times};

/// What programs write for no date, apart from the years that no plant has seen or will.
const PLACEHOLDERS: &str =
    "1899-12-30 1899-12-31 1900-01-01 1900-01-02 1901-01-01 1904-01-01 1970-01-01 2099-12-31";
const REAL_YEARS: std::ops::Range<f64> = 1800.0..2200.0;
/// A time is far out if it is this many spans of the middle four fifths beyond them. Evenly spread
/// times reach an eighth.
const FAR: f64 = 5.0;
/// Fewer times have no middle to judge by.
const LEAST_TIMES: usize = 5;

fn distance([first, last]: [f64; 2], value: f64) -> f64 {
    (first - value).max(value - last)
}

impl Times<'_> {
    fn is_placeholder(&self, time: Time) -> bool {
        match time {
            Time::Date(moment) => {
                let date = moment.civil();
                let is_unusual = !(1971..2099).contains(&date.year());
                !REAL_YEARS.contains(&f64::from(date.year()))
                    || (is_unusual && PLACEHOLDERS.contains(&date.date().to_string()))
            }
            Time::Number(year) => {
                self.notation == Notation::Years && (!REAL_YEARS.contains(&year) || year == 1900.0)
            }
        }
    }

    /// Leaves out the placeholders that are further from the other times than those are apart.
    pub(super) fn leave_out_placeholders(&mut self) {
        let real = self
            .all
            .iter()
            .flatten()
            .filter(|time| !self.is_placeholder(**time))
            .map(|time| time.value());
        let ends = real.fold(
            [f64::INFINITY, f64::NEG_INFINITY],
            |[first, last], value| [first.min(value), last.max(value)],
        );
        for (index, row) in self.head.table.rows.iter().enumerate() {
            let is_void = |time: &Time| {
                self.is_placeholder(*time) && distance(ends, time.value()) > ends[1] - ends[0]
            };
            if let Some(time) = self.all[index].filter(is_void) {
                self.all[index] = None;
                let remedy =
                    "give the real date or delete the row; if it is real, move it by a few days";
                self.at(row).warn(
                    format!("{time} is a placeholder for no date, and is left out"),
                    remedy,
                );
            }
        }
    }

    /// Among the rows that pass a test, by their places.
    pub fn refuse_outliers(&self, counts: impl Fn(usize) -> bool) {
        let times = || {
            (0..)
                .zip(&self.all)
                .filter_map(|(index, time)| Some((index, (*time)?)))
                .filter(|(index, _)| counts(*index))
        };
        let mut values: Vec<f64> = times().map(|(_, time)| time.value()).collect();
        if values.len() < LEAST_TIMES || self.head.table.options.keeps_outliers {
            return;
        }
        values.sort_unstable_by(f64::total_cmp);
        let trimmed = (values.len() / 10).max(1);
        let middle = [values[trimmed], values[values.len() - 1 - trimmed]];
        let span = middle[1] - middle[0];
        for (index, time) in
            times().filter(|(_, time)| span > 0.0 && distance(middle, time.value()) > FAR * span)
        {
            let cause = format!(
                "{time} is far from the other times, and one long interval can decide a rate"
            );
            self.at(&self.head.table.rows[index])
                .report(cause, "correct it, or give --keep-outliers if it is right");
        }
    }
}
