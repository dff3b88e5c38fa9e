//! Moving rows by a permutation that no holder knows.
//!
//! Each holder draws one step of it from the key that it shares with the dealer, and applies that
//! step to rows that it sees only under a mask. Neither knows the other's step.

use super::dealer::Dealer;
use super::holder::{Holder, masked};
use crate::interface::permutation::{Direction, Step};
use crate::interface::segments::row_width;
use crate::link::Role;
use crate::{Blank, Error, Permutation, Share};

impl Holder {
    pub(super) fn draw_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let mut permutation = Permutation::unknown(len)?;
        permutation.steps[self.role.index()] = Step(self.dealer_key.stream().permutation(len));
        Ok(permutation)
    }

    /// Shuffled destinations are uniform, so they can be opened, and become the last step.
    pub(super) fn open_shuffled(&mut self, destinations: &[Share]) -> Result<Permutation, Error> {
        let bits = Error::check_index(self.ring_bits(), destinations.len())?;
        let mut permutation = self.draw_permutation(destinations.len())?;
        let mut shuffled = destinations.to_vec();
        self.move_rows(&permutation, Direction::Forward, &mut shuffled)?;
        let opened = self.exchange(bits, shuffled.iter().map(|share| share.0).collect())?;
        self.equipment.link.flush()?;
        permutation.last = Step::from_destinations(opened.into_iter(), bits)?;
        Ok(permutation)
    }

    pub(super) fn move_rows(
        &mut self,
        by: &Permutation,
        direction: Direction,
        rows: &mut [Share],
    ) -> Result<(), Error> {
        row_width(by.len, rows.len())?;
        if direction == Direction::Back {
            by.last.apply(direction, rows);
        }
        for owner in direction.owners() {
            self.take_step(Role::ALL[owner], &by.steps[owner], direction, rows)?;
        }
        if direction == Direction::Forward {
            by.last.apply(direction, rows);
        }
        self.equipment.link.flush()
    }

    /// The other holder hands its share, masked, to the step's owner, and draws a new one. The
    /// owner moves the masked rows, and the dealer's correction takes off the moved mask.
    fn take_step(
        &mut self,
        owner: Role,
        step: &Step,
        direction: Direction,
        rows: &mut [Share],
    ) -> Result<(), Error> {
        let bits = self.ring_bits();
        let mut stream = self.dealer_key.stream();
        if owner == self.role {
            add_words(rows, self.equipment.link.receive_words(self.peer, bits, rows.len())?);
            step.apply(direction, rows);
        } else {
            let handed = masked(&*rows, &stream.words(rows.len()));
            self.equipment.link.send_words(self.peer, bits, &handed)?;
            rows.fill(Share::default());
        }
        add_words(rows, self.dealt(owner, &mut stream, rows.len())?);
        Ok(())
    }
}

impl Dealer {
    pub(super) fn draw_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let unknown = Permutation::unknown(len)?;
        Ok(Permutation {
            steps: self.streams().map(|mut stream| Step(stream.permutation(len))),
            ..unknown
        })
    }

    pub(super) fn deal_shuffled(&mut self, destinations: &[Blank]) -> Result<Permutation, Error> {
        Error::check_index(self.ring_bits(), destinations.len())?;
        let permutation = self.draw_permutation(destinations.len())?;
        self.move_rows(&permutation, Direction::Forward, destinations.len())?;
        Ok(permutation)
    }

    /// For each step, deals the negated mask of the rows, moved as the step's owner moves them.
    pub(super) fn move_rows(
        &mut self,
        by: &Permutation,
        direction: Direction,
        words: usize,
    ) -> Result<(), Error> {
        row_width(by.len, words)?;
        for owner in direction.owners() {
            let mut streams = self.streams();
            let mut masks = streams[1 - owner].words(words);
            by.steps[owner].apply(direction, &mut masks);
            for mask in &mut masks {
                *mask = mask.wrapping_neg();
            }
            self.deal(Role::ALL[owner], &mut streams, masks)?;
        }
        Ok(())
    }
}

fn add_words(shares: &mut [Share], words: Vec<u64>) {
    for (share, word) in shares.iter_mut().zip(words) {
        *share += Share(word);
    }
}
