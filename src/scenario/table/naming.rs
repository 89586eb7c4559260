//! Which column each header names in a kind of table.
//!
//! The user's word comes first, and then the manual's names. Another name counts only for a column
//! that the table would otherwise lack, so it never changes how a table with the manual's is read.

use std::collections::BTreeMap;

use super::column::{Column, Heading};
use super::grid::{Cell, Row};
use super::numerals::is_figure;
use super::options::NamedColumn;
use super::purpose::Purpose;
use crate::scenario::TimeUnit;

/// Other headers for a column, as their letters, the likeliest first.
const OTHER_NAMES: [(Column, &str); 11] = [
    (
        Column::Unit,
        "unitid asset assetid assetname assetno assetnumber assettag equipment equipmentid \
         equipmentname equipmentno tag tagno tagnumber machine component item id",
    ),
    (
        Column::State,
        "condition conditionstate conditiongrade conditionrating conditionscore grade rating status",
    ),
    (Column::Type, "assettype equipmenttype"),
    (Column::Task, "taskname activity activityname jobname work"),
    (Column::Status, "state progress jobstatus taskstatus done"),
    (
        Column::Remaining,
        "remainingtime remainingduration remainingwork remaininghours remainingdays left hoursleft timeleft togo",
    ),
    (
        Column::Complete,
        "percentcomplete percentdone pctcomplete percent completed workcomplete",
    ),
    (Column::End, "finish ended finished"),
    (
        Column::ActualEnd,
        "actualfinish actualenddate actualfinishdate completedon completiondate",
    ),
    (
        Column::Event,
        "eventtype worktype typeofwork wotype workordertype ordertype jobtype maintenancetype action",
    ),
    (Column::Count, "n number quantity qty frequency freq"),
];
/// The manual's headers for the columns of some tables only.
const PROGRESS_NAMES: [(&str, Column); 12] = [
    ("job", Column::Unit),
    ("unit", Column::Unit),
    ("task", Column::Task),
    ("status", Column::Status),
    ("remaining", Column::Remaining),
    ("complete", Column::Complete),
    ("repair", Column::Repair),
    ("end", Column::End),
    ("enddate", Column::EndDate),
    ("actualend", Column::ActualEnd),
    ("cost", Column::Cost),
    ("actualcost", Column::ActualCost),
];
const LIFE_NAMES: [(&str, Column); 4] = [
    ("event", Column::Event),
    ("entryage", Column::EntryAge),
    ("soundat", Column::SoundAt),
    ("count", Column::Count),
];

/// The column of a table of progress or of lives that the manual heads with these letters.
pub fn of_progress_or_lives(letters: &str) -> Option<Column> {
    let mut names = PROGRESS_NAMES.into_iter().chain(LIFE_NAMES);
    names
        .find(|(name, _)| *name == letters)
        .map(|(_, column)| column)
}
const DATE_NAMES: [&str; 5] = [
    "date",
    "datetime",
    "timestamp",
    "inspectiondate",
    "inspected",
];
const DATE_WORDS: &str = "datetime timestamp inspected datum fecha operday";
const CLOCK_WORDS: &str =
    "time hour hr he hourending period interval mtu heure heures uhrzeit zeit hora";

pub struct Naming<'a> {
    row: &'a Row,
    /// What each cell of the row names, by its column in the sheet.
    pub headings: BTreeMap<usize, Heading>,
    /// Whether a column that tells the kind of table goes by another name than the manual's.
    pub has_other_names: bool,
}

