//! Only the lock says whether a run is alive, its owner can always stop it, and a copy never
//! reaches it.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use rustix::process::Signal;

use crate::harness::*;
use crate::shell::*;

const ENDLESS: &str =
    "solve three-unit --min-volume 0 --budget none --method colony --time-limit 120 --threads 1";

/// A detached run in `job/run`, which a failing test does not leave behind.
struct Job {
    sandbox: Sandbox,
    pid: u32,
}

impl Job {
    fn start() -> Self {
        Self::start_by(shell, "")
    }

    fn start_by(shell: fn(&Sandbox, &str) -> Output, prelude: &str) -> Self {
        let sandbox = Sandbox::new();
        let line = format!(
            "umask 022; mkdir job; {prelude} $AM {ENDLESS} --checkpoint job/run --detach --json"
        );
        let pid = shell(&sandbox, &line).json()["pid"].as_u64().unwrap() as u32;
        Self { sandbox, pid }
    }

    fn socket(&self) -> PathBuf {
        let notice = self.sandbox.read("job/run.lock");
        notice.lines().next().unwrap().into()
    }

    fn suspend(&self) {
        signal(self.pid, Signal::STOP);
        wait_until(|| state_of(self.pid) == Some('T'));
    }

    fn is_alive(&self) -> bool {
        !matches!(state_of(self.pid), None | Some('Z' | 'X'))
    }

    #[track_caller]
    fn assert_answers(&self, run: &str) {
        let status = self.sandbox.run(&format!("status {run} --json"));
        assert!(
            status.json()["running"] == true && status.stderr.is_empty(),
            "{}",
            status.stderr
        );
    }

    #[track_caller]
    fn assert_runs_and_stops(&self, run: &str) {
        let status = self.sandbox.json(&format!("status {run}"));
        assert!(
            status["state"] == "running" && status["running"] == true,
            "{status}"
        );
        assert!(
            self.sandbox
                .run(&format!("resume {run} --time-limit 0.01"))
                .stderr
                .contains("another process")
        );
        let stopped = self.sandbox.json(&format!("stop {run}"));
        assert!(stopped["state"] == "stopped" && stopped["running"] == false);
        let saved = self.sandbox.json(&format!("status {run}"));
        assert_eq!(saved, stopped);
        wait_until(|| !self.is_alive());
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let command = fs::read(format!("/proc/{}/cmdline", self.pid)).unwrap_or_default();
        if String::from_utf8_lossy(&command).contains(self.sandbox.path("job").to_str().unwrap()) {
            signal(self.pid, Signal::KILL);
        }
    }
}

fn state_of(pid: u32) -> Option<char> {
    fs::read_to_string(format!("/proc/{pid}/stat"))
        .ok()?
        .rsplit_once(") ")?
        .1
        .chars()
        .next()
}

#[test]
fn a_run_whose_socket_is_deleted_is_stopped_and_leaves_only_its_checkpoint() {
    let job = Job::start();
    assert_eq!(shell(&job.sandbox, "rm -r antmend-*").code, Some(0));
    job.assert_runs_and_stops("job/run");
    assert_eq!(
        shell(&job.sandbox, "find . -mindepth 1").stdout,
        "./job\n./job/run\n"
    );
}

#[test]
fn a_temporary_folder_that_will_not_do_is_passed_over() {
    let long = "t".repeat(120);
    for prelude in [
        "mkdir -m 555 closed; TMPDIR=$PWD/closed",
        "TMPDIR=$PWD/missing",
        "TMPDIR=",
        &format!("mkdir {long}; TMPDIR=$PWD/{long}"),
    ] {
        let job = Job::start_by(ordinary_shell, prelude);
        job.assert_answers("job/run");
        job.assert_runs_and_stops("job/run");
    }
}

#[test]
fn a_suspended_run_is_alive_and_is_stopped_even_without_its_socket() {
    for deleted in ["", "antmend-*"] {
        let job = Job::start();
        job.suspend();
        shell(&job.sandbox, &format!("rm -rf {deleted}"));
        assert!(
            job.sandbox
                .run("status job/run")
                .stderr
                .contains("is suspended")
        );
        assert!(
            job.sandbox
                .run("attach job/run")
                .stderr
                .contains(&format!("kill -CONT {}", job.pid))
        );
        job.assert_runs_and_stops("job/run");
    }
}

#[test]
fn a_suspended_dashboard_is_stopped() {
    let sandbox = Sandbox::new();
    // With job control, the shell takes the terminal back, as it does for a user.
    let mut terminal = sandbox.terminal(
        "set -m; $AM three-unit --checkpoint run; echo suspended; read line",
        (80, 24),
    );
    terminal
        .shows("proved optimal")
        .press("\x1a")
        .shows("suspended");
    let stopped = sandbox.run("stop run");
    assert_eq!(stopped.code, Some(0), "{}", stopped.stderr);
    assert_eq!(sandbox.json("status run")["running"], false);
}

