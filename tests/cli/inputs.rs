use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::harness::*;

/// Each file in `tests/data/invalid` has its message beside it. `INSTA_UPDATE=always` rewrites them.
#[test]
fn each_invalid_file_gets_its_diagnosis() {
    let (sandbox, folder) = (Sandbox::new(), data("invalid"));
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| !name.contains(".snap")).collect();
    assert!(names.len() > 20);
    for name in names {
        let arguments = match &name {
            _ if name.ends_with(".ron") => format!("check {name}"),
            _ if name.starts_with("states") => format!("check three-unit --states {name}"),
            _ => format!("import {name} --duration 5 --demand 20"),
        };
        let output = Output::from(sandbox.command(&arguments).current_dir(&folder).output().unwrap());
        assert_eq!((output.code, output.stdout.as_str()), (Some(2), ""), "{name}");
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
    for warning in
        ["Group 4: no plan can meet the demand", "P12: its repair to state 3 takes 2.8", "that doing nothing costs"]
    {
        assert!(output.stderr.contains(warning), "{warning}");
    }
}

#[test]
fn a_table_goes_out_and_comes_back_in_any_encoding_and_through_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.write("plant.ron", sandbox.run("new").stdout.replace("P1", "Pompe é"));
    let (table, expected) = (sandbox.run("export plant.ron").stdout, sandbox.json("solve plant.ron"));
    let utf16: Vec<u8> =
        format!("\u{feff}{}", table.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let western: Vec<u8> = table.replace(',', ";").replace('.', ",").chars().map(|c| c as u8).collect();
    for bytes in [table.into_bytes(), utf16, western] {
        let mut import = sandbox
            .command("import - --duration 5 --demand 60 --budget 150 --min-volume 200")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        import.stdin.take().unwrap().write_all(&bytes).unwrap();
        let solved =
            Output::from(sandbox.command("solve - --json").stdin(import.stdout.take().unwrap()).output().unwrap());
        assert!(import.wait().unwrap().success());
        assert_eq!(answer(solved.json()), answer(expected.clone()));
    }
}

#[test]
fn an_inspection_sets_the_states() {
    let sandbox = Sandbox::new();
    for table in ["Week 51\n\nState;Unit;Inspector\n0;P4;\n2,0; P3 ;\n", "P4\t0\nP3\t2\n"] {
        sandbox.write("week.csv", table);
        let schedule = &sandbox.json("evaluate oil-terminal --states week.csv --plan P4:1,P3:3")["schedule"];
        assert_eq!([&schedule[0]["from"], &schedule[1]["from"]], [0, 2]);
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let sandbox = Sandbox::new();
    fs::File::create(sandbox.path("huge")).unwrap().set_len((32 << 20) + 1).unwrap();
    for arguments in ["check huge", "import huge --duration 1 --demand 1", "check three-unit --states huge"] {
        let output = sandbox.run(arguments);
        assert!(output.code == Some(2) && output.stderr.contains("32 MiB"), "{arguments}");
    }
}
