//! Text, file and error helpers that know nothing of plants.

pub mod decimal;
pub mod encoding;
pub mod files;
pub mod halt;
pub mod index;
pub mod order;
pub mod priority;
pub mod refusal;
pub mod shared;
pub mod signals;
pub mod terminal;
pub mod text;
