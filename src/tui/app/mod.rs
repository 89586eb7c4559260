//! The dashboard's state. Events go in and effects come out; nothing here touches a file,
//! a thread or the terminal.

mod dialog;
mod editing;
mod files;
mod line_editor;
mod planning;
mod steering;
mod sweeping;

use std::cell::Cell;
use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

pub use self::dialog::{Dialog, Picker};
pub use self::editing::Field;
pub use self::line_editor::LineEditor;
pub use self::sweeping::Sweeping;

use self::files::Then;
use super::keys::{self, Action};
use super::theme::Theme;
use super::work::{Answer, Study, Work};
use crate::run::{Command, Lock, Run, Snapshot, Update};
use crate::scenario::{Document, Plan, Scenario, SearchSettings};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View {
    Overview,
    Plan,
    Time,
    Risk,
    Runs,
    Trails,
    Edit,
    Sweep,
}

impl View {
    pub const ALL: [Self; 8] =
        [Self::Overview, Self::Plan, Self::Time, Self::Risk, Self::Runs, Self::Trails, Self::Edit, Self::Sweep];
}

/// Whose run the dashboard shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Access {
    Own,
    /// Its own, kept in a checkpoint that the user named.
    Kept,
    Attached,
    ReadOnly,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Quit,
    /// By Ctrl-C, which asks nothing but keeps unsaved edits.
    Interrupted,
    /// By a lost terminal or a signal, which keeps the run.
    HungUp,
}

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
    Edit(PathBuf),
    Suspend,
    Repaint,
    End(Ending),
}

/// A pane's first row. Only drawing knows the pane's height, so drawing keeps it in range.
pub type Scroll = Cell<usize>;

fn scrolled(scroll: &Scroll, rows: isize) {
    scroll.set(scroll.get().saturating_add_signed(rows));
}

/// A position in a list of `length`, moved without leaving it.
fn stepped(position: usize, by: isize, length: usize) -> usize {
    position.saturating_add_signed(by).min(length.saturating_sub(1))
}

/// Where the user is in each view.
#[derive(Default)]
pub struct Places {
    pub units: Scroll,
    pub gantt: Scroll,
    pub importance: Scroll,
    pub heat: Scroll,
    pub is_on_gantt: bool,
    /// The unit selected in the plan; the first row if none.
    pub unit: Option<usize>,
    /// The time cursor, as a share of the mission.
    pub time: f64,
    pub field: usize,
}

/// A line that stands in place of the tabs until the next key.
pub struct Notice {
    pub text: String,
    pub is_trouble: bool,
}

pub struct App {
    pub theme: Theme,
    pub document: Arc<Document>,
    /// The document's scenario with the flags, the edits, the tuning and the user's own plan.
    pub scenario: Arc<Scenario>,
    /// The run's latest, once it has taken on the present scenario.
    pub snapshot: Option<Arc<Snapshot>>,
    pub access: Access,
    pub is_live: bool,
    pub pace: Option<f64>,
    pub view: View,
    pub places: Places,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    pub own_plan: Option<Plan>,
    pub shows_own_plan: bool,
    pub sweep: Option<Sweeping>,
    /// The scenario as last opened or saved.
    saved: Arc<Scenario>,
    undo: Vec<Arc<Scenario>>,
    redo: Vec<Arc<Scenario>>,
    /// The best plan of this scenario or of the one before the last edit.
    best_known: Option<Plan>,
    /// The latest studies, newest first, and the one last asked for.
    studies: Vec<Study>,
    asked: Option<(Plan, bool)>,
    /// The plan last asked for, if it was the best at the time.
    studied_best: Option<Plan>,
    /// The other colony's settings, for when the user switches back.
    shelved: Option<SearchSettings>,
    /// Settings sent to an attached run and not yet seen in its updates.
    unechoed: Vec<SearchSettings>,
    /// What follows the save under way.
    saving: Option<Then>,
    interrupted: Option<(Lock, Box<Run>)>,
    /// Whether the user has agreed to give up a kept run's search.
    may_discard_search: bool,
    /// The dialog that the last key closed, if that was Escape.
    escaped: Option<Dialog>,
    /// Updates since the last key.
    idle_for: usize,
    effects: Vec<Effect>,
}

