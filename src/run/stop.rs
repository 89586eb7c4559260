//! Ends a run of another process: through its socket, or else by a signal to its lock's holder.

use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::holder::Holder;
use super::message::{Command, Phase, Update};
use super::process::Process;
use super::remote::{self, Contact, Obstacle, POLL_EVERY};
use super::state::Run;
use super::wire;
use crate::support::refusal::Refusal;

/// How long a run may take to write its last checkpoint, on a slow disk too.
const END_PATIENCE: Duration = Duration::from_secs(15);
/// A process exits just after its run has ended, unless it has a dashboard or a report to see to.
const EXIT_PATIENCE: Duration = Duration::from_millis(300);
/// A suspended process acts on the first only after the second.
const ENDING_SIGNALS: [Signal; 2] = [Signal::TERM, Signal::CONT];

/// Returns a run's last state once no process holds its lock.
pub fn stop(run: &Path) -> Result<Update, Refusal> {
    let mut last: Option<Update> = None;
    // A run that is being detached passes from one process to another.
    loop {
        let holder = match remote::contact(run)? {
            Contact::Ended => break,
            Contact::Connected(holder, stream, first) => {
                last = ask_to_stop(&stream, first);
                if last.is_none() {
                    holder.signal(run, &ENDING_SIGNALS);
                }
                holder
            }
            Contact::Unreachable(holder, obstacle) => {
                last = None;
                let is_signalled = holder.signal(run, &ENDING_SIGNALS);
                if !is_signalled && holder.still_holds(run)? {
                    return Err(not_stopped(run, &holder, &obstacle));
                }
                holder
            }
        };
        await_end(run, &holder)?;
    }
    // The run's own last word also tells of a checkpoint that could not be written.
    match last {
        Some(update) => Ok(update),
        None => Ok(Run::open(run)?.update()),
    }
}

/// The update with which the run ends, if it arrives.
fn ask_to_stop(stream: &UnixStream, first: Update) -> Option<Update> {
    let deadline = Instant::now() + END_PATIENCE;
    stream.set_read_timeout(Some(END_PATIENCE)).ok()?;
    wire::send(stream, &Command::Stop).ok()?;
    let mut last = first;
    while Instant::now() < deadline
        && let Ok(update) = remote::receive(stream, Some(last.scenario.clone()))
    {
        last = update;
    }
    matches!(last.snapshot.phase, Phase::Stopped | Phase::Finished).then_some(last)
}

fn await_end(run: &Path, holder: &Holder) -> Result<(), Refusal> {
    let deadline = Instant::now() + END_PATIENCE;
    while holder.still_holds(run)? {
        let is_suspended = holder.process.is_some_and(Process::is_suspended);
        if Instant::now() >= deadline {
            let obstacle = if is_suspended {
                Obstacle::Suspended
            } else {
                Obstacle::Silent
            };
            return Err(not_stopped(run, holder, &obstacle));
        }
        // A job in the background is suspended again whenever it touches its terminal.
        if is_suspended {
            holder.signal(run, &[Signal::CONT]);
        }
        thread::sleep(POLL_EVERY);
    }
    let deadline = Instant::now() + EXIT_PATIENCE;
    while holder.process.is_some_and(|process| !process.has_exited()) && Instant::now() < deadline {
        thread::sleep(POLL_EVERY);
    }
    Ok(())
}

fn not_stopped(run: &Path, holder: &Holder, obstacle: &Obstacle) -> Refusal {
    let remedy = match (obstacle, holder.process) {
        (Obstacle::AnotherUser, _) | (_, None) => obstacle.remedy(holder),
        (Obstacle::Suspended, _) => format!("{}, and try again", obstacle.remedy(holder)),
        (_, Some(process)) => {
            let pid = process.pid;
            format!("try again, or see what it is with `ps -fp {pid}` and end it with `kill {pid}`")
        }
    };
    Refusal::new(
        run.display().to_string(),
        format!("it has not ended: {}", obstacle.cause(holder)),
        remedy,
    )
}
