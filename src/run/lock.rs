//! Sole ownership of a checkpoint. The lock is on a file beside it, which also tells viewers
//! where the run's socket is. The system drops the lock when its process dies.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::holder::{self, Probe};
use super::lock_file::{Notice, path_for};
use super::socket;
use crate::support::files;
use crate::support::refusal::Refusal;

/// A probe holds its shared lock for microseconds, unless its process is suspended just then.
const PROBE_PATIENCE: Duration = Duration::from_secs(10);

pub struct Lock {
    /// The checkpoint's, resolved.
    pub path: PathBuf,
    file: File,
}

/// Makes or opens a lock file, and returns it locked and in this process's name, or `None` if a run holds it.
fn acquire(path: &Path) -> io::Result<Option<File>> {
    let deadline = Instant::now() + PROBE_PATIENCE;
    while Instant::now() < deadline {
        // Other users may read it, to learn whether the run is alive.
        let file = files::no_follow()
            .write(true)
            .create(true)
            .mode(0o644)
            .open(path)?;
        match file.try_lock_shared() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        // A copy names the original's socket, which no viewer may see once the file is locked.
        socket::remove_if_abandoned(&Notice::read(&file)?.socket);
        file.set_len(0)?;
        file.unlock()?;
        match file.try_lock() {
            Ok(()) if files::leads_to(path, &file) => {
                // On a full disk the run goes on, and its checkpoint gives the warning.
                let _ = Notice::write(&file, path, Path::new(""));
                return Ok(Some(file));
            }
            // The last holder removed the file between the opening and the locking.
            Ok(()) => {}
            // A probe is in the way, or another run got there first. The next round tells which.
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
    Err(io::Error::other(format!(
        "another program holds a shared lock on {}",
        path.display()
    )))
}

/// Like `acquire`, but it replaces a file that it cannot use.
fn acquire_first(run: &Path) -> io::Result<Option<File>> {
    if run.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let path = path_for(run);
    match holder::probe(&path)? {
        Probe::Held(_) => return Ok(None),
        Probe::HardLink => fs::remove_file(&path)?,
        Probe::Free => {}
    }
    match acquire(&path) {
        // It was left by another user's run.
        Err(error) if error.kind() == ErrorKind::PermissionDenied && path.exists() => {
            if matches!(holder::probe(&path)?, Probe::Held(_)) {
                return Ok(None);
            }
            fs::remove_file(&path)?;
            acquire(&path)
        }
        acquired => acquired,
    }
}

impl Lock {
    pub fn take(run: &Path) -> Result<Self, Refusal> {
        let name = run.display().to_string();
        let path = files::resolved(run);
        match acquire_first(&path) {
            Ok(Some(file)) => Ok(Self { path, file }),
            Ok(None) => {
                let remedy = format!(
                    "watch it with `antmend attach {name}`, or end it with `antmend stop {name}`"
                );
                Err(Refusal::new(
                    name,
                    "another process is running this run",
                    remedy,
                ))
            }
            Err(error) => {
                let cause = format!("the run cannot be kept here: {error}");
                Err(Refusal::new(
                    name,
                    cause,
                    "name a file in a folder that you can write to",
                ))
            }
        }
    }

    /// Locks a path for a new run, which must not hold anything yet unless it is to be replaced.
    pub fn take_new(run: &Path, may_replace: bool) -> Result<Self, Refusal> {
        let lock = Self::take(run)?;
        if !may_replace && fs::metadata(&lock.path).is_ok_and(|file| file.len() > 0) {
            let name = run.display();
            let remedy = format!(
                "continue it with `antmend resume {name}`, choose another name, or pass --force \
                 to replace it"
            );
            return Err(Refusal::new(
                name.to_string(),
                "the file already exists",
                remedy,
            ));
        }
        files::check_writable(run).map_err(|error| files::unwritable(run, &error))?;
        Ok(lock)
    }

    /// Fails if the lock file was deleted and another run has made a new one.
    pub(super) fn check(&self) -> io::Result<()> {
        let path = path_for(&self.path);
        if path.exists() && !files::leads_to(&path, &self.file) {
            return Err(io::Error::other("another process has taken its lock"));
        }
        Ok(())
    }

    /// Tells viewers where the socket is.
    pub(super) fn announce(&self, socket: &Path) -> io::Result<()> {
        Notice::write(&self.file, &path_for(&self.path), socket)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let path = path_for(&self.path);
        if files::leads_to(&path, &self.file) {
            let _ = fs::remove_file(path);
        }
    }
}
