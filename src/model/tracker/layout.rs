//! Where each outcome of each unit stands in a table that has many rows.
//!
//! A change reads and writes one bank in many rows. So a bank's rows follow each other: with the plant's rows whole,
//! each would be on another page of memory, which costs more than the arithmetic.

use std::ops::Range;

use typed_index_collections::TiVec;

use crate::model::equipment::{BankId, Equipment};
use crate::model::vectors::BLOCK;

pub struct Layout {
    /// By bank: the outcomes that stand together with its own. Those of banks whose units are mixed do.
    spans: TiVec<BankId, Range<usize>>,
    /// In the whole plant.
    pub outcomes: usize,
}

impl Layout {
    pub fn of(equipment: &Equipment) -> Self {
        let mut ends: TiVec<BankId, usize> = vec![0; equipment.banks].into();
        for unit in &equipment.units {
            ends[unit.bank] = ends[unit.bank].max(unit.blocks.end);
        }
        let mut spans: TiVec<BankId, Range<usize>> = vec![0..0; equipment.banks].into();
        let mut end: usize = 0;
        let groups = equipment.units.raw.split_inclusive(|unit| {
            end = end.max(ends[unit.bank]);
            end == unit.blocks.end
        });
        for units in groups {
            let span = units[0].blocks.start * BLOCK..units[units.len() - 1].blocks.end * BLOCK;
            units
                .iter()
                .for_each(|unit| spans[unit.bank] = span.clone());
        }
        Self {
            spans,
            outcomes: equipment.blocks() * BLOCK,
        }
    }

    /// What is added to the place of one of a bank's outcomes in the plant, to find it in one row of so many.
    #[inline(always)]
    pub fn offset(&self, bank: BankId, row: usize, rows: usize) -> usize {
        self.spans[bank].start * rows.saturating_sub(1) + row * self.stride(bank)
    }

    /// From one row to the next.
    #[inline(always)]
    pub fn stride(&self, bank: BankId) -> usize {
        self.spans[bank].len()
    }
}
