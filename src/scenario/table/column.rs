//! The columns of a unit table, and the ways people write their headers.

use std::collections::BTreeMap;
use std::fmt;

use unicode_normalization::UnicodeNormalization;

use super::measure;
use crate::scenario::{Repair, Unit, limits};
use crate::support::text::nearest;

/// In the order of export. Drops are `(from, to)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Column {
    /// Whether the unit belongs to the reserve's plant or its link.
    ReservePart,
    Subsystem,
    /// The name so many places within the outermost subsystem: a train at 1, one of its subsystems
    /// at 2, and so on.
    Nested(usize),
    Unit,
    Type,
    State,
    Age,
    Capacity(usize),
    RunningCost(usize),
    Rate(usize, usize),
    Shape(usize, usize),
    Scale(usize, usize),
    DropCost(usize, usize),
    RecoveryRate(usize, usize),
    RecoveryCost(usize, usize),
    RepairCost(RepairKey),
    RepairTime(RepairKey),
    RepairName(RepairKey),
    AgeFactor(RepairKey),
    OverrunLow(RepairKey),
    OverrunHigh(RepairKey),
    /// Of one repair, or of all the unit's.
    Needs(Option<RepairKey>),
    After(Option<RepairKey>),
    Then(Option<RepairKey>),
    Steady(usize),
    WindowFrom,
    WindowTo,
    ReserveDemand,
    /// The mean time to failure of a two-state unit, in place of its rate.
    Mttf,
    /// Serves as [`Self::Mttf`] where that is not given.
    Mtbf,
    /// The mean time to repair of a two-state unit, in place of its rate of recovery.
    Mttr,
    /// The share of its time in service for which a two-state unit is failed.
    ForcedOutageRate,
    /// Of a load table or a history alone.
    Time,
    /// Beside a date in [`Self::Time`].
    TimeOfDay,
    /// Beside a day of the month there.
    Year,
    Month,
    Demand,
    /// Of a table of progress alone. A job's name may stand under [`Self::Unit`] too.
    Task,
    Status,
    Remaining,
    Complete,
    Repair,
    End,
    EndDate,
    ActualEnd,
    Cost,
    ActualCost,
    /// Of a table of lives alone.
    Event,
    EntryAge,
    SoundAt,
    Count,
    /// For people; never read.
    Notes,
}

/// Which of a unit's repairs a column belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RepairKey {
    pub from: usize,
    pub to: usize,
    /// Counts the repairs between the same two states, from 1.
    pub ordinal: usize,
}

impl RepairKey {
    /// The key of each of a unit's repairs.
    pub fn of_all(unit: &Unit) -> Vec<Self> {
        let mut counts: BTreeMap<(usize, usize), usize> = BTreeMap::new();
        let key = |&Repair { from, to, .. }: &Repair| {
            let count = counts.entry((from, to)).or_default();
            *count += 1;
            Self {
                from,
                to,
                ordinal: *count,
            }
        };
        unit.repairs.iter().map(key).collect()
    }

    fn if_any(numbers: &[usize]) -> Option<Option<Self>> {
        if numbers.is_empty() {
            Some(None)
        } else {
            Self::spelt(numbers).map(Some)
        }
    }

    fn spelt(numbers: &[usize]) -> Option<Self> {
        match *numbers {
            [from, to] => Some(Self {
                from,
                to,
                ordinal: 1,
            }),
            [from, to, ordinal] if ordinal > 0 => Some(Self { from, to, ordinal }),
            _ => None,
        }
    }
}

impl fmt::Display for RepairKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self {
                from,
                to,
                ordinal: 1,
            } => write!(out, "{from}_{to}"),
            Self { from, to, ordinal } => write!(out, "{from}_{to}_{ordinal}"),
        }
    }
}

/// What the numbers of a column measure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantity {
    Capacity,
    Money,
    Time,
}

/// The words of the columns that a misspelt header is compared with.
const STEMS: [&str; 18] = [
    "subsystem",
    "unit",
    "state",
    "capacity",
    "running_cost",
    "rate",
    "drop_cost",
    "repair_cost",
    "repair_time",
    "repair_name",
    "steady",
    "shape",
    "scale",
    "recovery_rate",
    "recovery_cost",
    "age_factor",
    "needs",
    "notes",
];

/// A header's letters, joined and in lower case, and its numbers.
fn parts(header: &str) -> (String, Vec<usize>) {
    let header = if header.is_ascii() {
        header.to_lowercase()
    } else {
        header.nfkc().collect::<String>().to_lowercase()
    };
    let words = header
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| *word != "to");
    let numbers = header
        .split(|c: char| !c.is_ascii_digit())
        .filter(|n| !n.is_empty());
    (
        words.collect(),
        numbers.map(|n| n.parse().unwrap_or(usize::MAX)).collect(),
    )
}

