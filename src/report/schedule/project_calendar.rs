//! Calendars as Microsoft Project has them: the hours of each weekday, and the days that differ.
//!
//! A shift that passes midnight is split there. So a holiday may change the day after it too. A day has at most
//! five working times, so its shortest breaks beyond that count as work, and a job's duration grows by as much.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::{Date, Time};

use super::project_xml::{distinct_name, leaf, list, node};
use crate::scenario::{Calendar, Clock, SECONDS_PER_DAY, Scenario, TimeUnit, WorkingTime};

/// The number of the calendar that is always open.
pub const ALWAYS: usize = 1;
/// An exception that holds every day of its period.
const DAILY: u8 = 1;
/// What Project takes: the working times of a day, and the characters of a calendar's name.
const MOST_WORKING_TIMES: usize = 5;
const LONGEST_NAME: usize = 51;

/// A day's working times, in seconds from its midnight.
type Day = Vec<Range<i64>>;

pub struct Calendars<'a> {
    scenario: &'a Scenario,
    clock: Clock,
    /// The Sunday with which the first week begins, and the days from then on that matter.
    sunday: Date,
    days: usize,
    numbers: HashMap<Vec<usize>, usize>,
    names: HashSet<String>,
    /// The breaks that each calendar counts as work, in the scenario's time.
    worked_breaks: HashMap<usize, Vec<Range<f64>>>,
    pub elements: Vec<String>,
}

impl<'a> Calendars<'a> {
    pub fn new(scenario: &'a Scenario, clock: Clock, until: f64) -> Option<Self> {
        let first = clock.start.date();
        let sunday = first
            .checked_sub(i64::from(first.weekday().to_sunday_zero_offset()).days())
            .ok()?;
        let days = clock.date(until)?.date().duration_since(sunday).as_secs() / SECONDS_PER_DAY;
        let mut calendars = Self {
            scenario,
            clock,
            sunday,
            days: if scenario.calendars.is_empty() {
                7
            } else {
                days as usize + 7
            },
            numbers: HashMap::new(),
            names: HashSet::new(),
            worked_breaks: HashMap::new(),
            elements: Vec::new(),
        };
        calendars.common_to(Vec::new())?;
        Some(calendars)
    }

    /// With the breaks that they count as work.
    fn days_of(&self, calendars: &[Calendar]) -> (Vec<Day>, Vec<Range<f64>>) {
        let clock = Clock::new(self.sunday.to_datetime(Time::midnight()), TimeUnit::Hour);
        let reach = 24.0 * self.days as f64;
        let narrow = |open: Vec<Range<f64>>, calendar: &Calendar| {
            WorkingTime::common(&open, &calendar.periods(clock, reach))
        };
        let mut days: Vec<Day> = vec![Vec::new(); self.days];
        for period in calendars
            .iter()
            .fold(Vec::from_iter(Some(0.0..reach)), narrow)
        {
            let [from, to] =
                [period.start, period.end].map(|hours| (hours * 3600.0).round() as i64);
            for day in from / SECONDS_PER_DAY..=(to - 1) / SECONDS_PER_DAY {
                let midnight = day * SECONDS_PER_DAY;
                days[day as usize]
                    .push((from - midnight).max(0)..(to - midnight).min(SECONDS_PER_DAY));
            }
        }
        let mut breaks: Vec<Range<f64>> = Vec::new();
        for (midnight, day) in (0..).step_by(SECONDS_PER_DAY as usize).zip(&mut days) {
            let time = |seconds: i64| {
                self.clock.time(clock.start) + self.clock.span((midnight + seconds) as f64)
            };
            while day.len() > MOST_WORKING_TIMES
                && let Some(after) =
                    (1..day.len()).min_by_key(|after| day[*after].start - day[after - 1].end)
            {
                breaks.push(time(day[after - 1].end)..time(day[after].start));
                day[after - 1].end = day.remove(after).end;
            }
        }
        (days, breaks)
    }

