//! The encodings that Notepad and spreadsheets write, read and written back alike.

use std::borrow::Cow;

use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};
use yore::code_pages::{CP437, CP850};

use super::refusal::{Problem, Refusal};
use super::text::clipped;

const BYTE_ORDER_MARK: char = '\u{feff}';
/// The bytes from which a code page is guessed. The detector is too slow for a whole large file.
const DETECTED_BYTES: usize = 256 << 10;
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
        match label.to_lowercase().as_str() {
            "cp437" => Ok(Self::Dos437),
            "cp850" => Ok(Self::Dos850),
            _ => encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
                .map(Self::Web)
                .ok_or(
                    "give a code page such as windows-1251, cp850, gbk, shift_jis or euc-kr"
                        .to_owned(),
                ),
        }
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
    let stated = unicode(bytes).or(page);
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
fn unicode(bytes: &[u8]) -> Option<CodePage> {
    let codec: Codec = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => UTF_16BE,
        [0xef, 0xbb, 0xbf, ..] => UTF_8,
        _ => std::str::from_utf8(bytes).map(|_| UTF_8).ok()?,
    };
    Some(CodePage::Web(codec))
}

/// The likeliest code page of bytes that are not Unicode, or why they have none.
fn guess(bytes: &[u8]) -> Result<CodePage, String> {
    let end: usize = encoding_rs::Encoding::ascii_valid_up_to(bytes) + DETECTED_BYTES;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end.min(bytes.len())], end >= bytes.len());
    // With no leaning to the West, a lone `m³` or `£` would be taken for Polish.
    let codec: Codec = detector.guess(Some(b"de"), Utf8Detection::Deny);
    // In other scripts, some pairs of bytes are valid UTF-8 by chance.
    let chunks = || bytes.utf8_chunks();
    if codec == WINDOWS_1252 && chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let line = chunks()
            .next()
            .map_or(0, |chunk| chunk.valid().matches('\n').count())
            + 1;
        return Err(format!(
            "it is partly UTF-8, but line {line} has a character that is not"
        ));
    }
    Ok(CodePage::Web(codec))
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
        let start = text
            .find(|c: char| !c.is_ascii())
            .filter(|_| self.is_guessed)?;
        let start = text[..start].trim_end_matches(char::is_alphanumeric).len();
        let cause = format!(
            "it is not UTF-8, so it was read as {}, with `{}`",
            self.code_page.name().replace("windows", "Windows"),
            clipped(text[start..].lines().next()?, SHOWN).trim_end()
        );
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
            decode("f", b"Entr\xc3\xa9e\nCr\xe9pine", None)
                .unwrap_err()
                .to_string()
                .contains("line 2")
        );
    }

    const TEXTS: [(&str, &str); 8] = [
        ("windows-1251", "Насосы,Насос 1\nКлапаны,Клапан 1"),
        ("koi8-r", "Насосы,Насос 1\nКлапаны,Клапан 1"),
        ("gbk", "泵站,一号泵\n阀门,出口阀门"),
        ("shift_jis", "ポンプ,給水ポンプ1\n弁,出口弁"),
        ("euc-kr", "펌프,급수 펌프 1\n밸브,출구 밸브"),
        ("big5", "泵站,一號泵\n閥門,出口閥門"),
        ("cp1253", "Αντλίες,Αντλία 1\nΒαλβίδες,Βαλβίδα 1"),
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
    fn a_few_western_letters_are_read_as_such() {
        for text in [
            "Pompe é,1",
            "Süd;2",
            "m³/h",
            "20 °C",
            "Bomba nº 1",
            "à l'est",
            "£ 5",
            "Kühler,Gebläse",
            "Válvula,Señal",
            "Øst,1",
            "5 €",
            "P1 – old",
            "Estação",
        ] {
            assert_eq!(decode("f", &encoded("cp1252", text), None).unwrap().0, text);
        }
    }

    #[test]
    fn a_named_code_page_is_read_and_written_back_without_a_warning() {
        for (label, text) in [
            ("cp1251", "Кран"),
            ("gbk", "泵站"),
            ("cp850", "Kühlung"),
            ("CP437", "Gebläse"),
        ] {
            let bytes = encoded(label, text);
            let (read, encoding) = decode("f", &bytes, label.parse().ok()).unwrap();
            assert_eq!((read.as_str(), encoding.warning("f", text)), (text, None));
            assert_eq!(encoding.encode(text), bytes);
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
