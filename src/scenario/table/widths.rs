//! Rows that are longer or shorter than the header, whose cells may stand in the wrong columns.

use std::collections::HashMap;

use super::column::Column;
use super::grid::Row;
use super::numerals::is_number;
use super::purpose::Purpose;
use super::sheet::Table;
use super::warnings::Warnings;
use crate::support::refusal::Problem;

const LOOK_FOR_COMMA: &str =
    "look for a comma in an unquoted cell of this row, or head the column `notes`";

/// What is remembered of a row whose unread cells are dropped.
struct Outline {
    /// The first value under no header.
    stray: Option<Problem>,
    /// Whether two neighbouring cells could be the halves of `1,200` or `0,5`.
    could_be_split: bool,
    /// Whether a number stands just past the columns that are read, as if pushed out of them.
    overflows: bool,
}

pub struct Widths {
    is_headed: Vec<bool>,
    last_read: usize,
    outlines: Vec<Outline>,
}

impl Widths {
    pub fn new(table: &Table, purpose: Purpose) -> Self {
        let headings = &table.header.headings;
        let mut is_headed = vec![false; headings.keys().next_back().map_or(0, |last| last + 1)];
        for index in headings.keys() {
            is_headed[*index] = true;
        }
        let read = table
            .header
            .columns
            .iter()
            .filter(|(column, _)| purpose.reads(**column));
        Self {
            is_headed,
            last_read: read.map(|(_, index)| *index).max().unwrap_or(0),
            outlines: Vec::new(),
        }
    }

    /// Looks at the table's next unit while it has all its cells, and tells whether one has no
    /// header.
    pub fn note(&mut self, table: &Table, row: &Row) -> bool {
        let stray = row
            .cells
            .iter()
            .find(|cell| self.is_headed.get(cell.column) != Some(&true) && !cell.is_merged);
        let stray = stray.map(|stray| {
            let cause = table.about(row, &format!("`{}` stands under no header", stray.text));
            Problem::new(table.place_at(row, stray.column), cause, LOOK_FOR_COMMA)
        });
        // A load has no blanks, so a split number always leaves a value under no header.
        let could_be_split = table.origin.delimiter == Some(b',')
            && table.header.heading(Column::Demand).is_none()
            && row.cells.windows(2).any(|pair| {
                let is_adjacent =
                    pair[0].column <= self.last_read && pair[0].column + 1 == pair[1].column;
                is_adjacent && pair.iter().all(is_number)
            });
        let overflows = could_be_split && row.at(self.last_read + 1).is_some_and(is_number);
        let has_stray = stray.is_some();
        self.outlines.push(Outline {
            stray,
            could_be_split,
            overflows,
        });
        has_stray
    }

    /// By row number, the problems of the rows that cannot be read.
    pub fn judge(self, table: &Table, warnings: &mut Warnings) -> HashMap<usize, Problem> {
        // Some programs end every row but the header with a delimiter.
        let is_even = table
            .rows
            .windows(2)
            .all(|pair| pair[0].width == pair[1].width);
        let numbers_follow =
            self.outlines.len() > 1 && self.outlines.iter().all(|outline| outline.overflows);
        let mut problems = HashMap::new();
        for (row, outline) in table.rows.iter().zip(self.outlines) {
            if let Some(stray) = outline.stray {
                problems.insert(row.number, stray);
                continue;
            }
            let (Some(width), Some(expected)) = (row.width, table.header.row.width) else {
                continue;
            };
            let cause = || {
                table.about(
                    row,
                    &format!("the row has {width} cells, but the header has {expected}"),
                )
            };
            if width > expected && outline.could_be_split && (!is_even || outline.overflows) {
                let remedy = "look for a comma in an unquoted cell of this row, as in 1,200, or \
                              one too many at its end";
                problems.insert(
                    row.number,
                    Problem::new(table.row_place(row), cause(), remedy),
                );
            } else if width > expected && !is_even {
                warnings.add("check that its cells stand under the right headers", || {
                    (table.row_place(row), cause())
                });
            } else if width <= self.last_read {
                let remedy =
                    "the rest are read as blank; check that no cell was left out or cut off";
                warnings.add(remedy, || (table.row_place(row), cause()));
            } else if outline.overflows && !is_even && !numbers_follow {
                warnings.add(
                    "look for a comma in an unquoted cell of this row, as in 1,200",
                    || {
                        let cause = "the rows differ in length, and this one has a number past \
                                     the columns that are read";
                        (table.row_place(row), cause.to_owned())
                    },
                );
            }
        }
        problems
    }
}
