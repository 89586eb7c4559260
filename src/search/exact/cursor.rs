//! Where a depth-first search stands, so that it can stop when its effort is spent and go on later.
//!
//! Only the path from the root is kept. To go on, the search walks that path again, and then takes
//! the later children of each node on it.

use crate::search::exact::progress::SearchPath;
use crate::support::halt::{Halt, Halted, poll};

/// The work between looks at the halt: about a fifth of a millisecond.
const WORK_PER_POLL: usize = 200_000;

/// Which part of the tree to search, and for how long.
pub struct Assignment<'a> {
    pub partition: usize,
    /// Where the partition's last search stopped.
    pub path: &'a [u32],
    pub effort: usize,
    pub halt: Halt<'a>,
}

pub enum Stop {
    OutOfEffort,
    Halted,
}

impl From<Halted> for Stop {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

pub struct Cursor<'a> {
    path: SearchPath,
    /// What is left of the way back to where the last search stopped.
    way_back: &'a [u32],
    /// In rough nanoseconds.
    work: usize,
    effort: usize,
    next_poll: usize,
    pub halt: Halt<'a>,
}

impl<'a> Cursor<'a> {
    pub fn new(way_back: &'a [u32], effort: usize, halt: Halt<'a>) -> Self {
        Self {
            path: SearchPath::new(),
            way_back,
            work: 0,
            effort,
            next_poll: 0,
            halt,
        }
    }

    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.work += work;
    }

    pub fn depth(&self) -> usize {
        self.path.len()
    }

    pub fn is_on_way_back(&self) -> bool {
        !self.way_back.is_empty()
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
        if is_first && self.is_on_way_back() {
            // The way back was paid for last time.
            self.work = 0;
        } else if !is_first && self.work > self.effort {
            return Err(Stop::OutOfEffort);
        } else if self.work >= self.next_poll {
            self.next_poll = self.work + WORK_PER_POLL;
            poll(self.halt)?;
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

    pub fn into_path(self) -> SearchPath {
        self.path
    }
}
