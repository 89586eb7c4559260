//! Who holds a run's lock, seen from outside. This alone says whether the run is alive: what a
//! lock file contains counts only while it is locked, so a copy of one leads nowhere.

use std::fs::{self, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use rustix::process::Signal;

use super::lock_file::{self, Notice};
use super::process::Process;
use super::socket;
use crate::support::files;
use crate::support::refusal::Refusal;

pub struct Holder {
    /// Unknown if it is on another machine or in another container, or the system does not tell.
    pub process: Option<Process>,
    /// The socket that it has announced, if this user may use it.
    pub socket: Option<PathBuf>,
}

/// What stands at a lock file's path.
pub enum Probe {
    Free,
    /// Locked, but for the run that it was linked from.
    HardLink,
    Held(Holder),
}

pub fn probe(lock: &Path) -> io::Result<Probe> {
    let file = match files::no_follow().open(lock) {
        Ok(file) => file,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Probe::Free),
        // No run can have made a lock file where no ordinary file is to be found.
        Err(_) if !fs::symlink_metadata(lock).is_ok_and(|file| file.is_file()) => {
            return Ok(Probe::Free);
        }
        Err(error) => return Err(error),
    };
    // A shared lock, which a run that is starting can tell from another run's.
    let notice: Notice = match file.try_lock_shared() {
        Ok(()) => return Ok(Probe::Free),
        Err(TryLockError::WouldBlock) => Notice::read(&file)?,
        Err(TryLockError::Error(error)) => return Err(error),
    };
    if notice.is_linked_at(lock) {
        return Ok(Probe::HardLink);
    }
    let named = notice.pid.map(|pid| Process { pid });
    Ok(Probe::Held(Holder {
        process: named.filter(|process| process.has_open(lock) || process.is_another_users()),
        socket: Some(notice.socket).filter(|socket| socket::is_own(socket)),
    }))
}

impl Holder {
    /// The holder of a run, if it is alive.
    pub fn of(run: &Path) -> Result<Option<Self>, Refusal> {
        let lock = lock_file::path_for(&files::resolved(run));
        match probe(&lock) {
            Ok(Probe::Held(holder)) => Ok(Some(holder)),
            Ok(Probe::Free | Probe::HardLink) => Ok(None),
            Err(error) => Err(Refusal::new(
                run.display().to_string(),
                format!(
                    "whether it is running cannot be told, since its lock cannot be tested: \
                     {error}"
                ),
                format!(
                    "check the permissions of {}, or ask as the user who started it",
                    lock.display()
                ),
            )),
        }
    }

    /// How messages name it.
    pub fn name(&self) -> String {
        self.process.map_or("a process".to_owned(), |process| {
            format!("process {}", process.pid)
        })
    }

    /// Whether it holds the run even now. A holder that is unknown is taken for the same one.
    pub fn still_holds(&self, run: &Path) -> Result<bool, Refusal> {
        let Some(present) = Self::of(run)? else {
            return Ok(false);
        };
        Ok(self
            .process
            .zip(present.process)
            .is_none_or(|(then, now)| then == now))
    }

    /// Signals the process only if it is certain to be an antmend that holds this run's lock now.
    /// Returns whether it was.
    pub fn signal(&self, run: &Path, signals: &[Signal]) -> bool {
        let Some(process) = self.process else {
            return false;
        };
        let lock = lock_file::path_for(&files::resolved(run));
        let is_holder = || process.is_antmend() && process.has_open(&lock);
        process.signal_if(signals, is_holder).unwrap_or(false)
    }
}
