//! CSV, TSV and printed lists.

use super::*;

#[test]
fn tables_as_spreadsheets_save_them_import_the_same() {
    let scenario = example("oil-terminal");
    let plain = export(&scenario, "").unwrap();
    let (header, rows) = plain.split_once('\n').unwrap();
    let each_row = |change: &dyn Fn(Vec<&str>) -> String| {
        plain
            .lines()
            .map(|line| change(line.split(',').collect()) + "\n")
            .collect::<String>()
    };
    let variants = [
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', "\t").replace('\n', "\r\n"),
        format!(
            "\u{feff}sep=,\nUnits, December\n\n{}\n\n{}",
            header.to_uppercase().replace('_', " "),
            rows.replace('\n', "\n,,,\n")
        ),
        each_row(&|cells| cells.into_iter().rev().collect::<Vec<_>>().join(" , ")),
        each_row(&|cells| {
            cells
                .iter()
                .map(|cell| format!("\"\u{a0}{}\"", if cell.is_empty() { "-" } else { cell }))
                .collect::<Vec<_>>()
                .join(",")
        }),
        plain
            .replace("P1,1,", "P1,1.0,")
            .replace("Group 1", "Group\u{a0}1"),
        format!("Maker,{header}\n{}", rows.replace("Group", "Acme,Group")),
    ];
    for variant in variants {
        assert_eq!(
            imported(&variant).scenario.unwrap().subsystems,
            scenario.subsystems,
            "{variant}"
        );
    }
}

/// A table with a notes column.
fn noted(rows: &str) -> Reading {
    imported(format!("{HEADER},notes\n{rows}\n"))
}

