//! What goes into the dashboard's logic, and what it asks to have done.

use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;

use crossterm::event::KeyEvent;

use crate::run::{Command, Lock, Run, Update};
use crate::tui::work::{Answer, Work};

pub enum Event {
    Key(KeyEvent),
    Paste(String),
    /// The last Escape turned out to be the start of another key.
    EscapeWithdrawn,
    Update(Update),
    RunEnded,
    Answer(Answer),
    EditorClosed(io::Result<ExitStatus>),
}

pub enum Effect {
    Send(Command),
    Work(Work),
    /// Leaves the present run for one of this process.
    Start(Box<Run>, Option<Lock>),
    /// Stops watching the attached run, but stays attached.
    SetAside,
    /// Ends the present run, and watches the one that was set aside.
    Return,
    Edit(PathBuf),
    Suspend,
    Repaint,
    End(Ending),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Quit,
    /// By Ctrl-C, which asks nothing but keeps unsaved edits.
    Interrupted,
    /// By a lost terminal or a signal, which keeps the run.
    HungUp,
}
