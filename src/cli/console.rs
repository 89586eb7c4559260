//! Standard output and error. A closed pipe is no failure, and nothing unsafe reaches a terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use color_eyre::Section;
use color_eyre::eyre::{Result, WrapErr};

use crate::support::files;
use crate::support::refusal::Problem;
use crate::support::terminal::{self, Glyphs};
use crate::support::text::{fitted, printable_lines};

const REMEDY: &str = "check the folder, its permissions and the free space";

/// The outcome of writing to a path, with a failure as the user is told it.
pub fn writing(path: &Path, outcome: io::Result<()>) -> Result<()> {
    outcome
        .wrap_err_with(|| format!("{} cannot be written", path.display()))
        .suggestion(REMEDY)
}

pub struct Console {
    asked_for_ascii: bool,
    shows_progress: AtomicBool,
}

impl Console {
    pub fn new(asked_for_ascii: bool) -> Self {
        Self {
            asked_for_ascii,
            shows_progress: AtomicBool::new(false),
        }
    }

    /// Whether a terminal gets ASCII only.
    pub fn is_ascii(&self) -> bool {
        self.asked_for_ascii || Glyphs::of_terminal() == Glyphs::Ascii
    }

    fn readable(&self, text: &str, is_terminal: bool) -> String {
        let glyphs = if self.asked_for_ascii {
            Glyphs::Ascii
        } else if is_terminal {
            Glyphs::of_terminal()
        } else {
            Glyphs::Unicode
        };
        printable_lines(text)
            .chars()
            .map(|character| glyphs.fit(character).unwrap_or('?'))
            .collect()
    }

    /// Prints a result that is meant for reading.
    pub fn text(&self, text: &str, path: Option<&Path>) -> Result<()> {
        self.data(
            &self.readable(text, path.is_none() && io::stdout().is_terminal()),
            path,
        )
    }

    /// Writes a result that is meant for a program, to a file or to standard output.
    pub fn data(&self, text: &str, path: Option<&Path>) -> Result<()> {
        if let Some(path) = path.filter(|path| !files::is_stdin(path)) {
            return self.file(text.as_bytes(), path);
        }
        let mut stdout = io::stdout().lock();
        let text = if stdout.is_terminal() {
            printable_lines(text)
        } else {
            text.to_owned()
        };
        match stdout
            .write_all(text.as_bytes())
            .and_then(|()| stdout.flush())
        {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written
                .wrap_err("standard output cannot be written")
                .suggestion(REMEDY),
        }
    }

    pub fn file(&self, bytes: &[u8], path: &Path) -> Result<()> {
        writing(path, files::write(path, bytes))
    }

    /// Prints a line on standard error.
    pub fn note(&self, text: &str) {
        self.progress("");
        let _ = writeln!(
            io::stderr(),
            "{}",
            self.readable(text, io::stderr().is_terminal())
        );
    }

    pub fn warn<'a>(&self, warnings: impl IntoIterator<Item = &'a Problem>) {
        for warning in warnings {
            self.note(&warning.render("warning"));
        }
    }

    /// Replaces the line of progress on a terminal. The empty text clears it.
    pub fn progress(&self, text: &str) {
        let Ok(size) = rustix::termios::tcgetwinsize(io::stderr()) else {
            return;
        };
        let was_shown = self
            .shows_progress
            .swap(!text.is_empty(), Ordering::Relaxed);
        if text.is_empty() && !was_shown {
            return;
        }
        let columns = if size.ws_col == 0 {
            80
        } else {
            usize::from(size.ws_col)
        };
        let padded = self.readable(&fitted(text, columns - 1), true);
        // A dumb terminal cannot erase, so spaces cover the line before.
        let line = if terminal::is_dumb() {
            format!("\r{padded}\r")
        } else {
            format!("\r{}\x1b[K", padded.trim_end())
        };
        let _ = io::stderr().write_all(line.as_bytes());
    }
}
