//! Damage to a keystream, by which the tests show that they would notice it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::primitives::keystream::Key;

/// Damage to every stream of a key.
#[derive(Clone)]
pub(crate) struct InsecureFault {
    damage: Damage,
    /// The one draw of each stream to spoil, or else all of them.
    only: Option<usize>,
    draws: usize,
    last_draw: Vec<u8>,
    hit: Arc<AtomicBool>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Damage {
    Zero,
    /// As if a mask were a little too short, or too narrow.
    ZeroLastByte,
    /// Every stream gets the same random bytes.
    Reuse,
    /// Each run of this many streams gets the same bytes, as if one stream served all chunks of
    /// an operation.
    ShareAmong(u64),
    /// A draw repeats the one before it, as if one mask served two fields.
    RepeatLast,
    /// The second half of a draw repeats the first, likewise.
    RepeatHalf,
}

impl InsecureFault {
    pub(crate) fn every_draw(damage: Damage) -> Self {
        InsecureFault { damage, only: None, draws: 0, last_draw: Vec::new(), hit: Arc::default() }
    }

    pub(crate) fn one_draw(damage: Damage, draw: usize) -> Self {
        InsecureFault { only: Some(draw), ..InsecureFault::every_draw(damage) }
    }

    /// Whether this fault, or a copy of it, has spoilt any draw.
    pub(crate) fn has_hit(&self) -> bool {
        self.hit.load(Ordering::Relaxed)
    }

    pub(crate) fn spoil(&mut self, stream: u64, drawn: &mut [u8]) {
        if self.only.is_none_or(|only| only == self.draws) {
            self.hit.store(true, Ordering::Relaxed);
            match self.damage {
                Damage::Zero => drawn.fill(0),
                Damage::ZeroLastByte => drawn.iter_mut().rev().take(1).for_each(|byte| *byte = 0),
                Damage::Reuse => self.fill_for(0, drawn),
                Damage::ShareAmong(streams) => self.fill_for((stream - 1) / streams, drawn),
                Damage::RepeatLast => drawn.copy_from_slice(&self.last_draw),
                Damage::RepeatHalf => drawn.copy_within(..drawn.len() / 2, drawn.len() / 2),
            }
        }
        self.draws += 1;
        self.last_draw = drawn.to_vec();
    }

    /// Random bytes that depend only on `group` and on which draw this is.
    fn fill_for(&self, group: u64, drawn: &mut [u8]) {
        let name = u128::from(group) << 64 | self.draws as u128;
        Key::new(&name.to_le_bytes().into()).stream().fill(drawn);
    }
}
