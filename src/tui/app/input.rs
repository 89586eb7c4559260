//! Sends each event, key and answer to the code that deals with it.

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::messages::{Effect, Ending, Event};
use super::parts::{
    Consent, Dialog, Direction, Intent, Prompt, Purpose, Response, Scroll, typed_path,
};
use super::settings::Field;
use super::state::App;
use crate::run::Command;
use crate::tui::action::Action;
use crate::tui::keys;
use crate::tui::tabs::Pane;
use crate::tui::work::{Answer, Work, Writing};

/// Updates come up to twenty times a second, so this is about a quarter of one.
const UPDATES_WHILE_WAITING: usize = 5;

impl App {
    pub fn handle(&mut self, event: Event) {
        if matches!(event, Event::Update(_)) {
            self.deferred
                .retain(|older| !matches!(older, Event::Update(_)));
        }
        self.deferred.push(event);
        while let Some(next) = self
            .deferred
            .iter()
            .position(|event| !self.must_wait(event))
        {
            let event = self.deferred.remove(next);
            self.dispatch(event);
        }
    }

    fn must_wait(&self, event: &Event) -> bool {
        match (event, &self.overlay.dialog) {
            (Event::Answer(Answer::Chore(_)), Some(Dialog::Prompt(_) | Dialog::Question(..))) => {
                true
            }
            (Event::Update(update), Some(_)) => {
                self.run.is_attached() && !update.scenario.same_problem(self.scenario())
            }
            _ => false,
        }
    }

    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) => self.press(key),
            Event::Paste(text) => self.overlay.paste(&text),
            Event::EscapeWithdrawn => self.overlay.withdraw_escape(),
            Event::Update(update) => self.take_update(update),
            Event::RunEnded => self.note_end_of_run(),
            Event::EditorClosed(status) => self.reload_after_editor(status),
            Event::Answer(Answer::Chore(result)) => self.take_chore(result),
            Event::Answer(Answer::Studied(study)) => self.take_study(*study),
            Event::Answer(Answer::Point(number, point)) => {
                if let Some(sweep) = &mut self.sweep {
                    sweep.take(number, *point);
                }
            }
            Event::Answer(Answer::Compared(number, run)) => {
                if let Some(comparison) = &mut self.comparison {
                    comparison.take(number, *run);
                }
            }
        }
    }

    /// What the events so far ask to have done.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// Whether an answer now is likely to be what the last key was waiting for.
    pub fn has_just_been_used(&self) -> bool {
        self.updates_since_key < UPDATES_WHILE_WAITING
    }

    fn press(&mut self, key: KeyEvent) {
        self.updates_since_key = 0;
        self.overlay.confirm_escape();
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            return self.press_with_control(key);
        }
        self.overlay.notice = None;
        if key.modifiers.contains(KeyModifiers::ALT) {
            if self.overlay.takes_text() {
                return self.overlay.edit(key);
            }
            // Elsewhere Alt has no use, and a slow link can deliver Escape and the next key as one.
            self.overlay.dialog = None;
        }
        let action = keys::action(self.places.pane, key.code);
        if self.overlay.dialog.is_some() {
            let rows = if let Some(Action::Scroll(rows)) = action {
                rows
            } else {
                0
            };
            if let Some(response) = self.overlay.press(key.code, rows) {
                self.respond(response);
            }
        } else if let Some(action) = action {
            self.act(action);
        }
    }

    fn press_with_control(&mut self, key: KeyEvent) {
        let without_control =
            |code: KeyCode| KeyEvent::new(code, key.modifiers - KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Char('c') => self.effects.push(Effect::End(Ending::Interrupted)),
            KeyCode::Char('z') => self.effects.push(Effect::Suspend),
            KeyCode::Char('l') => self.effects.push(Effect::Repaint),
            KeyCode::Char('h') => self.press(without_control(KeyCode::Backspace)),
            KeyCode::Char('j') => self.press(without_control(KeyCode::Enter)),
            _ => self.overlay.edit(key),
        }
    }

    fn act(&mut self, action: Action) {
        if action.steers_run() && !self.may_steer() {
            return;
        }
        // In a small overview the unit's pane covers the search.
        self.places.shows_job &= !action.steers_run();
        match action {
            Action::Quit => self.leave_scenario(Intent::Quit),
            Action::Help => self.overlay.dialog = Some(Dialog::Help(Scroll::default())),
            Action::Show(pane) => self.show(pane),
            Action::NextView(by) => self.show(self.places.view().rotated(by)),
            Action::Scroll(rows) => self.scroll(rows),
            Action::Across(by) => self.go_across(by),
            Action::Nudge(parameter, by) => self.nudge(parameter, by),
            Action::Type => self.ask_for_settings(),
            Action::NextMethod => self.switch_method(1),
            Action::NextWord(parameter) => self.switch_word(parameter, 1),
            Action::Pause => self.toggle_pause(),
            Action::Step => self.send(Command::Step),
            Action::Restart => self.restart(),
            Action::RunFurther => self.send(Command::RunFurther),
            Action::Pace(by) => self.change_pace(by),
            Action::Open => self.leave_scenario(Intent::Open),
            Action::Save => self.save(Intent::Stay),
            Action::SaveAs => self.save_as(Intent::Stay),
            Action::Editor => self.start_editor(),
            Action::Undo => self.retrace(Direction::Undo),
            Action::Redo => self.retrace(Direction::Redo),
            Action::WriteReport => self.ask_where_to_write_report(),
            Action::WriteCsv => self.ask_where_to_write_csv(),
            Action::Restore | Action::DiscardInterrupted if self.interrupted.is_none() => {
                self.overlay.tell("There is no interrupted run.");
            }
            Action::Restore => self.leave_scenario(Intent::Restore),
            Action::DiscardInterrupted => {
                self.overlay.ask(
                    "Discard the interrupted run and its unsaved edits?",
                    Consent::DiscardInterrupted,
                );
            }
            Action::SwitchPlan => self.switch_plan(),
            Action::KeepBest => self.keep_best(),
            Action::EditPlan(edit) => {
                if let Err(why_not) = self.edit_plan(edit) {
                    self.overlay.tell(why_not);
                }
            }
            Action::ToggleRule(kind) => self.toggle_rule(kind),
            Action::TypeStart => self.ask_for_start(),
            Action::SwitchLanes => self.switch_lanes(),
            Action::StepAmount(by) => self.step_field(self.field_of_lane(Field::Amount), by),
            Action::MarkDone => self.mark_done(),
            Action::MarkLate => self.ask_how_late(),
            Action::Replan => self.ask_for_now(),
            Action::Jump(by) => self.jump(by),
            Action::EditField => self.ask_for_field(),
            Action::NewSweep => self.ask_for_sweep(),
            Action::StopSweep => self.stop_sweep(),
            Action::OpenPoint => self.open_point(),
            Action::NewComparison(against) => self.ask_for_comparison(against),
            Action::StopComparison => self.stop_comparison(),
            Action::AdoptWinner => self.adopt_winner(),
            Action::Find => self.ask_for_name(),
            Action::Inspect => self.inspect(),
            Action::Deselect => self.deselect(),
            Action::Zoom(by) => self.places.zoom_by(by),
        }
    }

    fn scroll(&mut self, rows: isize) {
        match (self.places.pane, &mut self.sweep) {
            (Pane::Sweep, Some(sweep)) => sweep.select(rows),
            (Pane::Overview, _) => self.places.shows_job = self.select(rows).is_some(),
            (Pane::Jobs | Pane::Time | Pane::Risk, _) => _ = self.select(rows),
            (Pane::Resources, _) => self.select_resource(rows),
            (Pane::Edit, _) => self.select_field(rows),
            _ => self.places.scroll(rows),
        }
    }

    fn go_across(&mut self, by: isize) {
        match self.places.pane {
            Pane::Time => self.places.move_time_cursor(by),
            Pane::Edit | Pane::Resources => self.step_field(self.selected_field(), by),
            _ => self.places.is_on_gantt = by > 0,
        }
    }

    fn respond(&mut self, response: Response) {
        match response {
            Response::SaveFirst(intent) => self.save(intent),
            Response::Submitted(prompt) => self.submit(prompt),
            Response::Chose(chore) => self.give(Work::Chore(chore)),
            Response::Consented(Consent::DropChanges(intent)) => self.carry_out(intent),
            Response::Consented(Consent::Overwrite(writing, intent)) => self.write(
                Writing {
                    may_replace: true,
                    ..writing
                },
                intent,
            ),
            Response::Consented(Consent::Restart) => self.send(Command::Restart),
            Response::Consented(Consent::Change(edit)) => {
                self.run.may_discard_search = true;
                self.change_or_complain(*edit);
            }
            Response::Consented(Consent::Replan) => {
                self.run.may_discard_search = true;
                self.ask_for_now();
            }
            Response::Consented(Consent::DiscardInterrupted) => self.discard_interrupted(),
        }
    }

    /// A prompt whose answer is refused stays open, and says why.
    fn submit(&mut self, mut prompt: Prompt) {
        let text = prompt.answer();
        let outcome = match prompt.purpose.clone() {
            Purpose::Settings => self.set_typed(text),
            Purpose::Field(field) => self.set_field(field, text),
            Purpose::Sweep => self.start_sweep(text),
            Purpose::Comparison => self.start_comparison(text),
            Purpose::Find => self.find(text),
            Purpose::Start => self.set_start(text),
            Purpose::Late(id) => self.mark_late(id, text),
            Purpose::Replan => self.replan(text),
            Purpose::Write(content, intent) => {
                return self.write_to(typed_path(text), content, intent);
            }
        };
        if let Err(refusal) = outcome {
            prompt.trouble = Some(refusal.in_brief());
            self.overlay.dialog = Some(Dialog::Prompt(prompt));
        }
    }
}
