//! Messages on a socket: a greeting with the version, then CBOR frames that start with their
//! length.

use std::io::{self, Read, Write};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::message::Snapshot;
use crate::scenario::Scenario;

const GREETING: &[u8; 8] = b"antmend\n";
pub const VERSION: u32 = 1;
pub const MOST_COMMAND_BYTES: usize = 4096;
pub const MOST_UPDATE_BYTES: usize = 64 << 20;

/// An update as it travels: the scenario is sent only when it has changed.
pub type Frame = (Option<Arc<Scenario>>, Arc<Snapshot>);

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// Both sides start with this.
pub fn greet(mut stream: impl Read + Write) -> io::Result<()> {
    stream.write_all(&[GREETING.as_slice(), &VERSION.to_le_bytes()].concat())?;
    let mut greeting = [0; 8];
    let mut version = [0; 4];
    stream.read_exact(&mut greeting)?;
    stream.read_exact(&mut version)?;
    match u32::from_le_bytes(version) {
        _ if greeting != *GREETING => Err(invalid("the other side is not antmend".to_owned())),
        VERSION => Ok(()),
        other => Err(invalid(format!(
            "the other side speaks version {other}, and this antmend version {VERSION}"
        ))),
    }
}

pub fn send(mut stream: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut frame = vec![0; 4];
    ciborium::into_writer(message, &mut frame).map_err(io::Error::other)?;
    let length = u32::try_from(frame.len() - 4).map_err(io::Error::other)?;
    frame[..4].copy_from_slice(&length.to_le_bytes());
    stream.write_all(&frame)
}

pub fn receive<T: DeserializeOwned>(mut stream: impl Read, most_bytes: usize) -> io::Result<T> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > most_bytes {
        return Err(invalid(format!(
            "a message of {length} bytes passes the limit of {most_bytes}"
        )));
    }
    let mut body = vec![0; length];
    stream.read_exact(&mut body)?;
    ciborium::from_reader(&mut body.as_slice()).map_err(|error| invalid(error.to_string()))
}
