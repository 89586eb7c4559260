//! Writes checkpoints on a thread of its own, so that a slow disk never holds the search up.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use super::link::Latest;
use super::state::State;

/// Why the last checkpoint could not be written.
pub type Trouble = Arc<Mutex<Option<String>>>;

pub struct Keeper {
    states: Latest<State>,
    thread: JoinHandle<()>,
}

impl Keeper {
    pub fn start(path: PathBuf, trouble: Trouble) -> Self {
        let (states, queue) = Latest::<State>::channel();
        let thread = thread::spawn(move || {
            for state in queue {
                let failure = state.save(&path).err();
                let failure =
                    failure.map(|error| format!("the checkpoint {} cannot be written: {error}", path.display()));
                if let Ok(mut trouble) = trouble.lock() {
                    *trouble = failure;
                }
            }
        });
        Self { states, thread }
    }

    pub fn keep(&self, state: &State) {
        self.states.offer(state.clone());
    }

    /// Writes a last state, and waits until it is on the disk.
    pub fn close(self, state: &State) {
        self.keep(state);
        drop(self.states);
        let _ = self.thread.join();
    }
}
