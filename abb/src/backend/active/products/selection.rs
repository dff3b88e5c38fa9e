//! Scanning a table for flags in the wide ring.
//!
//! The entries of a narrow table have 32 bits, so a wide flag splits into two *limbs* whose sums
//! each take one machine word. The compiler can vectorise those, unlike sums of 128 bits.

use std::num::Wrapping;
use std::ops::{AddAssign, Mul};

use super::wide::{Wide, widen};
use crate::interface::masked_table::Request;
use crate::interface::table_words::TableWords;
use crate::primitives::lanes::vectorised;
use crate::{MaskedTable, ReplicatedShare, Selection};

/// One request's pass over one component of a table, whose entries have `width` words.
#[derive(Clone, Copy)]
struct Pass<'a> {
    selection: &'a Selection,
    width: usize,
    rows: usize,
}

/// The outputs of all requests, summed over the `terms`, modulo a ring of `size` bytes. A term is
/// the place of one of this party's components, and a number for each flag of each request.
pub(super) fn select(
    table: &MaskedTable<ReplicatedShare>,
    requests: &[Request<ReplicatedShare>],
    size: usize,
    terms: &[(usize, Vec<Wide>)],
) -> Vec<Wide> {
    let low_bits = 8 * size - u64::BITS as usize;
    let mut sums = Vec::new();
    let mut first_flag = 0;
    for &(selection, flags) in requests {
        let own = first_flag..first_flag + flags.len();
        first_flag = own.end;
        let rows = flags.len().checked_div(selection.flag_count).unwrap_or(0);
        let pass = Pass { selection, width: table.width, rows };
        let first_sum = sums.len();
        sums.resize(first_sum + rows * selection.output_len * table.width, widen(0));
        let sums = &mut sums[first_sum..];
        // The sums of the low limbs must not wrap.
        let has_room = (selection.runs().count() as u128) << low_bits <= 1 << u32::BITS;
        for (component, flags) in terms {
            let flags = &flags[own.clone()];
            match [&table.own, &table.known][*component] {
                TableWords::Narrow(words) if has_room => {
                    pass.by_limbs(words, flags, low_bits, sums)
                }
                TableWords::Narrow(words) => pass.add::<_, u128>(words, flags, sums),
                TableWords::Wide(words) => pass.add::<_, u128>(words, flags, sums),
            }
        }
    }
    sums
}

impl Pass<'_> {
    /// The high limb has 64 bits, and the low one the rest. Each counts as a row of its own.
    fn by_limbs(self, words: &[u32], flags: &[Wide], low_bits: usize, sums: &mut [Wide]) {
        let count = if low_bits == 0 { 1 } else { 2 };
        let high = flags.iter().map(|flag| (flag.0 >> low_bits) as u64);
        let low = flags.iter().map(|flag| flag.0 as u64 & ((1 << low_bits) - 1));
        let limbs: Vec<_> = high.chain(low).take(count * flags.len()).map(Wrapping).collect();
        let mut of_limbs = vec![Wrapping(0); count * sums.len()];
        vectorised(
            #[inline(always)]
            || Pass { rows: count * self.rows, ..self }.add::<_, u64>(words, &limbs, &mut of_limbs),
        );
        let (high, low) = of_limbs.split_at(sums.len());
        for (sum, high) in sums.iter_mut().zip(high) {
            *sum += widen(high.0) << low_bits;
        }
        for (sum, low) in sums.iter_mut().zip(low) {
            *sum += widen(low.0);
        }
    }

    /// Each run stays in the cache while every row of flags meets it.
    #[inline(always)]
    fn add<E: Copy, S: Copy + From<E>>(
        self,
        words: &[E],
        flags: &[Wrapping<S>],
        sums: &mut [Wrapping<S>],
    ) where
        Wrapping<S>: AddAssign + Mul<Output = Wrapping<S>>,
    {
        let Pass { selection, width, rows } = self;
        for (flag, entries, output) in selection.runs() {
            let words = &words[entries.start * width..entries.end * width];
            for row in 0..rows {
                let flag = flags[row * selection.flag_count + flag];
                let sums = &mut sums[(row * selection.output_len + output) * width..];
                for (sum, &word) in sums.iter_mut().zip(words) {
                    *sum += Wrapping(S::from(word)) * flag;
                }
            }
        }
    }
}
