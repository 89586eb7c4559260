//! The checkpoint file.
//!
//! ```text
//! "antmend run\n"   the format's version   a CRC-32 of the body   the body
//! ```
//!
//! The two numbers are little-endian and of 32 bits. Since version 2, the body is two CBOR items:
//!
//! 1. the [`record`], which every later release reads;
//! 2. the solver's state, which is read only under the algorithm version that the record names.
//!
//! With both, a run goes on exactly where it stopped. With the record alone, the solver is rebuilt
//! from the best plan. Version 1 is read by turning it into a record ([`v1`]).

mod record;
mod restore;
mod v1;

#[cfg(test)]
mod tests;

use std::io;
use std::path::Path;

use self::record::Record;
use super::state::{Run, State};
use crate::search::{ALGORITHM_VERSION, Search};
use crate::support::files;
use crate::support::refusal::Refusal;

const SIGNATURE: &[u8] = b"antmend run\n";
const VERSION: u32 = 4;
/// Several times the checkpoint of the largest scenario.
const MOST_BYTES: u64 = 256 << 20;

impl State {
    pub fn save(&self, path: &Path) -> io::Result<()> {
        files::write(path, &self.to_bytes()?)
    }

    pub(super) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut body: Vec<u8> = Vec::new();
        ciborium::into_writer(&Record::of(self), &mut body).map_err(io::Error::other)?;
        ciborium::into_writer(&self.search, &mut body).map_err(io::Error::other)?;
        Ok(sealed(VERSION, &body))
    }
}

fn sealed(version: u32, body: &[u8]) -> Vec<u8> {
    let checksum = crc32fast::hash(body);
    [
        SIGNATURE,
        &version.to_le_bytes(),
        &checksum.to_le_bytes(),
        body,
    ]
    .concat()
}

/// The version and the body of a checkpoint that is whole.
fn unsealed<'a>(name: &str, bytes: &'a [u8]) -> Result<(u32, &'a [u8]), Refusal> {
    let Some(rest) = bytes.strip_prefix(SIGNATURE) else {
        if SIGNATURE.starts_with(bytes) {
            return Err(damaged(name, "it is empty or cut off"));
        }
        return Err(Refusal::new(
            name,
            "this is not an antmend checkpoint",
            "name the file that --checkpoint wrote",
        ));
    };
    let cut_off = || damaged(name, "it is cut off");
    let (version, rest) = rest.split_first_chunk().ok_or_else(cut_off)?;
    let (checksum, body) = rest.split_first_chunk().ok_or_else(cut_off)?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        let cause = format!(
            "the checkpoint is newer: it has version {version}, and this antmend reads up to \
             version {VERSION}"
        );
        return Err(Refusal::new(name, cause, "upgrade antmend"));
    }
    if version == 0 || u32::from_le_bytes(*checksum) != crc32fast::hash(body) {
        return Err(damaged(
            name,
            "its checksum does not match, so it was cut off or changed",
        ));
    }
    Ok((version, body))
}

fn damaged(name: &str, how: &str) -> Refusal {
    Refusal::new(
        name,
        format!("the checkpoint is damaged: {how}"),
        "restore a copy of it, or start a new run",
    )
}

/// The record, and the solver's state if this algorithm can read it.
fn decode(version: u32, mut body: &[u8]) -> Option<(Record, Option<Search>)> {
    if version == 1 {
        return Some((v1::read(body)?, None));
    }
    // Every reader of stored types is a `&mut &[u8]`, so that their decoders are compiled once.
    let record: Record = ciborium::from_reader(&mut body).ok()?;
    let mut search: Option<Search> = None;
    if record.algorithm == ALGORITHM_VERSION {
        search = ciborium::from_reader(&mut body).ok();
    }
    Some((record, search))
}

impl Run {
    pub fn open(path: &Path) -> Result<Self, Refusal> {
        Self::from_bytes(&files::display_name(path), &files::read(path, MOST_BYTES)?)
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        let (version, body) = unsealed(name, bytes)?;
        let (record, search) =
            decode(version, body).ok_or_else(|| damaged(name, "its contents cannot be decoded"))?;
        restore::run(record, search)
            .ok_or_else(|| damaged(name, "its search does not fit its scenario"))
    }
}
