//! Checkpoints, detaching, attaching and resuming.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use rustix::process::Signal;

use crate::harness::*;
use crate::shell::shell;

const ENDLESS: &str = "solve plant-30 --method colony --time-limit 120 --threads 1";

fn wait_for_iterations(sandbox: &Sandbox, run: &str, least: u64) {
    wait_until(|| {
        let status = sandbox.run(&format!("status {run} --json"));
        status.code == Some(0) && status.json()["iterations"].as_u64() >= Some(least)
    });
}

#[test]
fn a_run_that_is_killed_or_signalled_resumes_to_the_same_answer() {
    let sandbox = Sandbox::new();
    for (method, ending) in [
        ("auto", Signal::TERM),
        ("paper", Signal::INT),
        ("colony", Signal::KILL),
        ("exact", Signal::HUP),
    ] {
        let solve = format!("solve plant-60 --method {method} --seed 3");
        let child = sandbox
            .command(&format!(
                "{solve} --time-limit 20 --threads 1 --checkpoint {method} --json"
            ))
            .spawn()
            .unwrap();
        wait_for_iterations(&sandbox, method, 2);
        wait_until(|| sandbox.path(method).exists());
        signal(child.id(), ending);
        let ended = Output::from(child.wait_with_output().unwrap());
        assert!(
            ending == Signal::KILL || (ended.code == Some(0) && ended.json()["feasible"] == true)
        );
        let total = sandbox.json(&format!("status {method}"))["iterations"]
            .as_u64()
            .unwrap()
            + 4;
        let resumed = sandbox.json(&format!("resume {method} --iterations {total}"));
        assert_eq!(
            answer(resumed),
            answer(sandbox.json(&format!("{solve} --iterations {total}"))),
            "{method}"
        );
    }
}

#[test]
fn a_detached_run_is_watched_tuned_and_stopped_through_a_long_path() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path(&"d".repeat(200))).unwrap();
    let run = format!("{}/{}", "d".repeat(200), "r".repeat(254));
    assert_eq!(
        sandbox
            .run(&format!("{ENDLESS} --checkpoint {run} --detach"))
            .code,
        Some(0)
    );
    assert!(
        sandbox
            .run(&format!("resume {run}"))
            .stderr
            .contains("another process")
    );

    let mut watcher = sandbox.dashboard(&format!("attach {run} --read-only"));
    let mut tuner = sandbox.dashboard(&format!("attach {run}"));
    watcher
        .shows("(read-only)")
        .press("E")
        .shows("This view is read-only");
    tuner
        .shows("(attached)")
        .press("trho=0.55\r")
        .shows("↑ρ")
        .press(" ");
    watcher.shows("ρ 0.55").shows("paused");
    assert_eq!(tuner.press("q").exit_code(), 0);
    let status = sandbox.json(&format!("status {run}"));
    assert!(status["state"] == "paused" && status["running"] == true && status["rho"] == 0.55);

    assert_eq!(answer(sandbox.json(&format!("stop {run}"))), answer(status));
    watcher.shows("stopped");
    assert_eq!(sandbox.json(&format!("status {run}"))["running"], false);
    sandbox
        .dashboard(&format!("attach {run}"))
        .shows("stopped")
        .shows("↑ρ");
    sandbox
        .dashboard(&format!("resume {run} --dashboard"))
        .shows("running")
        .shows("ρ 0.55");
}

#[test]
fn a_damaged_newer_or_existing_checkpoint_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.run("solve three-unit --checkpoint run");
    let whole = fs::read(sandbox.path("run")).unwrap();
    let mut newer = whole.clone();
    newer[12] += 1;
    for (bytes, arguments, reason) in [
        (&whole[..whole.len() - 1], "resume run", "damaged"),
        (&newer, "resume run", "newer"),
        (&newer, "status run", "newer"),
        (b"(version: 1)", "resume run", "not an antmend checkpoint"),
        (
            &whole,
            "solve oil-terminal --checkpoint run",
            "already exists",
        ),
    ] {
        sandbox.write("run", bytes);
        let output = sandbox.run(arguments);
        assert!(
            output.code == Some(2) && output.stderr.contains(reason),
            "{}",
            output.stderr
        );
        assert_eq!(fs::read(sandbox.path("run")).unwrap(), bytes);
    }
    assert_eq!(
        sandbox
            .run("solve oil-terminal --checkpoint run --force")
            .code,
        Some(0)
    );
}

#[test]
fn a_full_disk_warns_and_the_answer_still_comes() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(
        "ulimit -f 1; exec $AM solve three-unit --checkpoint run",
        (200, 50),
    );
    assert_eq!(
        terminal
            .shows("cannot be written")
            .shows("proved optimal")
            .exit_code(),
        0
    );
}

#[test]
fn ctrl_c_prints_the_best_plan_after_a_line_of_progress() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&format!("exec $AM {ENDLESS}"), (100, 40));
    assert_eq!(
        terminal
            .shows("reliability 0.9")
            .press("\x03")
            .shows("Plan: U")
            .shows("in repair")
            .exit_code(),
        0
    );
}

#[test]
fn under_nohup_a_hang_up_does_not_end_the_run() {
    let sandbox = Sandbox::new();
    let terminal = sandbox.terminal(
        &format!("exec nohup $AM {ENDLESS} --checkpoint run >log 2>&1"),
        (80, 24),
    );
    wait_for_iterations(&sandbox, "run", 1);
    signal(terminal.pid(), Signal::HUP);
    wait_for_iterations(
        &sandbox,
        "run",
        sandbox.json("status run")["iterations"].as_u64().unwrap() + 20,
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_dashboard_on_a_path_that_is_not_utf_8_is_restored_and_saves_there() {
    let sandbox = Sandbox::new();
    let folder = sandbox.path("").join(OsStr::from_bytes(b"caf\xe9"));
    let file = folder.join(OsStr::from_bytes(b"\xfcbung.ron"));
    fs::create_dir(&folder).unwrap();
    fs::write(&file, PUMP_STATION).unwrap();
    let mut terminal = sandbox.terminal("cd caf*; exec $AM *.ron", (80, 24));
    terminal
        .shows("iteration")
        .press("tbudget=8500\r")
        .shows("/8500")
        .shows("proved optimal");
    assert_eq!(terminal.hang_up().exit_code(), 0);
    sandbox
        .dashboard("")
        .shows("Interrupted")
        .press("R")
        .shows("/8500")
        .press("s")
        .shows("Saved");
    assert!(fs::read_to_string(&file).unwrap().contains("budget: 8500"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_is_detached_and_stopped_in_a_folder_that_is_not_utf_8() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("").join(OsStr::from_bytes(b"caf\xe9"))).unwrap();
    let there = |arguments: &str| {
        shell(
            &sandbox,
            &format!("cd caf*; TMPDIR=$PWD $AM {arguments} --json"),
        )
    };
    let started = there(&format!("{ENDLESS} --checkpoint run --detach")).json();
    let status = there("status run");
    assert_eq!(there("stop run").json()["state"], "stopped");
    assert_eq!(started["run"], "run");
    assert!(status.json()["running"] == true && status.stderr.is_empty());
}
