//! A scenario together with the text it came from, so that saving keeps that text.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::types::Scenario;
use super::{examples, ron_file};
use crate::support::encoding::{self, Encoding};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Document {
    /// The path as typed, or an example's name.
    pub name: String,
    /// Where it is saved. Examples and standard input have no path.
    #[serde(default, with = "files::stored_path")]
    pub path: Option<PathBuf>,
    text: String,
    encoding: Encoding,
    /// What the text says.
    pub scenario: Scenario,
}

impl Document {
    /// Reads a file, standard input for `-`, or the example of that name if no file has it.
    pub fn open(path: &Path) -> Result<Self, Refusal> {
        let name = files::display_name(path);
        if !path.exists() && examples::text(&name).is_some() {
            return Self::example(&name);
        }
        let mut document = Self::from_bytes(&name, &files::read(path, files::MOST_BYTES)?)?;
        document.path = (!files::is_stdin(path) && path.is_file()).then(|| files::resolved(path));
        Ok(document)
    }

    pub fn example(name: &str) -> Result<Self, Refusal> {
        let unknown = || Refusal::new(name, "no example has this name", "see `antmend --help`");
        Self::from_bytes(name, examples::text(name).ok_or_else(unknown)?.as_bytes())
    }

    /// A document for a scenario that has no text of its own.
    pub fn unsaved(scenario: &Scenario) -> Self {
        let text = ron_file::to_ron(scenario).unwrap_or_default();
        Self {
            name: "scenario".to_owned(),
            path: None,
            text,
            encoding: Encoding::default(),
            scenario: scenario.clone(),
        }
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        if bytes.len() as u64 > files::MOST_BYTES {
            return Err(files::too_large(name, files::MOST_BYTES));
        }
        if super::table::is_workbook(bytes) {
            let remedy = "make a scenario from it with `antmend import`";
            return Err(Refusal::new(name, "it is a workbook, not a scenario", remedy));
        }
        let (text, encoding) = encoding::decode(name, bytes)?;
        Ok(Self { name: name.to_owned(), path: None, scenario: ron_file::read(name, &text)?, text, encoding })
    }

    pub fn encoding_warning(&self) -> Option<Problem> {
        self.encoding.warning(&self.name)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.encoding.encode(&self.text)
    }

    /// Whether something else has written the file since it was read or saved.
    pub fn changed_on_disk(&self) -> bool {
        let differs = |path: &PathBuf| files::read(path, files::MOST_BYTES) != Ok(self.bytes());
        self.path.as_ref().is_some_and(|path| path.exists() && differs(path))
    }

    /// The document with only the changed values rewritten, read back to prove it says the same.
    pub fn revised(&self, scenario: &Scenario) -> Result<Self, Refusal> {
        let text = ron_file::patched(&self.text, &self.scenario, scenario);
        let revised = Self::from_bytes(&self.name, &self.encoding.encode(&text))?;
        if revised.scenario != *scenario {
            let cause = "the edited text does not read back as the scenario, so it was not saved";
            return Err(Refusal::new(&self.name, cause, "make the change in an editor"));
        }
        Ok(revised)
    }

    /// Writes `scenario` to `path` in this document's layout, and returns what is now there.
    pub fn save(&self, scenario: &Scenario, path: &Path) -> Result<Self, Refusal> {
        let mut saved = self.revised(scenario)?;
        saved.name = files::display_name(path);
        files::write(path, &saved.bytes()).map_err(|error| files::unwritable(path, &error))?;
        saved.path = Some(files::resolved(path));
        Ok(saved)
    }
}
