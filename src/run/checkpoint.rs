//! The checkpoint file: a signature, the format version, a CRC-32, and the run's state in CBOR.

use std::io;
use std::path::Path;

use super::state::{Run, State};
use crate::support::files;
use crate::support::refusal::Refusal;

const SIGNATURE: &[u8] = b"antmend run\n";
const VERSION: u32 = 1;
const MOST_BYTES: u64 = 256 << 20;

impl State {
    pub(super) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut body = Vec::new();
        ciborium::into_writer(self, &mut body).map_err(io::Error::other)?;
        Ok(sealed(&body))
    }

    pub fn save(&self, path: &Path) -> io::Result<()> {
        files::replace(path, &self.to_bytes()?)
    }
}

pub(super) fn sealed(body: &[u8]) -> Vec<u8> {
    [SIGNATURE, &VERSION.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body].concat()
}

impl Run {
    pub fn open(path: &Path) -> Result<Self, Refusal> {
        Self::from_bytes(&files::display_name(path), &files::read(path, MOST_BYTES)?)
    }

    pub(super) fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        let damaged = |how: &str| {
            Refusal::new(name, format!("the checkpoint is damaged: {how}"), "restore a copy of it, or start a new run")
        };
        let Some(rest) = bytes.strip_prefix(SIGNATURE) else {
            return Err(match SIGNATURE.starts_with(bytes) {
                true => damaged("it is empty or cut off"),
                false => {
                    Refusal::new(name, "this is not an antmend checkpoint", "name the file that --checkpoint wrote")
                }
            });
        };
        let (version, rest) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut off"))?;
        let (checksum, body) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut off"))?;
        let version = u32::from_le_bytes(*version);
        if version > VERSION {
            let cause =
                format!("the checkpoint is newer: it has version {version}, and this antmend reads version {VERSION}");
            return Err(Refusal::new(name, cause, "upgrade antmend"));
        }
        if version == 0 || u32::from_le_bytes(*checksum) != crc32fast::hash(body) {
            return Err(damaged("its checksum does not match, so it was cut off or changed"));
        }
        let state: State = ciborium::from_reader(body).map_err(|_| damaged("its contents cannot be decoded"))?;
        Self::restore(state).ok_or_else(|| damaged("its search does not fit its scenario"))
    }
}
