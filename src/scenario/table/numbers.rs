//! Numbers in cells, in the scenario's units of measure.

use super::cells::{Field, Table};
use super::column::{Column, Kind};
use super::format::Percent;
use super::grid::{Cell, Value};
use super::measure::{self, Mismatch, is_per_cent};
use super::numerals::{Digits, Marks, Written, value};
use super::options::Decimal;
use crate::scenario::{Calendar, Span, TimeUnit, limits};
use crate::support::decimal::{decimal, signed_decimal};
use crate::support::text::amount;

/// Without the noise of a conversion, and with every digit if there is none.
pub fn scaled(number: f64, factor: f64) -> f64 {
    match factor {
        1.0 => number,
        _ => signed_decimal(number * factor),
    }
}

impl Table<'_> {
    /// That of a column of dates and moments depends on what its cells hold.
    pub fn set_factors(&mut self) {
        for (column, place) in self.header.columns.clone() {
            let head = self.head(column);
            let is_share = column == Column::Remaining && head.is_per_cent();
            let factor = (column.kind().is_amount() && !is_share).then(|| head.factor());
            if let Some((heading, factor)) = self.header.headings.get_mut(&place).zip(factor) {
                heading.factor = factor.unwrap_or(f64::NAN);
            }
        }
    }
}

