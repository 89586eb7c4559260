//! Serves a run's viewers, and keeps the run within their reach: a lock file or a socket that is
//! deleted is made again.

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded, select};

use super::link::{Control, Hub, Warning};
use super::lock::Lock;
use super::lock_file::RENEW_EVERY;
use super::socket::Socket;
use super::wire::{self, Frame};

pub const MOST_VIEWERS: usize = 64;

pub struct Server {
    /// The thread ends when this is dropped.
    is_open: Sender<()>,
    thread: JoinHandle<()>,
}

impl Server {
    /// Viewers can attach on return, or else `warning` says why not.
    pub fn start(lock: Arc<Lock>, hub: &Hub, control: &Control, warning: Warning) -> Self {
        // An upgrade may replace the program before the first viewer comes.
        LazyLock::force(&wire::BUILD);
        let viewers = Viewers {
            hub: hub.clone(),
            control: control.clone(),
            count: Arc::default(),
        };
        let mut socket: Option<Socket> = None;
        let mut renew = move || {
            let failure = renew(&lock, &mut socket, &viewers).err();
            warning.set(failure.map(|error| format!("the run cannot be attached to: {error}")));
        };
        renew();
        let (is_open, closed) = bounded(0);
        let thread = thread::spawn(move || {
            while closed.recv_timeout(RENEW_EVERY) == Err(RecvTimeoutError::Timeout) {
                renew();
            }
        });
        Self { is_open, thread }
    }

    /// Removes the socket and lets go of the lock. Attached viewers still get the last update.
    pub fn close(self) {
        drop(self.is_open);
        let _ = self.thread.join();
    }
}

fn renew(lock: &Lock, socket: &mut Option<Socket>, viewers: &Viewers) -> io::Result<()> {
    // A lock that cannot be renewed is reported with the checkpoint that it holds up.
    let _ = lock.renew();
    let in_place = match socket.take().filter(Socket::is_in_place) {
        Some(in_place) => in_place,
        None => {
            let viewers = viewers.clone();
            Socket::open(move |stream| viewers.admit(stream))?
        }
    };
    lock.announce(&socket.insert(in_place).path)
}

#[derive(Clone)]
struct Viewers {
    hub: Hub,
    control: Control,
    count: Arc<AtomicUsize>,
}

impl Viewers {
    /// Gives a viewer a thread, or hangs up if there are too many.
    fn admit(&self, stream: UnixStream) {
        if self.count.load(Ordering::Relaxed) >= MOST_VIEWERS {
            return;
        }
        self.count.fetch_add(1, Ordering::Relaxed);
        let Self {
            hub,
            control,
            count,
        } = self.clone();
        thread::spawn(move || {
            let _ = serve(&stream, &hub, &control);
            count.fetch_sub(1, Ordering::Relaxed);
        });
    }
}

/// Serves one viewer. If it stalls, only this thread waits.
fn serve(stream: &UnixStream, hub: &Hub, control: &Control) -> io::Result<()> {
    stream.set_read_timeout(Some(Duration::from_secs(5)))?;
    wire::greet(stream)?;
    stream.set_read_timeout(None)?;
    let (updates, _token) = hub.subscribe();
    let (is_listening, has_left) = bounded::<()>(0);
    thread::scope(|scope| {
        scope.spawn(move || {
            while let Ok(command) = wire::receive(stream, wire::MOST_COMMAND_BYTES) {
                control.send(command);
            }
            drop(is_listening);
        });
        let mut sent = None;
        while let Some(update) =
            select! { recv(updates) -> update => update.ok(), recv(has_left) -> _ => None }
        {
            let is_new = sent
                .replace(update.scenario.clone())
                .is_none_or(|sent| !Arc::ptr_eq(&sent, &update.scenario));
            let frame: Frame = (is_new.then_some(update.scenario), update.snapshot);
            if wire::send(stream, &frame).is_err() {
                break;
            }
        }
        stream.shutdown(Shutdown::Both)
    })
}
