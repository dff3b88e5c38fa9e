//! Each operation, and all that one holder can work out from its messages.
//!
//! A holder knows its own key and shares, so uniformity must hold given those. Both are set to
//! zero for the observer: whatever is still random then comes from its peer's key alone.

use super::session::session;
use crate::backend::metered_link::{CHUNK, packed_words};
use crate::backend::testing::{
    Damage, InsecureFault, Transcript, look_independent, products_of_marks, xor,
};
use crate::interface::permutation::{Direction, Step};
use crate::link::Role;
use crate::primitives::keystream::Key;
use crate::primitives::lanes::{Lane, pack, transpose, unpack};
use crate::{Bits, BlackBox, Blank, Error, Permutation, Selection, Settings, Share};

/// Each holder is the corrected one at least twice, and draws its dealt shares at least twice.
const REPEATS: usize = 4;
const TEST_BITS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Min,
    Sign,
    /// With this many words of payload.
    Keep(usize),
    Multiply,
    Permute(Direction),
    UnitVectors,
    /// Many selections from one masked table.
    Select,
    /// Many products with one row of masked bits.
    And,
    ToFlags,
    /// Settling cells of this many lanes, and then their products.
    Settle(usize),
    Collect,
}

/// One operation, run a few times on the same secrets.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub(super) settings: Settings,
    pub(super) operation: Operation,
    pub(super) chunks: usize,
    pub(super) observer: usize,
}

impl Trial {
    /// The messages, when the secret at each place is `secret(place)`.
    pub(super) fn run(&self, secret: fn(u64) -> u64, fault: Option<InsecureFault>) -> Transcript {
        let mut faults = [Some(InsecureFault::every_draw(Damage::Zero)), fault];
        faults.rotate_left(self.observer);
        let hold = |index, holder: &mut _| {
            let share = |place| Share(if index == self.observer { 0 } else { secret(place) });
            let shares: Vec<_> = (0..3 * self.len() as u64).map(share).collect();
            self.operate(holder, &shares).unwrap();
        };
        let deal = |dealer: &mut _| self.operate(dealer, &vec![Blank; 3 * self.len()]).unwrap();
        session(&self.settings, faults, hold, deal).1
    }

    /// Whether what is heard, what is opened and what is dealt all look uniform and independent.
    pub(super) fn is_hidden(&self, transcript: &Transcript) -> bool {
        let [me, peer] = [self.observer, 1 - self.observer].map(|index| Role::ALL[index]);
        let heard = transcript.between(peer, me);
        let dealt = transcript.between(Role::Dealer, me);
        let worked_out = match self.operation {
            Operation::Permute(direction) => self.moved_rows(direction, &heard, &dealt),
            Operation::Settle(_) | Operation::Collect => {
                with_dealt_removed(self.opened(&heard, &transcript.between(me, peer)), &dealt)
            }
            _ => self.opened(&heard, &transcript.between(me, peer)),
        };
        [heard, worked_out]
            .into_iter()
            .all(|view| look_independent(&[view, dealt.clone()].concat()))
    }

    fn len(&self) -> usize {
        self.chunks * CHUNK
    }

    fn operate<B: BlackBox>(&self, abb: &mut B, secrets: &[B::Word]) -> Result<(), Error> {
        let (right, rest) = secrets.split_at(self.len());
        let left = |words: usize| rest[..words * self.len()].to_vec();
        match self.operation {
            Operation::Min => repeat(|| abb.min(&mut left(1), right)),
            Operation::Sign => repeat(|| abb.is_negative(right, TEST_BITS)),
            Operation::Keep(words) => {
                repeat(|| abb.keep_if_negative(right, TEST_BITS, &mut left(words)))
            }
            // A reused share of a product shows only as a slight bias, which takes many to see.
            Operation::Multiply => repeat(|| repeat(|| abb.multiply(&mut left(1), right))),
            Operation::Permute(Direction::Forward) => {
                repeat(|| abb.permute(&self.permutation(), &mut left(1)))
            }
            Operation::Permute(Direction::Back) => {
                repeat(|| abb.unpermute(&self.permutation(), &mut left(1)))
            }
            Operation::UnitVectors => repeat(|| abb.unit_vectors(&right[..64], 256)),
            Operation::Select => {
                let table = abb.mask_table(rest, 2)?;
                let mut selection = Selection::new(self.len(), self.len());
                (0..self.len()).try_for_each(|at| selection.add_run(at, at..at + 1, at))?;
                repeat(|| repeat(|| abb.select(&table, &[(&selection, right)])))
            }
            Operation::And => {
                let bits = Bits::from_flags(right);
                let by = abb.mask_bits(vec![bits.clone()])?;
                repeat(|| repeat(|| abb.and(&mut [bits.clone(), bits.clone()], &by[0])))
            }
            Operation::ToFlags => repeat(|| abb.to_flags(&Bits::from_flags(right))),
            Operation::Settle(lanes) => {
                let flags = abb.mask_bits(vec![Bits::from_flags(right)])?;
                repeat(|| {
                    let mut marks = products_of_marks(abb, right, &flags[0], lanes)?;
                    abb.settle(&mut marks, &[0..5, 5..self.len() as u32])
                })
            }
            Operation::Collect => {
                let flags = abb.mask_bits(vec![Bits::from_flags(right)])?;
                repeat(|| {
                    let marks = products_of_marks(abb, right, &flags[0], 2)?;
                    repeat(|| abb.collect(&marks, 0..self.len() as u32))
                })
            }
        }
    }

