//! A table's header: which row it is, which kind of table it heads, and which column each of its cells names.

use std::collections::BTreeMap;

use super::column::{Column, Kind};
use super::grid::{Cell, Row};
use super::heading::Heading;
use super::measure::{is_bracketed, length};
use super::numerals::{is_number, plain, starts_as_number};
use super::options::Options;
use super::schema::Schema;

/// Filled rows that may stand above the header.
pub const MOST_TITLE_ROWS: usize = 50;
/// A name of this rank or a later one could head other things too, so it does not tell the kind of a table.
pub const WEAK_RANK: usize = 2;
/// More than any column has.
const RANKS: isize = 10;
/// Fewer whole numbers follow on by chance.
const LEAST_NUMBERED_ROWS: usize = 4;

#[derive(Clone)]
pub struct Header {
    pub schema: &'static Schema,
    /// Numbered 0 if the table has none.
    pub row: Row,
    /// Units of measure, or the states under a merged `Capacity`.
    pub second_line: Option<Row>,
    /// By their places in the sheet.
    pub headings: BTreeMap<usize, Heading>,
    pub columns: BTreeMap<Column, usize>,
    pub last_read: usize,
    /// The headers that name a column as well as the one that was taken for it.
    pub rivals: Vec<(Column, usize)>,
    /// A second kind of table that it heads as well.
    pub other_kind: Option<&'static str>,
}

