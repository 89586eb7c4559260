//! The temporary file that takes a file's place once it is whole. Its writer keeps it locked, so
//! one that is not locked was left by a process that died.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::Path;

use tempfile::NamedTempFile;

use super::{folder_of, leads_to, no_follow};

const PREFIX: &str = ".antmend-";
const RANDOM_LETTERS: usize = 10;
const SUFFIX: &str = ".draft";

pub struct Draft(NamedTempFile);

impl Draft {
    /// An empty draft in a folder. The umask applies to `mode`.
    pub fn create(folder: &Path, mode: u32) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder
            .prefix(PREFIX)
            .rand_bytes(RANDOM_LETTERS)
            .suffix(SUFFIX)
            .permissions(Permissions::from_mode(mode));
        loop {
            // The full error would name the draft, which means nothing to the user.
            let draft = builder.tempfile_in(folder).map_err(|error| error.kind())?;
            // Until it is locked, another writer may take it for abandoned.
            let is_being_cleared =
                matches!(draft.as_file().try_lock(), Err(TryLockError::WouldBlock));
            if !is_being_cleared && draft.path().exists() {
                return Ok(Self(draft));
            }
        }
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    pub fn fill(&self, bytes: &[u8]) -> io::Result<()> {
        self.file().write_all(bytes)?;
        self.file().sync_all()?;
        let mut read_back = vec![0; bytes.len()];
        self.file().read_exact_at(&mut read_back, 0)?;
        if read_back != bytes {
            return Err(io::Error::other("the file read back differently"));
        }
        Ok(())
    }

    pub fn rename_to(self, path: &Path) -> io::Result<()> {
        self.0.persist(path).map_err(|failure| failure.error)?;
        // Some file systems cannot sync a folder; the new file is in place all the same.
        let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn is_draft(name: &OsStr) -> bool {
    let letters = name
        .to_str()
        .and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    letters.is_some_and(|letters| letters.len() == RANDOM_LETTERS)
}

/// Removes the drafts in a folder whose writers have died.
pub fn clear_abandoned(folder: &Path) {
    let Ok(entries) = fs::read_dir(folder) else {
        return;
    };
    for entry in entries
        .flatten()
        .filter(|entry| is_draft(&entry.file_name()))
    {
        let path = entry.path();
        if let Ok(draft) = no_follow().open(&path)
            && draft.try_lock_shared().is_ok()
            && leads_to(&path, &draft)
        {
            let _ = fs::remove_file(&path);
        }
    }
}
