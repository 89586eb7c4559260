//! The channels between a run and its watchers. A run never waits on them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::message::{Command, Update};
use super::state::State;

/// The sending end of a bounded channel in which a new value pushes out the unread one.
/// The last value sent is therefore never lost.
pub struct Latest<T> {
    sender: Sender<T>,
    unread: Receiver<T>,
}

impl<T> Latest<T> {
    pub fn channel() -> (Self, Receiver<T>) {
        let (sender, receiver) = bounded(1);
        (
            Self {
                sender,
                unread: receiver.clone(),
            },
            receiver,
        )
    }

    pub fn offer(&self, value: T) {
        let _ = self.unread.try_recv();
        let _ = self.sender.try_send(value);
    }
}

/// The sending end of a run's commands.
#[derive(Clone)]
pub struct Control {
    commands: Sender<Command>,
    /// Set when a command should not wait for the ants under way.
    pub(super) is_urgent: Arc<AtomicBool>,
}

impl Control {
    pub(super) fn channel() -> (Self, Receiver<Command>) {
        let (commands, receiver) = bounded(1024);
        (
            Self {
                commands,
                is_urgent: Arc::default(),
            },
            receiver,
        )
    }

    /// Returns whether the run is there to take the command.
    pub fn send(&self, command: Command) -> bool {
        let is_urgent = command.is_urgent();
        let is_sent = self.commands.try_send(command).is_ok();
        self.is_urgent.fetch_or(is_urgent, Ordering::Release);
        is_sent
    }
}

/// Trouble that one of a run's threads has at present, for its updates to carry.
#[derive(Clone, Default)]
pub struct Warning(Arc<Mutex<Option<String>>>);

impl Warning {
    pub fn set(&self, text: Option<String>) {
        if let Ok(mut warning) = self.0.lock() {
            *warning = text;
        }
    }

    pub fn get(&self) -> Option<String> {
        self.0.lock().ok()?.clone()
    }
}

#[derive(Default)]
struct Watchers {
    last: Option<Update>,
    /// A watcher counts for as long as it holds its token.
    outboxes: Vec<(Latest<Update>, Weak<()>)>,
    is_closed: bool,
}

/// Hands each update to every watcher.
#[derive(Clone, Default)]
pub struct Hub(Arc<Mutex<Watchers>>);

impl Hub {
    /// The updates from the present one on, and the token that keeps them coming.
    pub fn subscribe(&self) -> (Receiver<Update>, Arc<()>) {
        let (outbox, updates) = Latest::channel();
        let token = Arc::new(());
        if let Ok(mut watchers) = self.0.lock() {
            if let Some(update) = &watchers.last {
                outbox.offer(update.clone());
            }
            watchers
                .outboxes
                .retain(|(_, token)| token.strong_count() > 0);
            if !watchers.is_closed {
                watchers.outboxes.push((outbox, Arc::downgrade(&token)));
            }
        }
        (updates, token)
    }

    pub fn publish(&self, update: Update) {
        if let Ok(mut watchers) = self.0.lock() {
            watchers
                .outboxes
                .retain(|(_, token)| token.strong_count() > 0);
            for (outbox, _) in &watchers.outboxes {
                outbox.offer(update.clone());
            }
            watchers.last = Some(update);
        }
    }

    /// Ends every watcher's channel once it has read the last update.
    pub fn close(&self) {
        if let Ok(mut watchers) = self.0.lock() {
            watchers.outboxes.clear();
            watchers.is_closed = true;
        }
    }
}

/// A watcher's hold on a run, in this process or another.
pub struct Link {
    pub control: Control,
    /// Ends when the run does.
    pub updates: Receiver<Update>,
    pub(super) _token: Arc<()>,
    /// The run's thread, if it is in this process.
    pub(super) thread: Option<JoinHandle<State>>,
}

impl Link {
    /// Stops a run of this process and returns its last state, which is then in its checkpoint.
    /// A run of another process is left going.
    pub fn close(mut self) -> Option<State> {
        let thread = self.thread.take()?;
        self.control.send(Command::Stop);
        thread.join().ok()
    }
}
