//! xlsx, xls and ods. LibreOffice saved the three `register` files from one workbook.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use rust_xlsxwriter::Format;

use super::*;
use crate::model::samples::seeded;

const REGISTERS: [&str; 3] = ["register.xlsx", "register.xls", "register.ods"];

fn workbook(fill: impl Fn(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    fill(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_imports_from_the_sheet_that_has_the_units() {
    let scenario = example("plant-40-irregular");
    let bytes = workbook(|sheet| {
        for (row, line) in (2..).zip(export(&scenario, "").unwrap().lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    });
    assert_eq!(
        imported(&bytes).scenario.unwrap().subsystems,
        scenario.subsystems
    );
    imported(&bytes[..bytes.len() / 2]).refuses("not a whole xlsx");
}

fn sheet_of(name: &str, sheet: &str) -> Reading {
    import_from(Source {
        options: Options {
            sheets: vec![sheet.to_owned()],
            ..Options::default()
        },
        ..source(fixture(name))
    })
}

fn ods(rows: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    write!(
        archive,
        "<document-content><table name='U'>{rows}</table></document-content>"
    )
    .unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_that_is_small_only_when_packed_or_has_a_far_cell_allocates_little() {
    let swollen = workbook(|sheet| {
        (0..1100).for_each(|row| _ = sheet.write(row, 0, format!("{row:32000}")).unwrap())
    });
    const LITTLE: u64 = 2 << 20;
    // A reader without the guards must fail the measurement.
    let unguarded = allocation_counter::measure(|| {
        let opened: Result<calamine::Xlsx<_>, _> =
            calamine::open_workbook_from_rs(Cursor::new(&swollen));
        assert!(opened.is_ok());
    });
    assert!(unguarded.bytes_max > 10 * LITTLE);
    let sparse = workbook(|sheet| {
        _ = sheet
            .write(0, 0, 1)
            .unwrap()
            .write(1_048_575, 16_383, 1)
            .unwrap()
    });
    let padded = ods("<table-row number-rows-repeated='1048576'><table-cell \
                      number-columns-repeated='16384'/></table-row>");
    for (bytes, cause) in [
        (swollen, "unpacked"),
        (sparse, "no row has the headers"),
        (padded, "no row has the headers"),
    ] {
        let peak = allocation_counter::measure(|| _ = imported(&bytes).refuses(cause)).bytes_max;
        assert!(peak < LITTLE, "{peak} bytes");
    }
}

#[test]
fn repeat_counts_cannot_fill_the_memory() {
    let cell = "<table-cell number-columns-repeated='16000'><p>x</p></table-cell>";
    imported(ods(&format!(
        "<table-row number-rows-repeated='4000000000'>{cell}</table-row>"
    )))
    .refuses("2000000 cells");
}

#[test]
fn an_awkward_register_reads_the_same_in_every_format() {
    for name in REGISTERS {
        let reading = imported(fixture(name));
        assert_eq!(
            reading.names(),
            "Feed  pumps/000123,Feed  pumps/P-124,Valves/V&1,Valves/V2",
            "{name}"
        );
        assert_eq!(reading.rates(), [0.1, 0.1, 0.05, 0.05]);
        let repairs = reading.each(|unit| {
            unit.repairs
                .first()
                .map(|repair| (repair.cost, repair.time))
        });
        assert_eq!(
            repairs,
            [
                Some((1200.0, 1.0)),
                None,
                Some((3.0, 3.0)),
                Some((5.0, 2.0))
            ]
        );
        reading
            .warns("`Pumps & fans` is skipped")
            .warns("`Subtotal` is skipped")
            .warns("`Total` is skipped");
        reading
            .warns("row 9: unit V2: the row is hidden")
            .warns("column H (repair_time_0_1): the column is hidden");
        assert_eq!(
            reading.warnings.matches("warning:").count(),
            5,
            "{}",
            reading.warnings
        );

        assert_eq!(sheet_of(name, "old").is_quiet().names(), "Old/O1");
        sheet_of(name, "New").refuses("name one of `Units`, `Old`, `Faulty`");
        let faulty = sheet_of(name, "Faulty");
        faulty
            .refuses("A (subsystem): unit A: the cell holds the error `#N/A`")
            .refuses("the error `#DIV/0!`");
        faulty
            .refuses("a date or time, not a name")
            .refuses("a date or time, not a number");
    }
    assert_eq!(
        imported(fixture("units.ods")).is_quiet().rates(),
        [0.1, 0.1]
    );
    assert_eq!(
        imported(fixture("merged-rate.xlsx")).is_quiet().rates(),
        [0.1, 0.1]
    );
}

#[test]
fn a_formula_that_was_not_calculated_is_never_taken_on_trust() {
    for name in ["formula-uncached.xlsx", "formula-uncached.xls"] {
        imported(fixture(name))
            .refuses("row 2, column F (rate_1_0)")
            .refuses("never calculated");
    }
    imported(fixture("formula-zero.xlsx")).refuses("never calculated");
    let cells = |texts: &str| -> String {
        texts
            .split(',')
            .map(|text| format!("<table-cell><p>{text}</p></table-cell>"))
            .collect()
    };
    let rows = format!(
        "<table-row>{}</table-row><table-row>{}<table-cell formula='1/10'/></table-row>",
        cells(HEADER),
        cells("S,A,1,0,9")
    );
    imported(ods(&rows)).refuses("never calculated");
}

#[test]
fn names_are_what_the_sheet_shows() {
    imported(fixture("error-subsystem.xlsx")).refuses("the error `#N/A`");
    imported(fixture("date-subsystem.xlsx")).refuses("a date or time, not a name");
    assert_eq!(
        imported(fixture("numeric-names.xlsx")).names(),
        "1.1/P1,1.10/V1"
    );
    assert_eq!(
        imported(fixture("zero-padded.xlsx")).is_quiet().names(),
        "Feed/000123"
    );
    imported(fixture("point-thousands-text.xlsx")).refuses("`1.200` is ambiguous");

    let mut scenario = example("three-unit");
    scenario.subsystems[0].units[0].name = "123".to_owned();
    let padded = Format::new().set_num_format("000000");
    let bytes = workbook(|sheet| {
        _ = sheet
            .write_with_format(0, 0, 123, &padded)
            .unwrap()
            .write(0, 1, 2)
            .unwrap()
    });
    apply_states(source(bytes), &mut scenario, &Log::default()).unwrap();
    assert_eq!(scenario.subsystems[0].units[0].state, 2);
}

#[test]
fn a_hidden_sheet_is_read_only_when_named() {
    imported(fixture("hidden-only.xlsx")).refuses("--column 'state=present state'");
    let inspection = inspected(fixture("states-hidden.xlsx")).scenario.unwrap();
    let state_of_p9 = |scenario: &Scenario| scenario.units().nth(8).unwrap().state;
    assert_eq!(
        state_of_p9(&inspection),
        state_of_p9(&example("oil-terminal"))
    );
    let mut hidden = rust_xlsxwriter::Workbook::new();
    hidden.add_worksheet().write(0, 0, "Read me").unwrap();
    let sheet = hidden.add_worksheet().set_hidden(true);
    sheet.write_row(0, 0, ["unit", "state"]).unwrap();
    sheet.write_row(1, 0, ["P4", "0"]).unwrap();
    inspected(hidden.save_to_buffer().unwrap()).refuses("name a hidden sheet with --sheet");
    assert_eq!(
        imported(fixture("hidden-copy.xlsx")).is_quiet().names(),
        "Pumps/P1,Valves/V1"
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_xls_never_panics(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..12),
    ) {
        let mut bytes = fixture("register.xls");
        for (at, byte) in changes {
            let at = at.index(bytes.len());
            bytes[at] = byte;
        }
        prop_assert!(
            imported(bytes)
                .scenario
                .err()
                .is_none_or(|refusal| refusal.contains("remedy: "))
        );
    }

    #[test]
    fn any_number_format_gives_a_name_or_none(
        format in r#"[0#?.,%E+/;"_*@ \\\[\]$<=5é-]{1,24}"#,
        number in prop::num::f64::NORMAL | prop::num::f64::ZERO,
        whole in 0..100_000,
    ) {
        for number in [number, f64::from(whole)] {
            let shown = grid::Cell::number(0, number, Some(super::super::format::Format::parse(&format).into())).shown();
            prop_assert!(shown.is_none_or(|name| !name.is_empty()));
        }
    }
}
