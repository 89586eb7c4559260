//! Messages on a socket: a greeting that names the build, then CBOR frames that start with their
//! length. Both ends are the same build, so the messages are free to change.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::{Arc, LazyLock};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::message::Snapshot;
use crate::scenario::Scenario;

const GREETING: &[u8; 8] = b"antmend\n";

pub const MOST_COMMAND_BYTES: usize = 4096;
pub const MOST_UPDATE_BYTES: usize = 64 << 20;

/// An update as it travels: the scenario is sent only when it has changed.
pub type Frame = (Option<Arc<Scenario>>, Arc<Snapshot>);

/// A checksum of this program, or 0 if it cannot be read.
pub static BUILD: LazyLock<u32> = LazyLock::new(|| checksum_of_program().unwrap_or(0));

fn checksum_of_program() -> io::Result<u32> {
    let mut program = BufReader::new(File::open(std::env::current_exe()?)?);
    let mut hasher = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = program.fill_buf()? {
        hasher.update(bytes);
        let length: usize = bytes.len();
        program.consume(length);
    }
    Ok(hasher.finalize())
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// Both sides start with this.
pub fn greet(mut stream: impl Read + Write) -> io::Result<()> {
    let own: Vec<u8> = [GREETING.as_slice(), &BUILD.to_le_bytes()].concat();
    stream.write_all(&own)?;
    let mut other: Vec<u8> = vec![0; own.len()];
    stream.read_exact(&mut other)?;
    if other != own {
        return Err(invalid("it is another build of antmend".to_owned()));
    }
    Ok(())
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
