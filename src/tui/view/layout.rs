//! Shares out the rows of the screen by what each pane has to show.

use ratatui::layout::Rect;

use crate::support::order::Order;

const FRAME_ROWS: u16 = 2;

/// What more room than its content needs is to a pane.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    None,
    /// It takes only what would otherwise be left bare.
    Filling,
    /// As for a chart.
    Useful,
}

/// What a pane asks for, in rows with its frame.
#[derive(Clone, Copy)]
pub struct Height {
    /// With fewer it is of no use.
    pub least: u16,
    /// Its whole content.
    wanted: u16,
    growth: Growth,
    /// What it gets if there is no room for its least: a row for its title, or none.
    folded: u16,
    comes_first: bool,
}

impl Height {
    pub fn of(least: u16, wanted: u16) -> Self {
        Self {
            least: least.min(wanted),
            wanted,
            growth: Growth::None,
            folded: 0,
            comes_first: false,
        }
    }

    /// It is served first.
    pub fn exactly(rows: u16) -> Self {
        Self::of(rows, rows).first(true)
    }

    pub fn growing(self) -> Self {
        Self {
            growth: Growth::Useful,
            ..self
        }
    }

    pub fn filling(self) -> Self {
        Self {
            growth: Growth::Filling,
            ..self
        }
    }

    pub fn first(self, comes_first: bool) -> Self {
        Self {
            comes_first,
            ..self
        }
    }

    pub fn folding(self) -> Self {
        Self {
            folded: 1,
            least: self.least.max(1),
            ..self
        }
    }
}

/// Areas from the top down. Each pane gets its least while there is room, then all grow alike towards what
/// they want, and what is then left goes to those that can use it.
pub fn stack<const N: usize>(area: Rect, heights_wanted: [Height; N]) -> [Rect; N] {
    let mut heights: [u16; N] = heights_wanted.map(|height_wanted| height_wanted.folded);
    let mut left = area.height.saturating_sub(heights.iter().sum());
    let mut open: Vec<usize> = (0..N).collect();
    open.order_by_key(|pane| !heights_wanted[*pane].comes_first);
    open.retain(|&pane| {
        let height_wanted = heights_wanted[pane];
        let more = height_wanted.least - height_wanted.folded;
        let is_open = height_wanted.least > 0 && (more <= left || height_wanted.comes_first);
        if is_open {
            heights[pane] += more.min(left);
            left = left.saturating_sub(more);
        }
        is_open
    });
    let mut deal = |takes: &dyn Fn(Height, u16) -> bool| loop {
        let before = left;
        for &pane in &open {
            if left > 0 && takes(heights_wanted[pane], heights[pane]) {
                heights[pane] += 1;
                left -= 1;
            }
        }
        if left == before {
            break;
        }
    };
    deal(&|height_wanted, height| height < height_wanted.wanted);
    deal(&|height_wanted, _| height_wanted.growth == Growth::Useful);
    deal(&|height_wanted, _| height_wanted.growth == Growth::Filling);
    // Less than its least is still better than bare rows.
    let folded = (0..N).find(|pane| heights_wanted[*pane].folded > 0 && !open.contains(pane));
    if let Some(pane) = folded.filter(|_| left > FRAME_ROWS) {
        heights[pane] += left;
    }

    let mut y = area.y;
    heights.map(|height| {
        y += height;
        Rect {
            y: y - height,
            height,
            ..area
        }
        .intersection(area)
    })
}

/// So many columns on the left, and the rest.
pub fn split(area: Rect, columns: u16) -> [Rect; 2] {
    let width = columns.min(area.width);
    [
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pane_gets_what_it_wants_and_a_chart_the_rest() {
        let heights = |rows: u16, is_list_first: bool| {
            let chart = Height::of(8, 10).growing().folding().first(!is_list_first);
            let list = Height::of(6, 12).folding().first(is_list_first);
            stack(Rect::new(0, 2, 80, rows), [chart, list]).map(|area| area.height)
        };
        assert_eq!(heights(40, false), [28, 12]);
        assert_eq!(heights(19, false), [10, 9]);
        assert_eq!(heights(13, false), [12, 1]);
        assert_eq!(heights(13, true), [1, 12]);
    }
}
