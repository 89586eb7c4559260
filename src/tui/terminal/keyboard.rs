//! The thread that reads the keyboard. crossterm's reader is not used: after bytes that make no
//! key it blocks in `read`, where it sees neither a resize nor its timeout, and it drops the
//! byte that ends an invalid sequence.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::Sender;
use filedescriptor::{POLLIN, poll, pollfd};

use super::decoder::{Decoder, Input};

/// How often to look whether another program has given the keyboard back; too short to notice.
const RETRY: Duration = Duration::from_millis(20);

/// Standard input, unless that is a pipe with the scenario in it.
pub fn open() -> io::Result<File> {
    if io::stdin().is_terminal() {
        io::stdin().as_fd().try_clone_to_owned().map(File::from)
    } else {
        File::open("/dev/tty")
    }
}

/// Sends what is typed while `is_reading` holds, until the terminal goes.
pub fn read(mut keyboard: File, is_reading: &AtomicBool, inputs: &Sender<Input>) -> io::Result<()> {
    let mut decoder = Decoder::default();
    let mut bytes = [0; 4096];
    loop {
        let decoded: Vec<Input> = match has_input(&keyboard, decoder.timeout()) {
            // Asked after the wait, so that a key meant for an editor or the shell is left to it.
            _ if !is_reading.load(Ordering::Acquire) => {
                decoder = Decoder::default();
                thread::sleep(RETRY);
                continue;
            }
            Ok(true) => match keyboard.read(&mut bytes) {
                Ok(0) => return Ok(()),
                Ok(count) => decoder.feed(&bytes[..count]),
                Err(error) if is_passing(&error) => continue,
                Err(error) => return Err(error),
            },
            Ok(false) => decoder.time_out(),
            Err(error) if is_passing(&error) => continue,
            Err(error) => return Err(error),
        };
        for input in decoded {
            inputs.send(input).map_err(io::Error::other)?;
        }
    }
}

/// Waits for bytes or a hang-up. Unlike the system's `poll`, this one takes `/dev/tty` on macOS
/// too.
fn has_input(keyboard: &File, timeout: Option<Duration>) -> io::Result<bool> {
    let mut watched = [pollfd {
        fd: keyboard.as_raw_fd(),
        events: POLLIN,
        revents: 0,
    }];
    match poll(&mut watched, timeout) {
        Ok(ready) => Ok(ready > 0),
        Err(filedescriptor::Error::Poll(error) | filedescriptor::Error::Io(error)) => Err(error),
        Err(error) => Err(io::Error::other(error)),
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock)
}
