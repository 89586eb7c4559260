//! Serves a run's viewers.

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{bounded, select};

use super::link::{Control, Hub};
use super::lock::Lock;

use super::socket::Socket;
use super::wire::{self, Frame};

pub const MOST_VIEWERS: usize = 64;

/// Viewers can attach until the socket is dropped. Those that have still get the last update.
pub fn open(lock: &Lock, hub: &Hub, control: &Control) -> io::Result<Socket> {
    // An upgrade may replace the program before the first viewer comes.
    LazyLock::force(&wire::BUILD);
    let viewers = Viewers {
        hub: hub.clone(),
        control: control.clone(),
        count: Arc::default(),
    };
    let socket = Socket::open(move |stream| viewers.admit(stream))?;
    lock.announce(&socket.path)?;
    Ok(socket)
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
