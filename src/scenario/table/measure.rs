//! Units of measure in headers and cells, and the factors that turn them into a scenario's.

use std::cell::{Cell, RefCell};

use unicode_normalization::UnicodeNormalization;

use super::column::Kind;
use crate::scenario::{Scenario, TimeUnit};

const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('（', '）')];
pub const CURRENCY_SIGNS: [char; 7] = ['$', '€', '£', '¥', '￥', '₽', '₹'];
/// A sign stands for each currency that it is listed with.
const CURRENCIES: [&str; 16] = [
    "eur euro euros €",
    "usd us$ dollar dollars $",
    "cad $",
    "aud $",
    "nzd $",
    "gbp £",
    "jpy ¥ ￥",
    "cny rmb ¥ ￥",
    "rub ₽",
    "inr ₹",
    "chf",
    "sek",
    "nok",
    "dkk",
    "pln",
    "zar",
];
/// Each with its spellings, and its size in the first of its kind.
const VOLUMES: [(&str, f64, &str); 11] = [
    ("m3 m³ m^3", 1.0, "m3"),
    ("l L litre litres liter liters", 1e-3, "m3"),
    ("Ml ML", 1e3, "m3"),
    ("t tonne tonnes", 1.0, "t"),
    ("kg", 1e-3, "t"),
    ("kt", 1e3, "t"),
    ("Mt", 1e6, "t"),
    ("Wh", 1.0, "Wh"),
    ("kWh KWh kwh", 1e3, "Wh"),
    ("MWh mwh", 1e6, "Wh"),
    ("GWh", 1e9, "Wh"),
];

pub fn is_bracketed(text: &str) -> bool {
    BRACKETS
        .iter()
        .any(|(open, close)| text.starts_with(*open) && text.ends_with(*close))
}

/// A header without what may be a unit of measure at its end, and that unit.
pub fn split_off(header: &str) -> Option<(&str, &str)> {
    let header = header.trim_end();
    for (open, close) in BRACKETS {
        if let Some(unclosed) = header.strip_suffix(close) {
            let (words, measure) = unclosed.rsplit_once(open)?;
            return Some((words, measure.trim()));
        }
    }
    if let Some((words, _)) = header.split_once(" per ") {
        return Some((words, &header[words.len()..]));
    }
    let (words, last) = header.rsplit_once([' ', '_', ',', '\n'])?;
    (is_known(last) || (last.contains('/') && last.contains(char::is_alphabetic)))
        .then(|| (words.strip_suffix(" in").unwrap_or(words), last))
}

/// Whether a word is a unit of time, money or volume, or says per cent.
pub fn is_known(word: &str) -> bool {
    TimeUnit::named(word).is_some()
        || is_per_cent(word)
        || Amount::of(word).is_known
        || Amount::of(&format!("{word}h")).base == "Wh"
}

pub fn is_per_cent(measure: &str) -> bool {
    let measure = measure.to_lowercase().replace(' ', "");
    measure.contains(['%', '％']) || ["pct", "percent", "percentage"].contains(&measure.as_str())
}

fn spells(spellings: &str, word: &str) -> bool {
    spellings.split(' ').any(|spelling| spelling == word)
}

/// A multiple of a unit, such as `kEUR`, `1000 m3` or `10^6 h`.
#[derive(Clone)]
struct Amount {
    factor: f64,
    base: String,
    /// Whether the base is a currency or a volume that is listed here.
    is_known: bool,
}

