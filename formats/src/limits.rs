//! How large an input may be. Past a limit, reading stops with [`Cause::OverLimit`].

use crate::Cause;

/// The most vertices in a graph.
pub const MAX_VERTICES: u64 = 100_000_000;
/// The most arcs in a graph.
pub const MAX_ARCS: u64 = 250_000_000;
/// The most bytes in one line, one quoted row or one piece of XML.
pub const MAX_LINE_BYTES: u64 = 16 << 20;
/// The most bytes in a file once it is unpacked.
pub const MAX_UNPACKED_BYTES: u64 = 32 << 30;
/// The most columns in a table, or keys in GraphML.
pub const MAX_COLUMNS: u64 = 4096;
/// The most decimals that weights can keep.
pub const MAX_DECIMALS: u32 = 18;

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub what: &'static str,
    pub most: u64,
}

pub(crate) const VERTICES: Limit = Limit { what: "vertices", most: MAX_VERTICES };
pub(crate) const ARCS: Limit = Limit { what: "arcs", most: MAX_ARCS };
#[cfg(feature = "osm")]
pub(crate) const FIXES: Limit = Limit { what: "fixes", most: MAX_ARCS };
pub(crate) const COLUMNS: Limit = Limit { what: "columns", most: MAX_COLUMNS };
pub(crate) const LINE: Limit = Limit { what: "bytes in one line", most: MAX_LINE_BYTES };
pub(crate) const EDGE: Limit = Limit { what: "bytes in one edge", most: 4 * MAX_LINE_BYTES };
pub(crate) const UNPACKED: Limit = Limit { what: "unpacked bytes", most: MAX_UNPACKED_BYTES };

impl Limit {
    #[inline]
    pub fn check(self, count: u64) -> Result<(), Cause> {
        if count > self.most {
            return Err(Cause::OverLimit { what: self.what, limit: self.most });
        }
        Ok(())
    }
}

/// The bytes that a graph may take, if that is bounded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Allowance(pub Option<u64>);

impl Allowance {
    pub fn check(self, needed: u64) -> Result<(), Cause> {
        match self.0 {
            Some(allowed) if needed > allowed => Err(Cause::OutOfMemory { needed, allowed }),
            _ => Ok(()),
        }
    }
}
