//! The README's picture, drawn from a real frame. Lines, blocks and braille are shapes, so that they
//! join up in any font.

use std::collections::BTreeMap;
use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::Desk;
use crate::report::gantt::glyphs::SPARKS;

const WIDTH: f64 = 8.0;
const HEIGHT: f64 = 16.0;
const BACKGROUND: &str = "#14171c";

fn colour(cell: &Cell) -> &'static str {
    match cell.fg {
        _ if cell.modifier.contains(Modifier::DIM) => "#727a86",
        Color::Red => "#f2707a",
        Color::Green => "#86c96f",
        Color::Cyan => "#4fc4d6",
        Color::Magenta => "#d28be8",
        _ => "#cfd4dc",
    }
}

/// Left, top, width and height, as shares of a cell.
type Patch = [f64; 4];

/// The patches that make up a symbol, and their opacity in per cent.
fn shape(symbol: char) -> Option<(Vec<Patch>, u8)> {
    const WHOLE: Patch = [0.0, 0.0, 1.0, 1.0];
    const ARMS: [(&str, Patch); 4] = [
        ("─┐┘┤┬┴┼", [0.0, 0.5, 0.625, 0.0625]),
        ("─┌└├┬┴┼", [0.5, 0.5, 0.5, 0.0625]),
        ("│└┘├┤┴┼", [0.5, 0.0, 0.125, 0.5]),
        ("│┌┐├┤┬┼", [0.5, 0.5, 0.125, 0.5]),
    ];
    /// The column and row of each bit of a braille pattern.
    const DOTS: [(u8, u8); 8] = [
        (0, 0),
        (0, 1),
        (0, 2),
        (1, 0),
        (1, 1),
        (1, 2),
        (0, 3),
        (1, 3),
    ];

    if let Some(index) = SPARKS.iter().position(|spark| *spark == symbol) {
        let height = (index + 1) as f64 / 8.0;
        return Some((vec![[0.0, 1.0 - height, 1.0, height]], 100));
    }
    let dot = |(column, row): (u8, u8)| {
        [
            0.125 + f64::from(column) / 2.0,
            0.0625 + f64::from(row) / 4.0,
            0.25,
            0.125,
        ]
    };
    match symbol {
        '▉'..='▏' => {
            let eighths = u32::from('▏') + 1 - u32::from(symbol);
            Some((vec![[0.0, 0.0, f64::from(eighths) / 8.0, 1.0]], 100))
        }
        '░' => Some((vec![WHOLE], 20)),
        '▒' => Some((vec![WHOLE], 45)),
        '▓' => Some((vec![WHOLE], 70)),
        '\u{2800}'..='\u{28ff}' => {
            let bits = (0..8).filter(|bit| u32::from(symbol) >> bit & 1 == 1);
            Some((bits.map(|bit| dot(DOTS[bit])).collect(), 100))
        }
        _ => {
            let arms = ARMS.iter().filter(|(symbols, _)| symbols.contains(symbol));
            let arms: Vec<Patch> = arms.map(|(_, patch)| *patch).collect();
            (!arms.is_empty()).then_some((arms, 60))
        }
    }
}

fn svg(frame: &Buffer) -> String {
    let mut paths: BTreeMap<(&str, u8), String> = BTreeMap::new();
    // By row, colour and weight: where each character stands, and the characters.
    let mut texts: BTreeMap<(u16, &str, bool), (String, String)> = BTreeMap::new();
    for position in frame.area.positions() {
        let cell = &frame[position];
        let symbol = cell.symbol().chars().next().unwrap();
        let mut fill = |colour: &'static str, (patches, opacity): (Vec<Patch>, u8)| {
            let path = paths.entry((colour, opacity)).or_default();
            for [left, top, width, height] in patches {
                let x = (f64::from(position.x) + left) * WIDTH;
                let y = (f64::from(position.y) + top) * HEIGHT;
                write!(
                    path,
                    "M{x} {y}h{0}v{1}h-{0}z",
                    width * WIDTH,
                    height * HEIGHT
                )
                .unwrap();
            }
        };
        let mut ink = colour(cell);
        if cell.modifier.contains(Modifier::REVERSED) {
            fill(ink, shape('█').unwrap());
            ink = BACKGROUND;
        }
        match shape(symbol) {
            Some(shape) => fill(ink, shape),
            None if symbol == ' ' => {}
            None => {
                let is_bold = cell.modifier.contains(Modifier::BOLD);
                let (places, text) = texts.entry((position.y, ink, is_bold)).or_default();
                write!(places, "{} ", f64::from(position.x) * WIDTH).unwrap();
                text.push(symbol);
            }
        }
    }
    let width = f64::from(frame.area.width) * WIDTH + 16.0;
    let height = f64::from(frame.area.height) * HEIGHT + 16.0;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {width} {height}\" width=\"{width}\" \
         font-family=\"DejaVu Sans Mono,Menlo,Consolas,monospace\" font-size=\"13\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{BACKGROUND}\"/>\n"
    );
    for ((colour, opacity), path) in paths {
        writeln!(
            svg,
            r#"<path fill="{colour}" opacity="{}" d="{path}"/>"#,
            f64::from(opacity) / 100.0
        )
        .unwrap();
    }
    for ((row, colour, is_bold), (places, text)) in texts {
        let weight = if is_bold {
            r#" font-weight="bold""#
        } else {
            ""
        };
        let y = (f64::from(row) + 0.75) * HEIGHT;
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(
            svg,
            r#"<text x="{}" y="{y}" fill="{colour}"{weight}>{text}</text>"#,
            places.trim_end()
        )
        .unwrap();
    }
    svg + "</svg>\n"
}

#[test]
fn the_readme_picture_is_the_dashboard() {
    let mut desk = Desk::example("oil-terminal");
    desk.iterate(34).press("AAAA").iterate(34);
    let picture = svg(&desk.frame(100, 28));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/dashboard.svg");
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(path, &picture).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == picture;
    assert!(
        is_current,
        "redraw it with `INSTA_UPDATE=always cargo test picture`"
    );
}
