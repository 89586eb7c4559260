//! Each command's output, exit codes and guards.

use serde_json::json;

use crate::harness::*;

#[test]
fn solve_gives_the_contract_keys_and_evaluate_agrees() {
    let sandbox = Sandbox::new();
    let solved = sandbox.json("solve oil-terminal");
    assert_eq!(
        [&solved["status"], &solved["method"], &solved["plan"]],
        ["optimal", "auto", "P13:2,P9:3,P5:2,P8:2,P3:1"]
    );
    assert_eq!(solved["bound"], solved["reliability"]);
    assert!(solved["seed"] == 1 && solved["iterations"].is_u64() && solved["seconds"].is_f64());
    assert_eq!(
        solved["schedule"][1],
        json!({
            "unit": "P9", "repair": null, "from": 1, "to": 3,
            "crew": 1, "start": 1.6, "end": 2.3, "cost": 50.0, "task": null, "needs": {},
            "occurrence": 1, "due": null, "late_by": null,
        })
    );
    let evaluated = sandbox.json("evaluate oil-terminal --plan P13:2,P9:3,P5:2,P8:2,P3:1");
    for key in [
        "plan",
        "feasible",
        "violations",
        "reliability",
        "cost",
        "repair_cost",
        "operating_cost",
        "volume",
        "makespan",
        "schedule",
    ] {
        assert!(
            !solved[key].is_null() && solved[key] == evaluated[key],
            "{key}"
        );
    }
}

#[test]
fn the_text_reports_read_well() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(
        "evaluate",
        sandbox
            .run(
                "evaluate oil-terminal --crews 2 --plan P13:3,P4:2/P14:3,P5:2 --explain \
                 --simulate 5000"
            )
            .stdout
    );
    insta::assert_snapshot!("check", sandbox.run("check oil-terminal").stdout);
    assert!(sandbox.run("solve three-unit --ascii").stdout.is_ascii());
}

#[test]
fn exit_codes_follow_the_contract() {
    let sandbox = Sandbox::new();
    for (arguments, code, said) in [
        (
            "evaluate three-unit --plan U3:2 --budget 1",
            0,
            "over the budget",
        ),
        ("solve three-unit --min-volume 9999", 3, "proved infeasible"),
        (
            "solve three-unit --min-volume 9999 --method colony --iterations 3",
            3,
            "short of the required",
        ),
        ("solve three-unit --method paper --crews 2", 2, "one crew"),
        (
            "solve three-unit --rho 1.5 --ants 0 --budget -1",
            2,
            "3 errors",
        ),
        (
            "solve three-unit --duration 0,5",
            2,
            "decimals take a point",
        ),
        ("solve three-unit --time-limit nan", 2, "seconds"),
        (
            "solve three-unit --require U1 --forbid U1",
            2,
            "contradicts",
        ),
        ("solve missing.ron", 2, "check the path"),
        (
            "sweep three-unit --duration 1:200:1 --budget 1:200:1",
            2,
            "limit of 10000 points",
        ),
        ("solv three-unit", 2, "did you mean `antmend solve`"),
        ("evaluate three-unit", 2, "no plan is given"),
        ("three-unit", 2, "antmend solve three-unit"),
        ("station", 2, "antmend solve station"),
        (
            "export three-unit --output missing/units.csv",
            1,
            "cannot be written",
        ),
    ] {
        let output = sandbox.run(arguments);
        assert_eq!(output.code, Some(code), "{arguments}");
        assert!(
            if [1, 2].contains(&code) {
                output.stdout.is_empty() && output.stderr.contains(said)
            } else {
                output.stdout.contains(said)
            },
            "{arguments}: {}",
            output.stderr
        );
    }
}

#[test]
fn an_infeasible_mission_says_what_the_closest_plan_misses() {
    let result = Sandbox::new().json("solve oil-terminal --budget 400 --min-volume 400");
    let missed = result["violations"].as_array().unwrap().last().unwrap();
    assert!(
        result["status"] == "infeasible"
            && result["bound"].is_null()
            && missed["constraint"] == "min_volume"
    );
    assert_eq!(
        missed["by"].as_f64().unwrap(),
        400.0 - result["volume"].as_f64().unwrap()
    );
}

