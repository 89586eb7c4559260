//! A checkpoint's lock file, on which a run and those who look for it agree: its name, and what it says.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::support::files;

/// A name nearer the file system's limit of 255 bytes has no room for an ending.
const LONGEST_NAME: usize = 240;
/// More than two paths and a number take.
const MOST_BYTES: u64 = 16 << 10;

/// The lock file of a checkpoint whose path is resolved.
pub fn path_for(run: &Path) -> PathBuf {
    let mut name: OsString = run.file_name().unwrap_or_default().to_owned();
    if name.len() > LONGEST_NAME {
        name = format!("antmend-{:08x}", crc32fast::hash(name.as_bytes())).into();
    }
    name.push(".lock");
    run.with_file_name(name)
}

/// What a lock file says, a line for each field. It counts only while the file is locked.
#[derive(Default)]
pub struct Notice {
    /// Empty if the run has none.
    pub socket: PathBuf,
    pub pid: Option<i32>,
    /// Where the lock file was made.
    pub origin: PathBuf,
}

impl Notice {
    /// Of a file that has just been opened.
    pub fn read(file: &File) -> io::Result<Self> {
        let mut bytes: Vec<u8> = Vec::new();
        file.take(MOST_BYTES).read_to_end(&mut bytes)?;
        let mut lines = bytes.splitn(3, |byte| *byte == b'\n');
        let mut line = || OsStr::from_bytes(lines.next().unwrap_or_default());
        Ok(Self {
            socket: line().into(),
            pid: line().to_str().and_then(|pid| pid.parse().ok()),
            origin: line().into(),
        })
    }

    /// Says that this process holds `file`, which stands at `origin`. The text never shrinks, so a reader
    /// sees the old one or the new one.
    pub fn write(file: &File, origin: &Path, socket: &Path) -> io::Result<()> {
        let pid: String = std::process::id().to_string();
        let lines = [socket.as_os_str(), pid.as_ref(), origin.as_os_str()];
        file.write_all_at(&lines.map(OsStr::as_bytes).join(&b'\n'), 0)
    }

    /// Whether `lock` is only a second name of the holder's lock file, as `cp -l` makes.
    pub fn is_linked_at(&self, lock: &Path) -> bool {
        let is_same_entry = self.origin.file_name() == lock.file_name()
            && files::is_same(files::folder_of(&self.origin), files::folder_of(lock));
        !is_same_entry
            && files::is_same(&self.origin, lock)
            && fs::metadata(lock).is_ok_and(|lock| lock.nlink() > 1)
    }
}
