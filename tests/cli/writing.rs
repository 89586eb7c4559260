//! Output files are replaced in one step, and streams are added to.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};

use crate::harness::*;
use crate::shell::*;

const SCHEDULE: &str = "$AM evaluate three-unit --plan U3:2 --schedule";

fn schedule(sandbox: &Sandbox) -> String {
    sandbox.run("evaluate three-unit --plan U3:2 --csv").stdout
}

fn drafts(sandbox: &Sandbox) -> usize {
    let names = fs::read_dir(sandbox.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    names
        .filter(|name| name.to_string_lossy().starts_with(".antmend-"))
        .count()
}

#[test]
fn a_descriptor_is_appended_to() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("/dev/stdout", sandbox.path("link")).unwrap();
    let mut targets = vec![
        "/dev/stdout >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/1 >>log",
        "/dev/fd/7 7>>log",
        "link >>log",
        "log >>log",
    ];
    if cfg!(target_os = "linux") {
        targets.extend(["/proc/self/fd/7 7>>log", "/proc/thread-self/fd/1 >>log"]);
    }
    for target in targets {
        sandbox.write("log", "earlier\n");
        assert_eq!(
            shell(&sandbox, &format!("{SCHEDULE} {target}")).code,
            Some(0),
            "{target}"
        );
        let log = sandbox.read("log");
        assert!(
            log.starts_with("earlier\n") && log.ends_with(&schedule(&sandbox)),
            "{target}: {log}"
        );
    }
}

#[test]
fn outputs_follow_each_other_on_one_stream() {
    let sandbox = Sandbox::new();
    shell(
        &sandbox,
        &format!(
            "{{ {SCHEDULE} /dev/stdout --report /dev/stdout; $AM new -o /dev/stdout; echo end; }} \
             >log"
        ),
    );
    let log = sandbox.read("log");
    let parts = ["Reliability", "unit,subsystem", "</html>", "Pump station"]
        .map(|part| log.find(part).expect(part));
    assert!(parts.is_sorted() && log.ends_with("end\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_that_was_not_handed_down_is_refused() {
    let sandbox = Sandbox::new();
    for number in 3..=9 {
        let output = shell(
            &sandbox,
            &format!("$AM solve three-unit --schedule /dev/fd/{number} {number}>&-"),
        );
        assert!(
            output.code == Some(1) && output.stderr.contains("cannot be written"),
            "{number}"
        );
    }
}

#[test]
fn a_pipe_is_written_to_and_stays_a_pipe() {
    let sandbox = Sandbox::new();
    shell(
        &sandbox,
        &format!("mkfifo pipe; cat pipe >read & {SCHEDULE} pipe; wait"),
    );
    assert_eq!(sandbox.read("read"), schedule(&sandbox));
    assert!(
        fs::metadata(sandbox.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
}

#[test]
fn root_keeps_the_owner_and_group() {
    if !is_root() {
        return eprintln!("skipped: it takes root");
    }
    let sandbox = Sandbox::new();
    others_file(&sandbox, 0o646);
    assert_eq!(shell(&sandbox, &format!("{SCHEDULE} file")).code, Some(0));
    let file = fs::metadata(sandbox.path("file")).unwrap();
    assert_eq!(
        (file.uid(), file.gid(), file.mode() & 0o7777),
        (SCRATCH_ID + 1, SCRATCH_ID + 2, 0o646)
    );
    assert_eq!(sandbox.read("file"), schedule(&sandbox));
}

fn others_file(sandbox: &Sandbox, mode: u32) {
    sandbox.write("file", "old");
    chown(
        sandbox.path("file"),
        Some(SCRATCH_ID + 1),
        Some(SCRATCH_ID + 2),
    )
    .unwrap();
    set_mode(sandbox, "file", mode);
}

#[test]
fn a_file_is_replaced_only_if_its_group_keeps_its_rights() {
    if !is_root() {
        return eprintln!("skipped: it takes root");
    }
    let sandbox = Sandbox::new();
    for (mode, is_written) in [(0o646, false), (0o666, true)] {
        others_file(&sandbox, mode);
        let output = ordinary_shell(&sandbox, &format!("{SCHEDULE} file"));
        assert_eq!(output.code == Some(0), is_written, "{}", output.stderr);
        assert_eq!(sandbox.read("file") != "old", is_written);
        assert_eq!(drafts(&sandbox), 0);
    }
}

#[test]
fn a_file_that_only_others_may_write_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "old");
    set_mode(&sandbox, "file", if is_root() { 0o644 } else { 0o464 });
    let output = ordinary_shell(&sandbox, &format!("{SCHEDULE} file"));
    assert!(output.code == Some(1) && output.stderr.contains("file cannot be written"));
    assert_eq!(sandbox.read("file"), "old");
}

#[test]
fn a_writable_file_in_an_unwritable_folder_is_refused() {
    let sandbox = Sandbox::new();
    let line =
        format!("mkdir closed; echo old >closed/file; chmod 555 closed; {SCHEDULE} closed/file");
    let output = ordinary_shell(&sandbox, &line);
    set_mode(&sandbox, "closed", 0o755);
    assert!(
        output.stderr.contains("check the folder"),
        "{}",
        output.stderr
    );
    assert_eq!(sandbox.read("closed/file"), "old\n");
}

#[test]
fn a_failed_write_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "old");
    let output = shell(&sandbox, "ulimit -f 1; $AM export plant-60 --output file");
    assert_eq!(output.code, Some(1));
    assert!(sandbox.read("file") == "old" && drafts(&sandbox) == 0);
}
