//! Paths that stand for an open descriptor, such as `/dev/stdout` and `/dev/fd/3`. Writing goes on
//! from where that descriptor stands, whatever file is behind it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::path::{Path, PathBuf};

use super::{folder_of, leads_to, link_chain};

enum Descriptor {
    Stdout,
    Stderr,
    Own(RawFd),
    OfAnotherProcess,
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
            return Some(Descriptor::OfAnotherProcess);
        }
    }
    Some(match number {
        1 => Descriptor::Stdout,
        2 => Descriptor::Stderr,
        _ => Descriptor::Own(number),
    })
}

/// Writes to the descriptor that a path stands for, or returns `None` if it stands for none.
pub fn write(path: &Path, bytes: &[u8]) -> Option<io::Result<()>> {
    let reopen = || File::options().append(true).open(path);
    let stream = match find(path)? {
        Descriptor::Stdout => return Some(print(bytes)),
        Descriptor::Stderr => duplicate(io::stderr().as_fd()),
        Descriptor::Own(number) => inherited(number).unwrap_or_else(reopen),
        Descriptor::OfAnotherProcess => reopen(),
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

/// A duplicate that shares the descriptor's position, which opening its path on Linux would not.
#[cfg(target_os = "linux")]
fn inherited(number: RawFd) -> Option<io::Result<File>> {
    use rustix::fs::OFlags;
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};

    let details = fs::read_to_string(format!("/proc/self/fdinfo/{number}")).ok()?;
    let flags = details
        .lines()
        .find_map(|line| line.strip_prefix("flags:"))?;
    let flags = OFlags::from_bits_retain(u32::from_str_radix(flags.trim(), 8).ok()?);
    // Such a descriptor was not handed down, but opened by antmend for a purpose of its own.
    if flags.contains(OFlags::CLOEXEC) {
        return Some(Err(rustix::io::Errno::BADF.into()));
    }
    let this_process = pidfd_open(getpid(), PidfdFlags::empty()).ok()?;
    let duplicate = pidfd_getfd(this_process, number, PidfdGetfdFlags::empty()).ok()?;
    Some(Ok(duplicate.into()))
}

/// Elsewhere, opening `/dev/fd/N` is what duplicates it.
#[cfg(not(target_os = "linux"))]
fn inherited(_number: RawFd) -> Option<io::Result<File>> {
    None
}
