//! The encodings that Notepad and spreadsheets write, read and written back alike.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};
use yore::code_pages::{CP437, CP850};

use super::refusal::{Problem, Refusal};
use super::text::clipped;

const BYTE_ORDER_MARK: char = '\u{feff}';
/// The words from which a code page is guessed. The detector is too slow for a whole large file.
const SAMPLE_WORDS: usize = 500;
/// A longer run of bytes without a space or a comma is no word.
const LONGEST_WORD: usize = 1024;
/// With fewer bytes outside ASCII in its distinct words, the detector often confuses scripts.
const LEAST_EVIDENCE: usize = 10;
/// The characters of a sample that a message shows.
const SHOWN: usize = 30;
const NAME_IT: &str =
    "name its code page, as in `--encoding windows-1251`, or save it again as UTF-8 text";

/// An encoding as a user names it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum CodePage {
    Web(Codec),
    /// Those of DOS that the web's standard leaves out.
    Dos437,
    Dos850,
}

type Codec = &'static encoding_rs::Encoding;

impl FromStr for CodePage {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let label = label.trim().to_lowercase();
        let number = label
            .trim_start_matches("windows")
            .trim_start_matches("cp")
            .trim_start_matches("ibm")
            .trim_start_matches("dos")
            .trim_start_matches('-');
        // Windows numbers its code pages, and the web's labels leave out some of the numbers.
        let numbered = match number {
            "437" => return Ok(Self::Dos437),
            "850" => return Ok(Self::Dos850),
            "866" => "ibm866".to_owned(),
            "932" => "shift_jis".to_owned(),
            "936" => "gbk".to_owned(),
            "949" => "euc-kr".to_owned(),
            "950" => "big5".to_owned(),
            "65001" | "utf-8-sig" => "utf-8".to_owned(),
            "latin-1" => "latin1".to_owned(),
            _ => format!("windows-{number}"),
        };
        let mut labels = [label.as_str(), numbered.as_str()].into_iter();
        let found = labels
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()));
        found.map(Self::Web).ok_or(
            "give a code page such as windows-1251, cp850, gbk, shift_jis or euc-kr".to_owned(),
        )
    }
}

impl TryFrom<String> for CodePage {
    type Error = String;

    fn try_from(label: String) -> Result<Self, String> {
        label.parse()
    }
}

impl From<CodePage> for String {
    fn from(page: CodePage) -> Self {
        page.name().to_owned()
    }
}

impl CodePage {
    fn name(self) -> &'static str {
        match self {
            Self::Web(codec) => codec.name(),
            Self::Dos437 => "cp437",
            Self::Dos850 => "cp850",
        }
    }

    /// `None` if the bytes are not whole characters of it.
    fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Web(codec) => codec.decode_without_bom_handling_and_without_replacement(bytes),
            Self::Dos437 => Some(CP437.decode(bytes)),
            Self::Dos850 => Some(CP850.decode(bytes)),
        }
    }

    /// `None` if it lacks one of the characters.
    fn encode(self, text: &str) -> Option<Vec<u8>> {
        let units = text.encode_utf16();
        match self {
            Self::Web(codec) if codec == UTF_16LE => {
                Some(units.flat_map(u16::to_le_bytes).collect())
            }
            Self::Web(codec) if codec == UTF_16BE => {
                Some(units.flat_map(u16::to_be_bytes).collect())
            }
            Self::Web(codec) => {
                let (bytes, _, has_lost_characters) = codec.encode(text);
                (!has_lost_characters).then(|| bytes.into_owned())
            }
            Self::Dos437 => CP437.encode(text).ok().map(Cow::into_owned),
            Self::Dos850 => CP850.encode(text).ok().map(Cow::into_owned),
        }
    }
}

impl Default for CodePage {
    fn default() -> Self {
        Self::Web(UTF_8)
    }
}

/// How a file's text was stored.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Encoding {
    pub code_page: CodePage,
    pub has_byte_order_mark: bool,
    /// Whether neither the file nor the user named the code page.
    pub is_guessed: bool,
}

/// The text of a file named `name`, without its byte-order mark. `page` is for a file that is not
/// Unicode, so that one command can read files of both kinds.
pub fn decode(
    name: &str,
    bytes: &[u8],
    page: Option<CodePage>,
) -> Result<(String, Encoding), Refusal> {
    let stated = unicode(bytes, page).or(page);
    let code_page = match stated {
        Some(code_page) => code_page,
        None => guess(bytes).map_err(|cause| Refusal::new(name, cause, NAME_IT))?,
    };
    let Some(text) = code_page.decode(bytes) else {
        let cause = format!(
            "as {}, its text is damaged or cut off within a character",
            code_page.name()
        );
        return Err(Refusal::new(name, cause, NAME_IT));
    };
    if text.contains('\0') {
        return Err(Refusal::new(
            name,
            "it is not a text file",
            "save it again as UTF-8 text",
        ));
    }
    let mut text = text.into_owned();
    let has_byte_order_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_byte_order_mark {
        text.remove(0);
    }
    Ok((
        text,
        Encoding {
            code_page,
            has_byte_order_mark,
            is_guessed: stated.is_none(),
        },
    ))
}

