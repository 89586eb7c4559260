//! Histories of inspections, with their dates in the forms that people have.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;
use crate::scenario::TimeUnit;

fn history(bytes: impl AsRef<[u8]>, unit: Option<TimeUnit>) -> Result<Vec<UnitType>, String> {
    match read_records(
        source(bytes),
        &LifeOptions::default(),
        unit,
        None,
        &Log::default(),
    ) {
        Ok(Records::History(history)) => Ok(history.types),
        Ok(Records::Lives(_)) => Err("lives".to_owned()),
        Err(refusal) => Err(refusal.to_string()),
    }
}

fn days_between(first: &str, second: &str) -> Result<f64, String> {
    let types = history(
        format!("Unit;Date;State\nP;{second};0\nP;{first};1\n"),
        Some(TimeUnit::Day),
    )?;
    let inspections = &types[0].units[0].inspections;
    assert_eq!([inspections[0].state, inspections[1].state], [1, 0]);
    Ok(inspections[1].time - inspections[0].time)
}

#[test]
fn dates_are_read_in_any_form_that_is_beyond_doubt() {
    for (first, second, days) in [
        ("2024-02-03", "2024-03-14", 40.0),
        ("2024-02-03T06:00", "2024-03-14 18:00:00", 40.5),
        ("2024-02-03T00:00Z", "2024-03-14T06:00+06:00", 40.0),
        ("2024/2/3", "2024/3/14", 40.0),
        ("03.02.2024", "04.03.2024 12:00", 30.5),
        ("03/02/2024", "14/03/2024", 40.0),
        ("2/3/2024", "3/14/2024 6:00 PM", 40.75),
        ("2/3/24", "3/14/24", 40.0),
        ("3-Feb-24", "14 March 2024", 40.0),
        ("Feb 3, 2024", "March 14, 2024", 40.0),
        ("20240203", "20240314", 40.0),
        ("1 Sept 2025", "1 Oct 25", 30.0),
        ("1-March-2025", "2025年3月3日", 2.0),
        (
            "2025-03-01 08:00:00 +01:00",
            "2025-03-02 08:00:00 -05:00",
            1.25,
        ),
        ("01/03/2025, 08:00:00", "13/03/2025, 20:00:00", 12.5),
    ] {
        let found = days_between(first, second).unwrap();
        assert!((found - days).abs() < 1e-9, "{first}: {found}");
    }
    assert!(
        days_between("03/02/2024", "04/03/2024")
            .unwrap_err()
            .contains("is ambiguous")
    );
    assert!(
        days_between("2024-02-30", "2024-03-14")
            .unwrap_err()
            .contains("row 3, column B (time)")
    );
}

#[test]
fn a_workbook_gives_its_dates_and_more_rows_than_a_plant_has() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["unit", "date", "state"]).unwrap();
    let format = Format::new().set_num_format("dd/mm/yyyy");
    let rows = crate::scenario::limits::TABLE_ROWS as u32 + 2;
    for row in 1..=rows {
        let date =
            ExcelDateTime::from_serial_datetime(45_000.0 + f64::from(row % 2) * 3.5).unwrap();
        sheet.write(row, 0, row.div_ceil(2)).unwrap();
        sheet.write_with_format(row, 1, &date, &format).unwrap();
        sheet.write(row, 2, 1).unwrap();
    }
    let types = history(workbook.save_to_buffer().unwrap(), Some(TimeUnit::Week)).unwrap();
    assert_eq!(types[0].units.len(), rows as usize / 2);
    let inspections = &types[0].units[7].inspections;
    assert!((inspections[1].time - inspections[0].time - 0.5).abs() < 1e-9);
}

#[test]
fn types_pool_units_and_contradictions_are_refused() {
    let read = |rows: &str| history(format!("unit,type,time,state\n{rows}"), None);
    let types = read("A,pump,2,1\nB,fan,1,1\nA,,1,2\nC,pump,1,2\nA,pump,2,1").unwrap();
    let sizes = types.iter().map(|own| {
        (
            own.name.as_str(),
            own.units.len(),
            own.units[0].inspections.len(),
        )
    });
    assert_eq!(sizes.collect::<Vec<_>>(), [("pump", 2, 2), ("fan", 1, 1)]);
    for (rows, cause) in [
        (
            "A,pump,1,1\nA,fan,2,1",
            "its type is `fan` here, but `pump` in row 2",
        ),
        ("A,,1,1\nA,,1,2", "but in state 1 at the same time in row 2"),
        ("A,,,1", "the time is missing"),
        ("A,,1,40", "state 40 is out of range"),
        ("A,,1,1\nA,,soon,1", "`soon` is not a number"),
        ("A,,2024-01-01,1", "give --time-unit"),
    ] {
        assert!(
            read(rows).unwrap_err().contains(cause),
            "{rows}: {:?}",
            read(rows)
        );
    }
    assert!(
        history("unit,state\nA,1", None)
            .unwrap_err()
            .contains("the column `time` is missing")
    );
}
