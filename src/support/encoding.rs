//! The encodings that Notepad and spreadsheets write, read and written back alike.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::refusal::{Problem, Refusal};

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
enum Charset {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

/// How a file's text was stored.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Encoding {
    charset: Charset,
    marked: bool,
}

/// The text of a file named `name`, without its byte-order mark.
pub fn decode(name: &str, bytes: &[u8]) -> Result<(String, Encoding), Refusal> {
    let refuse = |cause: &str| Refusal::new(name, cause, "save it again as UTF-8 text");
    let charset = detect(bytes);
    let text = match charset {
        Charset::Utf8 => encoding_rs::UTF_8,
        Charset::Utf16Le => UTF_16LE,
        Charset::Utf16Be => UTF_16BE,
        Charset::Windows1252 => WINDOWS_1252,
    }
    .decode_without_bom_handling_and_without_replacement(bytes)
    .ok_or_else(|| refuse("its text is damaged or cut off within a character"))?;
    if text.contains('\0') {
        return Err(refuse("it is not a text file in UTF-8, UTF-16 or Windows-1252"));
    }
    let has_utf8_letters = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if charset == Charset::Windows1252 && has_utf8_letters() {
        let line = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count()) + 1;
        return Err(refuse(&format!("it is partly UTF-8, but line {line} has a character that is not")));
    }
    if charset == Charset::Windows1252 && looks_like_another_script(&text) {
        return Err(refuse("it is not UTF-8, and its letters make no sense as Windows-1252"));
    }
    let marked = text.starts_with(BYTE_ORDER_MARK);
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text);
    Ok((text.to_owned(), Encoding { charset, marked }))
}

fn detect(bytes: &[u8]) -> Charset {
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => Charset::Utf8,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Charset::Utf16Le,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Charset::Utf16Be,
        _ if std::str::from_utf8(bytes).is_ok() => Charset::Utf8,
        _ => Charset::Windows1252,
    }
}

/// Western text has no long runs of accented letters; Cyrillic and CJK code pages are all runs.
fn looks_like_another_script(text: &str) -> bool {
    let mut runs = text.split(|c: char| c.is_ascii() || c.is_whitespace() || "–—…".contains(c));
    runs.any(|run| run.chars().count() >= 4 || run.contains(char::is_control))
}

impl Encoding {
    /// Text as bytes in this encoding, or in UTF-8 if this one cannot hold it.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = self.marked.then_some(BYTE_ORDER_MARK);
        let text: String = mark.into_iter().chain(text.chars()).collect();
        match self.charset {
            Charset::Utf8 => text.into_bytes(),
            Charset::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Charset::Windows1252 => match WINDOWS_1252.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                _ => text.as_bytes().to_vec(),
            },
        }
    }

    /// A file does not name its code page, so the reading of one is always reported.
    pub fn warning(self, name: &str) -> Option<Problem> {
        (self.charset == Charset::Windows1252).then(|| {
            let cause = "it is not UTF-8, so it was read as Windows-1252";
            Problem::new(name, cause, "if any name looks wrong, save it as UTF-8")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_written_back_byte_for_byte() {
        let samples: [&[u8]; 6] = [
            "(é)".as_bytes(),
            b"\xef\xbb\xbf(\xc3\xa9)",
            b"\xff\xfe(\0\xe9\0)\0",
            b"\xfe\xff\0(\0\xe9\0)",
            b"(\0\xe9\0)\0",
            b"(\xe9)",
        ];
        for bytes in samples {
            let (text, encoding) = decode("f", bytes).unwrap();
            assert_eq!(text, "(é)");
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn a_stray_byte_in_utf8_is_located_rather_than_garbling_the_rest() {
        assert!(decode("f", b"\xc3\xa9\n\xe9").unwrap_err().to_string().contains("line 2"));
    }

    #[test]
    fn other_code_pages_are_refused_rather_than_misread() {
        for (page, name) in [(encoding_rs::WINDOWS_1251, "Насос"), (encoding_rs::GBK, "泵站")] {
            let refusal = decode("f", &page.encode(name).0).unwrap_err();
            assert!(refusal.to_string().contains("UTF-8"));
        }
    }
}
