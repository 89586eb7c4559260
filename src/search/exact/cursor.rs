//! Where a depth-first search stands, so that it can stop when its effort is spent and go on later.
//!
//! Only the path from the root is kept. To go on, the search walks that path again, and then takes
//! the later children of each node on it.

use crate::search::exact::meter::{Meter, Stop};

/// The child taken at each node from the root, which leads to where the search goes on.
pub type SearchPath = Vec<u32>;

pub struct Cursor<'a, 'b> {
    path: SearchPath,
    /// What is left of the way back to where the last search stopped.
    way_back: &'a [u32],
    effort: usize,
    pub meter: &'a mut Meter<'b>,
}

impl<'a, 'b> Cursor<'a, 'b> {
    pub fn new(way_back: &'a [u32], effort: usize, meter: &'a mut Meter<'b>) -> Self {
        Self {
            path: SearchPath::new(),
            way_back,
            effort,
            meter,
        }
    }

    /// The first child of this node that is still to be searched.
    #[inline]
    pub fn first_child(&mut self) -> usize {
        self.way_back
            .split_off_first()
            .map_or(0, |child| *child as usize)
    }

    /// Steps down to a child, or stops there. It never stops at a first child, so that any effort
    /// makes progress.
    #[inline]
    pub fn descend(&mut self, child: usize, is_first: bool) -> Result<(), Stop> {
        self.path.push(child as u32);
        if !is_first && self.meter.work > self.effort {
            return Err(Stop::OutOfWork);
        }
        Ok(())
    }

    /// Steps up from a child that is searched or pruned.
    #[inline]
    pub fn ascend(&mut self) {
        self.path.pop();
        // A better incumbent may have pruned the rest of the way back.
        self.way_back = &[];
    }

    /// The effort of this search, if it is on its way back to where the last one stopped.
    pub fn resumed_with(&self) -> Option<usize> {
        (!self.way_back.is_empty()).then_some(self.effort)
    }

    /// A number that differs each time that a node is come back to.
    pub fn seed(&self) -> u64 {
        let mix =
            |seed: u64, child: &u32| seed.wrapping_mul(31).wrapping_add(u64::from(*child) + 1);
        self.way_back.iter().fold(0, mix)
    }

    /// Leaves out a child. If the way back led through it, that ends here.
    #[inline]
    pub fn pass_by(&mut self) {
        self.way_back = &[];
    }

    pub fn into_path(self) -> SearchPath {
        self.path
    }
}
