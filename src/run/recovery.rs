//! A dashboard keeps its run and unsaved edits in the user's state folder while it lives, and
//! removes them when it is quit. What is left there was interrupted.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::lock::Lock;
use super::state::Run;
use crate::support::order::Order;

/// `$XDG_STATE_HOME/antmend`, or `~/.local/state/antmend`.
pub fn folder() -> Option<PathBuf> {
    let named = std::env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    Some(
        named
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
            .join("antmend"),
    )
}

/// A new place for this dashboard's run.
pub fn lock(folder: &Path) -> Option<Lock> {
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)
        .ok()?;
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_millis();
    Lock::take_new(
        &folder.join(format!("dashboard-{now:016}-{}.run", std::process::id())),
        false,
    )
    .ok()
}

/// The newest interrupted run that can be read, locked so that no other dashboard offers it too.
pub fn newest(folder: &Path) -> Option<(Lock, Run)> {
    let entries = fs::read_dir(folder)
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    let mut paths: Vec<PathBuf> = entries
        .filter(|path| path.extension().is_some_and(|ending| ending == "run"))
        .collect();
    paths.order_by(Ord::cmp);
    paths
        .iter()
        .rev()
        .find_map(|path| Some((Lock::take(path).ok()?, Run::open(path).ok()?)))
}