#[test]
fn rules_hold_in_every_method_that_takes_them() {
    for method in ["auto", "exact", "colony --iterations 40"] {
        let result = Sandbox::new().json(&format!(
            "solve oil-terminal --require P12,P1:2 --forbid P3 --min-volume 150 --method {method}"
        ));
        let plan: Vec<&str> = result["plan"].as_str().unwrap().split(',').collect();
        assert!(
            result["feasible"] == true
                && plan.contains(&"P12:3")
                && plan.contains(&"P1:2")
                && !plan.iter().any(|job| job.starts_with("P3:"))
        );
    }
}

#[test]
fn a_time_limit_outlasts_the_default_iterations_and_threads_change_nothing() {
    let sandbox = Sandbox::new();
    let timed = sandbox.json("solve three-unit --method paper --ants 1 --time-limit 0.3");
    assert!(timed["seconds"].as_f64().unwrap() >= 0.3);
    let on = |threads| {
        answer(sandbox.json(&format!(
            "solve plant-60 --crews 2 --iterations 5 --seed 9 --threads {threads}"
        )))
    };
    assert_eq!(on(1), on(4));
}

#[test]
fn a_sweep_has_a_row_for_every_point_feasible_or_not() {
    let sandbox = Sandbox::new();
    let arguments =
        "sweep oil-terminal --duration 3:4.5:1.5 --budget 550 --min-volume 200,900 --rho 0.2";
    let table = sandbox.run(&format!("{arguments} --csv")).stdout;
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(table.as_bytes())
            .deserialize()
            .map(Result::unwrap)
            .collect();
    let column = |name: &str| {
        rows.iter()
            .map(|row| format!("{:.6}", row[name]))
            .collect::<Vec<_>>()
    };
    assert_eq!(column("duration"), ["3", "3", "4.5", "4.5"]);
    assert_eq!(column("status"), ["optima", "infeas", "optima", "infeas"]);
    assert_eq!(
        (
            &column("reliability")[2][..5],
            &column("no_repair_reliability")[0][..5],
            &*column("rho")[0]
        ),
        ("0.974", "0.796", "0.2")
    );
    assert_eq!(
        sandbox.json(arguments)["points"][2]["plan"],
        *rows[2]["plan"]
    );
}

#[test]
fn an_interrupted_sweep_keeps_its_finished_points() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.dashboard(
        "sweep plant-30 --seed 1:5000:1 --method colony --iterations 3 --json --output points.json",
    );
    assert_eq!(
        terminal
            .shows("of 5000 points")
            .press("\x03")
            .shows("interrupted")
            .exit_code(),
        0
    );
    let sweep: serde_json::Value = serde_json::from_str(&sandbox.read("points.json")).unwrap();
    assert!(sweep["complete"] == false && sweep["points"][0]["iterations"] == 3);
}

#[test]
fn names_stay_text_in_the_report_the_schedule_and_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plant.ron",
        PUMP_STATION
            .replace("P3", "=cmd|<img src=x>")
            .replace("Pump station", "<script>\\u{1b}[2J\\u{9b}")
            .replace("\"day\"", "\"<b>\""),
    );
    let output = sandbox.run("solve plant.ron --report plan.html --schedule plan.csv");
    let page = sandbox.read("plan.html");
    let schedule = sandbox.read("plan.csv");
    assert!(
        page.matches("<svg").count() == 5
            && page.contains("&lt;img")
            && ["<img", "<script", "<b>", "http"]
                .iter()
                .all(|tag| !page.contains(tag))
    );
    assert!(
        schedule.starts_with("unit,subsystem,from,to,crew,start,end,cost,")
            && schedule.contains("'=cmd|")
    );
    assert!(
        !(output.stdout + &sandbox.run("check plant.ron --json").stdout)
            .contains(['\x1b', '\u{9b}'])
    );
}

