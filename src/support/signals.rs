//! Signals as messages on a channel.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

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

/// A halt that the next of the [`endings`] sets. After a moment, one more ends the process at once.
pub fn halt_on_ending() -> io::Result<impl Fn() -> bool + Sync> {
    /// `timeout` and some shells send one signal twice.
    const GRACE: Duration = Duration::from_secs(1);
    let (endings, is_halted) = (endings(), Arc::new(AtomicBool::new(false)));
    let (signals, halt) = (listen(&endings)?, is_halted.clone());
    std::thread::spawn(move || {
        halt.store(signals.recv().is_ok(), Ordering::Relaxed);
        std::thread::sleep(GRACE);
        for signal in endings {
            let _ = signal_hook::flag::register_conditional_default(signal, halt.clone());
        }
    });
    Ok(move || is_halted.load(Ordering::Relaxed))
}
