//! A search on its thread: commands in, updates out, checkpoints, attaching and sweeps.

mod checkpoint;
mod claim;
mod history;
mod keeper;
mod link;
mod message;
pub mod recovery;
mod remote;
mod runner;
mod server;
mod state;
pub mod sweep;
mod wire;

#[cfg(test)]
mod tests;

pub use claim::Claim;
pub use history::{EarlierRun, Improvement};
pub use link::Link;
pub use message::{Command, Phase, Snapshot, Update};
pub use remote::{attach, last_update};
pub use runner::{Options, start};
pub use state::{Limits, Run};
