//! Lets long work give way to the screen's thread when every core is busy.

use rustix::process::{getpid, getpriority_process, setpriority_process};

/// Beside a thread at the usual priority, this gets a tenth of a core.
const NICENESS: i32 = 10;

/// Puts this thread below the main one. Outside Linux a priority is the whole process's, so there it stays.
pub fn lower() {
    if cfg!(target_os = "linux")
        && let Ok(main) = getpriority_process(Some(getpid()))
    {
        let _ = setpriority_process(None, main + NICENESS);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_thread_that_asks_gives_way_and_only_once() {
        let niceness = move || getpriority_process(None).unwrap();
        let before = niceness();
        let lowered = std::thread::spawn(move || {
            lower();
            lower();
            niceness()
        });
        assert_eq!(lowered.join().unwrap(), (before + NICENESS).min(19));
        assert_eq!(niceness(), before);
    }
}
