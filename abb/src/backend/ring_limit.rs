//! How far a party may widen its ring, given the parcels that it has taken.

use crate::Error;

/// The shares of a parcel add up only in its own ring, and in narrower ones. A word does not say
/// where it came from, so a narrow parcel limits the whole ring until the work on it has opened a
/// result. After that the session is free for other work, in any ring.
pub(crate) struct RingLimit {
    bits: u32,
}

impl RingLimit {
    pub(crate) const NONE: Self = RingLimit { bits: 64 };

    pub(crate) fn take_parcel(&mut self, bits: u32) {
        self.bits = self.bits.min(bits);
    }

    pub(crate) fn check(&self, ring: u32) -> Result<(), Error> {
        Error::check_width(ring, 64)?;
        if ring <= self.bits { Ok(()) } else { Err(Error::NarrowInput { bits: self.bits, ring }) }
    }
}
