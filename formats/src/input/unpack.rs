//! Undoes compression, which is recognised by content.

use std::io::{BufReader, Cursor, Read};

use liblzma::read::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::gzip::Gzip;
use crate::Cause;
use crate::limits::Limit;

const CHUNK_BYTES: u64 = 128 << 10;
/// Four times what `xz -9` needs.
const XZ_MEMORY: u64 = 256 << 20;

const UNPACK: &str = "unpack it first; gzip and xz are read as they are";
const EXPORT: &str = "export the table of arcs as CSV";
const EXPORT_LAYER: &str =
    "export the table of arcs as CSV, as in `ogr2ogr edges.csv FILE edges` for OSMnx's";
/// The signature, name and way out of files that users may try.
const FOREIGN: [(&[u8], &str, &str); 10] = [
    (b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", EXPORT),
    (b"SQLite format 3", "a GeoPackage or SQLite database", EXPORT_LAYER),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"\0\0\x27\x0a", "a shapefile", EXPORT),
    (b"BZh91AY", "bzip2 data", UNPACK),
    (b"\x28\xb5\x2f\xfd", "zstd data", UNPACK),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "save it as UTF-8"),
];

/// The unpacked bytes of an input, up to a limit.
pub(super) struct Unpacked<'a> {
    source: Box<dyn Read + 'a>,
    packing: Option<&'static str>,
    bytes_read: u64,
    limit: Limit,
}

impl<'a> Unpacked<'a> {
    pub fn new(mut source: Box<dyn Read + 'a>, limit: Limit) -> Result<Self, Cause> {
        let mut start = Vec::new();
        source.by_ref().take(16).read_to_end(&mut start).map_err(Cause::Io)?;
        if let Some(&(_, what, way_out)) = FOREIGN.iter().find(|kind| start.starts_with(kind.0)) {
            return Err(Cause::unsupported(what, way_out));
        }
        let whole = Cursor::new(start.clone()).chain(source);
        let (source, packing): (Box<dyn Read>, _) = if start.starts_with(b"\x1f\x8b") {
            (
                Box::new(Gzip::new(BufReader::with_capacity(CHUNK_BYTES as usize, whole))),
                Some("gzip"),
            )
        } else if start.starts_with(b"\xfd7zXZ\0") {
            let stream = Stream::new_stream_decoder(XZ_MEMORY, CONCATENATED)
                .map_err(|error| Cause::Io(error.into()))?;
            (Box::new(XzDecoder::new_stream(whole, stream)), Some("xz"))
        } else {
            (Box::new(whole), None)
        };
        Ok(Self { source, packing, bytes_read: 0, limit })
    }

    /// Appends the next chunk, and tells whether it was the last.
    pub fn append_to(&mut self, bytes: &mut Vec<u8>) -> Result<bool, Cause> {
        bytes.reserve(CHUNK_BYTES as usize);
        let read = self.source.by_ref().take(CHUNK_BYTES).read_to_end(bytes);
        let count = read.map_err(|error| match self.packing {
            Some(packing) => Cause::Damaged { packing, error },
            None => Cause::Io(error),
        })? as u64;
        self.bytes_read += count;
        self.limit.check(self.bytes_read)?;
        Ok(count < CHUNK_BYTES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_counts_unpacked_bytes() {
        let endless = flate2::read::GzEncoder::new(std::io::repeat(b'\n'), Default::default());
        let limit = Limit { what: "unpacked bytes", most: 2 * CHUNK_BYTES };
        let mut unpacked = Unpacked::new(Box::new(endless), limit).unwrap();
        let mut next = || unpacked.append_to(&mut Vec::new());
        assert!(next().is_ok() && next().is_ok());
        assert!(matches!(next(), Err(Cause::OverLimit { .. })));
    }
}
