//! Signals as messages on a channel.

use std::io::{self, IsTerminal};
use std::sync::Arc;

use crossbeam_channel::{Receiver, bounded};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// Turns a write past `ulimit -f` into an error like a full disk, rather than the end of the
/// process.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// The signals that ask a process to end. Under `nohup`, a hang-up is not one of them.
pub fn endings() -> Vec<i32> {
    let ignored = std::fs::read_to_string("/proc/self/status")
        .ok()
        .and_then(|status| {
            let mask = status
                .lines()
                .find_map(|line| line.strip_prefix("SigIgn:"))?;
            u64::from_str_radix(mask.trim(), 16).ok()
        });
    let ignores_hang_up = ignored.map_or(!io::stderr().is_terminal(), |mask| {
        mask >> (SIGHUP - 1) & 1 == 1
    });
    [SIGINT, SIGTERM]
        .into_iter()
        .chain((!ignores_hang_up).then_some(SIGHUP))
        .collect()
}

pub fn listen(signals: &[i32]) -> io::Result<Receiver<i32>> {
    let mut signals = Signals::new(signals)?;
    let (sender, receiver) = bounded(16);
    std::thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(signal)));
    Ok(receiver)
}

/// Lets Ctrl-C and termination end the process at once again.
pub fn end_on_next() -> io::Result<()> {
    let end = |signal| {
        signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).map(drop)
    };
    [SIGINT, SIGTERM].into_iter().try_for_each(end)
}