/// What a header says.
#[derive(Clone)]
pub struct Heading {
    pub column: Option<Column>,
    /// The header without its unit of measure.
    pub words: String,
    /// Those of the words, joined and in lower case.
    pub letters: String,
    pub measure: Option<String>,
    /// Whether the user has named the column.
    pub is_users: bool,
}

impl Heading {
    pub fn of(header: &str) -> Self {
        let heading = |column: Option<Column>, words: &str, measure: Option<&str>| Self {
            column,
            words: words.to_owned(),
            letters: parts(words).0,
            measure: measure.map(str::to_owned),
            is_users: false,
        };
        let Some((words, measure)) = measure::split_off(header) else {
            return heading(Column::spelt(header), header, None);
        };
        match (Column::spelt(words), Column::spelt(header)) {
            // The brackets of `Rate (2 to 1)` hold states.
            (None, column @ Some(_)) => heading(column, header, None),
            (column, _) => heading(column, words, Some(measure)),
        }
    }

    /// For a header that names no column: the remedy if it looks like an attempt at one that is not
    /// `present`.
    pub fn advice(&self, present: &BTreeMap<Column, usize>) -> Option<String> {
        const EXAMPLES: &str = "head it like `capacity_2`, `rate_2_1` or `shape_2_1`, or `notes` to have it passed over";
        let (letters, numbers) = parts(&self.words);
        // Other words this short are too often one letter from a stem.
        let is_weibull = |stem: &&str| ["shape", "scale"].contains(stem);
        let stems = STEMS
            .into_iter()
            .filter(|stem| !numbers.is_empty() || !is_weibull(stem) || letters == *stem);
        let stem = nearest(&letters, stems);
        if numbers.iter().any(|state| *state >= limits::STATES) {
            let stem =
                stem.filter(|stem| Column::spelt(stem).is_none() && letters.contains(&stem[..2]));
            return stem.map(|_| {
                format!(
                    "keep to the limit of {} states, numbered from 0",
                    limits::STATES
                )
            });
        }
        let Some(stem) = stem else {
            return (!numbers.is_empty()).then(|| EXAMPLES.to_owned());
        };
        let near = numbers
            .iter()
            .fold(stem.to_owned(), |near, state| format!("{near}_{state}"));
        match Column::spelt(&near) {
            Some(column) if column == Column::Notes || present.contains_key(&column) => None,
            Some(_) => Some(format!("did you mean `{near}`?")),
            None if numbers.is_empty() => {
                // `Date` is no attempt at a rate, and a bare `Capacity` beside numbered ones is an
                // extra.
                let is_meant = letters.contains(stem) || letters.starts_with(&stem[..1]);
                let is_extra = present
                    .keys()
                    .any(|column| column.to_string().starts_with(stem));
                (is_meant && !is_extra).then(|| EXAMPLES.to_owned())
            }
            None => Some(EXAMPLES.to_owned()),
        }
    }
}

impl Column {
    /// The column that a header names, whatever its case, spaces, punctuation and unit of measure.
    pub fn named(header: &str) -> Option<Self> {
        Heading::of(header).column
    }

    /// Whether it holds a row's time, or a part of that.
    pub fn is_of_time(self) -> bool {
        matches!(
            self,
            Self::Time | Self::TimeOfDay | Self::Year | Self::Month
        )
    }

    /// Whether only a table of progress has it.
    pub fn is_of_progress(self) -> bool {
        (Self::Task..=Self::ActualCost).contains(&self)
    }

    pub fn is_of_lives(self) -> bool {
        (Self::Event..=Self::Count).contains(&self)
    }

