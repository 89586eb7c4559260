//! The Unix socket that viewers attach to. It stands in a new folder that only its owner can
//! enter, with a path that is short however long the checkpoint's is.

use std::fs::{self, File, Permissions};
use std::io;
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::support::files;

const NAME: &str = "antmend.sock";
/// Marks a folder that its run keeps locked.
const FOLDER_PREFIX: &str = "antmend-run-";
/// Not the user's runtime folder, which goes at logout while a detached run stays.
const FALLBACK_FOLDERS: [&str; 2] = ["/tmp", "/var/tmp"];
/// Accepting fails while descriptors are used up, and must not spin then.
const RETRY_AFTER: Duration = Duration::from_millis(100);

pub struct Socket {
    pub path: PathBuf,
    /// The accepting thread ends once this is its alone.
    listener: Option<Arc<UnixListener>>,
    _folder: TempDir,
    /// Shows that the folder is in use, to other runs and to systemd's cleaner.
    _folder_lock: File,
}

impl Socket {
    /// Listens in the first temporary folder that will do, and hands on each connection.
    pub fn open(accept: impl Fn(UnixStream) + Send + 'static) -> io::Result<Self> {
        let mut bound = Self::bind(&std::env::temp_dir());
        for folder in FALLBACK_FOLDERS {
            bound = bound.or_else(|_| Self::bind(Path::new(folder)));
        }
        let (socket, listener) = bound?;
        thread::Builder::new().spawn(move || {
            loop {
                match listener.accept() {
                    _ if Arc::strong_count(&listener) == 1 => return,
                    Ok((stream, _)) => accept(stream),
                    Err(_) => thread::sleep(RETRY_AFTER),
                }
            }
        })?;
        Ok(socket)
    }

    fn bind(parent: &Path) -> io::Result<(Self, Arc<UnixListener>)> {
        if !parent.is_absolute() {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new()
            .prefix(FOLDER_PREFIX)
            .permissions(private)
            .tempdir_in(parent)?;
        let folder_lock = File::open(folder.path())?;
        // Where a folder cannot be locked, nobody can take it for abandoned either.
        let _ = folder_lock.try_lock();
        let path = folder.path().join(NAME);
        let listener = Arc::new(UnixListener::bind(&path)?);
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        Ok((
            Self {
                path,
                listener: Some(listener.clone()),
                _folder: folder,
                _folder_lock: folder_lock,
            },
            listener,
        ))
    }
}

impl Drop for Socket {
    /// Wakes the accepting thread: on Linux by a shutdown, which needs no path, and elsewhere by a
    /// connection.
    fn drop(&mut self) {
        let duplicate = self
            .listener
            .take()
            .and_then(|listener| listener.try_clone().ok());
        let shutdown = duplicate
            .map(|listener| UnixStream::from(OwnedFd::from(listener)).shutdown(Shutdown::Both));
        if !matches!(shutdown, Some(Ok(()))) {
            let _ = UnixStream::connect(&self.path);
        }
    }
}

/// Whether a path that a lock file names is that of a socket of this user's.
pub fn is_own(socket: &Path) -> bool {
    let user = rustix::process::geteuid();
    let folder = fs::symlink_metadata(files::folder_of(socket));
    socket.ends_with(NAME)
        && folder.is_ok_and(|folder| folder.uid() == user.as_raw() || user.is_root())
}

/// Removes a socket and its folder if their run was killed.
pub fn remove_if_abandoned(socket: &Path) {
    let folder = files::folder_of(socket);
    let is_marked = folder
        .file_name()
        .is_some_and(|name| name.as_bytes().starts_with(FOLDER_PREFIX.as_bytes()));
    if is_marked
        && is_own(socket)
        && files::no_follow()
            .open(folder)
            .is_ok_and(|folder| folder.try_lock().is_ok())
    {
        let _ = fs::remove_file(socket);
        let _ = fs::remove_dir(folder);
    }
}
