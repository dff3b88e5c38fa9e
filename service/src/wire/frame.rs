//! A message is its length in four bytes, and then its postcard encoding.

use std::io::{self, ErrorKind, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use crate::envelope::{decode, encode_onto};
use crate::{Error, Refusal};

/// The limit for messages whose size does not grow with the map.
pub(crate) const SMALL: usize = 4096;
/// The limit for a server's messages. Memory is taken only as their bytes arrive.
pub(crate) const LARGE: usize = u32::MAX as usize;

/// A random name for a request, a submission, a session or a server's run.
pub(crate) type Id = [u8; 16];

pub(crate) fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    queue(stream, message)?;
    stream.flush()
}

/// Writes a message that may wait for the next one to be sent.
pub(super) fn queue(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut bytes = Zeroizing::new(encode_onto(vec![0; 4], message));
    let length = u32::try_from(bytes.len() - 4).map_err(|_| ErrorKind::FileTooLarge)?;
    bytes[..4].copy_from_slice(&length.to_le_bytes());
    stream.write_all(&bytes)
}

/// Fails with [`ErrorKind::InvalidData`] for a message that is over `limit` or malformed.
pub(crate) fn receive<T: DeserializeOwned>(stream: &mut impl Read, limit: usize) -> io::Result<T> {
    let malformed = || io::Error::new(ErrorKind::InvalidData, Refusal::Malformed);
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > limit {
        return Err(malformed());
    }
    let mut bytes = Zeroizing::new(Vec::new());
    if stream.take(length as u64).read_to_end(&mut bytes)? < length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    decode(&bytes).ok_or_else(malformed)
}

pub(crate) fn fresh_id() -> Result<Id, Error> {
    let mut id = Id::default();
    getrandom::fill(&mut id).map_err(|_| hushpath_abb::link::tls::IdentityError::Randomness)?;
    Ok(id)
}
