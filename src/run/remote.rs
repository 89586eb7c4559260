//! A link to a run of another process, or to the last state of one that has ended.

use std::io::{self, ErrorKind};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::holder::Holder;
use super::link::{Control, Latest, Link};

use super::message::{Phase, Snapshot, Update};
use super::process::Process;
use super::server::MOST_VIEWERS;
use super::state::Run;
use super::wire::{self, Frame};

use crate::scenario::Scenario;
use crate::support::refusal::Refusal;

/// How long a run that has taken the connection may take to answer.
const ANSWER_PATIENCE: Duration = Duration::from_secs(5);
/// How long a run may take to start or to end.
const SOCKET_PATIENCE: Duration = Duration::from_secs(2);
pub const POLL_EVERY: Duration = Duration::from_millis(20);

/// What comes of trying to reach a run.
pub enum Contact {
    /// No process holds its lock.
    Ended,
    /// With its first update.
    Connected(Holder, UnixStream, Update),
    Unreachable(Holder, Obstacle),
}

/// Why a live run cannot be reached.
pub enum Obstacle {
    AnotherUser,
    Suspended,
    NoSocket,
    HungUp,
    Silent,
    Protocol(String),
}

impl Obstacle {
    fn of(error: &io::Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidData => Self::Protocol(error.to_string()),
            ErrorKind::WouldBlock | ErrorKind::TimedOut => Self::Silent,
            _ => Self::HungUp,
        }
    }

    pub fn cause(&self, holder: &Holder) -> String {
        let why = match self {
            Self::AnotherUser => "belongs to another user".to_owned(),
            Self::Suspended => "is suspended".to_owned(),
            Self::NoSocket => "has no socket that can be reached from here".to_owned(),
            Self::HungUp => format!("takes no more viewers (the limit is {MOST_VIEWERS})"),
            Self::Silent => "does not answer".to_owned(),
            Self::Protocol(error) => format!("cannot be understood: {error}"),
        };
        format!("the run is held by {}, which {why}", holder.name())
    }

    pub fn remedy(&self, holder: &Holder) -> String {
        let pid = holder
            .process
            .map_or("PID".to_owned(), |process| process.pid.to_string());
        match self {
            Self::AnotherUser => "do this as the user who started it, or as root".to_owned(),
            Self::Suspended => {
                format!("continue it with `fg` in its shell, or with `kill -CONT {pid}`")
            }
            Self::NoSocket if holder.process.is_none() => {
                "do this on the machine, and as the user, that started it".to_owned()
            }
            Self::NoSocket => "try again, or end it with `antmend stop` and go on with `antmend \
                               resume`"
                .to_owned(),
            Self::HungUp => "quit one of its viewers".to_owned(),
            Self::Silent => format!(
                "try again; if it is suspended, continue it with `fg` or `kill -CONT {pid}`"
            ),
            Self::Protocol(_) => "use the antmend that started the run".to_owned(),
        }
    }

    pub fn refusal(&self, run: &Path, holder: &Holder) -> Refusal {
        Refusal::new(
            run.display().to_string(),
            self.cause(holder),
            self.remedy(holder),
        )
    }
}

pub fn receive(stream: &UnixStream, known: Option<Arc<Scenario>>) -> io::Result<Update> {
    let (scenario, snapshot): Frame = wire::receive(stream, wire::MOST_UPDATE_BYTES)?;
    let scenario = scenario.or(known).ok_or(ErrorKind::InvalidData)?;
    Ok(Update { scenario, snapshot })
}

fn first_update(stream: &UnixStream) -> io::Result<Update> {
    stream.set_read_timeout(Some(ANSWER_PATIENCE))?;
    wire::greet(stream)?;
    let update = receive(stream, None)?;
    stream.set_read_timeout(None)?;
    Ok(update)
}

fn connect(holder: &Holder) -> Result<(UnixStream, Update), Obstacle> {
    if holder.socket.is_none() && holder.process.is_some_and(Process::is_another_users) {
        return Err(Obstacle::AnotherUser);
    }
    if holder.process.is_some_and(Process::is_suspended) {
        return Err(Obstacle::Suspended);
    }
    let socket = holder.socket.as_ref().ok_or(Obstacle::NoSocket)?;
    let stream = UnixStream::connect(socket).map_err(|_| Obstacle::NoSocket)?;
    let update = first_update(&stream).map_err(|error| Obstacle::of(&error))?;
    Ok((stream, update))
}

pub fn contact(run: &Path) -> Result<Contact, Refusal> {
    let deadline = Instant::now() + SOCKET_PATIENCE;
    while let Some(holder) = Holder::of(run)? {
        match connect(&holder) {
            Ok((stream, update)) => return Ok(Contact::Connected(holder, stream, update)),
            Err(Obstacle::NoSocket | Obstacle::HungUp) if Instant::now() < deadline => {
                thread::sleep(POLL_EVERY)
            }
            Err(obstacle) => return Ok(Contact::Unreachable(holder, obstacle)),
        }
    }
    Ok(Contact::Ended)
}

/// A run's present or last state, and whether a process holds it.
pub fn last_update(run: &Path) -> Result<(Update, bool), Refusal> {
    match contact(run)? {
        Contact::Ended => Ok((Run::open(run)?.update(), false)),
        Contact::Connected(_, _, update) => Ok((update, true)),
        Contact::Unreachable(holder, obstacle) => {
            let saved = Run::open(run).map_err(|_| obstacle.refusal(run, &holder))?;
            let warning = Some(format!(
                "{}; these figures are from its last checkpoint",
                obstacle.cause(&holder)
            ));
            let snapshot = Snapshot {
                warning,
                ..saved.snapshot(Phase::Running)
            };
            Ok((
                Update {
                    scenario: saved.state.scenario,
                    snapshot: snapshot.into(),
                },
                true,
            ))
        }
    }
}

/// A link to a run, and its present state. The link of an ended run has ended too.
pub fn attach(run: &Path) -> Result<(Link, Update), Refusal> {
    let (control, commands) = Control::channel();
    let (outbox, updates) = Latest::channel();
    let link = Link {
        control,
        updates,
        _token: Arc::default(),
        thread: None,
    };
    let (holder, stream, first) = match contact(run)? {
        Contact::Ended => return Ok((link, Run::open(run)?.update())),
        Contact::Connected(holder, stream, first) => (holder, Arc::new(stream), first),
        Contact::Unreachable(holder, obstacle) => return Err(obstacle.refusal(run, &holder)),
    };
    let sending = stream.clone();
    thread::spawn(move || {
        let _ = commands
            .iter()
            .try_for_each(|command| wire::send(&*sending, &command));
        sending.shutdown(Shutdown::Write)
    });
    let run = run.to_owned();
    let watcher = Arc::downgrade(&link._token);
    let mut last = first.clone();
    thread::spawn(move || {
        while let Ok(update) = receive(&stream, Some(last.scenario.clone())) {
            last = update;
            outbox.offer(last.clone());
        }
        // A lost connection is not the end of the run. Only the lock says that.
        while watcher.strong_count() > 0 && holder.still_holds(&run) == Ok(true) {
            let warning = Some("the connection to the run is lost; attach again".to_owned());
            let snapshot = Snapshot {
                warning,
                ..Snapshot::clone(&last.snapshot)
            };
            outbox.offer(Update {
                scenario: last.scenario.clone(),
                snapshot: snapshot.into(),
            });
            thread::sleep(POLL_EVERY);
        }
        if let Ok((update, _)) = last_update(&run) {
            outbox.offer(update);
        }
    });
    Ok((link, first))
}
