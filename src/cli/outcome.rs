//! The exit codes.

/// How a command ends, other than by an error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Done = 0,
    NoFeasiblePlan = 3,
}

pub const FAILURE: u8 = 1;
pub const BAD_INPUT: u8 = 2;
