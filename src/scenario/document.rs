//! A scenario together with the text it came from, so that saving keeps that text.

use std::path::{Path, PathBuf};

use super::examples;
use super::ron_file::{self, to_ron};
use super::types::Scenario;
use crate::support::encoding::{self, CodePage, Encoding};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

#[derive(Debug, Clone, PartialEq)]
pub struct Document {
    /// The path as typed, or an example's name.
    pub name: String,
    /// Where it is saved. Examples and standard input have no path.
    pub path: Option<PathBuf>,
    pub text: String,
    pub encoding: Encoding,
    /// What the text says.
    pub scenario: Scenario,
}

impl Document {
    /// Reads a file, standard input for `-`, or the example of that name if no file has it.
    pub fn open(path: &Path) -> Result<Self, Refusal> {
        Self::open_in(path, None)
    }

    /// Like [`Self::open`], with the code page of a file that is not Unicode.
    pub fn open_in(path: &Path, page: Option<CodePage>) -> Result<Self, Refusal> {
        let name = files::display_name(path);
        if !path.exists() && examples::text(&name).is_some() {
            return Self::example(&name);
        }
        let mut document = Self::decode(&name, &files::read(path, files::MOST_BYTES)?, page)?;
        document.path = (!files::is_stdin(path) && path.is_file()).then(|| files::resolved(path));
        Ok(document)
    }

    pub fn example(name: &str) -> Result<Self, Refusal> {
        let unknown = || Refusal::new(name, "no example has this name", "see `antmend --help`");
        Self::from_bytes(name, examples::text(name).ok_or_else(unknown)?.as_bytes())
    }

    /// A document for a scenario that has no text of its own.
    pub fn unsaved(scenario: &Scenario) -> Self {
        let scenario = scenario.clone().in_newest_format();
        let text = to_ron(&scenario).unwrap_or_default();
        Self {
            name: "scenario".to_owned(),
            path: None,
            text,
            encoding: Encoding::default(),
            scenario,
        }
    }

    /// The text of a new file for a scenario from `place`, read back to prove it says the same.
    pub fn new_text(scenario: &Scenario, place: &str) -> Result<String, Refusal> {
        let refuse = |why: String| {
            let cause =
                format!("its scenario could not be read back, so it was not written: {why}");
            Refusal::new(place, cause, "use fewer units, states or transitions")
        };
        let scenario = &scenario.clone().in_newest_format();
        let mut text = to_ron(scenario).map_err(refuse)?;
        if text.len() as u64 > files::MOST_BYTES {
            // Indentation is a third of a large file.
            text = text
                .split_inclusive('\n')
                .map(|line| line.trim_start_matches(' '))
                .collect();
        }
        match Self::from_bytes(place, text.as_bytes()) {
            Ok(read) if read.scenario == *scenario => Ok(text),
            Ok(_) => Err(refuse("it would say something else".to_owned())),
            Err(refusal) => Err(refuse(
                refusal
                    .0
                    .into_iter()
                    .next()
                    .map_or(String::new(), |problem| problem.cause),
            )),
        }
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        Self::decode(name, bytes, None)
    }

    fn decode(name: &str, bytes: &[u8], page: Option<CodePage>) -> Result<Self, Refusal> {
        if bytes.len() as u64 > files::MOST_BYTES {
            return Err(files::too_large(name, files::MOST_BYTES));
        }
        if super::table::is_workbook(bytes) {
            let remedy = "make a scenario from it with `antmend import`";
            return Err(Refusal::new(
                name,
                "it is a workbook, not a scenario",
                remedy,
            ));
        }
        let (text, encoding) = encoding::decode(name, bytes, page)?;
        Ok(Self {
            name: name.to_owned(),
            path: None,
            scenario: ron_file::read(name, &text)?,
            text,
            encoding,
        })
    }

    pub fn encoding_warning(&self) -> Option<Problem> {
        self.encoding.warning(&self.name, &self.text)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.encoding.encode(&self.text)
    }

    /// Whether something else has written the file since it was read or saved.
    pub fn changed_on_disk(&self) -> bool {
        // Texts are compared, since some code pages have two ways to write one character.
        let text_at = |path: &Path| {
            let bytes = files::read(path, files::MOST_BYTES).ok()?;
            let (text, _) =
                encoding::decode(&self.name, &bytes, Some(self.encoding.code_page)).ok()?;
            Some(text)
        };
        let differs = |path: &PathBuf| text_at(path).as_ref() != Some(&self.text);
        self.path
            .as_ref()
            .is_some_and(|path| path.exists() && differs(path))
    }

    /// The document with only the changed values rewritten, read back to prove it says the same.
    pub fn revised(&self, scenario: &Scenario) -> Result<Self, Refusal> {
        let scenario = &scenario.clone().in_newest_format();
        let text = ron_file::patched(&self.text, &self.scenario, scenario);
        let revised = Self::decode(
            &self.name,
            &self.encoding.encode(&text),
            Some(self.encoding.code_page),
        )?;
        if revised.scenario != *scenario {
            let cause = "the edited text does not read back as the scenario, so it was not saved";
            return Err(Refusal::new(
                &self.name,
                cause,
                "make the change in an editor",
            ));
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
