//! Plans selective maintenance.

mod model;
mod scenario;
mod support;