    fn spelt(header: &str) -> Option<Self> {
        let (letters, numbers) = parts(header);
        Some(match (letters.as_str(), numbers.as_slice()) {
            _ if numbers.iter().any(|state| *state >= limits::STATES) => return None,
            ("subsystem", []) => Self::Subsystem,
            ("subsystem", &[1]) => Self::Subsystem,
            ("subsystem", &[level]) if level > 1 => Self::Nested(2 * level - 2),
            ("train", []) => Self::Nested(1),
            ("train", &[level]) if level > 0 => Self::Nested(2 * level - 1),
            ("reservepart", []) => Self::ReservePart,
            ("reservedemand", []) => Self::ReserveDemand,
            ("age", []) => Self::Age,
            ("shape" | "weibullshape", &[from, to]) => Self::Shape(from, to),
            ("scale" | "weibullscale", &[from, to]) => Self::Scale(from, to),
            ("recoveryrate" | "recovery", &[from, to]) => Self::RecoveryRate(from, to),
            ("recoverycost", &[from, to]) => Self::RecoveryCost(from, to),
            ("agefactor" | "repairagefactor", numbers) => {
                Self::AgeFactor(RepairKey::spelt(numbers)?)
            }
            ("forcedoutagerate" | "equivalentforcedoutagerate" | "for" | "efor" | "eford", []) => {
                Self::ForcedOutageRate
            }
            ("unit" | "unitname" | "name", []) => Self::Unit,
            ("state", []) => Self::State,
            ("capacity", &[state]) => Self::Capacity(state),
            ("runningcost", &[state]) => Self::RunningCost(state),
            ("rate", &[from, to]) => Self::Rate(from, to),
            ("dropcost", &[from, to]) => Self::DropCost(from, to),
            ("repaircost", numbers) => Self::RepairCost(RepairKey::spelt(numbers)?),
            ("repairtime", numbers) => Self::RepairTime(RepairKey::spelt(numbers)?),
            ("repairname", numbers) => Self::RepairName(RepairKey::spelt(numbers)?),
            ("overrunlow", numbers) => Self::OverrunLow(RepairKey::spelt(numbers)?),
            ("overrunhigh", numbers) => Self::OverrunHigh(RepairKey::spelt(numbers)?),
            ("needs" | "repairneeds", numbers) => Self::Needs(RepairKey::if_any(numbers)?),
            ("after", numbers) => Self::After(RepairKey::if_any(numbers)?),
            ("then", numbers) => Self::Then(RepairKey::if_any(numbers)?),
            ("steady", &[state]) => Self::Steady(state),
            ("windowfrom", []) => Self::WindowFrom,
            // The letters leave out the word `to`, and a bare `Window` could be anything.
            ("window", []) if header.trim_end().to_lowercase().ends_with("to") => Self::WindowTo,
            ("note" | "notes" | "comment" | "comments", _) => Self::Notes,
            (_, []) => Self::mean_time(&letters)?,
            _ => return None,
        })
    }

    /// A mean time by its initials, in words, or both.
    fn mean_time(letters: &str) -> Option<Self> {
        const NAMES: [(Column, &str, &[&str]); 3] = [
            (Column::Mttf, "mttf", &["failure", "fail", "firstfailure"]),
            (Column::Mtbf, "mtbf", &["betweenfailure", "beforefailure"]),
            (
                Column::Mttr,
                "mttr",
                &["repair", "restore", "restoration", "recover", "recovery"],
            ),
        ];
        let is_it = |initials: &str, events: &[&str]| {
            let words = letters
                .trim_start_matches(initials)
                .trim_end_matches(initials);
            let starts = ["meantime", "averagetime", "avgtime"];
            let event = starts
                .into_iter()
                .find_map(|start| words.strip_prefix(start));
            let event = event.map(|event| event.trim_start_matches("to").trim_end_matches('s'));
            letters == initials || event.is_some_and(|event| events.contains(&event))
        };
        let (column, ..) = NAMES
            .into_iter()
            .find(|(_, initials, events)| is_it(initials, events))?;
        Some(column)
    }

