//! A hash of all that an engine has planned, by which parties can tell that they built the same.

use std::hash::{Hash, Hasher};

use super::Engine;
use crate::{Error, Targets};

/// Gathers small writes, since the hash is quick only on long runs.
#[derive(Default)]
struct Digest {
    hasher: blake3::Hasher,
    pending: Vec<u8>,
}

impl Engine {
    /// A hash of the programs that factorise the map and build its rows, and of samples of those
    /// that are recorded for each question. Parties that differ in it would compute nonsense.
    ///
    /// # Errors
    /// If the rows are over 2^32.
    pub fn fingerprint(&self) -> Result<[u8; 32], Error> {
        let mut digest = Digest::default();
        self.plan.program.hash(&mut digest);
        self.oracle()?.hash_into(&mut digest);
        if let Some(last) = (self.topology().vertex_count() as u32).checked_sub(1) {
            self.plan.query(&[0], Targets::Only(&[last]))?.program.hash(&mut digest);
        }
        Ok(digest.hasher.update(&digest.pending).finalize().into())
    }
}

impl Hasher for Digest {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= 1 << 16 {
            self.hasher.update(&self.pending);
            self.pending.clear();
        }
    }

    /// Machines of any word size must agree.
    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn finish(&self) -> u64 {
        let hash = self.hasher.clone().update(&self.pending).finalize();
        hash.as_bytes()[..8].iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
}