#[test]
fn no_command_writes_over_its_own_input() {
    let sandbox = Sandbox::new();
    sandbox.write("plant.ron", sandbox.run("new").stdout + "// mine");
    sandbox.run("solve plant.ron --checkpoint run --method colony --iterations 2");
    std::fs::hard_link(sandbox.path("plant.ron"), sandbox.path("linked.ron")).unwrap();
    let contents = || ["plant.ron", "run"].map(|name| std::fs::read(sandbox.path(name)).unwrap());
    let before = contents();
    for arguments in [
        "solve plant.ron --report ./plant.ron",
        "solve plant.ron --checkpoint plant.ron --force",
        "export plant.ron --output plant.ron",
        "export plant.ron --output linked.ron",
        "new --output plant.ron",
        "status run --schedule run",
        "resume run --iterations 1",
    ] {
        assert_eq!(sandbox.run(arguments).code, Some(2), "{arguments}");
    }
    assert_eq!(contents(), before);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("evaluate plant-300 --plan U1:3 --explain --json")
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = Output::from(child.wait_with_output().unwrap());
    assert_eq!((output.code, output.stderr.as_str()), (Some(0), ""));
}

#[test]
fn completions_know_the_flags() {
    assert!(
        Sandbox::new()
            .run("completions bash")
            .stdout
            .contains("--min-volume")
    );
}

#[test]
fn the_manual_page_holds_every_command_and_flag_and_points_to_no_other_page() {
    let sandbox = Sandbox::new();
    let page = sandbox.run("man").stdout.replace("\\-", "-");
    assert!(page.contains(".TH antmend") && !page.contains("(1)"));
    let section = |heading: &str| {
        let mut sections = page.split("\n.SH ");
        sections
            .find(|section| section.trim_start_matches('"').starts_with(heading))
            .expect(heading)
    };
    let help = sandbox.run("--help").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<&str> = commands
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"solve") && commands.contains(&"man"));
    for command in commands {
        let section = section(&format!("ANTMEND {}", command.to_uppercase()));
        let help = sandbox.run(&format!("{command} --help")).stdout;
        for word in help
            .split_whitespace()
            .filter(|word| word.starts_with("--"))
        {
            assert!(
                section.contains(word.trim_end_matches(|end: char| !end.is_alphabetic())),
                "{command} {word}"
            );
        }
    }
    assert!(section("ANTMEND SWEEP").contains("FROM:TO:STEP"));
    assert!(
        section("EXIT STATUS").contains("No feasible plan")
            && section("DESCRIPTION").contains("oil-terminal")
    );
}

#[test]
fn the_manual_states_the_real_defaults() {
    for method in ["colony", "paper"] {
        let result = Sandbox::new().json(&format!("solve three-unit --method {method}"));
        let cells = ["alpha", "beta", "rho", "ants", "iterations"]
            .map(|key| result[key].as_f64().unwrap().to_string());
        let row = format!("`{method}` | {} |", cells.join(" | "));
        assert!(include_str!("../../docs/search.md").contains(&row), "{row}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_simulation_keeps_to_the_threads_that_were_asked_for() {
    const CORES: usize = 24;
    let sandbox = Sandbox::new();
    let most_threads = |arguments: &str| {
        let mut command = sandbox.command(&format!("{arguments} --simulate 400000"));
        let mut child = command
            .env("RAYON_NUM_THREADS", CORES.to_string())
            .spawn()
            .unwrap();
        let mut most = 0;
        while child.try_wait().unwrap().is_none() {
            most = most.max(
                std::fs::read_dir(format!("/proc/{}/task", child.id())).map_or(0, Iterator::count),
            );
        }
        most
    };
    assert!(most_threads("evaluate oil-terminal --plan P4:2") > CORES);
    assert!(most_threads("evaluate oil-terminal --plan P4:2 --threads 1") < CORES);
    assert!(most_threads("solve oil-terminal --threads 1") < CORES);
}
