//! One line of typed text, and the keys that edit it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_input::{Input, InputRequest};

use super::places::Scroll;
use crate::support::text::{clipped, is_unsafe};

/// The longest paste: enough for any path.
pub(super) const MOST_CHARACTERS: usize = 4096;

#[derive(Default)]
pub struct LineEditor {
    input: Input,
    /// The first grapheme in sight.
    pub scroll: Scroll,
}

impl LineEditor {
    pub(super) fn of(text: &str) -> Self {
        Self {
            input: text.into(),
            scroll: Scroll::default(),
        }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// The text before the cursor, and the text from it on.
    pub fn around_cursor(&self) -> (&str, &str) {
        self.text()
            .split_at(clipped(self.text(), self.input.cursor()).len())
    }

    pub(super) fn press(&mut self, key: KeyEvent) {
        if let Some(request) = request(key) {
            self.input.handle(request);
        }
    }

    /// Inserts text as one line. Line ends and tabs become a space, so that two numbers stay two.
    pub(super) fn paste(&mut self, text: &str) {
        let mut follows_break = false;
        for character in text.chars() {
            let is_break = character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
            if is_break && !follows_break {
                self.input.handle(InputRequest::InsertChar(' '));
            } else if !is_unsafe(character) {
                self.input.handle(InputRequest::InsertChar(character));
            }
            follows_break = is_break;
        }
    }
}

fn request(key: KeyEvent) -> Option<InputRequest> {
    use KeyCode::{Backspace, Char, Delete, End, Home, Left, Right};

    let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let is_alt = key.modifiers.contains(KeyModifiers::ALT);
    let is_by_word = is_control || is_alt;
    Some(match key.code {
        Left if is_by_word => InputRequest::GoToPrevWord,
        Right if is_by_word => InputRequest::GoToNextWord,
        Backspace if is_by_word => InputRequest::DeletePrevWord,
        Delete if is_by_word => InputRequest::DeleteNextWord,
        Left => InputRequest::GoToPrevChar,
        Right => InputRequest::GoToNextChar,
        Backspace => InputRequest::DeletePrevChar,
        Delete => InputRequest::DeleteNextChar,
        Home => InputRequest::GoToStart,
        End => InputRequest::GoToEnd,
        Char(letter) if is_control => match letter {
            'a' => InputRequest::GoToStart,
            'e' => InputRequest::GoToEnd,
            'b' => InputRequest::GoToPrevChar,
            'f' => InputRequest::GoToNextChar,
            'd' => InputRequest::DeleteNextChar,
            'w' => InputRequest::DeletePrevWord,
            'k' => InputRequest::DeleteTillEnd,
            'u' => InputRequest::DeleteLine,
            'y' => InputRequest::Yank,
            _ => return None,
        },
        Char(letter) if is_alt => match letter.to_ascii_lowercase() {
            'b' => InputRequest::GoToPrevWord,
            'f' => InputRequest::GoToNextWord,
            'd' => InputRequest::DeleteNextWord,
            _ => return None,
        },
        Char(character) if !is_unsafe(character) => InputRequest::InsertChar(character),
        _ => return None,
    })
}
