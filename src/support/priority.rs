//! Lets long work give way to the screen's thread when every core is busy.

use rustix::process::{getpid, getpriority_process, setpriority_process};

/// The niceness of some work. On one core, each level gets a third of the time of the one above it.
#[derive(Clone, Copy)]
pub enum Priority {
    /// The user waits for its result.
    Awaited = 5,
    Background = 10,
}

/// Puts this thread below the main one. Outside Linux a priority is the whole process's, so there it stays.
pub fn lower(to: Priority) {
    if cfg!(target_os = "linux")
        && let Ok(main) = getpriority_process(Some(getpid()))
    {
        let _ = setpriority_process(None, main + to as i32);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_thread_that_asks_gives_way_and_the_levels_do_not_add_up() {
        let niceness = move || getpriority_process(None).unwrap();
        let before = niceness();
        let lowered = std::thread::spawn(move || {
            lower(Priority::Awaited);
            lower(Priority::Background);
            niceness()
        });
        assert_eq!(lowered.join().unwrap(), (before + 10).min(19));
        assert_eq!(niceness(), before);
    }
}
