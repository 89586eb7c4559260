//! A period laid over a row of cells, and round values to label an axis with.

use std::ops::Range;

use jiff::civil::{DateTime, DateTimeSeries, Time};
use jiff::{Span, ToSpan};

use crate::model::Slot;
use crate::scenario::Clock;
use crate::support::decimal::decimal;
use crate::support::text::amount;

/// The cells between two labels.
const LABEL_SPACING: f64 = 7.0;
const HOUR_STEPS: [i64; 5] = [1, 2, 3, 6, 12];
/// A day with so many cells has room for `Wed 10 Mar`, and so shows its hours below that.
const CELLS_FOR_HOURS: f64 = 11.0;
const CELLS_PER_HOUR_LABEL: f64 = 3.0;
/// Even days are worth this much longer a period.
const MOST_STRETCH: f64 = 1.3;

pub struct TimeScale {
    period: Range<f64>,
    pub cells: usize,
    clock: Option<Clock>,
}

impl TimeScale {
    pub fn new(period: Range<f64>, cells: usize) -> Self {
        Self {
            period,
            cells: cells.max(1),
            clock: None,
        }
    }

    /// With dates for labels, if there is a clock.
    pub fn with_dates(self, clock: Option<Clock>) -> Self {
        Self { clock, ..self }
    }

    /// With the same number of cells for each day, where that takes little more time.
    pub fn with_even_days(mut self) -> Self {
        if let Some(cells) = self
            .cells_per_day()
            .filter(|cells| *cells < CELLS_FOR_HOURS)
        {
            let stretch = cells / cells.floor();
            if stretch <= MOST_STRETCH {
                self.period.end =
                    self.period.start + (self.period.end - self.period.start) * stretch;
            }
        }
        self
    }

    pub fn cells_per_day(&self) -> Option<f64> {
        let day = self.clock?.day();
        Some(decimal(self.position(self.period.start + day)))
    }

    pub fn holds(&self, slot: Slot) -> bool {
        slot.start <= self.period.end && slot.end >= self.period.start
    }

    fn position(&self, time: f64) -> f64 {
        (time - self.period.start) / (self.period.end - self.period.start) * self.cells as f64
    }

    /// The cell that holds a time.
    pub fn cell(&self, time: f64) -> usize {
        (self.position(time) as usize).min(self.cells - 1)
    }

    /// The border between cells that is nearest to a time.
    pub fn edge(&self, time: f64) -> usize {
        self.position(time).round() as usize
    }

    /// When a cell starts.
    pub fn time(&self, cell: usize) -> f64 {
        self.period.start + (self.period.end - self.period.start) * cell as f64 / self.cells as f64
    }

    pub fn slot(&self, cell: usize) -> Slot {
        Slot {
            start: self.time(cell),
            end: self.time(cell + 1),
        }
    }

    /// Even the shortest repair gets a cell.
    pub fn extent(&self, job: Slot) -> Range<usize> {
        let start = self.edge(job.start).min(self.cells - 1);
        start..self.edge(job.end).clamp(start + 1, self.cells)
    }

    /// Round times, each starting in its cell.
    pub fn labels(&self) -> String {
        let mut axis = String::new();
        let most = self.cells as f64 / LABEL_SPACING;
        for (time, label) in time_labels(self.period.clone(), most, self.clock) {
            let at = self.cell(time).min(self.cells.saturating_sub(label.len()));
            if at > axis.len() || axis.is_empty() {
                axis += &format!("{label:>0$}", at - axis.len() + label.len());
            }
        }
        axis
    }

    /// The heading of a calendar, such as weeks over their days. `None` without dates.
    pub fn calendar(&self) -> Option<[String; 2]> {
        let cells = self.cells_per_day()?;
        let days = |form: &'static str, length: usize| Tier {
            step: 1.day(),
            form,
            length,
        };
        let whole = |step: Span, form: &'static str| Tier {
            step,
            form,
            length: usize::MAX,
        };
        let weeks = whole(1.week(), "%-d %b");
        let tiers = match cells {
            CELLS_FOR_HOURS.. => {
                let fits = |hours: &i64| *hours as f64 * cells / 24.0 >= CELLS_PER_HOUR_LABEL;
                let hours = HOUR_STEPS.into_iter().find(fits).unwrap_or(24);
                [whole(1.day(), "%a %-d %b"), whole(hours.hours(), "%H")]
            }
            7.0.. => [weeks, whole(1.day(), "%a %-d")],
            4.0.. => [weeks, days("%a", 3)],
            3.0.. => [weeks, days("%a", 2)],
            1.0.. => [weeks, days("%a", 1)],
            _ if 7.0 * cells >= 3.0 => [whole(1.month(), "%b %Y"), whole(1.week(), "%-d")],
            _ => [whole(1.year(), "%Y"), whole(1.month(), "%b")],
        };
        Some([self.tier(tiers[0])?, self.tier(tiers[1])?])
    }

    /// Each step is labelled where it begins. The one that began before the period is too, if there is room.
    fn tier(&self, Tier { step, form, length }: Tier) -> Option<String> {
        let clock = self.clock?;
        let (first, last) = (clock.date(self.period.start)?, clock.date(self.period.end)?);
        let mut dates = steps_around(first, step)?
            .take_while(|date| *date <= last)
            .peekable();
        let cell = |date: DateTime| self.edge(clock.time(date));
        let mut row = String::new();
        while let Some(date) = dates.next() {
            // A week is known by the first of its days that is in sight.
            let shown = if step.get_weeks() > 0 {
                date.max(first)
            } else {
                date
            };
            let mut label = shown.strftime(form).to_string();
            label.truncate(length);
            let gap = usize::from(length > 1);
            let is_crowded =
                date < first && dates.peek().is_some_and(|next| cell(*next) <= label.len());
            let at = cell(date);
            let is_free = row.is_empty() || at >= row.len() + gap;
            if is_free && !is_crowded && at + label.len() <= self.cells {
                row += &format!("{label:>0$}", at - row.len() + label.len());
            }
        }
        Some(row)
    }
}

