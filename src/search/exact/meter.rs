//! Counts work, in rough nanoseconds. It is never timed, so that the machine cannot change an answer.

use crate::support::halt::{Halt, Halted, poll};

/// The work between looks at the halt: about a fifth of a millisecond.
const WORK_PER_POLL: usize = 200_000;

/// Why a depth-first search has ended early.
pub enum Stop {
    OutOfWork,
    Halted,
}

impl From<Halted> for Stop {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

pub struct Meter<'a> {
    pub work: usize,
    next_poll: usize,
    pub halt: Halt<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(halt: Halt<'a>) -> Self {
        Self {
            work: 0,
            next_poll: 0,
            halt,
        }
    }

    /// Counts some work, and now and then looks at the halt.
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Halted> {
        self.work += work;
        if self.work < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.work + WORK_PER_POLL;
        poll(self.halt)
    }
}
