//! A party that holds shares.

use super::equipment::Equipment;
use crate::backend::ring_limit::RingLimit;
use crate::link::{Link, Role};
use crate::primitives::keystream::{Key, KeyBytes, Stream, fresh_key_bytes};
use crate::{Error, Settings, Share, Traffic};

/// Party 0 or party 1 of the real protocol.
pub struct Holder {
    pub(crate) equipment: Equipment,
    pub(crate) role: Role,
    pub(crate) peer: Role,
    /// Shared with the dealer.
    pub(crate) dealer_key: Key,
    /// Shared with the other holder, and unknown to the dealer.
    pub(crate) pair_key: Key,
    pub(super) ring_limit: RingLimit,
    /// Memory for the state of all chunks of a comparison, kept from batch to batch.
    pub(super) comparison_state: Vec<u64>,
}

impl Holder {
    /// Starts a session as party 0, with fresh keys. This takes one round.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, the system refuses threads or randomness, or a link
    /// fails.
    pub fn first(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        Holder::start(Box::new(link), settings, Role::FirstHolder, Role::SecondHolder)
    }

    /// Starts a session as party 1, with fresh keys. This takes one round.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, the system refuses threads or randomness, or a link
    /// fails.
    pub fn second(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        Holder::start(Box::new(link), settings, Role::SecondHolder, Role::FirstHolder)
    }

    /// What this party has done so far.
    pub fn traffic(&self) -> Traffic {
        self.equipment.link.traffic
    }

    fn start(
        link: Box<dyn Link>,
        settings: Settings,
        role: Role,
        peer: Role,
    ) -> Result<Self, Error> {
        let mut equipment = Equipment::new(link, settings)?;
        // The pair's key is the XOR of a half from each holder, so the dealer has no part in it.
        let mut pair = fresh_key_bytes()?;
        let mut theirs = KeyBytes::default();
        let mut dealt = KeyBytes::default();
        equipment.link.send(peer, &*pair)?;
        equipment.link.receive(Role::Dealer, &mut *dealt)?;
        equipment.link.receive(peer, &mut *theirs)?;
        equipment.link.flush()?;
        for (ours, theirs) in pair.iter_mut().zip(theirs.iter()) {
            *ours ^= theirs;
        }
        let dealer_key = Key::new(&dealt);
        let pair_key = Key::new(&pair);
        Ok(Holder {
            equipment,
            role,
            peer,
            dealer_key,
            pair_key,
            ring_limit: RingLimit::NONE,
            comparison_state: Vec::new(),
        })
    }

    pub(super) fn ring_bits(&self) -> u32 {
        self.equipment.settings.bits
    }

    /// The first holder's share of a public number is that number, and the second's is zero.
    #[inline]
    pub(super) fn share_of(&self, public: u64) -> Share {
        Share(if self.role == Role::FirstHolder { public } else { 0 })
    }

    /// Shows both holders the low `bits` of words that are already masked or shuffled.
    pub(crate) fn exchange(&mut self, bits: u32, mut words: Vec<u64>) -> Result<Vec<u64>, Error> {
        self.equipment.link.send_words(self.peer, bits, &words)?;
        let theirs = self.equipment.link.receive_words(self.peer, bits, words.len())?;
        for (ours, theirs) in words.iter_mut().zip(theirs) {
            *ours = ours.wrapping_add(theirs);
        }
        Ok(words)
    }

    /// The same for words of bits, which are shared by XOR.
    pub(crate) fn exchange_masked_bits(&mut self, mut words: Vec<u64>) -> Result<Vec<u64>, Error> {
        self.equipment.link.send_bits(self.peer, &words)?;
        let theirs = self.equipment.link.receive_bits(self.peer, words.len())?;
        for (ours, theirs) in words.iter_mut().zip(theirs) {
            *ours ^= theirs;
        }
        Ok(words)
    }

    /// This holder's XOR shares of `count` dealt words of bits.
    pub(crate) fn dealt_bits(
        &mut self,
        corrected: Role,
        stream: &mut Stream,
        count: usize,
    ) -> Result<Vec<u64>, Error> {
        if corrected == self.role {
            self.equipment.link.receive_bits(Role::Dealer, count)
        } else {
            Ok(stream.words(count))
        }
    }

    /// This holder's shares of `count` dealt words.
    pub(crate) fn dealt(
        &mut self,
        corrected: Role,
        stream: &mut Stream,
        count: usize,
    ) -> Result<Vec<u64>, Error> {
        if corrected == self.role {
            self.equipment.link.receive_words(Role::Dealer, self.ring_bits(), count)
        } else {
            Ok(stream.words(count))
        }
    }
}

pub(crate) fn masked<'a>(shares: impl IntoIterator<Item = &'a Share>, masks: &[u64]) -> Vec<u64> {
    shares.into_iter().zip(masks).map(|(share, mask)| share.0.wrapping_add(*mask)).collect()
}
