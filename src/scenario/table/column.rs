//! The columns of all kinds of table, with the manual's name for each and what it holds.

use std::collections::BTreeMap;
use std::fmt;

use crate::scenario::{Repair, Unit, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    State,
    Number,
    /// From 0 to 1.
    Share,
    /// A date, or a time since the start.
    Moment,
    Length,
    Rate,
    Money,
    /// Money for each unit of time.
    MoneyRate,
    /// Volume for each unit of time.
    Flow,
}

impl Kind {
    pub fn is_amount(self) -> bool {
        !matches!(self, Self::Text | Self::State | Self::Moment)
    }
}

macro_rules! columns {
    ($($(#[$doc:meta])* $column:ident $(($($field:ident: $type:ty),*))? = $names:literal, $kind:ident;)*) => {
        /// In the order of export.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Column {
            $($(#[$doc])* $column $(($($type),*))?,)*
        }

        impl Column {
            pub const NAMES: &[&str] = &[$($names),*];

            pub fn kind(self) -> Kind {
                match self {
                    $(Self::$column { .. } => Kind::$kind,)*
                }
            }

            fn parts(self) -> (&'static str, Vec<Vec<usize>>) {
                match self {
                    $(Self::$column $(($($field),*))? => ($names, vec![$($($field.numbers()),*)?]),)*
                }
            }

            fn of_parts(letters: &str, numbers: &[usize]) -> Option<Self> {
                let is_it = |name: &str| name.bytes().filter(|byte| *byte != b'_').eq(letters.bytes());
                let rest = &mut &numbers[..];
                $(if $names.split(' ').any(is_it) {
                    return Some(Self::$column $(($(<$type>::take_from(rest)?),*))?).filter(|_| rest.is_empty());
                })*
                None
            }
        }
    };
}

columns! {
    /// Whether the unit belongs to the reserve's plant or its link.
    ReservePart = "reserve_part", Text;
    Subsystem = "subsystem", Text;
    /// The name so many places within the outermost subsystem: a train at 1, one of its subsystems at 2, and so on.
    Nested(place: usize) = "train", Text;
    Unit = "unit job", Text;
    Type = "type", Text;
    State = "state", State;
    Age = "age", Length;
    Capacity(state: usize) = "capacity", Flow;
    RunningCost(state: usize) = "running_cost", MoneyRate;
    Rate(from: usize, to: usize) = "rate", Rate;
    Shape(from: usize, to: usize) = "shape weibull_shape", Number;
    Scale(from: usize, to: usize) = "scale weibull_scale", Length;
    DropCost(from: usize, to: usize) = "drop_cost", Money;
    RecoveryRate(from: usize, to: usize) = "recovery_rate recovery", Rate;
    RecoveryCost(from: usize, to: usize) = "recovery_cost", Money;
    Renews(from: usize, to: usize) = "renews recovery_renews", Text;
    RepairCost(key: RepairKey) = "repair_cost", Money;
    RepairTime(key: RepairKey) = "repair_time", Length;
    RepairName(key: RepairKey) = "repair_name", Text;
    AgeFactor(key: RepairKey) = "age_factor repair_age_factor", Share;
    OverrunLow(key: RepairKey) = "overrun_low", Number;
    OverrunHigh(key: RepairKey) = "overrun_high", Number;
    Repeat(key: RepairKey) = "repeat", Text;
    Due(key: RepairKey) = "due", Moment;
    Every(key: RepairKey) = "every", Length;
    TakesOut(key: RepairKey) = "takes_out", Text;
    Unbroken(key: RepairKey) = "unbroken", Text;
    /// Of one repair, or of all the unit's.
    Needs(key: Option<RepairKey>) = "needs repair_needs", Text;
    After(key: Option<RepairKey>) = "after", Text;
    Then(key: Option<RepairKey>) = "then", Text;
    Steady(state: usize) = "steady", Share;
    WindowFrom = "window_from", Moment;
    WindowTo = "window_to", Moment;
    ReserveDemand = "reserve_demand", Flow;
    Mttf = "mttf", Length;
    Mtbf = "mtbf", Length;
    Mttr = "mttr", Length;
    /// The last that a table of units has.
    ForcedOutageRate = "forced_outage_rate for", Share;
    Time = "time date", Moment;
    /// Beside a date in [`Self::Time`].
    TimeOfDay = "hour", Moment;
    /// Beside a day of the month there.
    Year = "year", Moment;
    Month = "month", Moment;
    Demand = "demand load", Flow;
    Task = "task", Text;
    Status = "status", Text;
    Remaining = "remaining", Length;
    Complete = "complete", Text;
    Repair = "repair", Text;
    End = "end", Moment;
    EndDate = "end_date", Moment;
    ActualEnd = "actual_end", Moment;
    Cost = "cost", Money;
    ActualCost = "actual_cost", Money;
    Event = "event", Text;
    EntryAge = "entry_age", Length;
    SoundAt = "sound_at", Length;
    Count = "count", Number;
    /// For people; never read.
    Notes = "notes note comment comments", Text;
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
}

/// A part of a column's name that is written as numbers.
trait Numbered: Sized {
    fn take_from(rest: &mut &[usize]) -> Option<Self>;
    fn numbers(self) -> Vec<usize>;
}

impl Numbered for usize {
    fn take_from(rest: &mut &[usize]) -> Option<Self> {
        rest.split_off_first()
            .copied()
            .filter(|state| *state < limits::STATES)
    }

    fn numbers(self) -> Vec<usize> {
        vec![self]
    }
}

impl Numbered for RepairKey {
    fn take_from(rest: &mut &[usize]) -> Option<Self> {
        let (from, to) = (usize::take_from(rest)?, usize::take_from(rest)?);
        let ordinal = rest.split_off_first().copied().unwrap_or(1);
        (ordinal > 0).then_some(Self { from, to, ordinal })
    }

    fn numbers(self) -> Vec<usize> {
        [self.from, self.to, self.ordinal][..2 + usize::from(self.ordinal > 1)].to_vec()
    }
}

impl Numbered for Option<RepairKey> {
    fn take_from(rest: &mut &[usize]) -> Option<Self> {
        if rest.is_empty() {
            Some(None)
        } else {
            RepairKey::take_from(rest).map(Some)
        }
    }

    fn numbers(self) -> Vec<usize> {
        self.map_or(Vec::new(), RepairKey::numbers)
    }
}

impl Column {
    /// The column of a header's letters and numbers.
    pub fn spelt(letters: &str, numbers: &[usize]) -> Option<Self> {
        match (letters, numbers) {
            ("train", []) => Some(Self::Nested(1)),
            ("train", &[level @ 1..limits::STATES]) => Some(Self::Nested(2 * level - 1)),
            ("train", _) => None,
            ("subsystem", &[level @ 1..limits::STATES]) => Some(Self::of_place(2 * level - 2)),
            _ => Self::of_parts(letters, numbers),
        }
    }

    /// The column of the name at a place in [`Placement::names`](crate::scenario::Placement).
    pub fn of_place(place: usize) -> Self {
        if place == 0 {
            Self::Subsystem
        } else {
            Self::Nested(place)
        }
    }

    /// Whether the two differ at most in their numbers.
    pub fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, numbers) = match *self {
            Self::Nested(1) => ("train", Vec::new()),
            Self::Nested(place) => (["subsystem", "train"][place % 2], vec![vec![place / 2 + 1]]),
            column => column.parts(),
        };
        out.write_str(names.split(' ').next().unwrap_or(names))?;
        numbers
            .concat()
            .iter()
            .try_for_each(|number| write!(out, "_{number}"))
    }
}
