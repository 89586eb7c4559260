//! Users' text within HTML and SVG.

use crate::support::text::printable;

/// Text that stays text in HTML, within an element or an attribute.
pub(super) fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}
