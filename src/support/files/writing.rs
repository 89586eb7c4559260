//! Writing a file: through a draft where that keeps all that the file is, and else in place.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use super::draft::{self, Draft};
use super::{attributes, descriptor, folder_of, resolved};

const NEW_FILE_MODE: u32 = 0o666;
/// Until a draft has the old file's permissions, nobody else may read it.
const PRIVATE_MODE: u32 = 0o600;

/// Writes a file, keeping its links, owner, permissions and attributes. A failure leaves it as it
/// was.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Some(written) = descriptor::write(path, bytes) {
        return written;
    }
    write_with(path, bytes, update)
}

/// Like `write`, but always in one step, so that even a kill leaves the old file or the new one.
/// The price is any hard link, and an owner or attribute that this user may not set.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_with(path, bytes, |old, path, bytes| {
        let draft = Draft::create(folder_of(path), PRIVATE_MODE)?;
        draft.fill(bytes)?;
        let _ = attributes::copy(old, draft.file());
        draft.rename_to(path)
    })
}

/// Fails as writing would, and changes nothing. So a bad path is found before any work is spent.
pub fn check_writable(path: &Path) -> io::Result<()> {
    if let Some(written) = descriptor::write(path, &[]) {
        return written;
    }
    match path.metadata() {
        // Closing a pipe would end its reader.
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(()),
        _ if open_old(path)?.is_some() => Ok(()),
        _ if path.as_os_str().as_bytes().ends_with(b"/") => Err(ErrorKind::IsADirectory.into()),
        _ => Draft::create(folder_of(&resolved(path)), PRIVATE_MODE).map(drop),
    }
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

/// Writes to whatever is at a path, and leaves an ordinary file that exists to `rewrite`.
fn write_with(
    path: &Path,
    bytes: &[u8],
    rewrite: fn(&File, &Path, &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let old = open_old(path)?;
    if let Some(mut old) = old.as_ref()
        && !old.metadata()?.is_file()
    {
        return old.write_all(bytes);
    }
    let path = resolved(path);
    draft::clear_abandoned(folder_of(&path));
    match old {
        Some(old) => rewrite(&old, &path, bytes),
        None => {
            let draft = Draft::create(folder_of(&path), NEW_FILE_MODE)?;
            draft.fill(bytes)?;
            draft.rename_to(&path)
        }
    }
}

fn update(old: &File, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let has_hard_links = old.metadata()?.nlink() > 1;
    if has_hard_links {
        return overwrite(old, path, bytes);
    }
    match replace_faithfully(old, path, bytes) {
        Err(error) if forbids_replacing(&error) => overwrite(old, path, bytes),
        replaced => replaced,
    }
}

fn replace_faithfully(old: &File, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = Draft::create(folder_of(path), PRIVATE_MODE)?;
    draft.fill(bytes)?;
    attributes::copy(old, draft.file()).map_err(|_| ErrorKind::PermissionDenied)?;
    draft.rename_to(path)
}

/// Whether the folder or a mount is in the way, rather than the disk failing or being full.
fn forbids_replacing(error: &io::Error) -> bool {
    use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(
        error.kind(),
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices
    )
}

/// Writes over a file's own bytes, and puts them back if that fails.
fn overwrite(file: &File, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let (head, tail) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    // A file may be writable and not readable.
    let mut old_head = vec![0; head.len()];
    let can_restore = File::open(path)
        .and_then(|old| old.read_exact_at(&mut old_head, 0))
        .is_ok();
    let attempt = || {
        // The file grows first, so that a full disk shows before any old byte is touched.
        file.write_all_at(tail, old_length)?;
        file.sync_all()?;
        file.write_all_at(head, 0)?;
        file.sync_all()?;
        file.set_len(bytes.len() as u64)
    };
    if let Err(error) = attempt() {
        let _ = file.set_len(old_length);
        if can_restore {
            let _ = file.write_all_at(&old_head, 0);
        }
        return Err(error);
    }
    file.sync_all()
}
