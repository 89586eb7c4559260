//! What stands over the view: a notice, and a dialog with the keys that it takes.

use crossterm::event::{KeyCode, KeyEvent};

use super::dialog::{Consent, Dialog, Intent, Prompt, Purpose};
use super::line_editor::{LineEditor, MOST_CHARACTERS};
use super::places::{Scroll, scroll_by};
use crate::support::refusal::Refusal;
use crate::tui::work::Chore;

/// A line that stands in place of the tabs until the next key.
pub struct Notice {
    pub text: String,
    pub is_trouble: bool,
}

/// What the user has answered.
pub enum Response {
    Consented(Consent),
    SaveFirst(Intent),
    Submitted(Prompt),
    Chose(Chore),
}

#[derive(Default)]
pub struct Overlay {
    pub notice: Option<Notice>,
    pub dialog: Option<Dialog>,
    /// The dialog that the last key closed, if that was Escape.
    escaped: Option<Dialog>,
}

impl Overlay {
    pub fn is_clear(&self) -> bool {
        self.notice.is_none() && self.dialog.is_none()
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: false,
        });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: true,
        });
    }

    /// Complains of an outcome that is a refusal.
    pub fn report(&mut self, outcome: Result<(), Refusal>) {
        if let Err(refusal) = outcome {
            self.complain(refusal.in_brief());
        }
    }

    pub fn show_message(&mut self, title: &'static str, text: String) {
        self.notice = None;
        self.dialog = Some(Dialog::Message(title, text, Scroll::default()));
    }

    pub fn ask(&mut self, question: impl Into<String>, consent: Consent) {
        self.dialog = Some(Dialog::Question(question.into(), consent));
    }

    pub fn prompt(&mut self, title: &str, advice: &str, suggestion: String, purpose: Purpose) {
        self.dialog = Some(Dialog::Prompt(Prompt {
            title: title.to_owned(),
            advice: advice.to_owned(),
            suggestion,
            typed: LineEditor::default(),
            trouble: None,
            purpose,
        }));
    }

    pub fn takes_text(&self) -> bool {
        self.dialog.as_ref().is_some_and(Dialog::takes_text)
    }

    /// Passes a key to the text that is being typed, if there is any.
    pub fn edit(&mut self, key: KeyEvent) {
        if let Some(dialog) = &mut self.dialog {
            dialog.change_text(|typed| typed.press(key));
        }
    }

    /// Pasted text only ever goes into a box, so that it cannot act as keys.
    pub fn paste(&mut self, text: &str) {
        if self.takes_text() && text.chars().count() > MOST_CHARACTERS {
            self.complain(format!(
                "Nothing was pasted: the text has over {MOST_CHARACTERS} characters. Copy less."
            ));
        } else if let Some(dialog) = &mut self.dialog {
            dialog.change_text(|typed| typed.paste(text));
        }
    }

    /// Brings back the dialog that an Escape closed, when that was only the start of another key.
    pub fn withdraw_escape(&mut self) {
        let escaped = self.escaped.take();
        self.dialog = self.dialog.take().or(escaped);
    }

    /// Another key has come, so the last Escape stands.
    pub fn confirm_escape(&mut self) {
        self.escaped = None;
    }

    /// Passes a key to the dialog. `rows` is how far the key scrolls, where it does.
    pub fn press(&mut self, key: KeyCode, rows: isize) -> Option<Response> {
        let mut dialog = match (key, self.dialog.take()?) {
            (KeyCode::Esc, dialog) => {
                self.escaped = Some(dialog);
                return None;
            }
            (KeyCode::Char('n' | 'N'), Dialog::Question(..)) => return None,
            (
                KeyCode::Enter | KeyCode::Char('q' | '?' | 'i' | ' '),
                Dialog::Help(_) | Dialog::Job(_) | Dialog::Message(..),
            ) => return None,
            (KeyCode::Char('s'), Dialog::Question(_, Consent::DropChanges(intent))) => {
                return Some(Response::SaveFirst(intent));
            }
            (KeyCode::Char('y' | 'Y'), Dialog::Question(_, consent)) => {
                return Some(Response::Consented(consent));
            }
            (KeyCode::Enter, Dialog::Prompt(prompt)) => return Some(Response::Submitted(prompt)),
            (_, stays_open) => stays_open,
        };
        let mut response = None;
        match &mut dialog {
            Dialog::Help(scroll) | Dialog::Job(scroll) | Dialog::Message(.., scroll) => {
                scroll_by(scroll, rows)
            }
            Dialog::Question(..) => {}
            Dialog::Prompt(prompt) => prompt.press(key),
            Dialog::Picker(picker) if key == KeyCode::Enter => {
                response = Some(Response::Chose(picker.chosen()))
            }
            Dialog::Picker(picker) => picker.press(key, rows),
        }
        self.dialog = Some(dialog);
        response
    }
}
