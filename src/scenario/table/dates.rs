//! Dates in cells. Whether the day or the month comes first is settled for the whole column.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::strtime;
use jiff::tz::Offset;

use super::measure::time_in;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum TimeUnit {
    Hour,
    Day,
    Week,
    /// 365.25 days
    Year,
}

impl TimeUnit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hour => "hour",
            Self::Day => "day",
            Self::Week => "week",
            Self::Year => "year",
        }
    }

    pub(super) fn seconds(self) -> f64 {
        const DAY: f64 = 86_400.0;
        match self {
            Self::Hour => DAY / 24.0,
            Self::Day => DAY,
            Self::Week => 7.0 * DAY,
            Self::Year => 365.25 * DAY,
        }
    }

    /// Whether a scenario's label of time names some other unit.
    pub fn contradicts(self, label: &str) -> bool {
        time_in(label).is_some_and(|named| Some(named) != time_in(self.name()))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// Points and hyphens have become slashes by the time that these are tried.
const PLAIN_DATES: [&str; 7] = [
    "%Y/%m/%d",
    "%d/%b/%Y",
    "%d/%b/%y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
];
const TIMES: [&str; 5] = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"];
/// `%Y` also takes the two digits of a day or of a short year.
const LEAST_YEAR: i16 = 1000;

pub struct DateReader {
    /// The one that last fitted comes first, since a column seldom has two.
    formats: Vec<String>,
}

impl DateReader {
    pub fn new(order: Order) -> Self {
        let ordered = match order {
            Order::DayFirst => ["%d/%m/%Y", "%d/%m/%y"],
            Order::MonthFirst => ["%m/%d/%Y", "%m/%d/%y"],
        };
        let dates = ordered.into_iter().chain(PLAIN_DATES);
        let with_times = |date: &'static str| TIMES.map(|time| format!("{date}{time}"));
        Self {
            formats: dates.flat_map(with_times).collect(),
        }
    }

    /// The seconds since 1970. A date with no zone is taken as it stands on the clock.
    pub fn seconds(&mut self, text: &str) -> Option<i64> {
        let zoned: Option<Timestamp> = text.parse().ok();
        let timestamp = zoned.or_else(|| {
            let moment = text.parse().ok().or_else(|| self.by_formats(text))?;
            Offset::UTC.to_timestamp(moment).ok()
        });
        timestamp.map(|timestamp| timestamp.as_second())
    }

    fn by_formats(&mut self, text: &str) -> Option<DateTime> {
        let text = text.replace(['.', '-'], "/");
        let fit = |(index, format): (usize, &String)| {
            let moment = strtime::parse(format, &text).ok()?.to_datetime().ok()?;
            (moment.year() >= LEAST_YEAR).then_some((index, moment))
        };
        let (index, moment) = self.formats.iter().enumerate().find_map(fit)?;
        self.formats[..=index].rotate_right(1);
        Some(moment)
    }
}
