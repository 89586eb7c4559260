//! Reading with a size limit, and writing so that a crash leaves the old file or the new one.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::refusal::Refusal;

/// The largest scenario or table, packed or unpacked.
pub const MOST_BYTES: u64 = 32 << 20;

/// Whether a path stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How a path is named in messages.
pub fn display_name(path: &Path) -> String {
    match is_stdin(path) {
        true => "standard input".to_owned(),
        false => path.display().to_string(),
    }
}

/// The refusal of an input that passes `limit` bytes.
pub fn too_large(name: &str, limit: u64) -> Refusal {
    let cause = format!("it holds more than the limit of {} MiB", limit >> 20);
    Refusal::new(name, cause, "check that this is the right file, or split the plant")
}

/// The refusal of a path that could not be written.
pub fn unwritable(path: &Path, error: &io::Error) -> Refusal {
    let remedy = "check the folder, its permissions and the free space, or write elsewhere";
    Refusal::new(display_name(path), format!("cannot be written: {error}"), remedy)
}

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Refusal> {
    let name = display_name(path);
    let unreadable = |error: io::Error| {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "check the path",
            io::ErrorKind::IsADirectory => "name a file inside it",
            _ => "check the file and its permissions",
        };
        Refusal::new(&name, format!("cannot be read: {error}"), remedy)
    };
    let source: Box<dyn Read> = if is_stdin(path) {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > limit {
            return Err(too_large(&name, limit));
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    match bytes.len() as u64 > limit {
        true => Err(too_large(&name, limit)),
        false => Ok(bytes),
    }
}

/// The folder that holds a path.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|p| !p.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// The one name of a file that may not exist yet: absolute, with links followed.
pub fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match (fs::canonicalize(folder_of(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path.to_owned(),
    })
}

/// Replaces a file in one step, keeping its permissions and any link to it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A device or a pipe must be written to, never replaced.
        return fs::write(path, bytes);
    }
    let path = resolved(path);
    let mut draft = tempfile::Builder::new()
        .prefix(".antmend-")
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder_of(&path))
        // The full error would name the draft, which means nothing to the user.
        .map_err(|error| error.kind())?;
    if let Some(existing) = existing {
        if existing.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    if fs::read(draft.path())? != bytes {
        return Err(io::Error::other("the file read back differently"));
    }
    draft.persist(&path).map_err(|failure| failure.error)?;
    // Some file systems cannot sync a folder; the new file is in place all the same.
    let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_keeps_links_and_permissions_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("a"), folder.path().join("b"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn an_endless_input_is_refused_at_the_limit() {
        let refusal = read(Path::new("/dev/zero"), 1 << 20).unwrap_err();
        assert!(refusal.to_string().contains("limit of 1 MiB"));
    }
}