    /// How much of a period a calendar counts as work, although it is none.
    pub fn breaks_worked(&self, calendar: usize, period: Range<f64>) -> f64 {
        let overlap = |pause: &Range<f64>| {
            (pause.end.min(period.end) - pause.start.max(period.start)).max(0.0)
        };
        self.worked_breaks
            .get(&calendar)
            .into_iter()
            .flatten()
            .map(overlap)
            .sum()
    }

    /// The number of the calendar that is open when all of some of the scenario's are.
    pub fn common_to(&mut self, mut places: Vec<usize>) -> Option<usize> {
        places.sort_unstable();
        places.dedup();
        if let Some(number) = self.numbers.get(&places) {
            return Some(*number);
        }
        let mut calendars: Vec<Calendar> = places
            .iter()
            .map(|place| self.scenario.calendars[*place].clone())
            .collect();
        let names: Vec<&str> = calendars
            .iter()
            .map(|calendar| calendar.name.as_str())
            .collect();
        let name = if names.is_empty() {
            "Around the clock".to_owned()
        } else {
            names.join(" and ")
        };
        let (actual, breaks) = self.days_of(&calendars);
        for calendar in &mut calendars {
            calendar.holidays.clear();
        }
        let (usual, _) = self.days_of(&calendars);

        let weekday =
            |(kind, day): (u8, &Day)| node("WeekDay", [leaf("DayType", kind), working_times(day)]);
        let mut exceptions: Vec<String> = Vec::new();
        for (index, day) in actual
            .iter()
            .enumerate()
            .filter(|(index, day)| **day != usual[*index])
        {
            let date = self.sunday.checked_add((index as i64).days()).ok()?;
            exceptions.push(node(
                "Exception",
                [
                    leaf("EnteredByOccurrences", 0),
                    node(
                        "TimePeriod",
                        [
                            leaf("FromDate", format!("{date}T00:00:00")),
                            leaf("ToDate", format!("{date}T23:59:00")),
                        ],
                    ),
                    leaf("Occurrences", 1),
                    leaf("Name", "Holiday"),
                    leaf("Type", DAILY),
                    working_times(day),
                ],
            ));
        }
        let fields = vec![
            leaf("IsBaseCalendar", 1),
            leaf("BaseCalendarUID", -1),
            node("WeekDays", (1..=7).zip(&usual).map(weekday)),
            list("Exceptions", exceptions),
        ];
        let number = self.add(&name, fields);
        self.numbers.insert(places, number);
        self.worked_breaks.insert(number, breaks);
        Some(number)
    }

    /// Each resource has one of its own, which follows another.
    pub fn of_resource(&mut self, name: &str, calendar: Option<usize>) -> Option<usize> {
        let base = self.common_to(Vec::from_iter(calendar))?;
        Some(self.add(
            name,
            vec![leaf("IsBaseCalendar", 0), leaf("BaseCalendarUID", base)],
        ))
    }

    fn add(&mut self, name: &str, fields: Vec<String>) -> usize {
        let number = ALWAYS + self.elements.len();
        let name = distinct_name(name, LONGEST_NAME, &mut self.names);
        self.elements.push(node(
            "Calendar",
            [leaf("UID", number), leaf("Name", name)]
                .into_iter()
                .chain(fields),
        ));
        number
    }
}

fn working_times(day: &Day) -> String {
    let time = |seconds: i64| {
        format!(
            "{:02}:{:02}:{:02}",
            seconds / 3600 % 24,
            seconds / 60 % 60,
            seconds % 60
        )
    };
    let one = |hours: &Range<i64>| {
        node(
            "WorkingTime",
            [
                leaf("FromTime", time(hours.start)),
                leaf("ToTime", time(hours.end)),
            ],
        )
    };
    match day.is_empty() {
        true => leaf("DayWorking", 0),
        false => leaf("DayWorking", 1) + &node("WorkingTimes", day.iter().map(one)),
    }
}
