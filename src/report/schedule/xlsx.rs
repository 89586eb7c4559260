//! The schedule as a workbook, with columns to fill in for `antmend replan`.

use rust_xlsxwriter::{
    DataValidation, DataValidationErrorStyle, ExcelDateTime, Format, Workbook, Worksheet, XlsxError,
};

use super::{in_order, repair, subsystems};
use crate::model::{Evaluation, Model};
use crate::report::{figures, phrases};
use crate::scenario::{Clock, Figure, Names};
use crate::support::text::width;

const PLANNED: [&str; 8] = [
    "job",
    "repair",
    "subsystem",
    "start",
    "end",
    "cost",
    "needs",
    "crew",
];
const PROGRESS: [&str; 5] = [
    "status",
    "remaining",
    "% complete",
    "actual end",
    "actual cost",
];
const STATUSES: [&str; 3] = ["done", "started", "not started"];
const DATE: &str = "yyyy-mm-dd hh:mm";
const HEADER_COLOUR: u32 = 0xDB_E8_F5;
const INPUT_COLOUR: u32 = 0xFF_F6_D9;
/// In characters.
const WIDTHS: std::ops::RangeInclusive<usize> = 12..=50;
const DATE_WIDTH: usize = 17;

enum Cell {
    Text(String),
    Number(f64),
    Time(f64),
}

/// Text is written as a string, which no spreadsheet takes for a formula, and unchanged, as `replan` reads it back.
fn write(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    cell: &Cell,
    clock: Option<Clock>,
) -> Result<(), XlsxError> {
    let date = |time: f64| {
        let date = clock?.date(time)?;
        let day = ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8)
            .ok()?;
        day.and_hms(date.hour() as u16, date.minute() as u8, date.second())
            .ok()
    };
    match cell {
        Cell::Text(text) => sheet.write_string(row, column, text),
        Cell::Number(number) => sheet.write_number(row, column, *number),
        Cell::Time(time) => match date(*time) {
            Some(date) => sheet.write_datetime_with_format(
                row,
                column,
                date,
                &Format::new().set_num_format(DATE),
            ),
            None => sheet.write_number(row, column, *time),
        },
    }
    .map(drop)
}

fn fill(sheet: &mut Worksheet, rows: &[Vec<Cell>], clock: Option<Clock>) -> Result<(), XlsxError> {
    let mut widths: Vec<usize> = Vec::new();
    for (row, cells) in (0..).zip(rows) {
        widths.resize(widths.len().max(cells.len()), *WIDTHS.start());
        for ((column, cell), widest) in (0..).zip(cells).zip(&mut widths) {
            write(sheet, row, column, cell, clock)?;
            *widest = (*widest).max(match cell {
                Cell::Text(text) => width(text) + 3,
                Cell::Time(_) => DATE_WIDTH,
                Cell::Number(_) => 0,
            });
        }
    }
    for (column, widest) in (0..).zip(widths) {
        sheet.set_column_width(column, widest.min(*WIDTHS.end()) as f64)?;
    }
    Ok(())
}

pub fn workbook(model: &Model, evaluation: &Evaluation) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    jobs(
        workbook.add_worksheet().set_name("Jobs")?,
        model,
        evaluation,
    )?;
    summary(
        workbook.add_worksheet().set_name("Plan")?,
        model,
        evaluation,
    )?;
    workbook.save_to_buffer()
}

fn jobs(sheet: &mut Worksheet, model: &Model, evaluation: &Evaluation) -> Result<(), XlsxError> {
    let scenario = &model.scenario;
    let (names, subsystems, clock) = (
        Names::of(scenario),
        subsystems(scenario),
        scenario.mission.clock(),
    );
    let due = (!model.work.dues.is_empty()).then_some("due");
    let titles = || PLANNED.into_iter().chain(due).chain(PROGRESS);
    let mut rows: Vec<Vec<Cell>> =
        vec![titles().map(|title| Cell::Text(title.to_owned())).collect()];
    for job in in_order(evaluation) {
        let due = due.map(|_| job.due.map_or(Cell::Text(String::new()), Cell::Time));
        let mut cells = vec![
            Cell::Text(names.name(job.id).to_owned()),
            Cell::Text(repair(&names, job)),
            Cell::Text(
                job.id
                    .unit()
                    .map_or("", |unit| subsystems[unit.index()])
                    .to_owned(),
            ),
            Cell::Time(job.start),
            Cell::Time(job.end),
            Cell::Number(job.cost),
            Cell::Text(phrases::needs(names.needs(job.job()))),
            job.crew.map_or(Cell::Text(String::new()), |crew| {
                Cell::Number(crew.number() as f64)
            }),
        ];
        cells.extend(due);
        rows.push(cells);
    }
    fill(sheet, &rows, clock)?;

    let (last_row, status) = (
        evaluation.schedule.len() as u32,
        (titles().count() - PROGRESS.len()) as u16,
    );
    for (column, title) in (0..).zip(titles()) {
        let colour = if column < status {
            HEADER_COLOUR
        } else {
            INPUT_COLOUR
        };
        let format = Format::new().set_background_color(colour);
        sheet.write_string_with_format(0, column, title, &format.clone().set_bold())?;
        let is_date = title == "actual end" && clock.is_some();
        let format = if is_date {
            format.set_num_format(DATE)
        } else {
            format
        };
        if is_date {
            sheet.set_column_width(column, DATE_WIDTH as f64)?;
        }
        for row in (1..=last_row).filter(|_| column >= status) {
            sheet.write_blank(row, column, &format)?;
        }
    }
    // Other words for a status are read too, so the list only suggests.
    let statuses = DataValidation::new()
        .allow_list_strings(&STATUSES)?
        .set_error_style(DataValidationErrorStyle::Information);
    sheet.add_data_validation(1, status, last_row.max(1), status, &statuses)?;
    sheet.autofilter(0, 0, last_row, status + PROGRESS.len() as u16 - 1)?;
    sheet.set_freeze_panes(1, 1).map(drop)
}

fn summary(sheet: &mut Worksheet, model: &Model, evaluation: &Evaluation) -> Result<(), XlsxError> {
    let scenario = &model.scenario;
    let text = |title: &str, text: String| vec![Cell::Text(title.to_owned()), Cell::Text(text)];
    let mut rows = vec![
        text("Scenario", scenario.name.clone()),
        text("Mission", phrases::mission(model)),
    ];
    rows.extend(
        evaluation
            .violations
            .iter()
            .map(|broken| text("Missed", phrases::violation(model, broken))),
    );
    let is_told = |figure: &Figure| *figure != Figure::TotalCost || scenario.counts_total_cost();
    rows.extend(
        Figure::OBJECTIVES
            .into_iter()
            .filter(is_told)
            .map(|figure| {
                vec![
                    Cell::Text(figure.traits().title.to_owned()),
                    Cell::Number(evaluation.figure(figure)),
                    Cell::Text(figures::label(scenario, figure).to_owned()),
                ]
            }),
    );
    let unit = scenario
        .time_unit()
        .map_or("the scenario's unit".to_owned(), |unit| {
            format!("{}s", unit.name())
        });
    let help = format!(
        "Fill in the yellow columns of Jobs for `antmend replan --progress`. Remaining is working time, in {unit}."
    );
    rows.push(text("Progress", help));
    fill(sheet, &rows, None)
}
