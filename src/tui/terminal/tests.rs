//! The decoder against bytes that come in pieces, and the painter against a terminal that counts
//! otherwise.

use std::num::NonZero;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::decoder::{Decoder, Input};
use super::paint;
use crate::model::samples::seeded;
use crate::tui::view::pane::put;

/// Stands for a short pause between two reads.
const PAUSE: &[u8] = b"<pause>";
/// Stands for a silence that outlasts every wait.
const SILENCE: &[u8] = b"<silence>";

fn decoded(pieces: &[&[u8]]) -> Vec<Input> {
    let mut decoder = Decoder::default();
    let mut inputs = Vec::new();
    for piece in pieces {
        match *piece {
            PAUSE if decoder.timeout().is_some_and(|wait| wait.as_millis() < 50) => {
                inputs.extend(decoder.time_out())
            }
            PAUSE => {}
            SILENCE => {
                while decoder.timeout().is_some() {
                    inputs.extend(decoder.time_out());
                }
            }
            bytes => inputs.extend(decoder.feed(bytes)),
        }
    }
    inputs.retain(|input| *input != key(KeyCode::Null));
    inputs
}

fn key(code: KeyCode) -> Input {
    Input::Key(code.into())
}

fn letter(character: char) -> Input {
    key(KeyCode::Char(character))
}

fn chord(code: KeyCode, modifiers: KeyModifiers) -> Input {
    Input::Key(KeyEvent::new(code, modifiers))
}

fn paste(text: &str) -> Input {
    Input::Paste(text.to_owned())
}

#[test]
fn each_terminal_s_keys_are_known() {
    let keys: [(&[u8], Input); 12] = [
        (b"\x1b\t", chord(KeyCode::BackTab, KeyModifiers::SHIFT)),
        (b"\x1bOH", key(KeyCode::Home)),
        (b"\x1b[1~", key(KeyCode::Home)),
        (b"\x1b[8~", key(KeyCode::End)),
        (b"\x1bOM", key(KeyCode::Enter)),
        (b"\x1b[1;5D", chord(KeyCode::Left, KeyModifiers::CONTROL)),
        (b"\x1bOd", chord(KeyCode::Left, KeyModifiers::CONTROL)),
        (b"\x1b\x1b[D", chord(KeyCode::Left, KeyModifiers::ALT)),
        (b"\x1b\x7f", chord(KeyCode::Backspace, KeyModifiers::ALT)),
        (b"\x1b]", chord(KeyCode::Char(']'), KeyModifiers::ALT)),
        (b"\x1bP", chord(KeyCode::Char('P'), KeyModifiers::ALT)),
        ("泵".as_bytes(), letter('泵')),
    ];
    for (bytes, expected) in keys {
        assert_eq!(decoded(&[bytes]), [expected]);
    }
}

#[test]
fn bytes_that_make_no_key_do_nothing_and_cost_no_key() {
    let whole: [&[u8]; 17] = [
        b"\x1b[E",
        b"\x1b[G",
        b"\x1bOE",
        b"\x1bOu",
        b"\x1b[1;5E",
        b"\x1b[[A",
        b"\x1b[2$",
        b"\x1bO2P",
        b"\x1b[=1q",
        b"\x1b[0;0R",
        b"\x1b[<0;0;0M",
        b"\x1b[M qq",
        b"\x1b[?62;4c",
        b"\x1b]11;rgb:0/0/0\x07",
        b"\xe9",
        b"\xff",
        b"\xf0\x9f",
    ];
    for bytes in whole {
        assert_eq!(decoded(&[bytes, b"q"]), [letter('q')], "{bytes:?}");
    }
    let unfinished: [&[u8]; 5] = [b"\x1b[", b"\x1bO", b"\x1b[1;", b"\x1b[200", b"\x1b\xe9"];
    for bytes in whole.into_iter().chain(unfinished) {
        for next in ['q', '7', '?', 'E', 'd', '[', 'é'] {
            let typed: String = next.to_string();
            for gap in [PAUSE, SILENCE] {
                assert_eq!(
                    decoded(&[bytes, gap, typed.as_bytes(), SILENCE]),
                    [letter(next)],
                    "{bytes:?}"
                );
            }
        }
        assert_eq!(
            decoded(&[bytes, PAUSE, b"\x1b[A"]),
            [key(KeyCode::Up)],
            "{bytes:?}"
        );
    }
    assert_eq!(decoded(&[b"\x1b[7", SILENCE]), [letter('7')]);
    assert_eq!(decoded(&[b"\x1b[\r"]), [key(KeyCode::Enter)]);
}

#[test]
fn a_key_or_a_paste_that_is_split_anywhere_stays_whole() {
    for bytes in [
        "\x1b[A",
        "\x1bOF",
        "\x1b[3~",
        "\x1b[1;5C",
        "\x1b[[B",
        "\x1b[15~",
        "泵",
        "\x1b[200~q\rq\x1b[201~",
    ] {
        let bytes: &[u8] = bytes.as_bytes();
        let whole: Vec<Input> = decoded(&[bytes]);
        for at in 1..bytes.len() {
            let mut split: Vec<Input> = decoded(&[&bytes[..at], PAUSE, &bytes[at..]]);
            if split.starts_with(&[key(KeyCode::Esc), Input::EscapeWithdrawn]) {
                split.drain(..2);
            }
            assert_eq!(split, whole, "{bytes:?} at {at}");
        }
    }
}

