//! The list of files and examples to open.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};

use super::line_editor::LineEditor;
use super::places::stepped;
use crate::scenario::examples;
use crate::support::order::Order;
use crate::tui::work::Chore;

/// A typed path, with `~/` for the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// A scenario, or a folder if it ends in `/`.
    File(&'a str),
    Example(&'static str),
}

impl<'a> Entry<'a> {
    fn name(self) -> &'a str {
        match self {
            Self::File(name) | Self::Example(name) => name,
        }
    }

    fn is_example(self) -> bool {
        matches!(self, Self::Example(_))
    }
}

#[derive(Default)]
pub struct Picker {
    /// Empty until the first listing arrives.
    pub folder: PathBuf,
    names: Vec<String>,
    /// A filter, or a path.
    pub typed: LineEditor,
    pub selected: usize,
}

impl Picker {
    /// What is typed, without the space that a pasted line end leaves.
    fn wanted(&self) -> &str {
        self.typed.text().trim()
    }

    /// The entries that pass the filter: an exact match, then files, examples and folders.
    pub fn entries(&self) -> Vec<Entry<'_>> {
        let files = self
            .names
            .iter()
            .map(String::as_str)
            .chain(["../"])
            .map(Entry::File);
        let examples = examples::ALL.iter().map(|(name, _)| Entry::Example(name));
        let filter = self.wanted().to_lowercase();
        let mut entries: Vec<Entry> = files.chain(examples).collect();
        entries.retain(|entry| entry.name().to_lowercase().contains(&filter));
        entries.order_by_key(|entry| {
            (
                entry.name() != self.wanted(),
                entry.name().ends_with('/'),
                entry.is_example(),
            )
        });
        entries
    }

    pub fn show_listing(&mut self, folder: PathBuf, names: Vec<String>) {
        // The first listing may arrive after the user has begun to type.
        let is_first = self.folder.as_os_str().is_empty();
        if !is_first {
            self.typed = LineEditor::default();
        }
        self.folder = folder;
        self.names = names;
        self.selected = 0;
    }

    pub(super) fn change_text(&mut self, change: impl FnOnce(&mut LineEditor)) {
        let filter: String = self.wanted().to_owned();
        change(&mut self.typed);
        if self.wanted() != filter {
            self.selected = 0;
        }
    }

    /// `rows` is how far the key scrolls, where it does.
    pub(super) fn press(&mut self, key: KeyCode, rows: isize) {
        let selects = match key {
            KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown => true,
            KeyCode::Home | KeyCode::End => self.typed.text().is_empty(),
            _ => false,
        };
        if selects {
            self.selected = stepped(self.selected, rows, self.entries().len());
        } else {
            self.change_text(|typed| typed.press(KeyEvent::from(key)));
        }
    }

    /// Opens the selected entry, or else the typed path.
    pub(super) fn chosen(&self) -> Chore {
        // Every folder passes the filter `/`, which is meant as the root.
        let entry = self
            .entries()
            .get(self.selected)
            .copied()
            .filter(|_| self.wanted() != "/");
        let name = match entry {
            Some(Entry::Example(name)) => return Chore::OpenExample(name),
            Some(Entry::File(name)) => name,
            None => self.wanted(),
        };
        Chore::Open(self.folder.join(typed_path(name)))
    }
}