#[test]
fn a_run_with_every_viewer_it_takes_is_alive_and_is_stopped() {
    let job = Job::start();
    let viewer = |_| {
        let mut stream = UnixStream::connect(job.socket()).unwrap();
        let mut greeting = [0; 12];
        stream.read_exact(&mut greeting).unwrap();
        stream.write_all(&greeting).unwrap();
        stream.read_exact(&mut [0]).unwrap();
        stream
    };
    let _viewers: Vec<UnixStream> = (0..64).map(viewer).collect();
    assert!(
        job.sandbox
            .run("attach job/run")
            .stderr
            .contains("no more viewers")
    );
    job.assert_runs_and_stops("job/run");
}

#[test]
fn a_run_is_reached_through_a_link() {
    let job = Job::start();
    shell(&job.sandbox, "ln -s job/run link; ln -s job folder");
    job.assert_answers("link");
    job.assert_runs_and_stops("folder/run");
}

#[test]
fn a_copy_never_touches_the_original() {
    let job = Job::start();
    let socket = job.socket();
    // Suspended, it could neither hide a loss by making things again nor answer for a copy.
    job.suspend();
    for flags in ["-r", "-a", "-al"] {
        assert_eq!(
            shell(&job.sandbox, &format!("rm -rf copy; cp {flags} job copy")).code,
            Some(0)
        );
        assert_eq!(
            job.sandbox.json("status copy/run")["running"],
            false,
            "{flags}"
        );
        assert_eq!(job.sandbox.json("stop copy/run")["state"], "stopped");
        assert_eq!(
            job.sandbox.run("resume copy/run --time-limit 0.01").code,
            Some(0)
        );
        assert!(
            state_of(job.pid) == Some('T') && job.socket() == socket && socket.exists(),
            "{flags}"
        );
    }
    signal(job.pid, Signal::CONT);
    job.assert_answers("job/run");
}

#[test]
fn a_killed_run_is_stopped_and_the_next_clears_what_it_left() {
    let job = Job::start();
    let socket = job.socket();
    signal(job.pid, Signal::KILL);
    assert_eq!(job.sandbox.json("stop job/run")["running"], false);
    assert_eq!(
        job.sandbox.run("resume job/run --time-limit 0.01").code,
        Some(0)
    );
    assert!(!socket.parent().unwrap().exists());
    assert_eq!(shell(&job.sandbox, "ls job").stdout, "run\n");
}

#[test]
fn another_user_sees_the_run_alive_and_is_told_why_it_goes_on() {
    if !is_root() {
        return eprintln!("skipped: it takes root");
    }
    let job = Job::start();
    set_mode(&job.sandbox, "job", 0o777);
    assert_eq!(
        ordinary_shell(&job.sandbox, "$AM status job/run --json").json()["running"],
        true
    );
    for (command, said) in [
        ("stop", "another user"),
        ("attach", "another user"),
        ("resume", "another process"),
    ] {
        let output = ordinary_shell(&job.sandbox, &format!("$AM {command} job/run"));
        assert!(
            output.code == Some(2) && output.stdout.is_empty(),
            "{command}"
        );
        assert!(output.stderr.contains(said), "{}", output.stderr);
    }
    job.assert_answers("job/run");
    signal(job.pid, Signal::KILL);
    wait_until(|| {
        ordinary_shell(&job.sandbox, "$AM status job/run --json").json()["running"] == false
    });
    assert_eq!(
        ordinary_shell(&job.sandbox, "$AM resume job/run --time-limit 0.01").code,
        Some(0)
    );
}

#[test]
fn a_holder_that_is_not_antmend_is_named_and_never_signalled() {
    let sandbox = Sandbox::new();
    sandbox.run("solve three-unit --checkpoint run");
    let lock = File::create(sandbox.path("run.lock")).unwrap();
    lock.lock().unwrap();
    write!(&lock, "\n{}\n", std::process::id()).unwrap();
    let output = sandbox.run("stop run");
    assert!(output.code == Some(2) && output.stdout.is_empty());
    assert!(
        output
            .stderr
            .contains(&format!("process {}", std::process::id())),
        "{}",
        output.stderr
    );
}

#[test]
fn a_process_that_a_lock_file_names_falsely_is_never_signalled() {
    let job = Job::start();
    job.sandbox.run("solve three-unit --checkpoint other");
    let lock = File::create(job.sandbox.path("other.lock")).unwrap();
    lock.lock().unwrap();
    write!(&lock, "\n{}\n", job.pid).unwrap();
    assert_eq!(job.sandbox.run("stop other").code, Some(2));
    job.assert_answers("job/run");
}
