//! Units of time, and the words for them.

use serde::{Deserialize, Serialize};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const YEAR: f64 = 365.25 * DAY;

/// A mission counts in one of four. The others are read from labels and from the headers of tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    Hour,
    Day,
    Week,
    /// 365.25 days
    Year,
    #[serde(skip)]
    #[value(skip)]
    Second,
    #[serde(skip)]
    #[value(skip)]
    Minute,
    #[serde(skip)]
    #[value(skip)]
    Month,
}

/// Each unit's spellings, in the singular.
const SPELLINGS: [(TimeUnit, &str); 7] = [
    (TimeUnit::Second, "s sec second sekunden seconde"),
    (TimeUnit::Minute, "min minute minuten minuto мин"),
    (TimeUnit::Hour, "h hr hour std stunde stunden heure hora ч"),
    (TimeUnit::Day, "d day tag tage jour día dia сут"),
    (TimeUnit::Week, "w wk week woche wochen semaine semana"),
    (TimeUnit::Month, "mo month monat monate mois meses"),
    (TimeUnit::Year, "a y yr year jahr jahre année año год"),
];

impl TimeUnit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Second => "second",
            Self::Minute => "minute",
            Self::Hour => "hour",
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
            Self::Year => "year",
        }
    }

    pub fn seconds(self) -> f64 {
        match self {
            Self::Second => 1.0,
            Self::Minute => 60.0,
            Self::Hour => HOUR,
            Self::Day => DAY,
            Self::Week => 7.0 * DAY,
            Self::Month => YEAR / 12.0,
            Self::Year => YEAR,
        }
    }

    /// Whether it is a day or longer, and so no clear measure of working time.
    pub fn counts_days(self) -> bool {
        self.seconds() >= DAY
    }

    /// A time in this unit, as one in another.
    pub fn convert(self, time: f64, to: Self) -> f64 {
        if self == to {
            time
        } else {
            time * self.seconds() / to.seconds()
        }
    }

    /// The unit that a word names, such as `Days` or `h`.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.trim().trim_end_matches('.').to_lowercase();
        // One letter has no plural: `as` and `ds` are other words.
        let singular = word.strip_suffix('s').filter(|stem| stem.len() > 1);
        let is_it = |spelling: &str| spelling == word || Some(spelling) == singular;
        let mut units = SPELLINGS.into_iter();
        let (unit, _) = units.find(|(_, spellings)| spellings.split(' ').any(is_it))?;
        Some(unit)
    }

    /// The last unit that a text mentions, as in `1/h` or `operating hours`.
    pub fn mentioned_in(text: &str) -> Option<Self> {
        text.rsplit(|c: char| !c.is_alphabetic())
            .find_map(Self::named)
    }
}
