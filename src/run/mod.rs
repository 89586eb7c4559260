//! A search on its thread: commands in, updates out, checkpoints, attaching and sweeps.

mod checkpoint;
mod history;
mod holder;
mod link;
mod lock;
mod message;
mod process;
pub mod recovery;
mod remote;
mod runner;
mod server;
mod socket;
mod state;
mod stop;
pub mod sweep;
mod wire;
mod writer;

#[cfg(test)]
mod tests;

pub use history::{EarlierRun, Improvement};
pub use link::Link;
pub use lock::Lock;
pub use message::{Command, Phase, Snapshot, Update};
pub use remote::{attach, last_update};
pub use runner::{Options, start};
pub use state::{Limits, Run};
pub use stop::stop;
