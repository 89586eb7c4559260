//! The keyboard's bytes as keys and pastes.
//!
//! Escape, Alt-[ and Alt-O are also how longer keys begin, and a slow link can stop anywhere in
//! one. So what follows a pause is joined to what came before only if together they make a known
//! key. Otherwise it was typed, and counts as keys of its own.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};

use super::sequence::{self, ESC, Extent};

/// Longer than a serial line takes between two bytes, and too short for Escape to feel slow.
const PAUSE: Duration = Duration::from_millis(20);
/// How long the rest of a key or a paste may take after a pause: time for TCP to send it again.
const PATIENCE: Duration = Duration::from_millis(500);
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
/// More bytes than anyone types without a rest, so they belong to the paste before them.
const MOST_TYPED: usize = 32;
/// The bytes that are kept of a paste, which is more than any prompt takes.
const MOST_PASTED: usize = 32 * 1024;

#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    /// The last Escape was no key, but the start of the input that comes next.
    EscapeWithdrawn,
}

#[derive(Default)]
pub struct Decoder {
    /// The start of a key, or the text of a paste.
    held: Vec<u8>,
    /// How many of those bytes came before the first pause.
    pause: Option<usize>,
    is_pasting: bool,
    /// Whether there is anything that silence would settle.
    is_waiting: bool,
    decoded: Vec<Input>,
}

impl Decoder {
    /// After how much silence `time_out` is due.
    pub fn timeout(&self) -> Option<Duration> {
        self.is_waiting.then_some(if self.pause.is_none() {
            PAUSE
        } else {
            PATIENCE
        })
    }

    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Input> {
        self.held.extend(bytes);
        self.decode();
        std::mem::take(&mut self.decoded)
    }

    pub fn time_out(&mut self) -> Vec<Input> {
        match self.pause {
            None => {
                self.pause = Some(self.held.len());
                if !self.is_pasting && self.held == [ESC] {
                    self.decoded.push(Input::Key(KeyCode::Esc.into()));
                }
            }
            Some(pause) if self.is_pasting => self.settle_paste(pause),
            Some(pause) => {
                self.abandon(pause);
                self.decode();
            }
        }
        std::mem::take(&mut self.decoded)
    }

    fn decode(&mut self) {
        while if self.is_pasting {
            self.take_paste()
        } else {
            self.take_key()
        } {}
        // Half a character can wait for ever, since its rest is never a key.
        self.is_waiting = self.is_pasting || self.held.starts_with(&[ESC]);
    }

    /// Returns whether any bytes were used.
    fn take_key(&mut self) -> bool {
        match (sequence::extent(&self.held), self.pause) {
            (Extent::Unfinished, None) => return false,
            (Extent::Unfinished, Some(_)) if self.may_become_key() => return false,
            (Extent::Whole(length), None) => self.accept(length),
            (Extent::Whole(length), Some(pause)) if self.is_known_sequence(length) => {
                self.decoded
                    .extend((pause == 1).then_some(Input::EscapeWithdrawn));
                self.accept(length);
            }
            (Extent::Broken(length), None) | (_, Some(length)) => self.abandon(length),
        }
        true
    }

    fn may_become_key(&self) -> bool {
        let is_parameter = |byte: &u8| byte.is_ascii_digit() || b";[".contains(byte);
        sequence::is_introduced(&self.held) && self.held[2..].iter().all(is_parameter)
    }

    fn is_known_sequence(&self, length: usize) -> bool {
        let bytes: &[u8] = &self.held[..length];
        // After Alt-[ or Alt-O, a small letter is far likelier to be a command than the end of a
        // key.
        let may_be_command = bytes.last().is_some_and(u8::is_ascii_lowercase);
        let is_key =
            sequence::is_introduced(bytes) && !may_be_command && sequence::key(bytes).is_some();
        is_key || bytes == PASTE_START
    }

    fn accept(&mut self, length: usize) {
        let bytes: Vec<u8> = self.release(length);
        self.is_pasting = bytes == PASTE_START;
        self.decoded.extend(sequence::key(&bytes).map(Input::Key));
    }

    /// Drops the start of a key that came to nothing.
    fn abandon(&mut self, length: usize) {
        // A single byte after Alt-[ or Alt-O is the next key, which came with it.
        let holds_next_key = length == 3 && sequence::is_introduced(&self.held);
        self.release(if holds_next_key { 2 } else { length });
    }

    fn release(&mut self, length: usize) -> Vec<u8> {
        self.pause = None;
        self.held.drain(..length).collect()
    }

    /// Returns whether the paste has ended.
    fn take_paste(&mut self) -> bool {
        if let Some(end) = self
            .held
            .windows(PASTE_END.len())
            .position(|bytes| bytes == PASTE_END)
        {
            self.paste(end);
            self.release(PASTE_END.len());
            self.is_pasting = false;
            return true;
        }
        if self.held.len() > MOST_PASTED + PASTE_END.len() {
            self.held
                .drain(MOST_PASTED..self.held.len() - PASTE_END.len());
            self.pause = None;
        }
        false
    }

    /// Hands over a paste whose end has not come. Until a key is typed, what follows is its rest.
    fn settle_paste(&mut self, pause: usize) {
        if (1..=MOST_TYPED).contains(&(self.held.len() - pause)) {
            let mark: usize = unfinished_end(&self.held[..pause]);
            self.paste(pause - mark);
            self.release(mark);
            self.is_pasting = false;
            self.decode();
        } else {
            self.paste(self.held.len() - unfinished_end(&self.held));
            self.pause = Some(self.held.len());
            self.is_waiting = false;
        }
    }

    fn paste(&mut self, length: usize) {
        let bytes: Vec<u8> = self.release(length);
        if !bytes.is_empty() {
            self.decoded
                .push(Input::Paste(String::from_utf8_lossy(&bytes).into_owned()));
        }
    }
}

/// How many of a paste's last bytes may be the start of its end mark.
fn unfinished_end(text: &[u8]) -> usize {
    (1..PASTE_END.len())
        .rfind(|length| text.ends_with(&PASTE_END[..*length]))
        .unwrap_or(0)
}
