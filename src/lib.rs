//! Plans selective maintenance: which units of a series-parallel plant to repair, how far and in
//! what order, so that it ends a period as reliable as it can be within a budget.
//!
//! ```
//! use antmend::Plant;
//!
//! // A scenario file, or a built-in example.
//! let plant = Plant::open("oil-terminal")?.with("budget", 550)?;
//! let unrepaired = plant.evaluate("")?;
//! assert!((unrepaired.reliability - 0.5511).abs() < 1e-4);
//!
//! let solution = plant.solve(None)?;
//! assert!(solution.proved && solution.best.feasible);
//! assert!(solution.best.reliability > 0.89 && solution.best.cost <= 550.0);
//! println!("Repair {}", solution.best.plan);
//!
//! // Bad input names its place, its cause and a remedy.
//! let refusal = plant.evaluate("P4:7").unwrap_err();
//! assert!(refusal.to_string().contains("give a state from 0 to 2"));
//! # Ok::<(), antmend::Refusal>(())
//! ```

#[cfg(not(unix))]
compile_error!("antmend needs Unix sockets and signals; on Windows, build it under WSL");

mod api;
mod cli;
mod fit;
mod model;
mod replan;
mod report;
mod run;
mod scenario;
mod search;
mod support;
mod tui;

pub use api::{Evaluation, Plant, Solution};
pub use cli::main;
pub use support::refusal::Refusal;
