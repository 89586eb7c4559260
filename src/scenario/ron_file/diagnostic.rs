//! A fault in a scenario's text, before its offset is turned into a line and a column.

use std::fmt;

#[derive(Debug, PartialEq)]
pub struct Diagnostic {
    /// In bytes from the start of the text.
    pub offset: usize,
    pub cause: String,
    pub remedy: String,
}

impl Diagnostic {
    pub fn new(offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            offset,
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.cause)
    }
}

impl std::error::Error for Diagnostic {}

impl serde::de::Error for Diagnostic {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self::new(
            0,
            cause.to_string(),
            "compare the file with the output of `antmend new`",
        )
    }
}