impl Amount {
    fn of(text: &str) -> Self {
        let (mut factor, mut words): (f64, Vec<&str>) = (1.0, Vec::new());
        for word in text
            .split([' ', '×', '*'])
            .filter(|word| !matches!(*word, "" | "x" | "in" | "of"))
        {
            let word = word
                .strip_prefix('x')
                .filter(|rest| rest.starts_with('1'))
                .unwrap_or(word);
            let digits = word.trim_end_matches(|c: char| !c.is_numeric());
            let (multiple, rest) = match multiple(digits) {
                Some(multiple) => (multiple, &word[digits.len()..]),
                None => multiple(word).map_or((1.0, word), |multiple| (multiple, "")),
            };
            factor *= multiple;
            words.extend((!rest.is_empty()).then_some(rest));
        }
        let base = words.join(" ");
        if let Some((_, size, base)) = VOLUMES
            .iter()
            .find(|(spellings, ..)| spells(spellings, &base))
        {
            return Self {
                factor: factor * size,
                base: (*base).to_owned(),
                is_known: true,
            };
        }
        let base = base.to_lowercase();
        let currency = [("", 1.0), ("k", 1e3), ("t", 1e3), ("m", 1e6)]
            .into_iter()
            .find_map(|(letter, size)| {
                let mut rests = [base.strip_prefix(letter), base.strip_suffix(letter)]
                    .into_iter()
                    .flatten();
                Some((
                    rests.find(|rest| CURRENCIES.iter().any(|own| spells(own, rest)))?,
                    size,
                ))
            });
        let (name, size) = currency.unwrap_or((&base, 1.0));
        Self {
            factor: factor * size,
            base: name.to_owned(),
            is_known: currency.is_some(),
        }
    }

    fn has_base_of(&self, other: &Self) -> bool {
        let is_of_both = |own: &&str| spells(own, &self.base) && spells(own, &other.base);
        self.base.is_empty()
            || other.base.is_empty()
            || self.base == other.base
            || CURRENCIES.iter().any(is_of_both)
    }
}

fn multiple(word: &str) -> Option<f64> {
    let exponent = word
        .strip_prefix("10")
        .filter(|rest| rest.starts_with(|c: char| c == '^' || !c.is_ascii()));
    let number = match (word.to_lowercase().as_str(), exponent) {
        (_, Some(exponent)) => format!(
            "1e{}",
            exponent
                .nfkc()
                .collect::<String>()
                .replace('^', "")
                .replace('−', "-")
        ),
        ("%" | "％", _) => return Some(0.01),
        ("‰", _) => return Some(0.001),
        ("k" | "'000" | "000" | "000s" | "thousand" | "thousands" | "tsd", _) => return Some(1e3),
        ("million" | "millions" | "mio" | "mn", _) => return Some(1e6),
        (word, _) => word.replace(",000", "000").replace(".000", "000"),
    };
    number
        .parse()
        .ok()
        .filter(|number: &f64| number.is_normal() && *number > 0.0)
}

/// The unit of time that a measure counts in, and how many of it.
pub fn length(measure: &str) -> Option<(f64, TimeUnit)> {
    let Amount { factor, base, .. } = Amount::of(measure);
    let is_work = base
        .split(|c: char| !c.is_alphabetic())
        .any(|word| spells("man person labour labor", word));
    Some((
        factor,
        TimeUnit::mentioned_in(&base).filter(|_| !is_work && !base.contains('/'))?,
    ))
}

/// Why a measure cannot be converted.
pub enum Mismatch {
    /// The scenario counts in this, which is another kind of thing.
    With(String),
    NoTimeUnit(TimeUnit),
    NoMoney,
}

/// What a table's numbers are converted to.
#[derive(Clone, Default)]
pub struct Measures {
    pub time: Cell<Option<TimeUnit>>,
    pub money: RefCell<Option<String>>,
    volume: String,
    /// That of the first column which has one, where the scenario's is not known.
    flow: RefCell<Option<String>>,
    /// Whether the scenario has numbers already, so that the table cannot choose their units.
    is_fixed: bool,
    has_chosen_time: Cell<bool>,
}

impl Measures {
    pub fn of(scenario: &Scenario) -> Self {
        let labels = &scenario.labels;
        Self {
            time: scenario
                .time_unit()
                .or(TimeUnit::mentioned_in(&labels.time))
                .into(),
            money: (!labels.money.is_empty())
                .then(|| labels.money.clone())
                .into(),
            volume: labels.volume.clone(),
            is_fixed: scenario.units().next().is_some(),
            ..Self::default()
        }
    }

    /// The scenario's units of time in one of these.
    fn time_factor(&self, unit: TimeUnit) -> Result<f64, Mismatch> {
        match self.time.get() {
            Some(own) if own == unit || !self.has_chosen_time.get() => {
                return Ok(unit.convert(1.0, own));
            }
            None if !self.is_fixed => self.time.set(Some(unit)),
            // The unit that it suggests is one that a mission can have.
            _ if unit.counts_days() && unit != TimeUnit::Month => {
                return Err(Mismatch::NoTimeUnit(unit));
            }
            _ => return Err(Mismatch::NoTimeUnit(TimeUnit::Hour)),
        }
        self.has_chosen_time.set(true);
        Ok(1.0)
    }