/// The form of Unicode that the bytes themselves show.
fn unicode(bytes: &[u8], page: Option<CodePage>) -> Option<CodePage> {
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => Some(CodePage::Web(UTF_8)),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(CodePage::Web(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(CodePage::Web(UTF_16BE)),
        // UTF-16 and ISO-2022-JP can be valid UTF-8 too, but with control bytes.
        _ if matches!(page, Some(CodePage::Web(codec)) if !codec.is_ascii_compatible())
            && bytes.iter().any(|b| b"\0\x1b".contains(b)) =>
        {
            None
        }
        _ => std::str::from_utf8(bytes)
            .is_ok()
            .then_some(CodePage::Web(UTF_8)),
    }
}

/// The code page of bytes that are not Unicode, or why that is not certain.
fn guess(bytes: &[u8]) -> Result<CodePage, String> {
    if bytes.contains(&0) {
        return Err("it is not a text file in UTF-8, UTF-16 or a code page".to_owned());
    }
    let sample = sample(bytes);
    let is_western =
        !looks_like_another_script(&WINDOWS_1252.decode_without_bom_handling(&sample).0);
    let outside_ascii = |bytes: &[u8]| bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let evidence = outside_ascii(&sample);
    let in_utf8: usize = sample
        .utf8_chunks()
        .map(|chunk| outside_ascii(chunk.valid().as_bytes()))
        .sum();
    // In other scripts, some pairs of bytes are valid UTF-8 by chance.
    let is_mixed = if is_western {
        bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
    } else {
        3 * in_utf8 > 2 * evidence
    };
    if is_mixed {
        let line = bytes
            .utf8_chunks()
            .next()
            .map_or(0, |chunk| chunk.valid().matches('\n').count())
            + 1;
        return Err(format!(
            "it is partly UTF-8, but line {line} has a character that is not"
        ));
    }
    let likeliest = likeliest(&sample);
    let is_evident = evidence >= LEAST_EVIDENCE && likeliest != WINDOWS_1252;
    if is_western && (likeliest.is_single_byte() || !is_evident) {
        return Ok(CodePage::Web(WINDOWS_1252));
    }
    if is_evident {
        return Ok(CodePage::Web(likeliest));
    }
    let mut cause = format!(
        "it is not UTF-8, and its code page is not certain: it could be {}",
        reading(likeliest, &sample)
    );
    // The detector knows no code page of DOS.
    let in_dos = CP850.decode(&sample);
    let has_only_letters = in_dos.chars().all(|c| c.is_ascii() || c.is_alphabetic());
    if has_only_letters && !looks_like_another_script(&in_dos) {
        cause += &format!(", or cp850, with `{}`", clipped(&in_dos, SHOWN).trim_end());
    }
    Err(cause)
}

/// The first distinct words that are not ASCII, each followed by a space.
fn sample(bytes: &[u8]) -> Vec<u8> {
    // No code page uses these bytes within a character.
    let words = bytes.split(|byte| *byte < b'0' || *byte == b';');
    let words = words.filter(|word| !word.is_ascii() && word.len() <= LONGEST_WORD);
    let mut seen = BTreeSet::new();
    let mut sample = Vec::new();
    for word in words
        .take(100 * SAMPLE_WORDS)
        .filter(|word| seen.insert(*word))
        .take(SAMPLE_WORDS)
    {
        sample.extend(word);
        sample.push(b' ');
    }
    sample
}

fn likeliest(sample: &[u8]) -> Codec {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// A code page's name, with enough of a sample in it for its writer to judge.
fn reading(codec: Codec, sample: &[u8]) -> String {
    let (text, _) = codec.decode_without_bom_handling(sample);
    format!(
        "{}, with `{}`",
        codec.name().replace("windows", "Windows"),
        clipped(&text, SHOWN).trim_end()
    )
}

/// Western text has no long runs of accented letters; Cyrillic and CJK code pages are all runs.
fn looks_like_another_script(text: &str) -> bool {
    let mut runs = text.split(|c: char| c.is_ascii() || c.is_whitespace() || "–—…".contains(c));
    runs.any(|run| run.chars().count() >= 4 || run.contains(char::is_control))
}

impl Encoding {
    /// The code page to read the file with again, if the user named one.
    pub fn known_code_page(self) -> Option<CodePage> {
        let is_unicode = [UTF_8, UTF_16LE, UTF_16BE]
            .map(CodePage::Web)
            .contains(&self.code_page);
        (!is_unicode && !self.is_guessed).then_some(self.code_page)
    }

    /// Text as bytes in this encoding, or in UTF-8 if this one cannot hold it.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = self.has_byte_order_mark.then_some(BYTE_ORDER_MARK);
        let text: String = mark.into_iter().chain(text.chars()).collect();
        self.code_page.encode(&text).unwrap_or(text.into_bytes())
    }

    /// A file does not name its code page, so a guess is always reported, with some of the `text`.
    pub fn warning(self, name: &str, text: &str) -> Option<Problem> {
        let (true, CodePage::Web(codec)) = (self.is_guessed, self.code_page) else {
            return None;
        };
        let start = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        let start = text[..start].trim_end_matches(char::is_alphanumeric).len();
        let sample = sample(&self.encode(clipped(&text[start..], 100 * SAMPLE_WORDS)));
        let mut cause = format!(
            "it is not UTF-8, so it was read as {}",
            reading(codec, &sample)
        );
        let other = likeliest(&sample);
        if other.decode_without_bom_handling(&sample) != codec.decode_without_bom_handling(&sample)
        {
            cause += &format!("; it could be {}", reading(other, &sample));
        }
        Some(Problem::new(
            name,
            cause,
            "if any name looks wrong, give its code page with --encoding, or save it as UTF-8",
        ))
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
            let (text, encoding) = decode("f", bytes, None).unwrap();
            assert_eq!(text, "(é)");
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn a_stray_byte_in_utf8_is_located_rather_than_garbling_the_rest() {
        assert!(
            decode("f", b"\xc3\xa9\n\xe9", None)
                .unwrap_err()
                .to_string()
                .contains("line 2")
        );
    }

    const TEXTS: [(&str, &str); 8] = [
        ("windows-1251", "Насосы,Насос 1\nКлапаны,Клапан 1"),
        ("koi8-r", "Насосы,Насос 1\nКлапаны,Клапан 1"),
        ("gbk", "泵站,一号泵\n阀门,出口阀门"),
        ("cp932", "ポンプ,給水ポンプ1\n弁,出口弁"),
        ("cp949", "펌프,급수 펌프 1\n밸브,출구 밸브"),
        ("big5", "泵站,一號泵\n閥門,出口閥門"),
        ("1253", "Αντλίες,Αντλία 1\nΒαλβίδες,Βαλβίδα 1"),
        ("latin1", "Entrée,Crépine à eau\nKühlung,Gebläse Süd"),
    ];

    fn encoded(label: &str, text: &str) -> Vec<u8> {
        label.parse::<CodePage>().unwrap().encode(text).unwrap()
    }

    #[test]
    fn a_code_page_is_guessed_from_a_few_words_and_reported() {
        for (label, text) in TEXTS {
            let bytes = encoded(label, text);
            let (read, encoding) = decode("f", &bytes, None).unwrap();
            assert_eq!(read, text);
            assert_eq!(encoding.encode(text), bytes);
            assert!(
                encoding
                    .warning("f", text)
                    .unwrap()
                    .cause
                    .contains(clipped(text, 2)),
                "{label}"
            );
        }
    }

    #[test]
    fn too_little_text_is_refused_until_its_code_page_is_named() {
        for (label, text) in [("windows-1251", "Кран"), ("gbk", "泵站")] {
            let bytes = encoded(label, text);
            assert!(
                decode("f", &bytes, None)
                    .unwrap_err()
                    .to_string()
                    .contains("--encoding")
            );
            let (read, encoding) = decode("f", &bytes, label.parse().ok()).unwrap();
            assert_eq!((read.as_str(), encoding.warning("f", text)), (text, None));
        }
    }

    #[test]
    fn the_code_pages_of_dos_are_suggested_read_and_written_back() {
        let bytes = b"K\x81hlung,Gebl\x84se";
        let refusal = decode("f", bytes, None).unwrap_err().to_string();
        assert!(refusal.contains("cp850, with `Kühlung"), "{refusal}");
        for label in ["850", "IBM850", "cp437", "dos-437"] {
            let (text, encoding) = decode("f", bytes, label.parse().ok()).unwrap();
            assert_eq!(text, "Kühlung,Gebläse");
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn a_named_code_page_leaves_unicode_alone() {
        assert_eq!(
            decode("f", "Кран".as_bytes(), "cp1251".parse().ok())
                .unwrap()
                .0,
            "Кран"
        );
    }
}
