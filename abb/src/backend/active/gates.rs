//! The few steps that send messages, of which every operation is made.

use std::ops::BitXor;

use crate::interface::masked_table::Request;
use crate::interface::permutation::{Direction, Step};
use crate::interface::word::zip_parts;
use crate::link::Role;
use crate::{Error, MaskedTable, Permutation, Settings, Word};

/// Three processes on one host already wait long for each round, so even these slices are long.
const NEAR: Pace = Pace { slice: 1 << 17, backlog: 1 << 18 };
/// Where rounds cost most, memory is spent to save them.
const FAR: Pace = Pace { slice: 1 << 18, backlog: 1 << 20 };

/// Each step takes one round unless it says otherwise, and none takes an empty batch. Results may
/// be wrong until the backlog has been checked.
pub(crate) trait Gates {
    type Word: Word;

    fn settings(&self) -> &Settings;

    fn role(&self) -> Role;

    fn count_comparisons(&mut self, count: usize);

    fn and_words(
        &mut self,
        left: &mut [BitWord<Self::Word>],
        right: &[BitWord<Self::Word>],
    ) -> Result<(), Error>;

    /// The majority of each bit's components a, b and c is ab + bc + ca, so it is an AND gate in
    /// which each party has one term.
    fn majority_words(&mut self, bits: &mut [BitWord<Self::Word>]) -> Result<(), Error>;

    fn multiply_words(
        &mut self,
        left: &mut [Self::Word],
        right: &[Self::Word],
    ) -> Result<(), Error>;

    /// The table is only lent, so this also checks the backlog of products.
    fn select_words(
        &mut self,
        table: &MaskedTable<Self::Word>,
        requests: &[Request<Self::Word>],
        outputs: usize,
    ) -> Result<Vec<Self::Word>, Error>;

    /// Takes no round.
    fn draw_permutation(&mut self, len: usize) -> Result<Permutation, Error>;

    /// Moves `rows` by the step of `component`, which two parties know.
    fn take_step(
        &mut self,
        by: &Permutation,
        component: usize,
        direction: Direction,
        rows: &mut [Self::Word],
    ) -> Result<(), Error>;

    /// Shows all parties the low `bits` of words that are shuffled and checked.
    fn open_step(&mut self, destinations: &[Self::Word], bits: u32) -> Result<Step, Error>;

    fn backlog(&self) -> Backlog;

    fn check_ands(&mut self) -> Result<(), Error>;

    fn check_products(&mut self) -> Result<(), Error>;

    fn pace(&self) -> Pace {
        if self.settings().network.is_far() { FAR } else { NEAR }
    }

    /// Keeps the backlog, and so the memory of the checks, within bounds.
    fn check_if_due(&mut self) -> Result<(), Error> {
        self.check_from(self.pace().backlog)
    }

    /// Must have passed before anything that depends on a secret is opened, or leaves the black
    /// box.
    fn check_all(&mut self) -> Result<(), Error> {
        self.check_from(1)
    }

    fn check_from(&mut self, least: usize) -> Result<(), Error> {
        let Backlog { and_words, products } = self.backlog();
        if and_words >= least {
            self.check_ands()?;
        }
        if products >= least {
            self.check_products()?;
        }
        Ok(())
    }
}

pub(crate) struct Pace {
    /// A long batch goes through its steps in *slices* of this many items.
    pub(super) slice: usize,
    /// The words of AND gates, or the products, at which their check falls due.
    pub(super) backlog: usize,
}

/// How much is not checked yet.
pub(crate) struct Backlog {
    pub(super) and_words: usize,
    pub(super) products: usize,
}

/// 64 secret bits, whose components add up by XOR.
#[derive(Clone, Copy, Default)]
pub(crate) struct BitWord<W>(pub(super) W);

impl<W: Word> BitXor for BitWord<W> {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        BitWord(zip_parts(self.0, other.0, u64::bitxor))
    }
}
