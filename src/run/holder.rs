//! Who holds a run's lock, seen from outside. This alone says whether the run is alive: what a
//! lock file contains counts only while it is locked, so a copy of one leads nowhere.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::process::{Signal, geteuid};

use super::lock_file::{self, ENDING, RENEW_EVERY};
use super::process::{ListedLock, LockedFile, Process};
use super::socket;
use crate::support::files;
use crate::support::refusal::Refusal;

pub struct Holder {
    /// Unknown if it is on another machine or in another container, or the system does not tell.
    pub process: Option<Process>,
    /// The socket that it has announced, if this user may use it.
    pub socket: Option<PathBuf>,
}

/// What a lock file's path is to a process that holds a lock.
enum Relation {
    /// Its lock file is there, or was until it was deleted.
    Holds(Process, LockedFile),
    /// This is a second name of its lock file, as `cp -l` makes.
    HardLink,
}

fn relation(process: Process, lock: &Path) -> Option<Relation> {
    let mut deleted = lock.as_os_str().to_owned();
    deleted.push(" (deleted)");
    process.locked_files(ENDING).into_iter().find_map(|file| {
        if !files::is_same(&file.descriptor, lock) {
            let was_here = file.name == deleted && process.shares_root();
            return was_here.then_some(Relation::Holds(process, file));
        }
        let is_same_entry = file.name.file_name() == lock.file_name()
            && files::is_same(files::folder_of(&file.name), files::folder_of(lock));
        if !is_same_entry
            && files::is_same(&file.name, lock)
            && fs::metadata(lock).is_ok_and(|lock| lock.nlink() > 1)
        {
            return Some(Relation::HardLink);
        }
        Some(Relation::Holds(process, file))
    })
}

/// What stands at a lock file's path.
pub enum Probe {
    Free,
    /// Locked, but for the run that it was linked from.
    HardLink,
    Held(Holder),
}

pub fn probe(lock: &Path) -> io::Result<Probe> {
    let listed = ListedLock::all();
    let processes: BTreeSet<Process> = listed
        .iter()
        .flatten()
        .map(|listed| listed.process)
        .collect();
    match processes
        .into_iter()
        .find_map(|process| relation(process, lock))
    {
        Some(Relation::Holds(process, file)) => {
            let socket = File::open(file.descriptor)
                .ok()
                .and_then(|file| socket::announced_in(&file));
            return Ok(Probe::Held(Holder {
                process: Some(process),
                socket,
            }));
        }
        Some(Relation::HardLink) => return Ok(Probe::HardLink),
        None => {}
    }
    let listed_process = || {
        let file = fs::metadata(lock).ok()?;
        ListedLock::all()?
            .into_iter()
            .find(|listed| listed.is_on(&file))
            .map(|listed| listed.process)
    };
    let file = match files::no_follow().open(lock) {
        Ok(file) => file,
        Err(error)
            if error.kind() == ErrorKind::PermissionDenied && listed.is_some() && lock.exists() =>
        {
            let holder = listed_process().map(|process| Holder {
                process: Some(process),
                socket: None,
            });
            return Ok(holder.map_or(Probe::Free, Probe::Held));
        }
        // No run can have made a lock file where nothing, or no ordinary file, is to be found.
        Err(_) if !fs::symlink_metadata(lock).is_ok_and(|file| file.is_file()) => {
            return Ok(Probe::Free);
        }
        Err(error) if error.kind() == ErrorKind::NotFound => return probe(lock),
        Err(error) => return Err(error),
    };
    // A shared lock, which a run that is starting can tell from another run's.
    match file.try_lock_shared() {
        Ok(()) => Ok(Probe::Free),
        Err(TryLockError::WouldBlock) => Ok(Probe::Held(Holder {
            process: listed_process(),
            socket: socket::announced_in(&file),
        })),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// Like `probe`, for a run that has not been seen yet. If its holder would be hidden from this
/// user and its lock file is missing, the holder gets time to make that again.
pub fn probe_patiently(run: &Path, lock: &Path) -> io::Result<Probe> {
    let found = probe(lock)?;
    let is_hidden = |owner: u32| !cfg!(target_os = "linux") || owner != geteuid().as_raw();
    if matches!(found, Probe::Free) && fs::metadata(run).is_ok_and(|run| is_hidden(run.uid())) {
        if !lock.exists() {
            std::thread::sleep(2 * RENEW_EVERY);
        }
        return probe(lock);
    }
    Ok(found)
}

impl Holder {
    /// The holder of a run, if it is alive.
    pub fn of(run: &Path) -> Result<Option<Self>, Refusal> {
        let lock = lock_file::path_for(&files::resolved(run));
        match probe_patiently(run, &lock) {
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
        let is_holder = || {
            process.is_antmend() && matches!(relation(process, &lock), Some(Relation::Holds(..)))
        };
        process.signal_if(signals, is_holder).unwrap_or(false)
    }
}
