//! The boxes that take over the keyboard: help, errors, questions, typed values and the file picker.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};

use super::editing::Field;
use super::files::{Then, typed_path};
use super::line_editor::{LineEditor, MOST_CHARACTERS};
use super::{App, Scroll, scrolled, stepped};
use crate::run::Command;
use crate::scenario::{Scenario, examples};
use crate::support::refusal::Refusal;
use crate::tui::keys::{self, Action};
use crate::tui::work::{Chore, Content, Work, Writing};

pub enum Dialog {
    Help(Scroll),
    Errors(Refusal, Scroll),
    Question(String, Consent),
    Prompt(Prompt),
    Picker(Picker),
}

/// What a yes to a question allows.
pub enum Consent {
    DropChanges(Then),
    Overwrite(Writing, Then),
    Restart,
    /// A change that starts a kept run's search again.
    Change(Box<Scenario>),
    DiscardInterrupted,
}

pub struct Prompt {
    pub title: String,
    pub advice: String,
    /// What Enter takes if nothing is typed.
    pub suggestion: String,
    pub typed: LineEditor,
    /// Why the last try was refused.
    pub trouble: Option<String>,
    pub(super) purpose: Purpose,
}

#[derive(Clone)]
pub(super) enum Purpose {
    Settings,
    Field(Field),
    Write(Content, Then),
    Sweep,
}

#[derive(Default)]
pub struct Picker {
    pub folder: PathBuf,
    pub names: Vec<String>,
    /// A filter, or a path.
    pub typed: LineEditor,
    pub selected: usize,
}

impl Picker {
    /// What is typed, without the space that a pasted line end leaves.
    fn wanted(&self) -> &str {
        self.typed.text().trim()
    }

    /// The entries that pass the filter, each with whether it is a built-in example.
    pub fn entries(&self) -> Vec<(&str, bool)> {
        let files = self.names.iter().map(String::as_str).chain(["../"]).map(|name| (name, false));
        let all = files.chain(examples::ALL.iter().map(|(name, _)| (*name, true)));
        let typed = self.wanted().to_lowercase();
        let mut entries: Vec<(&str, bool)> = all.filter(|(name, _)| name.to_lowercase().contains(&typed)).collect();
        entries.sort_by_key(|(name, is_example)| (*name != self.wanted(), name.ends_with('/'), *is_example));
        entries
    }

    fn select(&mut self, rows: isize) {
        self.selected = stepped(self.selected, rows, self.entries().len());
    }

    fn chosen(&self) -> Chore {
        let entry = self.entries().get(self.selected).copied().filter(|_| self.wanted() != "/");
        let example = examples::ALL.iter().find(|(name, _)| entry == Some((name, true)));
        let path = || self.folder.join(typed_path(entry.map_or(self.wanted(), |(name, _)| name)));
        example.map_or_else(|| Chore::Open(path(), None), |(name, _)| Chore::OpenExample(name))
    }
}

impl Dialog {
    pub(super) fn takes_text(&self) -> bool {
        matches!(self, Self::Prompt(_) | Self::Picker(_))
    }

    /// Changes the text that is being typed, if there is any.
    fn change_text(&mut self, change: impl FnOnce(&mut LineEditor)) {
        match self {
            Self::Prompt(prompt) => change(&mut prompt.typed),
            Self::Picker(picker) => {
                let filter: String = picker.wanted().to_owned();
                change(&mut picker.typed);
                if picker.wanted() != filter {
                    picker.selected = 0;
                }
            }
            _ => {}
        }
    }

    pub(super) fn edit(&mut self, key: KeyEvent) {
        self.change_text(|typed| typed.press(key));
    }

    /// The keys that apply, for the footer.
    pub fn keys(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Help(_) | Self::Errors(..) => &[("↑/↓", "scroll"), ("esc", "close")],
            Self::Question(_, Consent::DropChanges(_)) => &[("y", "yes, drop them"), ("s", "save first"), ("n", "no")],
            Self::Question(..) => &[("y", "yes"), ("n", "no")],
            Self::Prompt(_) => &[("enter", "accept"), ("tab", "edit the suggestion"), ("esc", "cancel")],
            Self::Picker(_) => &[("enter", "open"), ("↑/↓", "select"), ("type", "a name or path"), ("esc", "cancel")],
        }
    }
}

