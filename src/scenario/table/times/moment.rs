//! A date with its time of day.

use jiff::civil::{Date, DateTime, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct TimeOfDay {
    /// It may pass a day, as 24:00 does.
    pub seconds: i64,
    /// The seconds by which its zone is ahead of UTC.
    pub offset: Option<i64>,
}

const EPOCH: Date = date(1970, 1, 1);
pub const DAY: i64 = 86_400;

#[derive(Clone, Copy, PartialEq)]
pub struct Moment {
    /// The seconds since 1970 by the wall clock, on which every day has 24 hours.
    pub clock: i64,
    /// The seconds by which that clock is ahead of UTC, if the table says.
    pub offset: Option<i64>,
}

impl Moment {
    pub fn new(day: Date, time: TimeOfDay) -> Self {
        Self {
            clock: day.duration_since(EPOCH).as_secs() + time.seconds,
            offset: time.offset,
        }
    }

    pub fn of(date: DateTime) -> Self {
        Self::at(date.duration_since(EPOCH.at(0, 0, 0, 0)).as_secs())
    }

    pub fn at(clock: i64) -> Self {
        Self {
            clock,
            offset: None,
        }
    }

    /// The seconds since 1970 in UTC, or by the wall clock if its zone is not known.
    pub fn seconds(self) -> i64 {
        self.clock - self.offset.unwrap_or(0)
    }

    /// What the clocks of a zone show then. Without one, it is the clock that the table shows.
    pub fn on_wall_clock(self, zone: Option<&TimeZone>) -> Self {
        let instant = self
            .offset
            .and_then(|_| Timestamp::from_second(self.seconds()).ok());
        zone.zip(instant)
            .map_or(Self::at(self.clock), |(zone, instant)| {
                Self::of(zone.to_datetime(instant))
            })
    }

    pub fn is_midnight(self) -> bool {
        self.clock % DAY == 0
    }

    pub fn civil(self) -> DateTime {
        let since = SignedDuration::from_secs(self.clock);
        EPOCH.at(0, 0, 0, 0).saturating_add(since)
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let civil = self.civil();
        write!(out, "{}", civil.date())?;
        if !self.is_midnight() {
            write!(out, " {:02}:{:02}", civil.hour(), civil.minute())?;
        }
        Ok(())
    }
}
