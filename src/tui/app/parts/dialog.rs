//! The boxes that take over the keyboard: help, errors, questions, typed values and the file
//! picker.

use crossterm::event::KeyCode;

use super::draft::Edit;
use super::line_editor::LineEditor;
use super::picker::Picker;
use super::places::Scroll;
use crate::scenario::JobId;
use crate::tui::app::settings::Field;
use crate::tui::work::{Content, Writing};

pub enum Dialog {
    Help(Scroll),
    /// All of the selected unit or task.
    Job(Scroll),
    /// A title, and lines of text.
    Message(&'static str, String, Scroll),
    Question(String, Consent),
    Prompt(Prompt),
    Picker(Picker),
}

/// What the user set out to do, once unsaved changes are dealt with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Intent {
    Stay,
    Quit,
    Open,
    Editor,
    Restore,
}

/// What a yes to a question allows.
pub enum Consent {
    DropChanges(Intent),
    Overwrite(Writing, Intent),
    Restart,
    /// A change that starts a kept run's search again.
    Change(Box<Edit>),
    Replan,
    DiscardInterrupted,
}

/// What a typed value is for.
#[derive(Clone)]
pub enum Purpose {
    Settings,
    Field(Field),
    Write(Content, Intent),
    Sweep,
    Comparison,
    Find,
    Start,
    Late(JobId),
    Replan,
}

pub struct Prompt {
    pub title: String,
    pub advice: String,
    /// What Enter takes if nothing is typed.
    pub suggestion: String,
    pub typed: LineEditor,
    /// Why the last try was refused.
    pub trouble: Option<String>,
    pub purpose: Purpose,
}

impl Prompt {
    pub fn answer(&self) -> &str {
        let typed = self.typed.text().trim();
        if typed.is_empty() {
            &self.suggestion
        } else {
            typed
        }
    }

    pub(super) fn press(&mut self, key: KeyCode) {
        if matches!(key, KeyCode::Tab | KeyCode::Right) && self.typed.text().is_empty() {
            self.typed = LineEditor::of(&self.suggestion);
        } else {
            self.typed.press(key.into());
        }
    }
}

impl Dialog {
    pub(super) fn takes_text(&self) -> bool {
        matches!(self, Self::Prompt(_) | Self::Picker(_))
    }

    /// Changes the text that is being typed, if there is any.
    pub(super) fn change_text(&mut self, change: impl FnOnce(&mut LineEditor)) {
        match self {
            Self::Prompt(prompt) => change(&mut prompt.typed),
            Self::Picker(picker) => picker.change_text(change),
            Self::Help(_) | Self::Job(_) | Self::Message(..) | Self::Question(..) => {}
        }
    }

    /// The keys that apply, each with its meaning.
    pub fn keys(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Help(_) | Self::Job(_) | Self::Message(..) => {
                &[("↑/↓", "scroll"), ("esc", "close")]
            }
            Self::Question(_, Consent::DropChanges(_)) => {
                &[("y", "yes, drop them"), ("s", "save first"), ("n", "no")]
            }
            Self::Question(..) => &[("y", "yes"), ("n", "no")],
            Self::Prompt(_) => &[
                ("enter", "accept"),
                ("tab", "edit the suggestion"),
                ("esc", "cancel"),
            ],
            Self::Picker(_) => &[
                ("enter", "open"),
                ("↑/↓", "select"),
                ("type", "a name or path"),
                ("esc", "cancel"),
            ],
        }
    }
}
