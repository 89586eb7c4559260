//! The event loop: it feeds the app, carries out what the app asks for, and draws when that changes
//! something.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{self, ExitStatus};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, bounded, never, select_biased};
use ratatui::buffer::Buffer;
use rustix::process::{Signal, getpgrp, getpid, kill_current_process_group, kill_process};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};

use super::app::{Access, App, Effect, Ending, Event};
use super::terminal::{Input, Terminal};
use super::theme::Theme;
use super::view;
use super::work::{Answer, Chore, Work};
use super::workers::Workers;
use crate::run::{self, Link, Lock, Options, Run, Update, recovery};
use crate::support::signals;

const DEFAULT_FPS: f64 = 10.0;
/// What the search may send to the screen unless `--fps` is given. Keys are always answered at
/// once.
const BYTES_PER_SECOND: f64 = 8000.0;
/// The seconds after which even the largest frame is followed by the next.
const LONGEST_GAP: f64 = 3.0;
/// How often to look whether the terminal is still there; a hang-up does not always bring a signal.
const HEARTBEAT: Duration = Duration::from_millis(500);

pub enum Source {
    /// A run of this process, kept in the user's checkpoint if there is a lock.
    Own(Box<Run>, Option<Lock>),
    Attached {
        link: Link,
        first: Update,
        is_read_only: bool,
    },
}

pub struct Launch {
    pub source: Source,
    pub threads: usize,
    pub fps: Option<f64>,
    pub is_ascii: bool,
}

struct Session {
    app: App,
    terminal: Terminal,
    link: Option<Link>,
    /// The link to an attached run, while the user tries a copy of its scenario.
    set_aside: Option<Link>,
    updates: Receiver<Update>,
    /// The file in the state folder that the run is kept in.
    recovery: Option<PathBuf>,
    /// The threads that see replaced runs to their end.
    closing: Vec<JoinHandle<()>>,
    workers: Workers,
    editor: Receiver<io::Result<ExitStatus>>,
    threads: usize,
    fps: Option<f64>,
    is_painting: bool,
    /// Whether it was suspended, and has not had its terminal back since.
    awaits_foreground: bool,
    /// When to draw what has changed.
    draw_at: Option<Instant>,
    next_frame: Instant,
}

/// Shows the dashboard until it is quit or its terminal goes.
pub fn run(
    Launch {
        source,
        threads,
        fps,
        is_ascii,
    }: Launch,
) -> io::Result<()> {
    let signals = signals::listen(&[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH])?;
    let (workers, answers) = Workers::start(threads);
    let theme = Theme::new(is_ascii);
    let app = match &source {
        Source::Own(run, lock) => App::of_run(
            run,
            if lock.is_some() {
                Access::Kept
            } else {
                Access::Own
            },
            theme,
        ),
        Source::Attached {
            first,
            is_read_only,
            ..
        } => App::new(
            first,
            None,
            if *is_read_only {
                Access::ReadOnly
            } else {
                Access::Attached
            },
            theme,
        ),
    };
    let terminal = Terminal::open()?;
    let now = Instant::now();
    let mut session = Session {
        app,
        terminal,
        link: None,
        set_aside: None,
        updates: never(),
        recovery: None,
        closing: Vec::new(),
        workers,
        editor: never(),
        threads,
        fps,
        is_painting: false,
        awaits_foreground: false,
        draw_at: Some(now),
        next_frame: now,
    };
    match source {
        Source::Own(run, lock) => {
            if let Some(folder) = recovery::folder() {
                session
                    .workers
                    .give(Work::Chore(Chore::FindInterrupted(folder)));
            }
            session.start(*run, lock)?;
        }
        Source::Attached { link, .. } => session.hold(link),
    }
    let ending = session.serve(&signals, &answers);
    drop(answers);
    session.end(*ending.as_ref().unwrap_or(&Ending::HungUp));
    ending.map(drop)
}

impl Session {
    fn hold(&mut self, link: Link) {
        self.updates = link.updates.clone();
        self.link = Some(link);
    }

