//! A link to a run of another process, or to the last state of one that has ended.

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::claim;
use super::link::{Control, Latest, Link};
use super::message::Update;
use super::state::Run;
use super::wire::{self, Frame};
use crate::scenario::Scenario;
use crate::support::refusal::Refusal;

const PATIENCE: Duration = Duration::from_secs(5);

fn receive(stream: &UnixStream, known: Option<Arc<Scenario>>) -> io::Result<Update> {
    let (scenario, snapshot): Frame = wire::receive(stream, wire::MOST_UPDATE_BYTES)?;
    let scenario = scenario.or(known).ok_or(io::ErrorKind::InvalidData)?;
    Ok(Update { scenario, snapshot })
}

/// The socket of a live run and its first update, or `None` if no process is running it.
fn connect(run: &Path) -> Result<Option<(UnixStream, Update)>, Refusal> {
    let Some(stream) = claim::socket_of(run).and_then(|socket| UnixStream::connect(socket).ok()) else {
        return Ok(None);
    };
    let open = || {
        stream.set_read_timeout(Some(PATIENCE))?;
        wire::greet(&stream)?;
        let update = receive(&stream, None)?;
        stream.set_read_timeout(None).map(|()| update)
    };
    let refuse = |cause: String, remedy: &str| Err(Refusal::new(run.display().to_string(), cause, remedy));
    match open() {
        Ok(update) => Ok(Some((stream, update))),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            refuse(error.to_string(), "use the antmend that started the run")
        }
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => refuse(
            "its process does not answer".to_owned(),
            "if it is suspended, continue it with `fg` or `kill -CONT`",
        ),
        // It ended just now.
        Err(_) => Ok(None),
    }
}

/// A run's present or last state, and whether a process is running it.
pub fn last_update(run: &Path) -> Result<(Update, bool), Refusal> {
    match connect(run)? {
        Some((_, update)) => Ok((update, true)),
        None => Ok((Run::open(run)?.update(), false)),
    }
}

/// A link to a run, and its present state. The link of an ended run has ended too.
pub fn attach(run: &Path) -> Result<(Link, Update), Refusal> {
    let ((control, commands), (outbox, updates)) = (Control::channel(), Latest::channel());
    let link = Link { control, updates, _token: Arc::default(), thread: None };
    let Some((stream, first)) = connect(run)? else {
        return Ok((link, Run::open(run)?.update()));
    };
    let (stream, run, mut scenario) = (Arc::new(stream), run.to_owned(), first.scenario.clone());
    let sending = stream.clone();
    thread::spawn(move || {
        let _ = commands.iter().try_for_each(|command| wire::send(&*sending, &command));
        sending.shutdown(Shutdown::Write)
    });
    thread::spawn(move || {
        while let Ok(update) = receive(&stream, Some(scenario)) {
            scenario = update.scenario.clone();
            outbox.offer(update);
        }
        // However the process ended, the checkpoint is what is left of the run.
        if let Ok(ended) = Run::open(&run) {
            outbox.offer(ended.update());
        }
    });
    Ok((link, first))
}
