//! The dashboard. `app` is its state and logic, `view` draws that state, and `session` joins
//! them to the terminal, the run and the background workers.

mod action;
mod app;
mod keys;
mod session;
mod study;
mod tabs;
mod terminal;
mod theme;
mod view;
mod work;
mod workers;

#[cfg(test)]
mod tests;

pub use session::{Launch, Source, run};