    /// Lets go of the present run, without waiting for it to end.
    fn close_run(&mut self) {
        let (link, stale) = (self.link.take(), self.recovery.take());
        self.updates = never();
        self.closing.push(thread::spawn(move || {
            link.and_then(Link::close);
            if let Some(path) = stale {
                let _ = std::fs::remove_file(path);
            }
        }));
    }

    /// Starts a run of this process in place of the present one.
    fn start(&mut self, run: Run, lock: Option<Lock>) -> io::Result<()> {
        let serves = self.app.run.access == Access::Kept;
        let lock = lock.or_else(|| recovery::lock(&recovery::folder()?));
        let path = lock
            .as_ref()
            .map(|lock| lock.path.clone())
            .filter(|_| !serves);
        self.close_run();
        self.recovery = path;
        self.set_aside.take_if(|_| self.app.set_aside.is_none());
        let options = Options {
            threads: self.threads,
            lock,
            serves,
            is_on_screen: true,
            pace: self.app.run.pace,
        };
        self.hold(run::start(run, options)?);
        Ok(())
    }

    fn serve(&mut self, signals: &Receiver<i32>, answers: &Receiver<Answer>) -> io::Result<Ending> {
        loop {
            // A study would take the cores from a frame that is due, so it starts after that.
            if self.draw_at.is_none_or(|due| due > Instant::now()) {
                self.app.ask_for_study();
            }
            for effect in self.app.take_effects() {
                if let Some(ending) = self.carry_out(effect)? {
                    return Ok(ending);
                }
            }
            let Some(area) = Terminal::area() else {
                return Ok(Ending::HungUp);
            };
            // Entering from the background would suspend it again, before it could heed `stop` or
            // `kill`.
            if self.awaits_foreground
                && !rustix::termios::tcgetpgrp(io::stdout()).is_ok_and(|job| job != getpgrp())
            {
                self.awaits_foreground = false;
                self.come_back()?;
            }
            let can_draw = !self.is_painting && self.terminal.is_entered();
            if can_draw
                && self.terminal.input.is_empty()
                && self.draw_at.take_if(|due| *due <= Instant::now()).is_some()
            {
                self.draw(Buffer::empty(area));
                continue;
            }
            let wait = self.draw_at.filter(|_| can_draw).map_or(HEARTBEAT, |due| {
                due.saturating_duration_since(Instant::now())
            });
            select_biased! {
                recv(signals) -> signal => match signal {
                    Ok(SIGWINCH) => self.repaint(),
                    Ok(SIGTSTP) => self.suspend(false)?,
                    Ok(SIGCONT) if self.terminal.is_entered() => self.come_back()?,
                    // While an editor has the terminal, Ctrl-C is meant for the editor.
                    Ok(SIGCONT | SIGINT | SIGQUIT) if !self.terminal.is_entered() => {}
                    Ok(SIGINT) => return Ok(Ending::Interrupted),
                    _ => return Ok(Ending::HungUp),
                },
                recv(self.terminal.input) -> input => match input {
                    Ok(Input::Key(key)) => self.feed(Event::Key(key), true),
                    Ok(Input::Paste(text)) => self.feed(Event::Paste(text), true),
                    Ok(Input::EscapeWithdrawn) => self.feed(Event::EscapeWithdrawn, true),
                    Err(_) => return Ok(Ending::HungUp),
                },
                recv(self.terminal.painted) -> _ => self.is_painting = false,
                recv(self.editor) -> status => {
                    self.editor = never();
                    self.come_back()?;
                    let status = status.map_err(io::Error::other).flatten();
                    self.feed(Event::EditorClosed(status), true);
                },
                recv(answers) -> answer => if let Ok(answer) = answer {
                    let is_awaited = !matches!(answer, Answer::Point(..) | Answer::Compared(..));
                    self.feed(Event::Answer(answer), is_awaited && self.app.has_just_been_used());
                },
                recv(self.updates) -> update => {
                    if update.is_err() {
                        self.updates = never();
                    }
                    self.feed(update.map_or(Event::RunEnded, Event::Update), false);
                },
                default(wait.min(HEARTBEAT)) => {}
            }
        }
    }