impl App {
    pub(super) fn prompt(&mut self, title: &str, advice: &str, suggestion: String, purpose: Purpose) {
        let (title, advice) = (title.to_owned(), advice.to_owned());
        self.dialog = Some(Dialog::Prompt(Prompt {
            title,
            advice,
            suggestion,
            typed: LineEditor::default(),
            trouble: None,
            purpose,
        }));
    }

    /// Pasted text only ever goes into a box, so that it cannot act as keys.
    pub(super) fn paste(&mut self, text: &str) {
        let Some(dialog) = self.dialog.as_mut().filter(|dialog| dialog.takes_text()) else {
            return;
        };
        if text.chars().count() > MOST_CHARACTERS {
            return self
                .complain(format!("Nothing was pasted: the text has over {MOST_CHARACTERS} characters. Copy less."));
        }
        dialog.change_text(|typed| typed.paste(text));
    }

    pub(super) fn answer_dialog(&mut self, mut dialog: Dialog, key: KeyCode) {
        match (key, dialog) {
            (KeyCode::Char('n' | 'N'), Dialog::Question(..)) => return,
            (KeyCode::Enter | KeyCode::Char('q' | '?' | ' '), Dialog::Help(_) | Dialog::Errors(..)) => return,
            (KeyCode::Char('s'), Dialog::Question(_, Consent::DropChanges(then))) => return self.save(then),
            (KeyCode::Char('y' | 'Y'), Dialog::Question(_, consent)) => return self.consent(consent),
            (KeyCode::Enter, Dialog::Prompt(prompt)) => return self.submit(prompt),
            (_, kept) => dialog = kept,
        }
        let rows = match keys::action(self.view, key) {
            Some(Action::Scroll(rows)) => rows,
            _ => 0,
        };
        match (key, &mut dialog) {
            (_, Dialog::Help(scroll) | Dialog::Errors(_, scroll)) => scrolled(scroll, rows),
            (KeyCode::Tab | KeyCode::Right, Dialog::Prompt(prompt)) if prompt.typed.text().is_empty() => {
                prompt.typed = LineEditor::of(&prompt.suggestion)
            }
            (KeyCode::Enter, Dialog::Picker(picker)) => self.give(Work::Chore(picker.chosen())),
            (KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown, Dialog::Picker(picker)) => {
                picker.select(rows)
            }
            (KeyCode::Home | KeyCode::End, Dialog::Picker(picker)) if picker.typed.text().is_empty() => {
                picker.select(rows)
            }
            (_, dialog) => dialog.edit(key.into()),
        }
        self.dialog = Some(dialog);
    }

    fn consent(&mut self, consent: Consent) {
        match consent {
            Consent::DropChanges(then) => self.go_on(then),
            Consent::Overwrite(writing, then) => self.write(Writing { may_replace: true, ..writing }, then),
            Consent::Restart => self.send(Command::Restart),
            Consent::Change(scenario) => {
                self.may_discard_search = true;
                self.change_or_complain(*scenario);
            }
            Consent::DiscardInterrupted => {
                if let Some((lock, _)) = self.interrupted.take() {
                    self.give(Work::Chore(Chore::Discard(lock)));
                }
            }
        }
    }

    fn submit(&mut self, mut prompt: Prompt) {
        let typed: &str = prompt.typed.text().trim();
        let text = if typed.is_empty() { &prompt.suggestion } else { typed };
        let outcome = match prompt.purpose.clone() {
            Purpose::Settings => self.set_typed(text),
            Purpose::Field(field) => self.set_field(field, text),
            Purpose::Sweep => self.start_sweep(text),
            Purpose::Write(content, then) => {
                self.write_as(content, text, then);
                Ok(())
            }
        };
        if let Err(refusal) = outcome {
            prompt.trouble = Some(refusal.in_brief());
            self.dialog = Some(Dialog::Prompt(prompt));
        }
    }
}
