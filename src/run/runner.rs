//! The thread that drives a run.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::link::{Control, Hub, Link, Warning};
use super::lock::Lock;
use super::message::{Command, Phase, Snapshot, Update};
use super::process::THREAD_NAME;
use super::server;
use super::state::{Run, State};
use super::writer::CheckpointWriter;
use crate::search::{self, Tuning};
use crate::support::priority::{self, Priority};

/// Iterations a second. A slower pace can only be a mistake, and means full speed.
const LEAST_PACE: f64 = 0.1;
const UPDATE_EVERY: Duration = Duration::from_millis(50);
const CHECKPOINT_EVERY: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Options {
    /// 0 for one for each core.
    pub threads: usize,
    /// Where to keep the run.
    pub lock: Option<Lock>,
    /// Whether other processes may attach to the kept run.
    pub serves: bool,
    /// A dashboard's own run gives way to the screen, and once it is finished waits for commands rather than ending.
    pub is_on_screen: bool,
    pub pace: Option<f64>,
}

/// Starts a run on a background thread. A served run can be attached to on return.
pub fn start(run: Run, mut options: Options) -> io::Result<Link> {
    let pool = search::pool(options.threads).map_err(io::Error::other)?;
    if options.is_on_screen {
        pool.spawn_broadcast(|_| priority::lower(Priority::Background));
    }
    let (control, commands) = Control::channel();
    let hub = Hub::default();
    let (updates, token) = hub.subscribe();
    let unsaved = Warning::default();
    let lock = options.lock.take().map(Arc::new);
    let served = lock.as_ref().filter(|_| options.serves);
    let socket = served
        .map(|lock| server::open(lock, &hub, &control))
        .transpose();
    let unserved: Option<String> = socket
        .as_ref()
        .err()
        .map(|error| format!("the run cannot be attached to: {error}"));
    let writer = lock
        .clone()
        .map(|lock| CheckpointWriter::start(lock, unsaved.clone()));
    let now = Instant::now();
    let mut runner = Runner {
        run,
        is_urgent: control.is_urgent.clone(),
        is_paused: false,
        steps: 0,
        pace: options.pace,
        next_iteration: now,
        next_update: now,
        next_checkpoint: Some(now),
        last_checkpoint: now,
        commands,
        hub,
        writer,
        unsaved,
        unserved,
    };
    runner.publish(Phase::Running);
    let drive = move || {
        pool.install(|| runner.drive(options.is_on_screen));
        if let Some(writer) = runner.writer.take() {
            writer.close(&runner.run.state);
        }
        // Whoever sees the run end must find it free to be resumed.
        drop((socket, lock));
        runner.publish(Phase::Stopped);
        runner.run.state.clone()
    };
    let thread = std::thread::Builder::new()
        .name(THREAD_NAME.to_owned())
        .spawn(drive)?;
    Ok(Link {
        control,
        updates,
        _token: token,
        thread: Some(thread),
    })
}

struct Runner {
    run: Run,
    commands: Receiver<Command>,
    is_urgent: Arc<AtomicBool>,
    hub: Hub,
    writer: Option<CheckpointWriter>,
    /// Why the last checkpoint could not be written.
    unsaved: Warning,
    /// Why viewers cannot attach.
    unserved: Option<String>,
    is_paused: bool,
    /// Iterations to make although paused.
    steps: u64,
    pace: Option<f64>,
    next_iteration: Instant,
    next_update: Instant,
    /// When to keep the changes since the last checkpoint, if there are any.
    next_checkpoint: Option<Instant>,
    last_checkpoint: Instant,
}

impl Drop for Runner {
    /// Also after a panic, so that no watcher waits for ever.
    fn drop(&mut self) {
        self.hub.close();
    }
}

impl Runner {
    fn drive(&mut self, lingers: bool) {
        while lingers || !self.run.is_finished() {
            self.checkpoint_if_due();
            self.is_urgent.swap(false, Ordering::Acquire);
            let wake = self
                .is_working()
                .then_some(self.next_iteration)
                .into_iter()
                .chain(self.next_checkpoint)
                .min();
            let received = match wake {
                Some(wake) => self.commands.recv_deadline(wake),
                None => self
                    .commands
                    .recv()
                    .map_err(|_| RecvTimeoutError::Disconnected),
            };
            match received {
                Ok(Command::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                Ok(command) => self.obey(command),
                Err(RecvTimeoutError::Timeout)
                    if self.is_working() && Instant::now() >= self.next_iteration =>
                {
                    self.work()
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn is_working(&self) -> bool {
        (!self.is_paused || self.steps > 0) && !self.run.is_finished()
    }

    fn work(&mut self) {
        let started = Instant::now();
        if self.run.advance(&|| self.is_urgent.load(Ordering::Relaxed)) {
            self.steps = self.steps.saturating_sub(1);
            let gap = self
                .pace
                .filter(|_| !self.is_paused)
                .map_or(0.0, f64::recip);
            self.next_iteration = started + Duration::from_secs_f64(gap);
        }
        let is_idle = !self.is_working() || self.next_iteration > Instant::now() + UPDATE_EVERY;
        self.changed(is_idle || Instant::now() >= self.next_update);
    }

    fn obey(&mut self, command: Command) {
        let iterations = Tuning::of(&self.run.state.settings).iterations;
        match command {
            Command::Tune(settings) => self.run.tune(settings),
            Command::Pause | Command::Stop => (self.is_paused, self.steps) = (true, 0),
            Command::Resume => self.is_paused = false,
            Command::Step => {
                self.run.extend(self.steps + 1);
                self.is_paused = true;
                self.steps += 1;
                self.next_iteration = Instant::now();
            }
            Command::Restart => {
                self.run.restart();
                self.is_paused = false;
            }
            Command::RunFurther => {
                let State { limits, search, .. } = &self.run.state;
                self.run.extend(
                    limits
                        .iterations
                        .unwrap_or(0)
                        .saturating_sub(search.iteration)
                        .saturating_add(iterations),
                );
                self.is_paused = false;
            }
            Command::Pace(pace) => {
                self.pace = pace.filter(|pace| *pace >= LEAST_PACE);
                self.next_iteration = Instant::now();
            }
            Command::Load {
                scenario,
                document,
                start,
            } => {
                self.is_paused &= scenario.same_problem(&self.run.state.scenario);
                self.run.load(scenario, start.as_ref());
                self.run.state.document = Some(document);
            }
        }
        self.changed(true);
    }

    fn changed(&mut self, tells_watchers: bool) {
        self.next_checkpoint
            .get_or_insert(self.last_checkpoint + CHECKPOINT_EVERY);
        if tells_watchers {
            self.publish(if self.is_paused {
                Phase::Paused
            } else {
                Phase::Running
            });
        }
    }

    fn checkpoint_if_due(&mut self) {
        let now = Instant::now();
        if self.next_checkpoint.take_if(|due| *due <= now).is_some() {
            if let Some(writer) = &self.writer {
                writer.write(&self.run.state);
            }
            self.last_checkpoint = now;
        }
    }

    fn publish(&mut self, phase: Phase) {
        let mut snapshot = Snapshot {
            pace: self.pace,
            ..self.run.snapshot(phase)
        };
        let warnings = [
            snapshot.warning.take(),
            self.unsaved.get(),
            self.unserved.clone(),
        ];
        snapshot.warning = warnings
            .into_iter()
            .flatten()
            .reduce(|first, next| format!("{first}; {next}"));
        self.hub.publish(Update {
            scenario: self.run.state.scenario.clone(),
            snapshot: snapshot.into(),
        });
        self.next_update = Instant::now() + UPDATE_EVERY;
    }
}
