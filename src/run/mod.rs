//! A search on its thread: commands in, updates out, checkpoints, attaching, sweeps and tuning.

mod advice;
mod checkpoint;
pub mod gains;
mod heat;
mod history;
mod holder;
mod limits;
mod link;
mod lock;
mod lock_file;
mod message;
mod process;
pub mod recovery;
mod remote;
mod runner;
mod server;
mod socket;
mod state;
mod stop;
mod stretch;
pub mod sweep;
pub mod tune;
mod wire;
mod writer;

#[cfg(test)]
mod tests;

pub use advice::Advice;
pub use heat::Heat;
pub use history::{History, Improvement, Mark, Sample, credited};
pub use limits::{AskedLimits, Limits};
pub use link::Link;
pub use lock::Lock;
pub use message::{Command, Phase, Snapshot, Update};
pub use remote::{attach, last_update};
pub use runner::{Options, start};
pub use state::Run;
pub use stop::stop;
pub use stretch::Stretch;
