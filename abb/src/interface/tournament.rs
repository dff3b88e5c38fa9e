//! The local steps of a wide minimum, in which every member of a run meets every other.
//!
//! A member wins its run when it loses no pairing, and a tie goes to the earlier member, so exactly
//! one wins. The minimum is then the first member, plus what the winner gains over it.

use super::segments::{check_segments, segments};
use crate::{Error, Word};

pub(super) struct Tournament<'a, W> {
    values: &'a [W],
    /// The words of each member. Only the first is compared.
    width: usize,
    pub(super) lengths: &'a [usize],
}

/// For each *follower*, which is a member other than the first of its run.
pub(super) struct Standings<W> {
    /// Its losses less one, which is negative only for the winner.
    pub(super) tests: Vec<W>,
    /// Its words less those of the first member.
    pub(super) gains: Vec<W>,
}

/// The width that can compare one member's count of lost pairings.
pub(super) fn loss_bits(lengths: &[usize]) -> u32 {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    longest.clamp(2, usize::MAX / 2).next_power_of_two().ilog2() + 1
}

impl<'a, W: Word> Tournament<'a, W> {
    pub(super) fn new(values: &'a [W], width: usize, lengths: &'a [usize]) -> Result<Self, Error> {
        check_segments(values.len() / width, lengths)?;
        Ok(Tournament { values, width, lengths })
    }

    /// For each pairing, a word that is negative if the later member wins it.
    pub(super) fn gaps(&self) -> Vec<W> {
        self.pairings().map(|(early, late)| self.row(late)[0] - self.row(early)[0]).collect()
    }

    /// `late_wins` has the sign of each of the [`gaps`](Self::gaps).
    pub(super) fn standings(&self, late_wins: Vec<W>, one: W) -> Standings<W> {
        let mut losses = vec![W::default(); self.values.len() / self.width];
        for ((early, late), late_won) in self.pairings().zip(late_wins) {
            losses[early] += late_won;
            losses[late] += one - late_won;
        }
        let tests = self.followers().map(|(_, follower)| losses[follower] - one).collect();
        let gains = self.followers().flat_map(|(first, follower)| {
            self.row(follower).iter().zip(self.row(first)).map(|(&own, &first)| own - first)
        });
        Standings { tests, gains: gains.collect() }
    }

    /// The least of each run, once all gains but the winners' are zeroed.
    pub(super) fn minima(&self, mut gains: &[W]) -> Vec<W> {
        let mut minima = Vec::with_capacity(self.lengths.len() * self.width);
        for (start, len) in segments(self.lengths) {
            let (own, later) = gains.split_at((len - 1) * self.width);
            for (nth, &first) in self.row(start).iter().enumerate() {
                let of_word = own.iter().skip(nth).step_by(self.width);
                minima.push(of_word.fold(first, |least, &gain| least + gain));
            }
            gains = later;
        }
        minima
    }

    fn row(&self, member: usize) -> &[W] {
        &self.values[member * self.width..][..self.width]
    }

    /// Each follower, after the first member of its run.
    fn followers(&self) -> impl Iterator<Item = (usize, usize)> {
        segments(self.lengths)
            .flat_map(|(first, len)| (first + 1..first + len).map(move |late| (first, late)))
    }

    fn pairings(&self) -> impl Iterator<Item = (usize, usize)> {
        self.followers().flat_map(|(first, late)| (first..late).map(move |early| (early, late)))
    }
}