    pub fn quantities(self) -> &'static [Quantity] {
        match self {
            Self::Capacity(_) | Self::Demand | Self::ReserveDemand => &[Quantity::Capacity],
            Self::RunningCost(_) => &[Quantity::Money, Quantity::Time],
            Self::DropCost(..)
            | Self::RecoveryCost(..)
            | Self::RepairCost(..)
            | Self::Cost
            | Self::ActualCost => &[Quantity::Money],
            Self::Rate(..)
            | Self::RepairTime(..)
            | Self::Age
            | Self::Scale(..)
            | Self::RecoveryRate(..)
            | Self::Mttr
            | Self::Mttf
            | Self::Mtbf
            | Self::WindowFrom
            | Self::WindowTo
            | Self::Remaining
            | Self::EntryAge
            | Self::SoundAt
            | Self::Time => &[Quantity::Time],
            _ => &[],
        }
    }

    pub fn holds_numbers(self) -> bool {
        !matches!(
            self,
            Self::ReservePart
                | Self::Subsystem
                | Self::Nested(_)
                | Self::Unit
                | Self::RepairName(_)
                | Self::Needs(_)
                | Self::After(_)
                | Self::Then(_)
                | Self::Type
                | Self::Task
                | Self::Status
                | Self::Repair
                | Self::Event
                | Self::Notes
        )
    }

    /// Whether it is a figure of a data sheet, which is read only where it stands in for a rate.
    pub fn is_summary(self) -> bool {
        matches!(
            self,
            Self::Mttf | Self::Mtbf | Self::Mttr | Self::ForcedOutageRate
        )
    }

    /// Whether it lies between 0 and 1.
    pub fn is_share(self) -> bool {
        matches!(
            self,
            Self::AgeFactor(_) | Self::ForcedOutageRate | Self::Steady(_)
        )
    }

    /// Whether a percentage is an ordinary way to write it.
    pub fn takes_percentages(self) -> bool {
        self.is_share()
            || matches!(
                self,
                Self::Rate(..) | Self::RecoveryRate(..) | Self::Complete
            )
    }

    /// The column of the name at a place in [`Placement::names`](crate::scenario::Placement).
    pub fn of_place(place: usize) -> Self {
        if place == 0 {
            Self::Subsystem
        } else {
            Self::Nested(place)
        }
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Subsystem => write!(out, "subsystem"),
            Self::ReservePart => write!(out, "reserve_part"),
            Self::ReserveDemand => write!(out, "reserve_demand"),
            Self::Nested(1) => write!(out, "train"),
            Self::Nested(place) if place % 2 == 1 => write!(out, "train_{}", place / 2 + 1),
            Self::Nested(place) => write!(out, "subsystem_{}", place / 2 + 1),
            Self::Age => write!(out, "age"),
            Self::Shape(from, to) => write!(out, "shape_{from}_{to}"),
            Self::Scale(from, to) => write!(out, "scale_{from}_{to}"),
            Self::RecoveryRate(from, to) => write!(out, "recovery_rate_{from}_{to}"),
            Self::RecoveryCost(from, to) => write!(out, "recovery_cost_{from}_{to}"),
            Self::AgeFactor(key) => write!(out, "age_factor_{key}"),
            Self::Mttr => write!(out, "mttr"),
            Self::ForcedOutageRate => write!(out, "forced_outage_rate"),
            Self::Type => write!(out, "type"),
            Self::Unit => write!(out, "unit"),
            Self::State => write!(out, "state"),
            Self::Capacity(state) => write!(out, "capacity_{state}"),
            Self::RunningCost(state) => write!(out, "running_cost_{state}"),
            Self::Rate(from, to) => write!(out, "rate_{from}_{to}"),
            Self::DropCost(from, to) => write!(out, "drop_cost_{from}_{to}"),
            Self::RepairCost(key) => write!(out, "repair_cost_{key}"),
            Self::RepairTime(key) => write!(out, "repair_time_{key}"),
            Self::RepairName(key) => write!(out, "repair_name_{key}"),
            Self::Steady(state) => write!(out, "steady_{state}"),
            Self::WindowFrom => write!(out, "window_from"),
            Self::WindowTo => write!(out, "window_to"),
            Self::Mttf => write!(out, "mttf"),
            Self::Mtbf => write!(out, "mtbf"),
            Self::Time => write!(out, "time"),
            Self::TimeOfDay => write!(out, "hour"),
            Self::Year => write!(out, "year"),
            Self::Month => write!(out, "month"),
            Self::Demand => write!(out, "demand"),
            Self::OverrunLow(key) => write!(out, "overrun_low_{key}"),
            Self::OverrunHigh(key) => write!(out, "overrun_high_{key}"),
            Self::Needs(None) => write!(out, "needs"),
            Self::After(None) => write!(out, "after"),
            Self::Then(None) => write!(out, "then"),
            Self::Needs(Some(key)) => write!(out, "needs_{key}"),
            Self::After(Some(key)) => write!(out, "after_{key}"),
            Self::Then(Some(key)) => write!(out, "then_{key}"),
            Self::Task => write!(out, "task"),
            Self::Status => write!(out, "status"),
            Self::Remaining => write!(out, "remaining"),
            Self::Complete => write!(out, "% complete"),
            Self::Repair => write!(out, "repair"),
            Self::End => write!(out, "end"),
            Self::EndDate => write!(out, "end_date"),
            Self::ActualEnd => write!(out, "actual end"),
            Self::Cost => write!(out, "cost"),
            Self::ActualCost => write!(out, "actual cost"),
            Self::Event => write!(out, "event"),
            Self::EntryAge => write!(out, "entry_age"),
            Self::SoundAt => write!(out, "sound_at"),
            Self::Count => write!(out, "count"),
            Self::Notes => write!(out, "notes"),
        }
    }
}
