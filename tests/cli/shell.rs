//! Runs shell lines in a sandbox, as this user or as an ordinary one. `$AM` is the binary.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::harness::{BINARY, Output, Sandbox};

/// A user and group number that nobody has.
pub const SCRATCH_ID: u32 = 54_321;

/// Only root can set up what belongs to another user.
pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

pub fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

fn command(sandbox: &Sandbox, line: &str) -> Command {
    let binary = sandbox.command("");
    let environment = binary
        .get_envs()
        .filter_map(|(name, value)| Some((name, value?)));
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", line])
        .current_dir(sandbox.path(""))
        .envs(environment)
        .env("AM", BINARY)
        .stdin(Stdio::null());
    command
}

pub fn shell(sandbox: &Sandbox, line: &str) -> Output {
    command(sandbox, line).output().unwrap().into()
}

/// As the scratch user if this is root, whom permissions do not bind, and else as this user.
pub fn ordinary_shell(sandbox: &Sandbox, line: &str) -> Output {
    if !is_root() {
        return shell(sandbox, line);
    }
    // The build's folder may be closed to other users.
    set_mode(sandbox, "", 0o777);
    shell(
        sandbox,
        r#"test -e antmend || { cp "$AM" antmend; chmod 755 antmend; }"#,
    );
    let mut command = command(sandbox, line);
    command
        .env("AM", sandbox.path("antmend"))
        .uid(SCRATCH_ID)
        .gid(SCRATCH_ID);
    command.output().unwrap().into()
}
