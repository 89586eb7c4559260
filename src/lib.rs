//! Plans selective maintenance.

mod model;
mod report;
mod run;
mod scenario;
mod search;
mod support;
