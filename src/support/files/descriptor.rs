//! Paths that stand for an open descriptor, such as `/dev/stdout` and `/dev/fd/3`. Writing adds to
//! the stream, whatever file is behind it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::path::{Path, PathBuf};

use super::{folder_of, leads_to, link_chain};

enum Descriptor {
    Stdout,
    Stderr,
    Other,
}

/// Whether writing to a path adds to an open stream, and so replaces nothing.
pub fn is_descriptor(path: &Path) -> bool {
    find(path).is_some()
}

fn find(path: &Path) -> Option<Descriptor> {
    if let Some(named) = link_chain(path).find_map(|step| named_by(&step)) {
        return Some(named);
    }
    // Replacing the file that output is redirected to would lose what was printed.
    let is_behind = |stream: BorrowedFd| duplicate(stream).is_ok_and(|file| leads_to(path, &file));
    if !path.is_file() {
        None
    } else if is_behind(io::stdout().as_fd()) {
        Some(Descriptor::Stdout)
    } else {
        is_behind(io::stderr().as_fd()).then_some(Descriptor::Stderr)
    }
}

fn named_by(path: &Path) -> Option<Descriptor> {
    let number: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path);
    if folder != Path::new("/dev/fd") {
        if !folder.starts_with("/proc") || !folder.ends_with("fd") {
            return None;
        }
        let this_process: PathBuf = fs::canonicalize("/proc/self").ok()?;
        if !folder.starts_with(this_process) {
            return Some(Descriptor::Other);
        }
    }
    Some(match number {
        1 => Descriptor::Stdout,
        2 => Descriptor::Stderr,
        _ => Descriptor::Other,
    })
}

/// Writes to the descriptor that a path stands for, or returns `None` if it stands for none.
pub fn write(path: &Path, bytes: &[u8]) -> Option<io::Result<()>> {
    let stream = match find(path)? {
        Descriptor::Stdout => return Some(print(bytes)),
        Descriptor::Stderr => duplicate(io::stderr().as_fd()),
        Descriptor::Other => File::options().append(true).open(path),
    };
    Some(stream.and_then(|mut stream| stream.write_all(bytes)))
}

fn print(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        // As for all else that is printed, a reader may leave early.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed,
    }
}

fn duplicate(stream: BorrowedFd) -> io::Result<File> {
    stream.try_clone_to_owned().map(File::from)
}
