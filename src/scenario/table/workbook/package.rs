//! The zipped XML of which xlsx and ods files are made.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::quota::Failure;
use crate::support::files::MOST_BYTES;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The parts' names in lower case, since some programs mix their cases and slashes.
    names: Vec<String>,
    /// The bytes that may still be read. Many sheets can name one part.
    quota: u64,
}

impl<'a> Package<'a> {
    /// Unpacks into nothing first, since the sizes that an archive declares may be false.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Failure> {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        let mut names = Vec::new();
        let mut quota = MOST_BYTES;
        for index in 0..archive.len() {
            let part = archive.by_index(index)?;
            names.push(
                String::from_utf8_lossy(part.name_raw())
                    .to_lowercase()
                    .replace('\\', "/"),
            );
            let size = io::copy(&mut part.take(quota + 1), &mut io::sink())?;
            quota = quota.checked_sub(size).ok_or(Failure::TooManyBytes)?;
        }
        Ok(Self {
            archive,
            names,
            quota: MOST_BYTES,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// The text of the part whose path ends in `name`, or "" if there is none.
    pub fn text(&mut self, name: &str) -> Result<String, Failure> {
        let name = name.trim_start_matches(['.', '/']).to_lowercase();
        let ending = format!("/{name}");
        let exact = self.names.iter().position(|own| *own == name);
        let Some(index) =
            exact.or_else(|| self.names.iter().position(|own| own.ends_with(&ending)))
        else {
            return Ok(String::new());
        };
        let mut bytes = Vec::new();
        self.archive.by_index(index)?.read_to_end(&mut bytes)?;
        self.quota = self
            .quota
            .checked_sub(bytes.len() as u64)
            .ok_or(Failure::TooManyBytes)?;
        // The mark tells UTF-16, which some programs write.
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|error| encoding_rs::UTF_8.decode(error.as_bytes()).0.into_owned()))
    }
}

/// Calls `visit` with each opening tag and its name without a prefix.
pub fn each_tag(xml: &str, mut visit: impl FnMut(&str, &BytesStart)) -> Result<(), Failure> {
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().check_end_names = false;
    loop {
        match reader.read_event()? {
            Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().as_ref(), &tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The value of the attribute with this name, whatever its prefix.
pub fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .flatten()
        .find(|found| found.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok()
}

pub fn count(tag: &BytesStart, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

pub fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}
