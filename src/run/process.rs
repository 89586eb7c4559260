//! What Linux's `/proc` tells of the processes that hold locks. Elsewhere it tells nothing.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::process::Signal;

use crate::support::files;

/// `stop` knows a run's process by a thread of this name, in every release.
pub(super) const THREAD_NAME: &str = "search";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Process {
    pub pid: i32,
}

/// An exclusive `flock`, as any user can see it.
pub struct ListedLock {
    pub process: Process,
    /// The device's major and minor number, and the inode.
    file: String,
}

/// A lock file that a process has open and locked.
pub struct LockedFile {
    /// Opens the file, even if it has been deleted.
    pub descriptor: PathBuf,
    /// Where it is now. The system adds ` (deleted)` if it is nowhere.
    pub name: PathBuf,
}

impl ListedLock {
    /// Every one on this machine, or `None` if the system does not list them.
    pub fn all() -> Option<Vec<Self>> {
        // A `/proc` of another namespace would give numbers that mean other processes here.
        let this_process = fs::read_link("/proc/self").ok()?;
        if this_process != Path::new(&std::process::id().to_string()) {
            return None;
        }
        Some(
            fs::read_to_string("/proc/locks")
                .ok()?
                .lines()
                .filter_map(Self::parse)
                .collect(),
        )
    }

    fn parse(line: &str) -> Option<Self> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [_, "FLOCK", _, "WRITE", pid, file, ..] = words[..] else {
            return None;
        };
        Some(Self {
            process: Process {
                pid: pid.parse().ok()?,
            },
            file: file.to_owned(),
        })
    }

    pub fn is_on(&self, file: &Metadata) -> bool {
        let device = file.dev() as rustix::fs::Dev;
        let major = rustix::fs::major(device);
        let minor = rustix::fs::minor(device);
        // Btrfs and overlays, which have no major number, list another minor one than `stat` gives.
        let prefix = if major == 0 {
            "00:".to_owned()
        } else {
            format!("{major:02x}:{minor:02x}:")
        };
        self.file.starts_with(&prefix) && self.file.ends_with(&format!(":{}", file.ino()))
    }
}

impl Process {
    fn entry(self, name: &str) -> PathBuf {
        PathBuf::from(format!("/proc/{}/{name}", self.pid))
    }

    /// Those whose names hold `ending`. Only root can see those of another user's process.
    pub fn locked_files(self, ending: &str) -> Vec<LockedFile> {
        let descriptors = fs::read_dir(self.entry("fd"))
            .into_iter()
            .flatten()
            .flatten();
        let locked = descriptors.filter_map(|descriptor| {
            let name = fs::read_link(descriptor.path()).ok()?;
            if !name.file_name()?.to_string_lossy().contains(ending) {
                return None;
            }
            let details =
                fs::read_to_string(self.entry("fdinfo").join(descriptor.file_name())).ok()?;
            let mut locks = details
                .lines()
                .filter_map(|line| line.strip_prefix("lock:"));
            let is_locked = locks.any(|line| ListedLock::parse(line).is_some());
            is_locked.then(|| LockedFile {
                descriptor: descriptor.path(),
                name,
            })
        });
        locked.collect()
    }

    /// Whether paths mean to it what they mean here, as they do not in a container.
    pub fn shares_root(self) -> bool {
        files::is_same(&self.entry("root"), Path::new("/"))
    }

    /// The letter that `ps` shows.
    fn state(self) -> Option<char> {
        let status = fs::read(self.entry("status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        status
            .lines()
            .find_map(|line| line.strip_prefix("State:"))?
            .trim()
            .chars()
            .next()
    }

    pub fn is_suspended(self) -> bool {
        self.state() == Some('T')
    }

    pub fn has_exited(self) -> bool {
        matches!(self.state(), None | Some('Z' | 'X'))
    }

    /// Whether this user has no say over it.
    pub fn is_another_users(self) -> bool {
        let pid = rustix::process::Pid::from_raw(self.pid.max(0));
        pid.is_some_and(|pid| {
            rustix::process::test_kill_process(pid) == Err(rustix::io::Errno::PERM)
        })
    }

    /// Whether it has this program's name or, under any name, a search's thread.
    pub fn is_antmend(self) -> bool {
        let own_name = fs::read("/proc/self/comm").unwrap_or_default();
        let mut threads = fs::read_dir(self.entry("task"))
            .into_iter()
            .flatten()
            .flatten();
        threads.any(|thread| {
            let name = fs::read(thread.path().join("comm"));
            name.is_ok_and(|name| {
                name == own_name || name.trim_ascii_end() == THREAD_NAME.as_bytes()
            })
        })
    }

    /// Sends signals if `is_meant` holds, and returns whether it did. The process is pinned
    /// before the question is asked, so its number cannot pass to another in between.
    #[cfg(target_os = "linux")]
    pub fn signal_if(
        self,
        signals: &[Signal],
        is_meant: impl FnOnce() -> bool,
    ) -> io::Result<bool> {
        use rustix::process::{Pid, PidfdFlags, pidfd_open, pidfd_send_signal};

        let pid = Pid::from_raw(self.pid.max(0)).ok_or(io::ErrorKind::NotFound)?;
        let pinned = pidfd_open(pid, PidfdFlags::empty())?;
        if !is_meant() {
            return Ok(false);
        }
        for signal in signals {
            pidfd_send_signal(&pinned, *signal)?;
        }
        Ok(true)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn signal_if(
        self,
        _signals: &[Signal],
        _is_meant: impl FnOnce() -> bool,
    ) -> io::Result<bool> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
