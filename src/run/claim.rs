//! Sole ownership of a checkpoint. The lock is on a file beside it, which also tells viewers
//! where the run's socket is. The system drops the lock when its process dies.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

use crate::support::files;
use crate::support::refusal::Refusal;

/// The name of a run's socket within its private folder.
pub const SOCKET: &str = "antmend.sock";

pub struct Claim {
    pub path: PathBuf,
    lock: File,
}

fn lock_path(run: &Path) -> PathBuf {
    let name = run.file_name().unwrap_or_default().as_bytes();
    // A name near the file system's limit has no room for an ending.
    let name =
        if name.len() > 240 { format!("antmend-{:08x}", crc32fast::hash(name)).into_bytes() } else { name.to_vec() };
    run.with_file_name(std::ffi::OsString::from_vec([&name[..], b".lock"].concat()))
}

/// The socket that a run's owner, present or past, has announced. It must be this user's own.
pub fn socket_of(run: &Path) -> Option<PathBuf> {
    let announced = files::read(&lock_path(&files::resolved(run)), 4096).ok()?;
    let socket = PathBuf::from(std::ffi::OsString::from_vec(announced));
    let owner = fs::symlink_metadata(socket.parent()?).ok()?.uid();
    let user = rustix::process::geteuid();
    (socket.ends_with(SOCKET) && (owner == user.as_raw() || user.is_root())).then_some(socket)
}

impl Claim {
    pub fn take(run: &Path) -> Result<Self, Refusal> {
        let (name, path) = (run.display(), files::resolved(run));
        let unusable = |error: io::Error| {
            Refusal::new(
                name.to_string(),
                format!("the run cannot be kept here: {error}"),
                "name a file in a folder that you can write to",
            )
        };
        if path.is_dir() {
            return Err(unusable(io::ErrorKind::IsADirectory.into()));
        }
        loop {
            let mut options = File::options();
            options.create(true).append(true).mode(0o600).custom_flags(OFlags::NOFOLLOW.bits() as i32);
            let lock = options.open(lock_path(&path)).map_err(unusable)?;
            match lock.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    let remedy = format!("watch it with `antmend attach {name}`, or end it with `antmend stop {name}`");
                    return Err(Refusal::new(name.to_string(), "another process is running this run", remedy));
                }
                Err(TryLockError::Error(error)) => return Err(unusable(error)),
                // The last owner may have removed the file between the opening and the locking.
                Ok(()) if lock.metadata().map_err(unusable)?.nlink() == 0 => continue,
                Ok(()) => {}
            }
            if let Some(stale) = socket_of(&path) {
                let _ = fs::remove_file(&stale).and_then(|()| fs::remove_dir(files::folder_of(&stale)));
            }
            lock.set_len(0).map_err(unusable)?;
            return Ok(Self { path, lock });
        }
    }

    /// Claims a path for a new run, which must not hold anything yet unless it is to be replaced.
    pub fn take_new(run: &Path, may_replace: bool) -> Result<Self, Refusal> {
        let claim = Self::take(run)?;
        if !may_replace && fs::metadata(&claim.path).is_ok_and(|file| file.len() > 0) {
            let name = run.display();
            let remedy =
                format!("continue it with `antmend resume {name}`, choose another name, or pass --force to replace it");
            return Err(Refusal::new(name.to_string(), "the file already exists", remedy));
        }
        Ok(claim)
    }

    pub(super) fn announce(&mut self, socket: &Path) -> io::Result<()> {
        self.lock.write_all(socket.as_os_str().as_bytes())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(lock_path(&self.path));
    }
}
