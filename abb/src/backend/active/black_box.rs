//! The gates for real: one party's session, and all that it has not checked yet.

use std::fmt;

use bytemuck::{cast_slice, cast_slice_mut};

use super::ands::Ands;
use super::committee::Committee;
use super::components_of;
use super::gates::{Backlog, BitWord, Gates};
use super::operations::black_box_from_gates;
use super::products::{self, Matrix, Product, Spares, Unchecked};
use crate::backend::metered_link::CHUNK;
use crate::backend::ring_limit::RingLimit;
use crate::interface::masked_table::Request;
use crate::interface::permutation::{Direction, Step};
use crate::interface::word::low_mask;
use crate::link::Role;
use crate::{Error, MaskedTable, Permutation, ReplicatedShare, Settings};

/// The [`BlackBox`](crate::BlackBox) that an [`ActiveParty`](crate::ActiveParty) lends to a piece
/// of work. Its words may be wrong until the party has checked them, when that work returns.
///
/// Its operations take more rounds and bytes than their descriptions say of the passive protocol.
/// [`Local::count`](crate::Local::count) gives the figures.
pub struct ActiveBlackBox {
    pub(super) settings: Settings,
    pub(super) ring_limit: RingLimit,
    pub(super) committee: Committee,
    pub(super) comparisons: u64,
    pub(super) ands: Ands,
    pub(super) unchecked: Unchecked<Product<'static>>,
    spares: Spares,
}

impl ActiveBlackBox {
    pub(super) fn new(settings: Settings, committee: Committee) -> Self {
        ActiveBlackBox {
            settings,
            ring_limit: RingLimit::NONE,
            committee,
            comparisons: 0,
            ands: Ands::default(),
            unchecked: Unchecked::NONE,
            spares: Spares::default(),
        }
    }

    fn product<'a>(&mut self, matrix: Matrix<'a>, vector: &[ReplicatedShare]) -> Product<'a> {
        let vector = self.spares.copy_of(vector);
        Product::new(self.settings.bits, matrix, vector, &mut self.spares)
    }

    /// Writes the products into `results`, and keeps them for their check.
    fn multiply_and_keep(
        &mut self,
        mut products: Vec<Product<'static>>,
        results: &mut [ReplicatedShare],
    ) -> Result<(), Error> {
        products::multiply(&mut self.committee, &mut products, results)?;
        for product in products {
            self.unchecked.push(product.vector_len(), product);
        }
        Ok(())
    }

    fn check_products_with(&mut self, mut lent: Vec<Product>) -> Result<(), Error> {
        lent.extend(self.unchecked.take());
        products::check(&mut self.committee, &mut lent)?;
        // What found no use since the last check goes, so no more than one backlog is kept.
        self.spares = Spares::default();
        lent.into_iter().for_each(|product| product.retire(&mut self.spares));
        Ok(())
    }
}

impl fmt::Debug for ActiveBlackBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActiveBlackBox").field("role", &self.role()).finish_non_exhaustive()
    }
}

black_box_from_gates!(ActiveBlackBox, ReplicatedShare);

impl Gates for ActiveBlackBox {
    type Word = ReplicatedShare;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn role(&self) -> Role {
        self.committee.neighbours.role
    }

    fn count_comparisons(&mut self, count: usize) {
        self.comparisons += count as u64;
        self.settings.show_progress(self.comparisons);
    }

    fn and_words(
        &mut self,
        left: &mut [BitWord<ReplicatedShare>],
        right: &[BitWord<ReplicatedShare>],
    ) -> Result<(), Error> {
        self.ands.multiply(&mut self.committee, left, right)
    }

    fn majority_words(&mut self, bits: &mut [BitWord<ReplicatedShare>]) -> Result<(), Error> {
        self.ands.majorities(&mut self.committee, bits)
    }

    fn multiply_words(
        &mut self,
        left: &mut [ReplicatedShare],
        right: &[ReplicatedShare],
    ) -> Result<(), Error> {
        let mut products = Vec::new();
        for (x, y) in left.chunks(CHUNK).zip(right.chunks(CHUNK)) {
            let partners = Matrix::Diagonal(self.spares.copy_of(y));
            products.push(self.product(partners, x));
        }
        self.multiply_and_keep(products, left)
    }

    fn select_words(
        &mut self,
        table: &MaskedTable<ReplicatedShare>,
        requests: &[Request<ReplicatedShare>],
        outputs: usize,
    ) -> Result<Vec<ReplicatedShare>, Error> {
        let flags = requests.iter().flat_map(|&(_, flags)| flags).copied().collect();
        let matrix = Matrix::Selection { table, requests, outputs };
        let mut lent = vec![Product::new(self.settings.bits, matrix, flags, &mut self.spares)];
        let mut selected = vec![ReplicatedShare::default(); outputs];
        products::multiply(&mut self.committee, &mut lent, &mut selected)?;
        self.check_products_with(lent)?;
        Ok(selected)
    }

    fn draw_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        let unknown = Permutation::unknown(len)?;
        let steps = self.committee.streams().map(|mut stream| Step(stream.permutation(len)));
        Ok(Permutation { steps, ..unknown })
    }

    fn take_step(
        &mut self,
        by: &Permutation,
        component: usize,
        direction: Direction,
        rows: &mut [ReplicatedShare],
    ) -> Result<(), Error> {
        let held = components_of(self.role()).into_iter().position(|held| held == component);
        let known = held.map(|nth| {
            let mut origins: Vec<_> = (0..by.len).map(|row| row as u32).collect();
            by.steps[nth].apply(direction, &mut origins);
            (nth, origins)
        });
        let matrix = Matrix::Step { known, rows: by.len, width: rows.len() / by.len };
        let product = self.product(matrix, rows);
        self.multiply_and_keep(vec![product], rows)
    }

    fn open_step(&mut self, destinations: &[ReplicatedShare], bits: u32) -> Result<Step, Error> {
        let [own, next] = [0, 1].map(|nth| -> Vec<u32> {
            destinations.iter().map(|word| (word.0[nth] & low_mask(bits)) as u32).collect()
        });
        let mut missing = vec![0u32; own.len()];
        let shared = [cast_slice(&own), cast_slice(&next)];
        self.committee.reveal(&[shared], &mut [cast_slice_mut(&mut missing)])?;
        let sum = |at: usize| u64::from(own[at].wrapping_add(next[at]).wrapping_add(missing[at]));
        Step::from_destinations((0..own.len()).map(sum), bits)
    }

    fn backlog(&self) -> Backlog {
        Backlog { and_words: self.ands.words(), products: self.unchecked.backlog }
    }

    fn check_ands(&mut self) -> Result<(), Error> {
        self.ands.check(&mut self.committee)
    }

    fn check_products(&mut self) -> Result<(), Error> {
        self.check_products_with(Vec::new())
    }
}
