use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::harness::*;

/// Each file in `tests/data/invalid` has its message beside it. `INSTA_UPDATE=always` rewrites
/// them.
#[test]
fn each_invalid_file_gets_its_diagnosis() {
    let sandbox = Sandbox::new();
    let folder = data("invalid");
    let names = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| !name.contains(".snap")).collect();
    assert!(names.len() > 20);
    for name in names {
        let arguments = match &name {
            _ if name.ends_with(".ron") => format!("check {name}"),
            _ if name.starts_with("states") => format!("check three-unit --states {name}"),
            _ => format!("import {name} --duration 5 --demand 20"),
        };
        let output = Output::from(
            sandbox
                .command(&arguments)
                .current_dir(&folder)
                .output()
                .unwrap(),
        );
        assert_eq!(
            (output.code, output.stdout.as_str()),
            (Some(2), ""),
            "{name}"
        );
        insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, output.stderr);
        });
    }
}

#[test]
fn check_warns_of_what_is_legal_but_suspect() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("check oil-terminal").stderr, "");
    let output = sandbox.run("check oil-terminal --demand 245 --duration 2.7 --budget 10");
    assert_eq!(output.code, Some(0));
    for warning in [
        "Group 4: no plan can meet the demand",
        "→3 takes 2.8 days, but all the work must end within 2.7 days",
        "that doing nothing costs",
    ] {
        assert!(output.stderr.contains(warning), "{warning}");
    }
}

#[test]
fn a_table_goes_out_and_comes_back_in_any_encoding_and_through_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plant.ron",
        std::fs::read_to_string(data("pump-station.ron"))
            .unwrap()
            .replace("P1", "Pompe é"),
    );
    let table = sandbox.run("export plant.ron").stdout;
    let expected = sandbox.json("solve plant.ron");
    let utf16: Vec<u8> = format!("\u{feff}{}", table.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let western: Vec<u8> = table
        .replace(',', ";")
        .replace('.', ",")
        .chars()
        .map(|c| c as u8)
        .collect();
    for bytes in [table.into_bytes(), utf16, western] {
        let mut import = sandbox
            .command("import - --duration 5 --demand 60 --budget 150 --min-volume 200 --policy isolate --objective reliability")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        import.stdin.take().unwrap().write_all(&bytes).unwrap();
        let solved = Output::from(
            sandbox
                .command("solve - --json")
                .stdin(import.stdout.take().unwrap())
                .output()
                .unwrap(),
        );
        assert!(import.wait().unwrap().success());
        assert_eq!(answer(solved.json()), answer(expected.clone()));
    }
}

#[test]
fn an_inspection_sets_the_states() {
    let sandbox = Sandbox::new();
    for table in [
        "Week 51\n\nState;Unit;Inspector\n0;P4;\n2,0; P3 ;\n",
        "P4\t0\nP3\t2\n",
    ] {
        sandbox.write("week.csv", table);
        let schedule =
            &sandbox.json("evaluate oil-terminal --states week.csv --plan P4:1,P3:3")["schedule"];
        assert_eq!([&schedule[0]["from"], &schedule[1]["from"]], [0, 2]);
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let sandbox = Sandbox::new();
    fs::File::create(sandbox.path("huge"))
        .unwrap()
        .set_len((32 << 20) + 1)
        .unwrap();
    for arguments in [
        "check huge",
        "import huge --duration 1 --demand 1",
        "check three-unit --states huge",
    ] {
        let output = sandbox.run(arguments);
        assert!(
            output.code == Some(2) && output.stderr.contains("32 MiB"),
            "{arguments}"
        );
    }
}

#[test]
fn a_sheet_and_a_code_page_are_named_wherever_a_table_is_read() {
    let sandbox = Sandbox::new();
    let cyrillic = |text: &str| encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    sandbox.write(
        "plant.ron",
        cyrillic(&sandbox.run("new").stdout.replace("P1", "Н1")),
    );
    sandbox.write("week.csv", cyrillic("Н1;0\n"));
    let output = sandbox.run("export plant.ron --states week.csv --encoding cp1251");
    assert!(
        output.stdout.replace('"', "").contains(",Н1,pump,0,")
            && !output.stderr.contains("warning"),
        "{}",
        output.stderr
    );

    fs::copy(data("tables/register.ods"), sandbox.path("book")).unwrap();
    let imported = sandbox
        .run("import book --sheet Old --duration 1 --demand 1")
        .stdout;
    sandbox.write("old.ron", imported.replace("state: 1", "state: 0"));
    assert!(
        sandbox
            .run("export old.ron --states book --sheet Old")
            .stdout
            .contains("Old,O1,1,")
    );
    for slip in [
        "--sheet Old",
        "--states week.csv --sheet Old",
        "--encoding klingon",
    ] {
        assert_eq!(
            sandbox.run(&format!("check three-unit {slip}")).code,
            Some(2),
            "{slip}"
        );
    }
}

#[test]
fn csv_with_accents_is_marked_in_a_file_but_not_in_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.write("plant.ron", PUMP_STATION.replace("P1", "Pé"));
    for command in [
        "evaluate plant.ron --plan Pé:2 --schedule",
        "export plant.ron --output",
        "sweep plant.ron --require Pé --csv --output",
    ] {
        sandbox.run(&format!("{command} out.csv"));
        assert!(sandbox.read("out.csv").starts_with('\u{feff}'), "{command}");
        let piped = sandbox.run(&format!("{command} -")).stdout;
        assert!(
            piped.contains("Pé") && !piped.contains('\u{feff}'),
            "{command}"
        );
    }
}

#[test]
fn import_writes_nothing_that_is_too_large_to_read() {
    let sandbox = Sandbox::new();
    let capacities = (0..32).map(|state| format!(",capacity_{state}"));
    let rates = (1..32).flat_map(|from| (0..from).map(move |to| format!(",rate_{from}_{to}")));
    let header: String = capacities.chain(rates).collect();
    let rows: String = (0..3500)
        .map(|unit| format!("S,U{unit},0{}\n", ",1".repeat(32 + 496)))
        .collect();
    sandbox.write("units.csv", format!("subsystem,unit,state{header}\n{rows}"));
    let output = sandbox.run("import units.csv --duration 1 --demand 1 --output plant.ron");
    assert!(
        output.code == Some(2) && output.stderr.contains("32 MiB"),
        "{}",
        output.stderr
    );
    assert!(!sandbox.path("plant.ron").exists());
}
