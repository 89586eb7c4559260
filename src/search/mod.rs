//! Which plan is best: the ant colonies, local search, branch and bound, and bounds.

mod colony;
mod exact;
mod instance;
mod paper;
mod pheromone;
mod state;
mod tuning;

#[cfg(test)]
mod tests;

pub use instance::Instance;
pub use pheromone::Heat;
pub use state::{Iteration, Search, Status, pool};
pub use tuning::Tuning;
