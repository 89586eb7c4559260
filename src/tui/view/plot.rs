//! A small chart: lines on a canvas, with labelled axes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Context, Line as Stroke, Points};

use super::pane::{line, put};
use crate::report::time_scale::{ticks, time_labels};
use crate::scenario::Clock;
use crate::support::text::{amount, width};
use crate::tui::theme::{PLAIN, Theme};

/// An axis spans at least this share of its top, so that its two labels differ.
const LEAST_SPREAD: f64 = 1e-3;
/// A value this close to a round limit, in steps, is on it.
const ROUNDING: f64 = 1e-9;

/// The room that a label needs along each axis.
const COLUMNS_PER_TICK: u16 = 10;
const ROWS_PER_TICK: u16 = 3;
const MOST_NAME_WIDTH: usize = 5;
/// The dots of a braille cell.
const DOTS_ACROSS: u16 = 2;
const DOTS_DOWN: u16 = 4;

/// An axis: its range, and the values that are labelled.
pub struct Scale {
    pub range: [f64; 2],
    pub ticks: Vec<(f64, String)>,
    /// What stands before the labels of the axis across.
    name: String,
}

impl Scale {
    pub fn labelled(range: [f64; 2], ticks: Vec<(f64, String)>) -> Self {
        Self {
            range,
            ticks,
            name: String::new(),
        }
    }

    fn at(range: [f64; 2], values: impl IntoIterator<Item = f64>) -> Self {
        Self::labelled(
            range,
            values
                .into_iter()
                .map(|value| (value, amount(value)))
                .collect(),
        )
    }

    /// With no labels.
    pub fn bare(range: [f64; 2]) -> Self {
        Self::at(range, [])
    }

    /// Across an area, with round values.
    pub fn across(name: &str, range: [f64; 2], area: Rect) -> Self {
        let [low, high] = range;
        let values = ticks(low..high, (area.width / COLUMNS_PER_TICK).max(2).into());
        Self {
            name: name.to_owned(),
            ..Self::at(range, values)
        }
    }

    /// The same from time 0, with dates.
    pub fn dated(clock: Clock, end: f64, area: Rect) -> Self {
        let most = (area.width / COLUMNS_PER_TICK).max(2).into();
        Self::labelled([0.0, end], time_labels(0.0..end, most, Some(clock)))
    }

    /// Up an area, with its ends and round values.
    pub fn up(range: [f64; 2], area: Rect) -> Self {
        let [low, high] = range;
        let between = ticks(low..high, (area.height / ROWS_PER_TICK).into());
        Self::at(range, range.into_iter().chain(between))
    }
}

/// The cell that a canvas puts a value in, counted from `from`.
fn cell_of(value: f64, [from, to]: [f64; 2], cells: u16, dots_per_cell: u16) -> u16 {
    let last_dot = (u32::from(cells) * u32::from(dots_per_cell)).saturating_sub(1);
    let dot = ((value - from) / (to - from) * f64::from(last_dot)).round() as u32;
    (dot.min(last_dot) / u32::from(dots_per_cell)) as u16
}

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
    /// Without the labels.
    pub area: Rect,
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
    pub fn new(frame: &'a mut Buffer, theme: Theme, area: Rect, x: Scale, y: Scale) -> Self {
        let has_axis = !x.ticks.is_empty() && area.height > 2;
        let widest = y
            .ticks
            .iter()
            .map(|(_, label)| width(label))
            .max()
            .unwrap_or(0);
        let gutter = (widest.max(width(&x.name).min(MOST_NAME_WIDTH)) as u16 + 1).min(area.width);
        let mut plot = Self {
            frame,
            theme,
            area: Rect {
                x: area.x + gutter,
                width: area.width - gutter,
                height: area.height - u16::from(has_axis),
                ..area
            },
            x: x.range,
            y: y.range,
        };
        if !plot.area.is_empty() {
            plot.label_up(&y, gutter);
            if has_axis {
                plot.label_across(&x, gutter);
            }
        }
        plot
    }

    /// Of labels that fall on one row, the first is kept.
    fn label_up(&mut self, scale: &Scale, gutter: u16) {
        let columns = usize::from(gutter) - 1;
        for (value, label) in scale.ticks.iter().rev() {
            let row = self.row(*value);
            self.frame.set_stringn(
                self.area.x - gutter,
                row,
                format!("{label:>columns$}"),
                columns,
                PLAIN,
            );
        }
    }

    fn label_across(&mut self, scale: &Scale, gutter: u16) {
        let row = Rect::new(self.area.x - gutter, self.area.bottom(), gutter - 1, 1);
        put(self.frame, row, &line(&scale.name, PLAIN));
        let mut free = self.area.x;
        for (value, label) in &scale.ticks {
            let size = width(label) as u16;
            let column = self
                .column(*value)
                .min(self.area.right().saturating_sub(size));
            if column >= free {
                self.frame.set_string(column, row.y, label, PLAIN);
                free = column + size + 1;
            }
        }
    }

    pub fn column(&self, x: f64) -> u16 {
        self.area.x + cell_of(x, self.x, self.area.width, DOTS_ACROSS)
    }

    fn row(&self, y: f64) -> u16 {
        let [bottom, top] = self.y;
        self.area.y + cell_of(y, [top, bottom], self.area.height, DOTS_DOWN)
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

    /// A line from the bottom to the top.
    pub fn rule(&mut self, x: f64, glyph: char, style: Style) {
        self.draw(self.y.map(|y| (x, y)), Pen::Of(glyph), style);
    }

    /// Writes text that starts at a value of x, so many rows above the bottom.
    pub fn label(&mut self, x: f64, rise: u16, text: &str, style: Style) {
        let area = self.area;
        let size = width(text) as u16;
        if rise < area.height && size <= area.width {
            let column = self.column(x).min(area.right() - size);
            self.frame.set_string(
                column,
                area.bottom() - 1 - rise,
                text,
                Style::reset().patch(style),
            );
        }
    }
}
