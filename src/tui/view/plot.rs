//! A small chart: lines on a canvas, with the ends of its value axis beside it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Context, Line as Stroke, Points};

use crate::support::text::{rounded, width};
use crate::tui::theme::{PLAIN, Theme};

/// An axis spans at least this share of its top, so that its two labels differ.
const LEAST_SPREAD: f64 = 1e-3;
/// A value this close to a round limit, in steps, is on it.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Pen {
    /// A fine line.
    Line,
    /// Fine dots, not joined.
    Dots,
    /// A line of this character.
    Of(char),
}

pub struct Plot<'a> {
    frame: &'a mut Buffer,
    theme: Theme,
    /// Right of the labels.
    area: Rect,
    x: [f64; 2],
    y: [f64; 2],
}

/// Round limits around some values, so that a chart does not shift with every new one.
pub fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for value in values.filter(|value| value.is_finite()) {
        low = low.min(value);
        high = high.max(value);
    }
    if low > high || (low == 0.0 && high == 0.0) {
        return [0.0, 1.0];
    }
    let spread = (high - low).max(high.abs() * LEAST_SPREAD);
    let step = 10f64.powf((spread / 2.0).log10().floor());
    let bottom = (low / step + ROUNDING).floor() * step;
    let top = (high / step - ROUNDING).ceil() * step;
    [if bottom < top { bottom } else { bottom - step }, top]
}

impl<'a> Plot<'a> {
    pub fn new(frame: &'a mut Buffer, theme: Theme, area: Rect, x: [f64; 2], y: [f64; 2]) -> Self {
        let labels = y.map(|value| rounded(value, 5));
        let gutter =
            (labels.iter().map(|label| width(label)).max().unwrap_or(0) as u16 + 1).min(area.width);
        for (label, row) in labels
            .iter()
            .zip([area.rows().next_back(), area.rows().next()])
        {
            if let Some(row) = row {
                frame.set_stringn(row.x, row.y, label, gutter.into(), PLAIN);
            }
        }
        Self {
            frame,
            theme,
            area: Rect {
                x: area.x + gutter,
                width: area.width - gutter,
                ..area
            },
            x,
            y,
        }
    }

    /// Draws points in order. Those that are not finite are left out, as a canvas would hang on
    /// them.
    pub fn draw(&mut self, points: impl IntoIterator<Item = (f64, f64)>, pen: Pen, style: Style) {
        let is_spread = |[low, high]: [f64; 2]| (high - low).is_normal() && high > low;
        if self.area.is_empty() || !is_spread(self.x) || !is_spread(self.y) {
            return;
        }
        let finite = points
            .into_iter()
            .filter(|(x, y)| x.is_finite() && y.is_finite());
        let points: Vec<(f64, f64)> = finite
            .map(|(x, y)| (x.clamp(self.x[0], self.x[1]), y.clamp(self.y[0], self.y[1])))
            .collect();
        let paint = |context: &mut Context| {
            context.draw(&Points {
                coords: &points,
                color: Color::Red,
            });
            if pen != Pen::Dots {
                for (&(x1, y1), &(x2, y2)) in points.iter().zip(points.iter().skip(1)) {
                    context.draw(&Stroke::new(x1, y1, x2, y2, Color::Red));
                }
            }
        };
        // A layer of its own lets each series keep its style, and its character where there is no
        // braille.
        let mut layer = Buffer::empty(self.area);
        Canvas::default()
            .x_bounds(self.x)
            .y_bounds(self.y)
            .paint(paint)
            .render(self.area, &mut layer);
        for position in self
            .area
            .positions()
            .filter(|position| !matches!(layer[*position].symbol(), " " | "\u{2800}"))
        {
            let cell = &mut self.frame[position];
            cell.reset();
            match pen {
                Pen::Of(glyph) => cell.set_char(glyph),
                Pen::Dots if self.theme.has_few_glyphs() => cell.set_char('.'),
                Pen::Line | Pen::Dots => cell.set_symbol(layer[position].symbol()),
            }
            .set_style(style);
        }
    }

    /// A dashed line across the chart.
    pub fn level(&mut self, value: f64, style: Style) {
        self.draw(self.x.map(|x| (x, value)), Pen::Of('┄'), style);
    }

    /// Writes text that starts at a value of x, so many rows above the bottom.
    pub fn label(&mut self, x: f64, rise: u16, text: &str, style: Style) {
        let area = self.area;
        let size = width(text) as u16;
        let column = ((x - self.x[0]) / (self.x[1] - self.x[0]) * f64::from(area.width)) as u16;
        if rise < area.height && size <= area.width {
            self.frame.set_string(
                area.x + column.min(area.width - size),
                area.bottom() - 1 - rise,
                text,
                style,
            );
        }
    }
}
