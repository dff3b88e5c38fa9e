//! The party that deals randomness. It never receives, and its words are blank.

use super::equipment::Equipment;
use crate::link::{Link, Role};
use crate::primitives::keystream::{Key, Stream, fresh_key_bytes};
use crate::primitives::lanes::update;
use crate::{Error, Settings, Traffic};

/// Party 2 of the real protocol.
pub struct Dealer {
    pub(crate) equipment: Equipment,
    /// One shared with each holder.
    pub(crate) keys: [Key; 2],
}

impl Dealer {
    /// Starts a session by sending each holder a fresh key.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, the system refuses threads or randomness, or a link
    /// fails.
    pub fn new(link: impl Link + 'static, settings: Settings) -> Result<Self, Error> {
        let mut equipment = Equipment::new(Box::new(link), settings)?;
        let mut share_key = |holder| -> Result<Key, Error> {
            let bytes = fresh_key_bytes()?;
            equipment.link.send(holder, &*bytes)?;
            Ok(Key::new(&bytes))
        };
        let keys = [share_key(Role::FirstHolder)?, share_key(Role::SecondHolder)?];
        equipment.link.flush()?;
        Ok(Dealer { equipment, keys })
    }

    /// What this party has done so far.
    pub fn traffic(&self) -> Traffic {
        self.equipment.link.traffic
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.equipment.settings
    }

    pub(super) fn ring_bits(&self) -> u32 {
        self.equipment.settings.bits
    }

    /// The next stream of each holder's key.
    pub(crate) fn streams(&mut self) -> [Stream; 2] {
        self.keys.each_mut().map(Key::stream)
    }

    /// Shares `values`: one holder draws its share, and the `corrected` one is sent the rest.
    pub(crate) fn deal(
        &mut self,
        corrected: Role,
        streams: &mut [Stream; 2],
        mut values: Vec<u64>,
    ) -> Result<(), Error> {
        let drawn = streams[1 - corrected.index()].words(values.len());
        for (value, drawn) in values.iter_mut().zip(drawn) {
            *value = value.wrapping_sub(drawn);
        }
        self.equipment.link.send_words(corrected, self.ring_bits(), &values)?;
        self.equipment.link.flush()
    }

    /// The same for words of bits, which are shared by XOR.
    pub(crate) fn deal_bits(
        &mut self,
        corrected: Role,
        streams: &mut [Stream; 2],
        mut words: Vec<u64>,
    ) -> Result<(), Error> {
        let drawn = streams[1 - corrected.index()].words(words.len());
        update(&mut words, &drawn, |word, drawn| word ^ drawn);
        self.equipment.link.send_bits(corrected, &words)?;
        self.equipment.link.flush()
    }
}

/// Masks that each holder draws its own share of.
pub(crate) fn joint_masks([first, second]: &mut [Stream; 2], count: usize) -> Vec<u64> {
    let shares = first.words(count).into_iter().zip(second.words(count));
    shares.map(|(first, second)| first.wrapping_add(second)).collect()
}

/// Words of mask bits that each holder draws its own XOR share of.
pub(crate) fn joint_bits([first, second]: &mut [Stream; 2], count: usize) -> Vec<u64> {
    let shares = first.words(count).into_iter().zip(second.words(count));
    shares.map(|(first, second)| first ^ second).collect()
}
