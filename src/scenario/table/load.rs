//! A load table: the demand from each time on, in absolute figures.

use std::collections::HashMap;

use super::column::Column;
use super::delimited::{self, Reader};
use super::grid::{Cell, Row, too_many};
use super::header::{Header, MOST_TITLE_ROWS};
use super::measure::{is_bracketed, split_off};
use super::numbers::Numbers;
use super::sheet::{Origin, Table};
use super::source::Source;
use super::warnings::Warnings;
use super::workbook::{self, is_workbook};
use crate::scenario::{Mission, ProfilePiece, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::amount;

/// Sets the mission's demand to the table's largest, and its profile to match.
pub fn apply_load(
    source: Source,
    mission: &mut Mission,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    let table = if is_workbook(&source.bytes) {
        from_workbook(&source)?
    } else {
        from_text(&source, warnings)?
    };
    let loads = loads(&table, warnings)?;
    let peak = loads.iter().map(|load| load.demand).fold(0.0, f64::max);
    let piece = |load: &Load| ProfilePiece {
        from: load.time,
        factor: if peak > 0.0 { load.demand / peak } else { 1.0 },
    };
    mission.demand = peak;
    mission.demand_profile = loads.iter().map(piece).collect();
    Ok(())
}

struct Load {
    time: f64,
    demand: f64,
}

fn column_of(cell: &Cell) -> Option<Column> {
    let words = split_off(&cell.text).map_or(cell.text.as_str(), |(words, _)| words);
    match words.trim().to_lowercase().as_str() {
        "time" => Some(Column::Time),
        "demand" | "load" => Some(Column::Demand),
        _ => None,
    }
}

fn is_header(row: &Row) -> bool {
    let has = |wanted: Column| row.cells.iter().any(|cell| column_of(cell) == Some(wanted));
    has(Column::Time) && has(Column::Demand)
}

fn no_header(name: &str) -> Refusal {
    Refusal::new(
        name,
        "no row has the headers `time` and `demand`",
        "put them above the two columns",
    )
}

fn from_text(source: &Source, warnings: &mut Warnings) -> Result<Table, Refusal> {
    let name = &source.name;
    let text = source.text(warnings)?;
    let reader = |delimiter: u8| Reader::new(name, &text, delimiter, None);
    let finds_header = |delimiter: &u8| {
        let mut top = reader(*delimiter)
            .map_while(Result::ok)
            .take(MOST_TITLE_ROWS);
        top.any(|row| is_header(&row))
    };
    let delimiter = delimited::delimiters(&text)
        .find(finds_header)
        .ok_or_else(|| no_header(name))?;
    let origin = Origin {
        name: name.clone(),
        delimiter: Some(delimiter),
        ..Origin::default()
    };
    let mut rows = reader(delimiter);
    let table = table(origin, &mut rows);
    warnings.extend(rows.warnings.into_problems());
    table
}

fn from_workbook(source: &Source) -> Result<Table, Refusal> {
    let is_wanted = |name: &str, is_hidden: bool| source.wants_sheet(name, is_hidden);
    let mut sheets = workbook::sheets(&source.name, &source.bytes, &is_wanted, limits::TABLE_ROWS)?;
    sheets.retain(|sheet| sheet.rows.iter().take(MOST_TITLE_ROWS).any(is_header));
    let sheet = sheets.pop().ok_or_else(|| no_header(&source.name))?;
    if let Some(other) = sheets.first() {
        let cause = format!(
            "the sheets `{}` and `{}` both hold a load",
            other.name, sheet.name
        );
        return Err(Refusal::new(
            &source.name,
            cause,
            "name the one you mean with --sheet",
        ));
    }
    let origin = Origin {
        name: format!("{}, sheet {}", source.name, sheet.name),
        is_stale: sheet.is_stale,
        ..Origin::default()
    };
    table(origin, &mut sheet.rows.into_iter().map(Ok))
}

/// The rows under the header, without rules and without a line of units of measure.
fn table(
    origin: Origin,
    rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
) -> Result<Table, Refusal> {
    let header_row = rows.map_while(Result::ok).find(is_header);
    let mut header = Header::new(header_row.ok_or_else(|| no_header(&origin.name))?);
    header.columns.clear();
    for cell in header.row.cells.iter().filter(|cell| !cell.is_merged) {
        if let Some(column) = column_of(cell)
            && header.columns.insert(column, cell.column).is_some()
        {
            let cause = format!("duplicate: two columns are `{column}`");
            return Err(Refusal::new(origin.name, cause, "keep one of the two"));
        }
    }
    let mut table = Table {
        origin,
        header,
        rows: Vec::new(),
        misaligned: HashMap::new(),
    };
    for row in rows {
        let mut row = row?;
        if row.is_rule() || row.cells.iter().all(|cell| is_bracketed(&cell.text)) {
            continue;
        }
        if table.rows.len() == limits::PROFILE_PIECES {
            return Err(too_many(&table.origin.name, limits::PROFILE_PIECES, "rows"));
        }
        if let Some(stray) = row
            .cells
            .iter()
            .find(|cell| table.header.row.at(cell.column).is_none())
        {
            let cause = format!("`{}` stands under no header", stray.text);
            let remedy = "look for a comma in an unquoted number, or give the column a header";
            return Err(Refusal::new(
                table.place_at(&row, stray.column),
                cause,
                remedy,
            ));
        }
        row.cells.retain(|cell| {
            table
                .header
                .columns
                .values()
                .any(|read| *read == cell.column)
        });
        table.rows.push(row);
    }
    if table.rows.is_empty() {
        let remedy = "add a row for each time at which the demand changes";
        return Err(Refusal::new(
            table.origin.name,
            "there are no rows under the header",
            remedy,
        ));
    }
    Ok(table)
}

fn loads(table: &Table, warnings: &mut Warnings) -> Result<Vec<Load>, Refusal> {
    let numbers = Numbers::of(table);
    let mut problems: Vec<Problem> = Vec::new();
    let mut loads: Vec<Load> = Vec::new();
    for row in &table.rows {
        let mut read = |column: Column| {
            let problem = |cause: String| {
                Problem::new(
                    table.place(row, column),
                    cause,
                    "give a number from 0 to 1e15",
                )
            };
            let Some(cell) = table.cell(row, column) else {
                problems.push(problem(format!("the {column} is missing")));
                return f64::NAN;
            };
            let number = numbers.read(row, column, cell, &mut problems, warnings);
            if number.clamp(0.0, limits::NUMBER).total_cmp(&number).is_ne() {
                problems.push(problem(format!("{} is out of range", amount(number))));
            }
            number
        };
        let load = Load {
            time: read(Column::Time),
            demand: read(Column::Demand),
        };
        let place = || table.place(row, Column::Time);
        match loads.last() {
            None if load.time > 0.0 => {
                let cause = format!("the first time is {}", load.time);
                problems.push(Problem::new(
                    place(),
                    cause,
                    "count time from 0, the start of the mission",
                ));
            }
            Some(previous) if previous.time >= load.time => {
                let cause = format!("out of order: {} follows {}", load.time, previous.time);
                problems.push(Problem::new(
                    place(),
                    cause,
                    "sort the rows by time, with each time once",
                ));
            }
            _ => {}
        }
        loads.push(load);
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
    }
    Refusal::unless(problems, loads)
}
