//! Plans selective maintenance.

mod scenario;
mod support;
