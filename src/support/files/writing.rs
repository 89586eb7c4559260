//! Writing a file in one step, through a draft beside it.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::NamedTempFile;

use super::{attributes, descriptor, folder_of, resolved};

const NEW_FILE_MODE: u32 = 0o666;
/// Until a draft has the old file's permissions, nobody else may read it.
const PRIVATE_MODE: u32 = 0o600;

/// Even a kill leaves the old file or the new one. A pipe or a device is written to.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Some(written) = descriptor::write(path, bytes) {
        return written;
    }
    if is_special(path) {
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    let draft = draft_for(path)?;
    draft.as_file().write_all(bytes)?;
    draft.as_file().sync_all()?;
    let path = resolved(path);
    draft.persist(&path).map_err(|failure| failure.error)?;
    // Some file systems cannot sync a folder; the new file is in place all the same.
    let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Fails as writing would, and changes nothing. So a bad path is found before any work is spent.
pub fn check_writable(path: &Path) -> io::Result<()> {
    // Closing a pipe would end its reader.
    if is_special(path) {
        return Ok(());
    }
    descriptor::write(path, &[]).unwrap_or_else(|| draft_for(path).map(drop))
}

fn is_special(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// An empty file that can take a path's place, with the rights of the one that is there.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    if path.as_os_str().as_bytes().ends_with(b"/") {
        return Err(ErrorKind::IsADirectory.into());
    }
    let old: Option<File> = open_old(path)?;
    let mode = if old.is_some() {
        PRIVATE_MODE
    } else {
        NEW_FILE_MODE
    };
    let draft = tempfile::Builder::new()
        .prefix(".antmend-")
        .suffix(".draft")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder_of(&resolved(path)))
        // The full error would name the draft, which means nothing to the user.
        .map_err(|error| error.kind())?;
    if let Some(old) = old {
        attributes::copy(&old, draft.as_file())?;
    }
    Ok(draft)
}

/// Opening it lets the system say whether it may be written; a rename would only ask the folder.
fn open_old(path: &Path) -> io::Result<Option<File>> {
    let old = match File::options().write(true).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    let metadata = old.metadata()?;
    // The system would let root write it.
    if metadata.is_file() && metadata.permissions().readonly() {
        return Err(ErrorKind::PermissionDenied.into());
    }
    Ok(Some(old))
}