impl App {
    pub fn new(first: &Update, document: Option<Arc<Document>>, access: Access, theme: Theme) -> Self {
        let scenario = Arc::new(Scenario { search: first.snapshot.settings, ..Scenario::clone(&first.scenario) });
        let own_plan = scenario.saved_plan();
        let mut app = Self {
            theme,
            document: document.unwrap_or_else(|| Document::unsaved(&scenario).into()),
            snapshot: Some(first.snapshot.clone()),
            pace: if access == Access::Own { steering::default_pace(&scenario) } else { first.snapshot.pace },
            access,
            is_live: true,
            view: View::Overview,
            places: Places::default(),
            dialog: None,
            notice: None,
            shows_own_plan: false,
            sweep: None,
            saved: scenario.clone(),
            undo: Vec::new(),
            redo: Vec::new(),
            best_known: None,
            studies: Vec::new(),
            asked: None,
            studied_best: None,
            shelved: None,
            unechoed: Vec::new(),
            saving: None,
            interrupted: None,
            may_discard_search: false,
            escaped: None,
            idle_for: 0,
            effects: Vec::new(),
            own_plan,
            scenario,
        };
        app.introduce_document();
        app
    }

    /// The dashboard of a run that is about to be started.
    pub fn of_run(run: &Run, access: Access, theme: Theme) -> Self {
        let first =
            Update { scenario: run.state.scenario.clone(), snapshot: run.snapshot(crate::run::Phase::Running).into() };
        Self::new(&first, run.state.document.clone(), access, theme)
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        self.ask_for_study();
        std::mem::take(&mut self.effects)
    }