#[test]
fn escape_is_a_key_after_a_pause_and_the_next_key_is_its_own() {
    assert_eq!(decoded(&[b"\x1b", PAUSE]), [key(KeyCode::Esc)]);
    assert_eq!(
        decoded(&[b"\x1b", PAUSE, b"b"]),
        [key(KeyCode::Esc), letter('b')]
    );
    assert_eq!(
        decoded(&[b"\x1b", PAUSE, b"[", SILENCE]),
        [key(KeyCode::Esc), letter('[')]
    );
    assert_eq!(
        decoded(&[b"\x1b", PAUSE, b"\x1b[A"]),
        [key(KeyCode::Esc), key(KeyCode::Up)]
    );
    assert_eq!(
        decoded(&[b"\x1b\x1b", PAUSE]),
        [key(KeyCode::Esc), key(KeyCode::Esc)]
    );
}

#[test]
fn an_unfinished_paste_gives_the_keyboard_back_and_its_late_rest_is_no_key() {
    for gap in [PAUSE, SILENCE] {
        assert_eq!(
            decoded(&[b"\x1b[200~450", gap, b"q", SILENCE, b"7"]),
            [paste("450"), letter('q'), letter('7')]
        );
        assert_eq!(
            decoded(&[b"\x1b[200~450\x1b[20", gap, b"q", SILENCE]),
            [paste("450"), letter('q')]
        );
    }
    assert_eq!(
        decoded(&[b"\x1b[200~a", SILENCE, b"q\x1b[201~7"]),
        [paste("a"), paste("q"), letter('7')]
    );
    assert_eq!(
        decoded(&[b"\x1b[200~a\x1b[2", SILENCE, b"01~7"]),
        [paste("a"), letter('7')]
    );
    let long: String = "q".repeat(100);
    assert_eq!(
        decoded(&[b"\x1b[200~", SILENCE, long.as_bytes(), SILENCE]),
        [paste(&long)]
    );
}

#[test]
fn a_huge_paste_is_not_held_whole_and_still_ends() {
    let piece = [b'q'; 4096];
    let mut pieces: Vec<&[u8]> = vec![b"\x1b[200~"];
    pieces.extend([&piece[..]; 50]);
    pieces.extend([&b"\x1b[20"[..], b"1~7"]);
    let inputs: Vec<Input> = decoded(&pieces);
    assert!(
        matches!(&inputs[..], [Input::Paste(text), last] if text.len() < 40_000 && *last == letter('7'))
    );
}

const COLUMNS: u16 = 60;
const TEXT_COLUMNS: u16 = 24;

fn frame_of(text: &str) -> Buffer {
    let mut frame = Buffer::empty(Rect::new(0, 0, COLUMNS, 2));
    put(
        &mut frame,
        Rect::new(1, 0, TEXT_COLUMNS - 1, 1),
        &text.into(),
    );
    frame.set_string(TEXT_COLUMNS, 0, "│", Style::new());
    frame
}

/// The first row of a terminal that counts by code point, and so differs from us both ways.
fn cells_after(bytes: &[u8]) -> Vec<String> {
    let mut terminal =
        vt100::Parser::new(NonZero::new(2).unwrap(), NonZero::new(COLUMNS).unwrap(), 0);
    terminal.process(bytes);
    (0..COLUMNS)
        .map(|x| {
            terminal
                .screen()
                .cell(0, x)
                .unwrap()
                .contents()
                .trim()
                .to_owned()
        })
        .collect()
}

#[test]
fn a_change_far_from_an_uncertain_symbol_sends_only_itself() {
    let bytes: Vec<u8> =
        paint::changes(Some(&frame_of("น้ำ          1")), &frame_of("น้ำ          2"));
    assert_eq!(bytes, b"\x1b[1;14H2");
}

fn awkward_text() -> impl Strategy<Value = String> {
    let graphemes = vec![
        "น้ำ",
        "कि",
        "क्षि",
        "لا",
        "👩‍👩‍👧",
        "❤\u{fe0f}",
        "👍🏽",
        "🇹🇭",
        "e\u{301}",
        "ﾎﾟ",
        "泵",
        "a",
        " ",
        " ",
    ];
    prop::collection::vec(prop::sample::select(graphemes), 0..14)
        .prop_map(|graphemes| graphemes.concat())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn after_any_bytes_and_a_silence_the_next_key_arrives(
        pieces in prop::collection::vec(prop_oneof![
            prop::collection::vec(prop::sample::select(b"\x1b\x1b[[O];:012~$MRuA\xe9\xc3\xa9".to_vec()), 1..8),
            prop::collection::vec(any::<u8>(), 1..4),
            prop::sample::select(vec![PAUSE, SILENCE, b"\x1b[", b"\x1b[200~", b"\x1b[201~"]).prop_map(<[u8]>::to_vec),
        ], 0..12)
    ) {
        let mut pieces: Vec<&[u8]> = pieces.iter().map(Vec::as_slice).collect();
        pieces.extend([SILENCE, b"q", SILENCE]);
        prop_assert_eq!(decoded(&pieces).pop(), Some(letter('q')));
    }

    #[test]
    fn a_change_leaves_what_a_repaint_would_and_the_border_in_place(
        before in awkward_text(),
        after in awkward_text(),
    ) {
        let shown: Buffer = frame_of(&before);
        let frame: Buffer = frame_of(&after);
        let changed: Vec<String> = cells_after(
            &[
                paint::changes(None, &shown),
                paint::changes(Some(&shown), &frame),
            ]
            .concat(),
        );
        prop_assert_eq!(&changed, &cells_after(&paint::changes(None, &frame)));
        prop_assert_eq!(changed[usize::from(TEXT_COLUMNS)..].concat(), "│");
        prop_assert_eq!(&changed[usize::from(TEXT_COLUMNS)], "│");
    }
}
