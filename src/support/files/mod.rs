//! Paths, reading with a size limit, and writing in one step.

mod attributes;
mod descriptor;

pub mod stored_path;
mod writing;

#[cfg(test)]
mod tests;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

pub use self::descriptor::is_descriptor;
pub use self::writing::{check_writable, write};
use super::refusal::Refusal;

/// The largest scenario or table, packed or unpacked.
pub const MOST_BYTES: u64 = 32 << 20;
/// More symbolic links in a row than any system follows, so that a loop of them ends.
const MOST_LINKS: usize = 64;

/// Whether a path stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How a path is named in messages.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    }
}

pub const TEXT_ENDINGS: &str = "end the name in .csv for a table, which any spreadsheet opens, or in .html, .ron, .json or .txt";

/// Refuses to put text under a name that promises a format which antmend does not write.
pub fn admit_ending(path: &Path, remedy: &str) -> Result<(), Refusal> {
    const OTHER_FORMATS: [&str; 18] = [
        "xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "ics", "xml", "mpp", "pdf", "docx", "doc",
        "odt", "png", "svg", "zip", "gz", "parquet",
    ];
    let ending = path.extension().unwrap_or_default().to_string_lossy();
    if !OTHER_FORMATS.contains(&ending.to_lowercase().as_str()) {
        return Ok(());
    }
    Err(Refusal::new(
        display_name(path),
        format!("antmend does not write this as a .{ending} file"),
        remedy,
    ))
}

/// The refusal of an input that passes `limit` bytes.
pub fn too_large(name: &str, limit: u64) -> Refusal {
    let cause = format!("it holds more than the limit of {} MiB", limit >> 20);
    Refusal::new(
        name,
        cause,
        "check that this is the right file, or split the plant",
    )
}

/// The refusal of a path that could not be written.
pub fn unwritable(path: &Path, error: &io::Error) -> Refusal {
    let remedy = "check the folder, its permissions and the free space, or write elsewhere";
    Refusal::new(
        display_name(path),
        format!("cannot be written: {error}"),
        remedy,
    )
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
    source
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        Err(too_large(&name, limit))
    } else {
        Ok(bytes)
    }
}

/// The folder that holds a path.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|p| !p.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// The one name of a file that may not exist yet: absolute, with links followed, dangling ones too.
pub fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .ok()
        .or_else(|| link_chain(path).last())
        .unwrap_or_else(|| path.to_owned())
}

/// A path, and then each path that its symbolic links lead to, all with their folders resolved.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| {
        let target = fs::read_link(link).ok()?;
        Some(in_resolved_folder(&folder_of(link).join(target)))
    };
    std::iter::successors(Some(in_resolved_folder(path)), follow).take(MOST_LINKS)
}

fn in_resolved_folder(path: &Path) -> PathBuf {
    // A final slash asks for a folder, and must not be dropped.
    let name = path
        .file_name()
        .filter(|name| path.as_os_str().as_bytes().ends_with(name.as_bytes()));
    match (fs::canonicalize(folder_of(path)), name) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
    }
}

/// Whether two paths lead to one existing file, by whatever links.
pub fn is_same(first: &Path, second: &Path) -> bool {
    match (fs::metadata(first), fs::metadata(second)) {
        (Ok(first), Ok(second)) => is_same_inode(&first, &second),
        _ => false,
    }
}

/// Whether a path still leads to an open file.
pub fn leads_to(path: &Path, file: &File) -> bool {
    match (fs::metadata(path), file.metadata()) {
        (Ok(named), Ok(open)) => is_same_inode(&named, &open),
        _ => false,
    }
}

fn is_same_inode(first: &Metadata, second: &Metadata) -> bool {
    first.dev() == second.dev() && first.ino() == second.ino()
}

/// Options that neither follow a symbolic link nor wait on a pipe, for files of antmend's own.
pub fn no_follow() -> OpenOptions {
    let mut options = File::options();
    options
        .read(true)
        .custom_flags((OFlags::NOFOLLOW | OFlags::NONBLOCK).bits() as i32);
    options
}