    /// Whether an answer now is likely to be what the last key was waiting for.
    pub fn has_just_been_used(&self) -> bool {
        self.idle_for < 5
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) => self.press(key),
            Event::Paste(text) => self.paste(&text),
            Event::EscapeWithdrawn => self.dialog = self.dialog.take().or(self.escaped.take()),
            Event::Update(update) => self.take_update(update),
            Event::RunEnded => {
                self.is_live = false;
                self.tell("The run's process has ended. If it is resumed, attach again.");
            }
            Event::EditorClosed(status) => self.reload_after_editor(status),
            Event::Answer(answer) => match answer {
                Answer::Studied(study) => self.take_study(*study),
                Answer::Point(number, point) => self.take_point(number, *point),
                answer => self.take_chore(answer),
            },
        }
    }

    fn press(&mut self, key: KeyEvent) {
        self.idle_for = 0;
        self.escaped = None;
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            let without_control = |code| KeyEvent::new(code, key.modifiers - KeyModifiers::CONTROL);
            match key.code {
                KeyCode::Char('c') => self.effects.push(Effect::End(Ending::Interrupted)),
                KeyCode::Char('z') => self.effects.push(Effect::Suspend),
                KeyCode::Char('l') => self.effects.push(Effect::Repaint),
                KeyCode::Char('h') => self.press(without_control(KeyCode::Backspace)),
                KeyCode::Char('j') => self.press(without_control(KeyCode::Enter)),
                _ => self.dialog.iter_mut().for_each(|dialog| dialog.edit(key)),
            }
            return;
        }
        self.notice = None;
        if key.modifiers.contains(KeyModifiers::ALT) {
            if let Some(dialog) = self.dialog.as_mut().filter(|dialog| dialog.takes_text()) {
                return dialog.edit(key);
            }
            // Elsewhere Alt has no use, and a slow link can deliver Escape and the next key as one.
            self.dialog = None;
        }
        match self.dialog.take() {
            Some(dialog) if key.code == KeyCode::Esc => self.escaped = Some(dialog),
            Some(dialog) => self.answer_dialog(dialog, key.code),
            None => keys::action(self.view, key.code).into_iter().for_each(|action| self.act(action)),
        }
    }

    fn act(&mut self, action: Action) {
        if action.steers_run() && !self.may_steer() {
            return;
        }
        match action {
            Action::Quit => self.leave_scenario(Then::Quit),
            Action::Help => self.dialog = Some(Dialog::Help(Scroll::default())),
            Action::Show(view) => self.view = view,
            Action::NextView(by) => {
                self.view = View::ALL[(self.view as isize + by).rem_euclid(View::ALL.len() as isize) as usize]
            }
            Action::Scroll(rows) => self.scroll(rows),
            Action::Across(by) => self.go_across(by),
            Action::Nudge(knob, by) => self.nudge(knob, by),
            Action::Type => self.ask_for_settings(),
            Action::NextMethod => self.switch_method(1),
            Action::Pause => self.toggle_pause(),
            Action::Step => self.send(Command::Step),
            Action::Restart => self.restart(),
            Action::RunFurther => self.send(Command::RunFurther),
            Action::Pace(by) => self.change_pace(by),
            Action::Open => self.leave_scenario(Then::Open),
            Action::Save => self.save(Then::Stay),
            Action::SaveAs => self.save_as(Then::Stay),
            Action::Editor => self.start_editor(),
            Action::Undo(by) => self.undo(by),
            Action::WriteReport => self.ask_where_to_export(true),
            Action::WriteCsv => self.ask_where_to_export(false),
            Action::Restore | Action::DiscardInterrupted if self.interrupted.is_none() => {
                self.tell("There is no interrupted run.")
            }
            Action::Restore => self.leave_scenario(Then::Restore),
            Action::DiscardInterrupted => self.ask_to_discard_interrupted(),
            Action::SwitchPlan => self.switch_plan(),
            Action::KeepBest => self.keep_best(),
            Action::ToggleRepair | Action::Level(_) | Action::Move(_) | Action::NextCrew => {
                self.change_own_plan(action)
            }
            Action::Require => self.toggle_rule(true),
            Action::Forbid => self.toggle_rule(false),
            Action::Jump(by) => self.jump(by),
            Action::EditField => self.ask_for_field(),
            Action::NewSweep => self.ask_for_sweep(),
            Action::StopSweep => self.stop_sweep(),
            Action::OpenPoint => self.open_point(),
        }
    }

    fn scroll(&mut self, rows: isize) {
        match self.view {
            View::Overview if self.places.is_on_gantt => scrolled(&self.places.gantt, rows),
            View::Overview => scrolled(&self.places.units, rows),
            View::Time => {
                [&self.places.units, &self.places.gantt].into_iter().for_each(|scroll| scrolled(scroll, rows))
            }
            View::Risk => scrolled(&self.places.importance, rows),
            View::Trails => scrolled(&self.places.heat, rows),
            View::Plan => self.select_unit(rows),
            View::Edit => self.places.field = stepped(self.places.field, rows, self.fields().count()),
            View::Sweep => self
                .sweep
                .iter_mut()
                .for_each(|sweep| sweep.selected = stepped(sweep.selected, rows, sweep.points.len())),
            View::Runs => {}
        }
    }

    fn go_across(&mut self, by: isize) {
        const TIME_STEPS: f64 = 60.0;
        match self.view {
            View::Time => {
                self.places.time = (((self.places.time * TIME_STEPS).round() + by as f64) / TIME_STEPS).clamp(0.0, 1.0)
            }
            View::Edit => self.step_field(by),
            _ => self.places.is_on_gantt = by > 0,
        }
    }

    fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_trouble: false });
    }

    fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_trouble: true });
    }

    fn send(&mut self, command: Command) {
        self.effects.push(Effect::Send(command));
    }

    fn give(&mut self, work: Work) {
        self.effects.push(Effect::Work(work));
    }
}
