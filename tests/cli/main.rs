//! The binary, used as an operator or a script would use it.

#![allow(clippy::unwrap_used)]

mod commands;
mod compatibility;
mod dashboard;
mod defaults;
mod equipment;
mod faults;
mod guide;
mod harness;
mod inputs;
mod keyboard;
#[cfg(target_os = "linux")]
mod liveness;
mod lives;
mod long_runs;
mod names;
mod outputs;
mod policies;
mod progress;
mod records;
mod risk_gap;
mod shell;
mod spans;
mod tables;
mod terminals;
mod tune;
mod work_lists;
mod writing;
mod years;