    pub fn factor(&self, kind: Kind, measure: &str) -> Result<f64, Mismatch> {
        let ratio = match measure.trim().to_lowercase().as_str() {
            "fit" => "1/1e9 h".to_owned(),
            "fpmh" => "1/1e6 h".to_owned(),
            _ => format!(" {measure}").replace(" per ", "/"),
        };
        let (amount, per) = ratio
            .split_once('/')
            .map_or((ratio.as_str(), None), |(amount, per)| (amount, Some(per)));
        let per_time = || per.map_or(Ok(1.0), |per| self.length_factor(per));
        match kind {
            Kind::Text | Kind::State | Kind::Number | Kind::Share => {
                Ok(if is_per_cent(measure) { 0.01 } else { 1.0 })
            }
            Kind::Moment | Kind::Length => self.length_factor(measure),
            Kind::Rate if per.is_some() || is_per_cent(measure) => {
                Ok(Amount::of(amount).factor / per_time()?)
            }
            // As in `h⁻¹`. A multiple there could be of the failures or of the time.
            Kind::Rate if Amount::of(amount).factor != 1.0 => {
                Err(Mismatch::With("failures for each unit of time".to_owned()))
            }
            Kind::Rate => Ok(1.0 / self.length_factor(amount)?),
            Kind::Money => self.money_factor(measure),
            Kind::MoneyRate if per.is_none() && length(amount).is_some() => {
                Ok(1.0 / self.length_factor(amount)?)
            }
            Kind::MoneyRate => Ok(self.money_factor(amount)? / per_time()?),
            Kind::Flow => self.flow_factor(measure.trim()),
        }
    }

    /// Kilometres or cycles serve where there is no unit of time.
    fn length_factor(&self, measure: &str) -> Result<f64, Mismatch> {
        match (length(measure), self.time.get()) {
            (Some((multiple, unit)), _) => Ok(multiple * self.time_factor(unit)?),
            (None, Some(own)) => Err(Mismatch::With(format!("{}s", own.name()))),
            (None, None) => Ok(1.0),
        }
    }

    fn money_factor(&self, measure: &str) -> Result<f64, Mismatch> {
        let amount = Amount::of(measure);
        let mut money = self.money.borrow_mut();
        if money.is_none() && self.is_fixed && amount.factor != 1.0 {
            return Err(Mismatch::NoMoney);
        }
        let label = money.get_or_insert_with(|| measure.trim().to_owned());
        let own = Amount::of(label);
        amount
            .has_base_of(&own)
            .then_some(amount.factor / own.factor)
            .ok_or_else(|| Mismatch::With(label.clone()))
    }

    fn flow_factor(&self, measure: &str) -> Result<f64, Mismatch> {
        let seconds = self.time.get().map(TimeUnit::seconds);
        let flow = |measure: &str| {
            let ratio = measure.replace(" per ", "/");
            let energy = Amount::of(&format!("{ratio}h"));
            let (amount, per) = match ratio.split_once('/') {
                None if energy.base == "Wh" => (energy, Some(TimeUnit::Hour.seconds())),
                None => (Amount::of(&ratio), seconds),
                Some((amount, per)) => (
                    Amount::of(amount),
                    length(per).map(|(multiple, unit)| multiple * unit.seconds()),
                ),
            };
            Amount {
                factor: amount.factor / per.unwrap_or(1.0),
                ..amount
            }
        };
        let (amount, labelled) = (flow(measure), Amount::of(&self.volume));
        let is_labelled =
            labelled.is_known || (!labelled.base.is_empty() && labelled.base == amount.base);
        let label = match self
            .time
            .get()
            .filter(|_| is_labelled && !is_per_cent(measure))
        {
            Some(unit) => format!("{}/{}", self.volume, unit.name()),
            None => self
                .flow
                .borrow_mut()
                .get_or_insert_with(|| measure.to_owned())
                .clone(),
        };
        let own = flow(&label);
        amount
            .has_base_of(&own)
            .then_some(amount.factor / own.factor)
            .ok_or(Mismatch::With(label))
    }
}
