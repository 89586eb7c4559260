//! Writes checkpoints on a thread of its own, so that a slow disk never holds the search up.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::link::{Latest, Warning};
use super::lock::Lock;
use super::state::State;

pub struct CheckpointWriter {
    states: Latest<State>,
    thread: JoinHandle<()>,
}

impl CheckpointWriter {
    pub fn start(lock: Arc<Lock>, warning: Warning) -> Self {
        let (states, queue) = Latest::<State>::channel();
        let thread = thread::spawn(move || {
            for state in queue {
                let failure = lock.check().and_then(|()| state.save(&lock.path)).err();
                let name = lock.path.display();
                warning.set(
                    failure
                        .map(|error| format!("the checkpoint {name} cannot be written: {error}")),
                );
            }
        });
        Self { states, thread }
    }

    pub fn write(&self, state: &State) {
        self.states.offer(state.clone());
    }

    /// Writes a last state, and waits until it is on the disk.
    pub fn close(self, state: &State) {
        self.write(state);
        drop(self.states);
        let _ = self.thread.join();
    }
}
