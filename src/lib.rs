//! Plans selective maintenance.

mod model;
mod scenario;
mod search;
mod support;