fn words(header: &str) -> impl Iterator<Item = String> {
    let words = header.split(|c: char| !c.is_alphabetic());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn has_word(header: &str, known: &str) -> bool {
    words(header).any(|word| known.split(' ').any(|known| known == word))
}

/// Whether a header promises dates, as `Survey date` does.
pub fn promises_dates(header: &str) -> bool {
    let is_date = |word: String| word.ends_with("date") && !word.ends_with("update");
    words(header).any(is_date)
        || has_word(header, DATE_WORDS)
        || words(header).collect::<String>() == "timestamp"
}

fn promises_times(header: &str) -> bool {
    has_word(header, CLOCK_WORDS) && !has_word(header, "zone type")
}

/// The unit of time that a header spells out, as `Running hours` does.
pub fn unit_in(header: &str) -> Option<TimeUnit> {
    const SHORTEST: usize = 3;
    let mut long_words = words(header).filter(|word| word.len() >= SHORTEST);
    long_words.find_map(|word| TimeUnit::named(word.trim_end_matches("ending")))
}

impl<'a> Naming<'a> {
    /// `below` are the next rows, which show what a column holds.
    pub fn of(row: &'a Row, below: &[Row], purpose: Purpose, named: &[NamedColumn]) -> Self {
        let heading = |cell: &Cell| {
            let mut heading = Heading::of(&cell.text);
            heading.column = by_the_manual(&heading, purpose);
            (cell.column, heading)
        };
        let mut naming = Self {
            row,
            headings: row.cells.iter().map(heading).collect(),
            has_other_names: false,
        };
        for named in named.iter().filter(|named| purpose.reads(named.column)) {
            naming.follow(named);
        }
        for (column, names) in OTHER_NAMES {
            // An import names its types in the file, so it takes only the manual's header for them.
            let is_type_of_import = column == Column::Type && matches!(purpose, Purpose::Import);
            if purpose.reads(column) && !naming.has(column) && !is_type_of_import {
                let found = names.split(' ').find_map(|name| naming.free_named(name));
                naming.has_other_names |= found.is_some()
                    && (column == Column::State
                        || column
                            == if matches!(purpose, Purpose::Lives) {
                                Column::Event
                            } else {
                                Column::Unit
                            });
                naming.set(found, column);
            }
        }
        if purpose.reads(Column::Time) {
            naming.name_times(purpose);
        }
        if purpose.reads(Column::Demand) && naming.has(Column::Time) && !naming.has(Column::Demand)
        {
            naming.has_other_names = true;
            naming.name_demand(below);
        }
        naming
    }

    pub fn has(&self, column: Column) -> bool {
        !self.all_of(column).is_empty()
    }

    fn all_of(&self, column: Column) -> Vec<usize> {
        let headings = self.headings.iter();
        let own = headings.filter(|(_, heading)| heading.column == Some(column));
        own.map(|(index, _)| *index).collect()
    }

    fn set(&mut self, index: Option<usize>, column: Column) {
        if let Some(heading) = index.and_then(|index| self.headings.get_mut(&index)) {
            heading.column = Some(column);
        }
    }

    /// The headers that name nothing yet, and pass a test.
    fn free(&self, passes: &dyn Fn(&str) -> bool) -> Vec<usize> {
        let is_free = |cell: &&Cell| self.headings[&cell.column].column.is_none();
        let cells = self.row.cells.iter().filter(is_free);
        let passing = cells.filter(|cell| !cell.is_merged && passes(&cell.text));
        passing.map(|cell| cell.column).collect()
    }

    fn free_named(&self, letters: &str) -> Option<usize> {
        let is_it = |heading: &Heading| heading.column.is_none() && heading.letters == letters;
        let (index, _) = self.headings.iter().find(|(_, heading)| is_it(heading))?;
        Some(*index)
    }

    fn follow(&mut self, named: &NamedColumn) {
        let cells = || self.row.cells.iter();
        let whole = cells().find(|cell| named.matches(&cell.text));
        let without_measure =
            || cells().find(|cell| named.matches(&self.headings[&cell.column].words));
        let Some(cell) = whole.or_else(without_measure) else {
            return;
        };
        for (index, heading) in &mut self.headings {
            if *index == cell.column {
                heading.column = Some(named.column);
                heading.is_users = true;
            } else if heading.column == Some(named.column) {
                heading.column = Some(Column::Notes);
            }
        }
    }

    /// The times stand in one column, or in one for the date and one for the time of day. The date
    /// may in turn be a year, a month and a day.
    fn name_times(&mut self, purpose: Purpose) {
        let is_load = matches!(purpose, Purpose::Load);
        let is_clock = |index: &usize| self.headings[index].letters == "time";
        match self.all_of(Column::Time)[..] {
            [] => self.has_other_names |= is_load,
            [first, second] if is_clock(&first) != is_clock(&second) => {
                let clock = [first, second].into_iter().find(is_clock);
                return self.set(clock, Column::TimeOfDay);
            }
            [only] if is_load && is_clock(&only) && !self.headings[&only].is_users => {
                if self.name_date(is_load) {
                    self.set(Some(only), Column::TimeOfDay);
                }
                return;
            }
            _ => return,
        }
        if !self.name_date(is_load) {
            let clocks = self.free(&promises_times);
            let with_units = self.free(&|header| unit_in(header).is_some());
            let time = self.one_of(&clocks, is_load);
            self.set(time.or(self.one_of(&with_units, is_load)), Column::Time);
        } else if is_load && !self.has(Column::TimeOfDay) {
            let clock = self.free(&promises_times).first().copied();
            self.set(clock, Column::TimeOfDay);
        }
    }

    /// Returns whether there is a date to name.
    fn name_date(&mut self, is_load: bool) -> bool {
        let [year, month, day] = ["year", "month", "day"].map(|part| self.free_named(part));
        let date = self.one_of(&self.free(&promises_dates), is_load);
        if date.is_some() {
            self.set(date, Column::Time);
        } else if year.and(month).and(day).is_some() {
            self.set(year, Column::Year);
            self.set(month, Column::Month);
            self.set(day, Column::Time);
        } else {
            return false;
        }
        true
    }

    /// The times of a load tell one moment in several ways, of which UTC is the surest. Those of a
    /// history may be of different events.
    fn one_of(&self, candidates: &[usize], is_load: bool) -> Option<usize> {
        let is_universal = |index: &&usize| {
            let header = self.row.at(**index);
            header.is_some_and(|header| has_word(&header.text, "utc gmt"))
        };
        let chosen = candidates.iter().find(is_universal).or(candidates.first());
        chosen.filter(|_| is_load || candidates.len() == 1).copied()
    }

    /// The one column of numbers, or else the one among them whose header speaks of a load.
    fn name_demand(&mut self, below: &[Row]) {
        let of_numbers = numeric_columns(self.row, below);
        let among_numbers = |mut indices: Vec<usize>| {
            indices.retain(|index| of_numbers.contains(index));
            <[usize; 1]>::try_from(indices).ok().map(|[only]| only)
        };
        let speaks_of_load = |header: &str| {
            let header = header.to_lowercase();
            header.contains("load") || header.contains("demand")
        };
        let only = among_numbers(self.free(&|header| !promises_times(header)));
        let demand = only.or(among_numbers(self.free(&speaks_of_load)));
        self.set(demand, Column::Demand);
    }
}

/// The columns under a header in which most of the filled cells are numbers.
pub fn numeric_columns(header: &Row, below: &[Row]) -> Vec<usize> {
    let is_numeric = |column: &usize| {
        let cells = below.iter().filter_map(|row| row.at(*column));
        2 * cells.clone().filter(|cell| is_figure(cell)).count() > cells.count()
    };
    let words = header.cells.iter().filter(|cell| !is_figure(cell));
    words.map(|cell| cell.column).filter(is_numeric).collect()
}

fn by_the_manual(heading: &Heading, purpose: Purpose) -> Option<Column> {
    let letters = heading.letters.as_str();
    match (purpose, heading.column) {
        (Purpose::Load, _) => match heading.words.trim().to_lowercase().as_str() {
            "time" => Some(Column::Time),
            "demand" | "load" => Some(Column::Demand),
            _ => None,
        },
        (Purpose::Progress, column) => {
            let own = of_progress_or_lives(letters).filter(|own| purpose.reads(*own));
            own.or(column.filter(|column| *column == Column::Unit))
        }
        (Purpose::Lives, None)
            if of_progress_or_lives(letters).is_some_and(Column::is_of_lives) =>
        {
            of_progress_or_lives(letters)
        }
        (Purpose::History | Purpose::Lives, None)
            if letters == "time" || DATE_NAMES.contains(&letters) =>
        {
            Some(Column::Time)
        }
        (Purpose::History | Purpose::Lives | Purpose::Import, None)
            if matches!(letters, "type" | "unittype") =>
        {
            Some(Column::Type)
        }
        (_, column) => column,
    }
}
