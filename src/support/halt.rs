//! How long work is cut short, so that a pause, a quit or a time limit takes effect at once.

/// Asked now and then during long work; `true` ends the work early.
pub type Halt<'a> = &'a (dyn Fn() -> bool + Sync);

pub const NEVER: Halt<'static> = &|| false;

/// The work was cut short and has no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Halted;

/// A point at which work may end early.
#[inline]
pub fn poll(halt: Halt) -> Result<(), Halted> {
    if halt() { Err(Halted) } else { Ok(()) }
}

/// Does work that nothing can cut short.
pub fn to_completion<T>(work: impl FnOnce(Halt) -> Result<T, Halted>) -> T {
    work(NEVER).unwrap_or_else(|Halted| unreachable!("only a halt ends work early"))
}