/// A row of a calendar's heading.
#[derive(Clone, Copy)]
struct Tier {
    step: Span,
    form: &'static str,
    /// So many letters of a label are kept.
    length: usize,
}

/// Dates a step apart, from the start of the day, week, month or year that holds one.
fn steps_around(date: DateTime, step: Span) -> Option<DateTimeSeries> {
    let day = date.date();
    let from = if step.get_weeks() > 0 {
        let since_monday = i64::from(day.weekday().to_monday_zero_offset());
        day.checked_sub(since_monday.days()).ok()?
    } else if step.get_years() > 0 || step.get_months() > 0 {
        day.first_of_year()
    } else {
        day
    };
    Some(from.to_datetime(Time::midnight()).series(step))
}

/// Round times within a period with their labels, at most about `most` steps apart.
pub fn time_labels(period: Range<f64>, most: f64, clock: Option<Clock>) -> Vec<(f64, String)> {
    let dates = clock.and_then(|clock| date_labels(period.clone(), most, clock));
    dates.unwrap_or_else(|| {
        ticks(period, most as usize)
            .into_iter()
            .map(|time| (time, amount(time)))
            .collect()
    })
}

fn date_labels(period: Range<f64>, most: f64, clock: Clock) -> Option<Vec<(f64, String)>> {
    let (first, last) = (clock.date(period.start)?, clock.date(period.end)?);
    let hours = last.duration_since(first).as_secs_f64() / 3600.0 / most.max(1.0);
    let whole = |steps: &[i64], length: f64| {
        steps
            .iter()
            .copied()
            .find(|step| *step as f64 * length >= hours)
    };
    let (step, form): (Span, &str) = if let Some(step) = whole(&HOUR_STEPS, 1.0) {
        (step.hours(), "%a %-d")
    } else if let Some(step) = whole(&[1, 2, 3], 24.0) {
        (step.days(), "%a %-d")
    } else if let Some(step) = whole(&[1, 2], 168.0) {
        (step.weeks(), "%-d %b")
    } else {
        (whole(&[1, 2, 3, 6, 12, 24, 60], 730.0)?.months(), "%b %y")
    };
    let label = |date: DateTime| {
        date.strftime(if date.time() == Time::midnight() {
            form
        } else {
            "%H:%M"
        })
        .to_string()
    };
    let dates = steps_around(first, step)?.take_while(|date| *date <= last);
    Some(
        dates
            .filter(|date| *date >= first)
            .map(|date| (clock.time(date), label(date)))
            .collect(),
    )
}

/// Round values within a range, at most about `most` steps apart.
pub fn ticks(range: Range<f64>, most: usize) -> Vec<f64> {
    /// In steps. It keeps a round end from being lost to rounding.
    const SLACK: f64 = 1e-9;

    let least = (range.end - range.start) / most.max(1) as f64;
    let decade = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|multiple| multiple * decade);
    let step = steps.find(|step| *step >= least).unwrap_or(10.0 * decade);
    let first = (range.start / step - SLACK).ceil();
    let values = (0..=most.max(1)).map(|index| (first + index as f64) * step);
    values
        .take_while(|value| *value <= range.end + SLACK * step)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::TimeUnit;

    #[test]
    fn one_row_names_every_day_that_has_room_for_it() {
        let clock = Clock::new("2027-05-14T06:00".parse().unwrap(), TimeUnit::Hour);
        let scale = TimeScale::new(0.0..72.0, 25).with_dates(Some(clock));
        assert_eq!(scale.with_even_days().labels(), "      Sat 15  Sun 16");
    }

    #[test]
    fn a_calendar_shows_the_finest_steps_that_fit() {
        let calendar = |hours: f64, cells: usize| {
            let clock = Clock::new("2027-03-10T06:00".parse().unwrap(), TimeUnit::Hour);
            let scale = TimeScale::new(0.0..hours, cells)
                .with_dates(Some(clock))
                .with_even_days();
            scale.calendar().unwrap().join("\n")
        };
        assert_eq!(
            calendar(36.0, 36),
            "Wed 10 Mar        Thu 11 Mar\n06 09 12 15 18 21 00 03 06 09 12 15"
        );
        assert_eq!(
            calendar(14.0 * 24.0, 30),
            "10 Mar    15 Mar        22 Mar\nW T F S S M T W T F S S M T W"
        );
        assert_eq!(
            calendar(8760.0, 52),
            "2027                                      2028\n   Apr May  Jun Jul Aug  Sep Oct  Nov Dec Jan  Feb"
        );
    }
}