    /// A real permutation, whose steps the test knows.
    fn permutation(&self) -> Permutation {
        let mut insecure = Key::new(&[3; 16].into());
        let [first, second, last] =
            [(); 3].map(|()| Step(insecure.stream().permutation(self.len())));
        Permutation { len: self.len(), steps: [first, second], last }
    }

    /// The observer's shares after its own step: what it heard, moved, plus what it was dealt.
    fn moved_rows(
        &self,
        direction: Direction,
        heard: &[Vec<u8>],
        dealt: &[Vec<u8>],
    ) -> Vec<Vec<u8>> {
        let bits = self.settings.bits as usize;
        let words = |messages: &[Vec<u8>]| -> Vec<u64> {
            messages.iter().flat_map(|message| first_words::<u64>(message, bits)).collect()
        };
        let step = &self.permutation().steps[self.observer];
        let mut messages = Vec::new();
        for (heard, dealt) in heard.chunks(self.chunks).zip(dealt.chunks(self.chunks)) {
            let mut rows = words(heard);
            step.apply(direction, &mut rows);
            rows.iter_mut()
                .zip(words(dealt))
                .for_each(|(row, dealt)| *row = row.wrapping_add(dealt));
            for chunk in rows.chunks(CHUNK) {
                let mut packed = vec![0; packed_words(CHUNK, self.settings.bits)];
                pack(chunk, bits, &mut packed);
                messages.push(bytemuck::cast_slice(&packed).to_vec());
            }
        }
        messages
    }

    /// The sum of each pair of messages. The observer's share of a masked word is 0, so XOR will
    /// do for words too.
    fn opened(&self, heard: &[Vec<u8>], said: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let mut opened: Vec<_> = heard.iter().zip(said).map(|(a, b)| xor(a, b)).collect();
        let test_bits = match self.operation {
            Operation::Min => self.settings.bits,
            Operation::Sign | Operation::Keep(_) => TEST_BITS,
            _ => return opened,
        };
        // The last wire opened must also be independent of the top bit of the masked test.
        let top = if self.settings.bits <= 32 { top_bits::<u32> } else { top_bits::<u64> };
        let mut borrows = Vec::new();
        for rounds in opened.chunks(opened.len() / REPEATS).filter(|all| all.len() > self.chunks) {
            for (first, last) in rounds.iter().zip(&rounds[rounds.len() - self.chunks..]) {
                borrows.push(xor(&top(first, test_bits as usize), last));
            }
        }
        opened.extend(borrows);
        opened
    }
}

/// Adds the difference of each opened message and each dealt one. Among those is a settled cell
/// less the observer's share of its mask, which only the peer's share still hides.
fn with_dealt_removed(mut opened: Vec<Vec<u8>>, dealt: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let pairs = opened.iter().flat_map(|opened| dealt.iter().map(move |dealt| (opened, dealt)));
    let alike = pairs.filter(|(opened, dealt)| opened.len() == dealt.len());
    let differences: Vec<_> = alike.map(|(opened, dealt)| xor(opened, dealt)).collect();
    opened.extend(differences);
    opened
}

fn repeat<T>(mut operation: impl FnMut() -> Result<T, Error>) -> Result<(), Error> {
    (0..REPEATS).try_for_each(|_| operation().map(drop))
}

/// The first field of a full chunk's message.
fn first_words<L: Lane>(message: &[u8], bits: usize) -> Vec<L> {
    let (mut packed, mut rows) = (vec![L::zero(); CHUNK], vec![L::zero(); CHUNK]);
    let len = bits * CHUNK / 8;
    bytemuck::cast_slice_mut(&mut packed)[..len].copy_from_slice(&message[..len]);
    unpack(&packed, bits, &mut rows, |_, word| word);
    rows
}

/// The highest plane of that field.
fn top_bits<L: Lane>(message: &[u8], bits: usize) -> Vec<u8> {
    let mut rows = first_words::<L>(message, bits);
    transpose(&mut rows);
    bytemuck::cast_slice(&rows)[(bits - 1) * CHUNK / 8..][..CHUNK / 8].to_vec()
}
