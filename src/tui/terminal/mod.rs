//! The terminal. Reading and writing each have a thread, and the dashboard waits for neither:
//! a stalled link blocks either for ever.

mod decoder;
mod keyboard;
mod paint;
mod sequence;

#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::queue;
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
    disable_raw_mode, enable_raw_mode,
};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

pub use self::decoder::Input;

/// How long leaving waits for a slow link.
const PATIENCE: Duration = Duration::from_millis(500);

/// Bytes to write, and who to tell when they are out.
type Output = (Vec<u8>, Sender<()>);

pub struct Terminal {
    /// Ends when the terminal does.
    pub input: Receiver<Input>,
    /// Has a message when the last frame is out.
    pub painted: Receiver<()>,
    on_painted: Sender<()>,
    output: Sender<Output>,
    is_entered: Arc<AtomicBool>,
    /// What the screen shows, if that is known.
    shown: Option<Buffer>,
}

impl Terminal {
    pub fn open() -> io::Result<Self> {
        let keyboard: File = keyboard::open()?;
        // A handle of its own leaves standard output unlocked while a write is stuck.
        let mut screen = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        let (output, queue) = bounded::<Output>(8);
        thread::spawn(move || {
            for (bytes, done) in queue {
                let _ = screen.write_all(&bytes);
                let _ = done.try_send(());
            }
        });
        let (events, input) = bounded(256);
        let (on_painted, painted) = bounded(1);
        let is_entered = Arc::new(AtomicBool::new(false));
        let mut terminal = Self {
            input,
            painted,
            on_painted,
            output: output.clone(),
            is_entered: is_entered.clone(),
            shown: None,
        };
        terminal.enter()?;

        let is_reading = is_entered.clone();
        thread::spawn(move || keyboard::read(keyboard, &is_reading, &events));
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            // The run's checkpoint is seconds old, and the next start offers it.
            leave(&is_entered, &output);
            if Self::area().is_some() {
                report(panic);
            }
            std::process::exit(1);
        }));
        Ok(terminal)
    }

    pub fn enter(&mut self) -> io::Result<()> {
        // After a stop from outside, the shell has changed the mode behind crossterm's back.
        let _ = disable_raw_mode();
        enable_raw_mode()?;
        let mut codes: Vec<u8> = Vec::new();
        queue!(
            codes,
            EnterAlternateScreen,
            Hide,
            DisableLineWrap,
            EnableBracketedPaste
        )?;
        let _ = self.output.try_send((codes, bounded(1).0));
        self.is_entered.store(true, Ordering::Release);
        self.shown = None;
        Ok(())
    }

    pub fn leave(&self) {
        leave(&self.is_entered, &self.output);
    }

    pub fn is_entered(&self) -> bool {
        self.is_entered.load(Ordering::Acquire)
    }

    /// The screen's size, or `None` if the terminal is gone.
    pub fn area() -> Option<Rect> {
        let size = rustix::termios::tcgetwinsize(io::stdout()).ok()?;
        Some(match (size.ws_col, size.ws_row) {
            // A serial line has no size.
            (0, 0) => Rect::new(0, 0, 80, 24),
            (columns, rows) => Rect::new(0, 0, columns.min(1000), rows.min(500)),
        })
    }

    /// Makes the next frame repaint the whole screen.
    pub fn forget(&mut self) {
        self.shown = None;
    }

    /// Sends what has changed, and returns its size. Unless that is 0, `painted` follows.
    pub fn paint(&mut self, frame: Buffer) -> usize {
        let bytes = paint::changes(self.shown.as_ref(), &frame);
        let size = bytes.len();
        let is_sent = size == 0
            || self
                .output
                .try_send((bytes, self.on_painted.clone()))
                .is_ok();
        self.shown = is_sent.then_some(frame);
        if is_sent { size } else { 0 }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.leave();
    }
}

/// Restores the terminal quietly, since it may be dead.
fn leave(is_entered: &AtomicBool, output: &Sender<Output>) {
    if is_entered.swap(false, Ordering::AcqRel) {
        let _ = disable_raw_mode();
        let mut codes: Vec<u8> = Vec::new();
        // Without an alternate screen, the shell would go on in the midst of the last frame.
        let _ = queue!(
            codes,
            SetAttribute(Attribute::Reset),
            Clear(ClearType::All),
            MoveTo(0, 0)
        );
        let _ = queue!(
            codes,
            DisableBracketedPaste,
            EnableLineWrap,
            Show,
            LeaveAlternateScreen
        );
        let (done, is_done) = bounded(1);
        if output.try_send((codes, done)).is_ok() {
            let _ = is_done.recv_timeout(PATIENCE);
        }
    }
}
