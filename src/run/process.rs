//! What Linux's `/proc` tells of the process that a lock file names. Elsewhere it tells nothing.

use std::fs;
use std::io;

use std::path::{Path, PathBuf};

use rustix::process::Signal;

use crate::support::files;

/// `stop` knows a run's process by a thread of this name.
pub(super) const THREAD_NAME: &str = "search";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Process {
    pub pid: i32,
}

impl Process {
    fn entry(self, name: &str) -> PathBuf {
        PathBuf::from(format!("/proc/{}/{name}", self.pid))
    }

    /// Only root can see the files of another user's process.
    pub fn has_open(self, file: &Path) -> bool {
        let descriptors = fs::read_dir(self.entry("fd")).into_iter().flatten();
        descriptors
            .flatten()
            .any(|descriptor| files::is_same(&descriptor.path(), file))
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