#[test]
fn a_stray_quote_that_would_take_in_rows_is_refused() {
    imported(fixture("open-quote.csv")).refuses("row 2, column G: the quote");
    imported(fixture("ditto.tsv")).refuses("row 3, column G: the quote");
    inspected(fixture("states-open-quote.csv")).refuses("row 2, column C: the quote");
    for rows in [
        "S,A,1,0,9,0.1,\"open\nS,B,1,0,9,0.1,\"a, b\"",
        "S,A,1,0,9,0.1,\"\nS,B,1,0,9,0.1,pipe 6\"",
        "S,\"A,1,0,9,0.1,\nS,B 6\",1,0,9,0.1,",
        "S, A, 1, 0, 9, 0.1,\"open\nS, B, 1, 0, 9, 0.1, pipe 6\"",
    ] {
        noted(rows).refuses("the quote that opens this cell");
    }
    inspected("unit,state,notes\nP1,1,\"weeps\nP2,failed,6\"\n").refuses("the quote");
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_shows_them() {
    for end in ["\n", "\r\n", "\r"] {
        let table =
            format!("\n{HEADER},notes\n\nS,A,1,0,9,0.1,\"two\nlines\"\n\n\nS,B,1,0,x,0.1,\n");
        imported(table.replace('\n', end)).refuses("row 7, column E");
    }
}

#[test]
fn quoted_cells_keep_their_commas_and_lines() {
    let rows =
        "\"S, north\", \"6\"\" A\" ,1,0,9,0.1,\"seen\nMay 5, 2026, 3, ok\"\nS,=\"007\",1,0,9,0.1,";
    assert_eq!(noted(rows).is_quiet().names(), "S, north/6\" A,S/007");
}

#[test]
fn a_ditto_mark_repeats_the_cell_above() {
    let reading = noted(&"S,A,1,0,9,0.1,\n_,B,1,_,_,_,".replace('_', "\"\"\"\""));
    assert_eq!(reading.names(), "S/A,S/B");
    assert_eq!(reading.rates(), [0.1, 0.1]);
}

#[test]
fn a_row_of_another_length_is_refused_or_named() {
    imported(fixture("shifted-row.csv")).refuses("row 2: unit P1: the row is longer than others");
    noted("S,A,1,0,1,200,0.1,").refuses("longer than others");
    noted("S,A,1,0,1,200,0.1\nS,B,1,0,900,0.1").refuses("row 2: unit A: the row is longer");
    noted("S,A,1,0,9,0.1,\nS,B,1,0,9").warns("row 3: unit B: the row ends early");
    noted("S,A,1,0,9,0.1\nS,B,1,0,9,0.1,spare").is_quiet();
    imported(format!("{HEADER}\nS,A,1,0,9,0.1,\nS,B,1,0,9,0.1,")).is_quiet();
}

#[test]
fn every_row_counts_however_often_the_header_recurs() {
    let table = |units: usize| -> String {
        let header = |unit: usize| {
            if unit.is_multiple_of(50) {
                format!("Page {unit}\n{HEADER}\n")
            } else {
                String::new()
            }
        };
        (0..units)
            .map(|unit| format!("{}S,U{unit},1,0,9,0.1\n", header(unit)))
            .collect()
    };
    assert_eq!(imported(table(10_000)).each(|_| ()).len(), 10_000);
    imported(table(15_000)).refuses("limit of 10000 units");
    imported(format!(
        "{}{}S,Z,1,0,9,0.1",
        table(1),
        "---\n".repeat(60_000)
    ))
    .refuses("limit of 50000 rows");
    noted("S,A,1,0,9,0.1,\nsubsystem,unit,state,capacity_0,rate_1_0,capacity_1")
        .refuses("differs from the header");
    imported(format!("S,A,1,0,9,0.1\n{HEADER}\nS,B,1,0,9,0.1"))
        .refuses("unit A: the row stands above the header");
}

#[test]
fn totals_and_rules_are_skipped_but_never_a_unit() {
    assert_eq!(
        imported(fixture("totals-row.csv"))
            .warns("row 4: the row with `Total` is skipped")
            .names(),
        "Feed/P1,Feed/P2"
    );
    assert_eq!(
        imported(fixture("ruled-list.txt")).is_quiet().rates(),
        [0.1]
    );
    for total in [
        "Feed,Subtotal,,0,9,,",
        "Feed total,,1,0,9,,",
        ",Total Feed,1,0,9,,",
        "TOTAL:,1 units,,0,9,,",
        ",,,0,9,,",
        "Итого,,,0,9,,",
    ] {
        assert_eq!(
            noted(&format!("Feed,A,1,0,9,0.1,\n{total}"))
                .warns("skipped as a total")
                .names(),
            "Feed/A"
        );
    }
    noted("Feed,A,1,0,9,0.1,\nChecked by Ann").warns("`Checked by Ann` is skipped");
    assert_eq!(
        noted("Total,A,1,0,9,0.1,total\nSump,Total flow meter,1,0,9,0.1,")
            .is_quiet()
            .each(|_| ())
            .len(),
        2
    );
    assert_eq!(
        noted("Feed,Total,1,0,9,0.1,")
            .warns("read as a unit")
            .names(),
        "Feed/Total"
    );
    noted("Feed,Total flow meter,,0,9,0.1,").refuses("the state is missing");
    noted("Feed,,1,0,9,0.1,total").refuses("it is empty");
    assert_eq!(
        inspected("unit,state\nP1,0\nTotal,0\n")
            .warns("a total")
            .each(|unit| unit.state)[0],
        0
    );
}

#[test]
fn subsystems_that_may_be_mistaken_are_named() {
    imported(fixture("subsystem-case.csv")).refuses("`Feed Pumps` and `Feed pumps`");
    noted("#N/A,A,1,0,9,0.1,").refuses("the error `#N/A`");
    let outline = "S,A,1,0,9,0.1,\n,B,1,0,9,0.1,\nT,C,1,0,9,0.1,";
    assert_eq!(
        noted(outline).warns("is read as `S`").names(),
        "S/A,S/B,T/C"
    );
    noted(&format!("{outline}\nT,D,1,0,9,0.1,")).refuses("the subsystem is missing");
}

#[test]
fn units_of_measure_stand_after_a_header_or_under_it() {
    imported(fixture("header-units.csv")).is_quiet();
    let header = "subsystem,unit,state,Capacity (0),Capacity 1 (m3/h),Rate (1 to 0) [1/h],repair_cost_0_1,repair_time_0_1";
    let row = "S,A,1,0,9,0.1,5,1";
    imported(format!("{header} hours\n{row}")).is_quiet();
    imported(format!("{header}\n,,-,m3/h,m3/h,1/h,$,h\n{row}")).is_quiet();
    imported(format!("{header} (days)\n{row}")).refuses("--time-unit day");
    imported(format!("{header}\n,,,,,,[$],[d]\n{row}")).refuses("--time-unit day");
}

#[test]
fn a_second_line_numbers_the_states_under_a_merged_header() {
    let tiered =
        imported("subsystem,unit,state,Capacity (t/h),,Rate\n,,,0,1,1 to 0\nS,A,1,0,9,0.1");
    assert_eq!(
        tiered.is_quiet().each(|unit| unit.capacity.clone()),
        [[0.0, 9.0]]
    );
}

#[test]
fn columns_that_cannot_change_the_result_are_left() {
    imported(fixture("header-m3.csv")).is_quiet();
    imported(format!(
        ",{HEADER},Date,Site,Year,State (2024)\n0,S,A,1,0,9,3,x,y,1998,0"
    ))
    .is_quiet();
}

#[test]
fn a_mean_time_gives_the_rate_of_a_two_state_unit() {
    assert_eq!(
        imported(fixture("mttf.csv")).is_quiet().rates(),
        [1.0 / 450.0]
    );
    let table = |rows: &str| imported(format!("{HEADER},capacity_2,MTBF (h)\n{rows}"));
    assert_eq!(
        table("S,A,1,0,9,,,20\nS,B,1,0,9,0.1,,10")
            .is_quiet()
            .rates(),
        [0.05, 0.1]
    );
    table("S,A,1,0,9,0.1,,20").refuses("its mtbf does not agree");
    table("S,A,1,0,9,,12,20").refuses("two states");
    table("S,A,1,0,9,,,0").refuses("mtbf is 0");
    table("S,A,1,0,9,,,n/a").warns("no unit wears");
}

#[test]
fn numbers_are_read_where_their_marks_are_certain() {
    let table = |capacity: &str, rate: &str| {
        imported(format!(
            "{}\nS\tA\t１\t0\t{capacity}\t{rate}",
            HEADER.replace(',', "\t")
        ))
    };
    for (capacity, rate, value) in [
        ("１２．５", "0.1", 12.5),
        ("1,234.5", "0.1", 1234.5),
        ("1.234,5", "0,1", 1234.5),
        ("1\u{202f}200", "0,1", 1200.0),
        ("1'234'567", "5%", 1_234_567.0),
        ("1.200", "0.1", 1.2),
        ("1,200", "0,1", 1.2),
        ("1,200", "0.1", 1200.0),
    ] {
        assert_eq!(
            table(capacity, rate)
                .is_quiet()
                .each(|unit| unit.capacity[1]),
            [value]
        );
    }
    table("50%", "0.1").refuses("if the demand is in per cent too");
    table("1,200", "1").refuses("ambiguous");
    for unreadable in [
        "1,2,3",
        "12 5",
        "10³",
        "1.234,5.6",
        &format!("0.{}1e600", "0".repeat(600)),
    ] {
        table(unreadable, "0.1").refuses("is not a number");
    }
    imported(fixture("point-thousands.tsv")).refuses("--decimal comma if it is 1200");
    noted("S,A,1,0,1.200,0.1,\nS,B,1,0,900,0.1,").refuses("--decimal comma if it is 1200");
}

#[test]
fn an_inspection_needs_no_header() {
    for table in [
        fixture("sep-states.csv"),
        "\"sep=:\"\r\nP4:0\r\nP9:2".into(),
        "----\n|P4|０|\n|P9|2,0|\n----".into(),
    ] {
        let states = inspected(table).is_quiet().each(|unit| unit.state);
        assert_eq!([states[3], states[8]], [0, 2]);
    }
}

#[test]
fn a_table_full_of_faults_is_refused_in_little_memory() {
    let header: String = (0..1000)
        .map(|n| format!(",extra{}", "x".repeat(n % 7)))
        .collect();
    let table = format!(
        "{HEADER}{header}\n{}",
        format!("{}\n", "x,".repeat(1005)).repeat(1000)
    );
    let peak = allocation_counter::measure(|| _ = imported(&table).refuses("only the first 500"))
        .bytes_max;
    assert!(peak < 5 * table.len() as u64, "{peak}");
    noted(&"S,A,1,0,x,0.1,\n".repeat(10_000)).refuses("only the first 500");
}