/// Whether a column only numbers the rows.
pub fn numbers_the_rows(below: &[Row], place: usize) -> bool {
    let number = |row: &Row| plain(&row.at(place)?.text);
    let numbers: Vec<f64> = below.iter().filter_map(number).collect();
    numbers.len() >= LEAST_NUMBERED_ROWS && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

impl Header {
    /// The row that best heads any of these kinds of table. It may lack columns.
    pub fn find(rows: &[Row], schemas: &[&'static Schema], options: &Options) -> Option<Self> {
        let top = &rows[..rows.len().min(MOST_TITLE_ROWS)];
        let mut bests: Vec<Option<Self>> = vec![None; schemas.len()];
        for (index, row) in top.iter().enumerate() {
            let worded = row
                .cells
                .iter()
                .filter(|cell| cell.text.contains(char::is_alphabetic));
            if worded.count() < 2 {
                continue;
            }
            let below = &top[index + 1..];
            for (best, schema) in bests.iter_mut().zip(schemas) {
                let mut header = Self::of(row, None, below, schema, options);
                let next = below.iter().find(|row| !row.is_rule());
                if next.is_some_and(|next| header.continues_in(next)) {
                    header = Self::of(row, next, below, schema, options);
                }
                if best
                    .as_ref()
                    .is_none_or(|best| header.fitness() > best.fitness())
                {
                    *best = Some(header);
                }
            }
        }
        let mut bests: Vec<Self> = bests.into_iter().flatten().collect();
        if !bests.iter().any(Self::is_whole) {
            bests.extend(Self::implied(top, schemas[0]));
        }
        let mut telling = bests
            .iter()
            .filter(|header| header.is_whole() && header.tells_kind());
        if let Some((first, second)) = telling.next().zip(telling.next()) {
            return Some(Self {
                other_kind: Some(second.schema.kind),
                ..first.clone()
            });
        }
        // A row that is mostly numbers is data, even if a name in it reads as a column.
        bests.retain(|header| {
            let cells = &header.row.cells;
            header.is_whole()
                || 2 * cells.iter().filter(|cell| is_number(cell)).count() <= cells.len()
        });
        bests.into_iter().rev().max_by_key(Self::fitness)
    }

    /// The header that rows of just a name and a number leave out.
    fn implied(rows: &[Row], schema: &'static Schema) -> Option<Self> {
        let mut readings = rows.iter().filter(|row| !row.is_rule()).peekable();
        let first = *readings.peek()?;
        let cells = first.cells.iter().zip(["unit", "state"]);
        let row = Row {
            cells: cells
                .filter_map(|(cell, text)| Cell::text(cell.column, text))
                .collect(),
            ..Row::default()
        };
        let is_bare =
            readings.all(|row| matches!(row.cells.as_slice(), [_, state] if is_number(state)));
        is_bare
            .then(|| Self::of(&row, None, rows, schema, &Options::default()))
            .filter(Self::is_whole)
    }

    /// `below` are the next rows, which show what a column holds.
    fn of(
        row: &Row,
        second_line: Option<&Row>,
        below: &[Row],
        schema: &'static Schema,
        options: &Options,
    ) -> Self {
        // A header that is merged across names its column once.
        let cells = row.cells.iter().filter(|cell| !cell.is_merged);
        let mut header = Self {
            schema,
            row: row.clone(),
            second_line: second_line.cloned(),
            headings: cells
                .map(|cell| (cell.column, Heading::of(&cell.text)))
                .collect(),
            columns: BTreeMap::new(),
            last_read: 0,
            rivals: Vec::new(),
            other_kind: None,
        };
        if let Some(second_line) = second_line {
            header.absorb(second_line);
        }
        header.follow(options);
        for &(column, names) in schema.names {
            header.take_by_names(column, names, below);
        }
        let spelt = header
            .free()
            .filter_map(|(place, heading)| Some((heading.spelt()?, place)));
        for (column, place) in spelt.collect::<Vec<(Column, usize)>>() {
            let has_names = schema.names.iter().any(|(own, _)| *own == column);
            let is_users = options.columns.iter().any(|named| named.column == column);
            if column == Column::Notes || (schema.reads(column) && !has_names && !is_users) {
                header.take(column, place, 0);
            }
        }
        header.last_read = header.columns.values().copied().max().unwrap_or(0);
        header
    }

    /// The user's word comes first.
    fn follow(&mut self, options: &Options) {
        for named in &options.columns {
            let whole = self.free().find(|(_, own)| named.matches(&own.text));
            let found = whole.or_else(|| self.free().find(|(_, own)| named.matches(&own.words)));
            if let Some((place, _)) = found.filter(|_| named.applies_to(self.schema)) {
                let measure = &mut self.take(named.column, place, 0).measure;
                *measure = named.measure.clone().or(measure.take());
            }
        }
    }

    fn take_by_names(&mut self, column: Column, names: &str, below: &[Row]) {
        let is_day = self.text(Column::Time).eq_ignore_ascii_case("day");
        if self.has(column) || (matches!(column, Column::Year | Column::Month) && !is_day) {
            return;
        }
        let kind = column.kind();
        let holds_amounts = |place: usize| {
            let cells = below.iter().filter_map(|row| row.at(place));
            let mut cells = cells.filter(|cell| !cell.is_placeholder()).peekable();
            (cells.peek().is_none() || cells.any(starts_as_number))
                && !numbers_the_rows(below, place)
        };
        let rank_of = |(place, heading): (usize, &Heading)| {
            let rank = names.split('|').position(|rank| heading.is_among(rank))?;
            // Beside `state`, a `state (2024)` is some other column.
            let has_remark = heading.measure.is_some() && matches!(kind, Kind::Text | Kind::State);
            let is_qualified = has_remark || !heading.numbers.is_empty();
            let fits = rank == 0 || !kind.is_amount() || holds_amounts(place);
            fits.then_some((rank + usize::from(is_qualified), place))
        };
        // As in `Mean time to failure (MTTF)`.
        let is_name = |text: &mut String| {
            kind == Kind::Length && length(text).is_none() && Heading::of(text).is_among(names)
        };
        let ranked: Vec<(usize, usize)> = self.free().filter_map(rank_of).collect();
        let best = ranked.iter().map(|(rank, _)| *rank).min();
        for (rank, place) in ranked.into_iter().filter(|(rank, _)| Some(*rank) == best) {
            self.take(column, place, rank).measure.take_if(is_name);
        }
    }

    fn take(&mut self, column: Column, place: usize, rank: usize) -> &mut Heading {
        if column != Column::Notes && *self.columns.entry(column).or_insert(place) != place {
            self.rivals.push((column, place));
        }
        let heading = self.headings.entry(place).or_default();
        (heading.column, heading.rank) = (Some(column), rank);
        heading
    }

    /// Whether a row names nothing and holds no value, but says more of some header.
    fn continues_in(&self, row: &Row) -> bool {
        let mut new = self.news_in(row).peekable();
        let could_be_measure = |cell: &Cell| match self.column_at(cell.column).map(Column::kind) {
            _ if is_bracketed(&cell.text) || self.joined(cell).is_some() => true,
            Some(Kind::Text | Kind::State) => false,
            Some(Kind::Moment) => !cell.text.contains(char::is_numeric),
            Some(_) => !is_number(cell),
            None => true,
        };
        let is_of_column =
            |cell: &Cell| self.column_at(cell.column).is_some() || self.joined(cell).is_some();
        new.peek().is_some() && new.all(could_be_measure) && self.news_in(row).any(is_of_column)
    }

    fn news_in<'a>(&self, row: &'a Row) -> impl Iterator<Item = &'a Cell> {
        let repeats = |cell: &Cell| {
            self.row
                .at(cell.column)
                .is_some_and(|above| above.text == cell.text)
        };
        row.cells
            .iter()
            .filter(move |cell| !repeats(cell) && !cell.is_placeholder())
    }

    fn absorb(&mut self, row: &Row) {
        let heading = |cell: &Cell| {
            let measured = || {
                Some(Heading {
                    measure: Some(cell.text.trim_matches(['(', ')', '[', ']']).to_owned()),
                    ..self.headings.get(&cell.column)?.clone()
                })
            };
            Some((cell.column, self.joined(cell).or_else(measured)?))
        };
        let headings: Vec<(usize, Heading)> = self.news_in(row).filter_map(heading).collect();
        self.headings.extend(headings);
    }

    /// The column that a cell names together with the header above it. In CSV, a merged header
    /// stands only over the first of its columns.
    fn joined(&self, cell: &Cell) -> Option<Heading> {
        let (_, above) = self.headings.range(..=cell.column).next_back()?;
        let mut heading = Heading::of(&format!("{} {}", above.words, cell.text));
        heading.measure = heading.measure.or(above.measure.clone());
        (above.spelt().is_none() && heading.spelt().is_some()).then_some(heading)
    }

    /// The headers that name nothing yet, with their places.
    pub fn free(&self) -> impl Iterator<Item = (usize, &Heading)> {
        let headings = self
            .headings
            .iter()
            .map(|(place, heading)| (*place, heading));
        headings.filter(|(_, heading)| heading.column.is_none())
    }

    /// The first column of each list that the table needs and lacks.
    pub fn missing(&self) -> impl Iterator<Item = Column> {
        let needs = self.schema.needs.iter();
        needs
            .filter(|any| !any.iter().any(|column| self.has(*column)))
            .map(|any| any[0])
    }

    pub fn is_whole(&self) -> bool {
        self.missing().next().is_none()
    }

    fn tells_kind(&self) -> bool {
        let mut headings = self.schema.needs[0]
            .iter()
            .filter_map(|column| self.heading(*column));
        headings.any(|heading| heading.rank < WEAK_RANK)
    }

    /// Orders the readings of a file by the columns that they find, and then by how plain their names are.
    pub fn fitness(&self) -> (bool, bool, isize, isize) {
        let ranks = self.columns.values().map(|place| self.headings[place].rank);
        let plainness: isize = ranks.map(|rank| RANKS - rank as isize).sum();
        let missing = self.missing().count() as isize;
        (missing == 0, self.tells_kind(), -missing, plainness)
    }

    pub fn has(&self, column: Column) -> bool {
        self.columns.contains_key(&column)
    }

    pub fn heading(&self, column: Column) -> Option<&Heading> {
        self.headings.get(self.columns.get(&column)?)
    }

    /// A column's header as it is written.
    pub fn text(&self, column: Column) -> &str {
        self.heading(column).map_or("", |heading| &heading.text)
    }

    /// What is read from a place in the sheet.
    pub fn column_at(&self, place: usize) -> Option<Column> {
        self.headings
            .get(&place)?
            .column
            .filter(|column| *column != Column::Notes)
    }
}
