//! From bytes as they were saved to lines of UTF-8.

mod decode;
mod gzip;
mod text;
mod unpack;

pub(crate) use text::{Text, trim};
