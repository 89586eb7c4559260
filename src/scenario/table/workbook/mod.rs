//! The sheets of an xlsx, xls or ods workbook, with each merged cell spread over its range.

mod biff;
mod cells;
mod ods;
mod package;
mod quota;
mod sheet;
mod xls;
mod xlsx;

use self::quota::{Failure, Quota};
pub use self::sheet::Sheet;
use self::sheet::Wanted;
use super::grid::too_many;
use crate::scenario::limits;
use crate::support::files::{MOST_BYTES, too_large};
use crate::support::refusal::Refusal;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(XLS_SIGNATURE)
}

/// Every sheet. Those that are not wanted have no rows.
pub fn sheets(
    name: &str,
    bytes: &[u8],
    is_wanted: Wanted,
    most_rows: usize,
) -> Result<Vec<Sheet>, Refusal> {
    read(bytes, is_wanted, Quota::new(most_rows)).map_err(|failure| match failure {
        Failure::Damaged(error) => {
            let cause = format!("it is not a whole xlsx, xls or ods workbook: {error}");
            Refusal::new(
                name,
                cause,
                "save it again as xlsx or CSV, without a password",
            )
        }
        Failure::TooManyBytes => too_large(&format!("{name}, unpacked"), MOST_BYTES),
        Failure::TooManyCells => too_many(name, limits::TABLE_CELLS, "cells"),
    })
}

fn read(bytes: &[u8], is_wanted: Wanted, mut quota: Quota) -> Result<Vec<Sheet>, Failure> {
    if bytes.starts_with(XLS_SIGNATURE) {
        return xls::sheets(bytes, is_wanted, &mut quota);
    }
    let mut package = package::Package::open(bytes)?;
    if package.has(ods::CONTENT) {
        ods::sheets(&mut package, is_wanted, &mut quota)
    } else {
        xlsx::sheets(bytes, &mut package, is_wanted, &mut quota)
    }
}