impl<'a> Field<'a> {
    /// Its column's. One that has none counts like its neighbours, as `capacity_0` beside `capacity_1 (t/h)`.
    pub fn measure(self) -> Option<&'a str> {
        let header = &self.table.header;
        let of = |column: &Column| match column.kind() {
            Kind::Length | Kind::Moment => header.heading(*column)?.measure_of_time(),
            _ => header.heading(*column)?.measure.as_deref(),
        };
        let model = match self.column {
            Column::EntryAge | Column::SoundAt => Column::Age,
            column => column,
        };
        let mut neighbours = header.columns.keys().filter(|other| other.is_like(model));
        of(&self.column).or_else(|| neighbours.find_map(of))
    }

    pub fn is_per_cent(self) -> bool {
        let is_marked = |cell: &Cell| cell.percent() != Percent::None;
        self.cell().is_some_and(is_marked) || self.measure().is_some_and(is_per_cent)
    }

    /// Turns numbers in its column's measure into the scenario's.
    pub fn factor(self) -> Option<f64> {
        let factor = |measure| self.factor_of(self.column.kind(), measure);
        self.measure().map_or(Some(1.0), factor)
    }

    pub fn factor_of(self, kind: Kind, measure: &str) -> Option<f64> {
        let stated = |own: &str| self.flag_as(self.column, Some(own));
        let (lack, remedy) = match self.table.measures.factor(kind, measure) {
            Ok(factor) => return Some(factor),
            Err(Mismatch::With(own)) => (
                format!("cannot be converted to {own}"),
                format!("convert it, or give {} if it is in that", stated(&own)),
            ),
            Err(Mismatch::NoTimeUnit(unit)) => (
                "needs the scenario's unit of time".to_owned(),
                format!("give that, as in --time-unit {}", unit.name()),
            ),
            Err(Mismatch::NoMoney) => (
                "needs the scenario's unit of money".to_owned(),
                format!("give that in `labels`, or {} if it is this", stated("1")),
            ),
        };
        self.refuse(format!("it is in `{measure}`, which {lack}"), remedy)
    }

    /// The number as it is written, and any measure that the cell gives it.
    pub fn written(self) -> Option<(f64, String)> {
        let cell = self.sound()?;
        let (number, measure) = match (&cell.value, cell.percent()) {
            (Value::Number(number, _), Percent::None) => (*number, ""),
            (Value::Number(number, _), Percent::Literal) => (*number, "%"),
            (Value::Number(number, _), Percent::Scales) => (scaled(*number, 100.0), "%"),
            (Value::Date, _) => {
                let remedy = "format the cell as a number, and type the value again";
                return self.refuse("the cell holds a date or time, not a number", remedy);
            }
            _ => return self.typed(&cell.text),
        };
        // Adding 0 turns -0 into 0.
        Some((number + 0.0, measure.to_owned()))
    }

    fn typed(self, text: &str) -> Option<(f64, String)> {
        let is_sound = |own: &Written| own.measure.is_empty() || measure::is_known(&own.measure);
        // MS Project marks an estimate so.
        let Some(Written { digits, measure }) =
            Written::of(text.trim_end_matches('?')).filter(is_sound)
        else {
            let span =
                Span::parse(text).or_else(|| self.is_not("a number", "write a plain one"))?;
            return Some((span.time_in(span.unit), span.unit.name().to_owned()));
        };
        let number = match digits {
            Digits::Whole(own) | Digits::Decimal(own, _) | Digits::Grouped(own, _) => own,
            Digits::Either(as_decimal, mark) => self.settled(as_decimal, mark)?,
        };
        Some((number + 0.0, measure))
    }

    /// The value of `1,200` or `1.200` in this table.
    fn settled(self, as_decimal: f64, mark: char) -> Option<f64> {
        let (table, text, thousands) = (self.table, self.text(), (as_decimal * 1000.0).round());
        let is_of_text =
            |cell: &Cell| table.header.column_at(cell.column).map(Column::kind) == Some(Kind::Text);
        let cells = table.rows.iter().flat_map(|row| &row.cells);
        let of_numbers = cells.filter(|cell| !is_of_text(cell));
        let marks = table.marks.get_or_init(|| Marks::of(of_numbers));
        // Programs write no trailing zeros, unless they write them everywhere.
        let is_round = thousands % 10.0 == 0.0;
        let is_suspect = is_round && marks.in_hundreds.contains(&self.cell()?.column);
        let between = |delimiter: u8| table.origin.delimiter == Some(delimiter);
        // A point beside decimal commas is not sure to: programs write decimal points whatever the locale.
        let groups = marks.grouping.contains(&mark) || (mark == ',' && !between(b';'));
        match (table.options.decimal, &Vec::from_iter(&marks.decimal)[..]) {
            (Some(named), _) if matches!(named, Decimal::Point) == (mark == '.') => {
                Some(as_decimal)
            }
            (Some(_), _) => Some(thousands),
            (_, &[&shown]) if shown == mark && !is_suspect => Some(as_decimal),
            (_, &[&shown]) if shown != mark && groups => Some(thousands),
            (_, []) if mark == '.' && !is_round && between(b',') => Some(as_decimal),
            _ => {
                let [point, comma] =
                    [[thousands, as_decimal], [as_decimal, thousands]][usize::from(mark == '.')];
                let cause =
                    format!("`{text}` is ambiguous: `{mark}` may mark decimals or thousands");
                let remedy = format!(
                    "give --decimal point if it is {point}, or --decimal comma if it is {comma}"
                );
                self.refuse(cause, remedy)
            }
        }
    }

    pub fn number(self) -> Option<f64> {
        let (number, measure) = self.written()?;
        let (kind, of_header) = (
            self.column.kind(),
            self.table.header.heading(self.column)?.factor,
        );
        let is_in_per_cent = || self.measure().is_some_and(is_per_cent);
        let is_time = !measure.is_empty() && measure::length(&measure).is_some();
        let factor = match (measure.as_str(), kind) {
            ("", _) => of_header,
            ("%", Kind::Rate | Kind::Flow) if is_in_per_cent() => of_header,
            ("%", Kind::Rate) => 0.01 * of_header,
            ("%", _) if kind == Kind::Share || self.column == Column::Demand => 0.01,
            ("%", Kind::Flow) => {
                let flag = self.flag_as(self.column, Some("%"));
                return self.is_not(
                    "a plain number",
                    format!("write one, or give {flag} if the demand is in per cent too"),
                );
            }
            (_, Kind::Length) if is_time => self.factor_of(kind, &measure)?,
            (_, Kind::Money | Kind::MoneyRate | Kind::Flow) if !is_time && measure != "%" => {
                // A currency's sign under `kEUR` or `EUR/h` only dresses the number.
                let is_dress = measure.chars().count() == 1 && self.measure().is_some();
                let own = self.factor_of(kind, &measure)?;
                if is_dress { of_header } else { own }
            }
            _ => return self.is_not("a plain number", "write one"),
        };
        Some(scaled(number, factor))
    }

    /// The number, if it is from 0 to the limit.
    pub fn amount(self) -> Option<f64> {
        let number = self.number()?;
        if !(0.0..=limits::NUMBER).contains(&number) {
            let cause = format!("{} is out of range", amount(number));
            return self.refuse(cause, "give a number from 0 to 1e15");
        }
        Some(number)
    }

    /// The working time under a calendar, where a day is not sure to be 24 hours, from the number that the cell gave.
    /// `bare` is the unit of a number that has none, if that is in doubt too.
    pub fn working_time(
        self,
        time: f64,
        calendar: &Calendar,
        bare: Option<TimeUnit>,
    ) -> Option<f64> {
        let of_cell = Written::of(self.text()).and_then(|own| measure::length(&own.measure));
        let length = of_cell.or(self.measure().and_then(measure::length));
        let unit = length.map(|(_, unit)| unit).or(bare);
        let unit = unit.filter(|unit| unit.counts_days() && time > 0.0);
        let (unit, hours) = match (unit, self.table.options.hours_per_day) {
            (None, _) | (_, Some(24.0)) => return Some(time),
            (Some(TimeUnit::Day), Some(hours)) => return Some(decimal(time * hours / 24.0)),
            (Some(TimeUnit::Day), None) => ("day", calendar.hours_per_day()),
            (Some(unit), _) => (unit.name(), 24.0),
        };
        let cause = format!("the working time is in {unit}s, and a day may be a shift or 24 hours");
        let remedy =
            format!("write it like `16 h`, or give --hours-per-day {hours} if that is a day");
        self.refuse(cause, remedy)
    }

    /// Under grades, the worst of them is 0.
    pub fn state(self) -> Option<usize> {
        let cell = self.required()?.sound()?;
        if let Some(grades) = &self.table.options.grades {
            return self.checked(grades.state(cell));
        }
        let remedy = "give a whole number, 0 for failed, or list your grades with --grades";
        let state = value(cell).filter(|state| state.fract() == 0.0 && (0.0..1e9).contains(state));
        Some(state.or_else(|| self.is_not("a state", remedy))? as usize)
    }

    /// The same for a unit that has so many states.
    pub fn state_among(self, states: usize) -> Option<usize> {
        match (self.state()?, &self.table.options.grades) {
            (state, Some(grades)) => self.checked(grades.state_among(state, states)),
            (state, None) => Some(state),
        }
    }
}
