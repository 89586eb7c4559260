//! The name of a checkpoint's lock file, on which a run and those who look for it agree.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const ENDING: &str = ".lock";
/// How often a served run looks whether its lock file and socket are still there. It takes a few
/// system calls.
pub const RENEW_EVERY: Duration = Duration::from_millis(100);
/// A name nearer the file system's limit of 255 bytes has no room for an ending.
const LONGEST_NAME: usize = 240;

/// The lock file of a checkpoint whose path is resolved.
pub fn path_for(run: &Path) -> PathBuf {
    let mut name: OsString = run.file_name().unwrap_or_default().to_owned();
    if name.len() > LONGEST_NAME {
        name = format!("antmend-{:08x}", crc32fast::hash(name.as_bytes())).into();
    }
    name.push(ENDING);
    run.with_file_name(name)
}