    fn feed(&mut self, event: Event, is_urgent: bool) {
        self.app.handle(event);
        let due = if is_urgent {
            Instant::now()
        } else {
            self.next_frame
        };
        self.draw_at = Some(self.draw_at.map_or(due, |earlier| earlier.min(due)));
    }

    fn repaint(&mut self) {
        self.terminal.forget();
        self.draw_at = Some(Instant::now());
    }

    fn draw(&mut self, mut frame: Buffer) {
        self.app.follow_search();
        view::draw(&self.app, &mut frame);
        let bytes = self.terminal.paint(frame);
        self.is_painting = bytes > 0;
        let gap = self.fps.map_or(
            (bytes as f64 / BYTES_PER_SECOND).clamp(1.0 / DEFAULT_FPS, LONGEST_GAP),
            f64::recip,
        );
        self.next_frame = Instant::now() + Duration::from_secs_f64(gap);
    }

    fn carry_out(&mut self, effect: Effect) -> io::Result<Option<Ending>> {
        match effect {
            Effect::End(ending) => return Ok(Some(ending)),
            Effect::Send(command) => {
                if let Some(link) = &self.link {
                    let _ = link.control.send(command);
                }
            }
            Effect::Work(work) => self.workers.give(work),
            Effect::Start(run, lock) => self.start(*run, lock)?,
            Effect::SetAside => {
                self.set_aside = self.link.take();
                self.updates = never();
            }
            Effect::Return => {
                self.close_run();
                if let Some(link) = self.set_aside.take() {
                    self.hold(link);
                }
            }
            Effect::Repaint => self.repaint(),
            Effect::Suspend => self.suspend(true)?,
            Effect::Edit(path) => self.edit(&path),
        }
        Ok(None)
    }

    fn come_back(&mut self) -> io::Result<()> {
        self.repaint();
        self.terminal.enter()
    }

    /// Stops as Ctrl-Z would outside raw mode: with the whole job, so that the shell takes over.
    fn suspend(&mut self, by_key: bool) -> io::Result<()> {
        let was_entered = self.terminal.is_entered();
        self.terminal.leave();
        if by_key && rustix::termios::tcgetpgrp(io::stdout()) == Ok(getpgrp()) {
            kill_current_process_group(Signal::STOP)?
        } else {
            kill_process(getpid(), Signal::STOP)?
        }
        self.awaits_foreground |= was_entered;
        Ok(())
    }

    fn edit(&mut self, path: &Path) {
        let named = ["VISUAL", "EDITOR"]
            .iter()
            .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.is_empty()));
        // The variable may hold arguments, which the shell splits; the path is passed apart from
        // it.
        let mut editor = process::Command::new("/bin/sh");
        editor
            .arg("-c")
            .arg(format!("{} \"$1\"", named.as_deref().unwrap_or("vi")))
            .arg("editor")
            .arg(path);
        if let Ok(keyboard) = std::fs::File::open("/dev/tty") {
            editor.stdin(keyboard);
        }
        self.terminal.leave();
        let (done, status) = bounded(1);
        thread::spawn(move || done.send(editor.status()));
        self.editor = status;
    }

    /// Saves first and restores the terminal after, since a dead terminal must not cost any work.
    fn end(self, ending: Ending) {
        let Self {
            app,
            terminal,
            link,
            recovery,
            closing,
            workers,
            ..
        } = self;
        let keeps_work = ending == Ending::HungUp
            || (ending == Ending::Interrupted && app.has_unsaved_changes());
        let last = link.and_then(Link::close);
        for thread in closing {
            let _ = thread.join();
        }
        workers.finish();
        match recovery {
            Some(path) if !keeps_work => drop(std::fs::remove_file(path)),
            None if keeps_work && (last.is_some() || app.has_unsaved_changes()) => {
                let fresh = || {
                    Run::for_dashboard(
                        app.draft.scenario().clone(),
                        app.draft.document().clone(),
                        None,
                    )
                    .ok()
                };
                let state = last.or_else(|| fresh().map(|run| run.state));
                if let Some((state, lock)) =
                    state.zip(recovery::folder().and_then(|folder| recovery::lock(&folder)))
                {
                    let _ = state.save(&lock.path);
                }
            }
            _ => {}
        }
        drop(terminal);
    }
}
