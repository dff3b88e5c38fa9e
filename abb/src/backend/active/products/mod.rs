//! Products in the ring, and their check by a sacrifice.
//!
//! This is the postprocessing protocol of Eerikson et al. (ITC 2020), with a matrix for one factor.
//! The parties compute `z = Y x` in a wider ring, and beside it `c = Y a` for a random `a`. To
//! check them, they toss `r`, open `e = r x + a`, and confirm that `t = r z + c - Y e` is zero. If
//! a cheater added errors to `z` and `c`, then `t` is `r` times the one plus the other, whatever
//! the secrets are.

mod matrix;
mod product;
mod selection;
mod spares;
mod wide;

pub(super) use matrix::Matrix;
pub(super) use product::Product;
pub(super) use spares::Spares;
use wide::WideVec;
pub(super) use wide::wide_bytes;

use super::committee::{Committee, joint_digest};
use super::neighbours::Neighbour::{Left, Right};
use crate::{Abort, Error, Network, ReplicatedShare};

/// The work on a product grows with the bytes that it sends.
pub(super) const WORK_SECONDS_PER_BYTE: f64 = 7e-9;

/// The products that wait for their check. A run and its count must find it due at the same time.
pub(super) struct Unchecked<P> {
    pub(super) products: Vec<P>,
    pub(super) backlog: usize,
}

impl<P> Unchecked<P> {
    pub(super) const NONE: Self = Unchecked { products: Vec::new(), backlog: 0 };

    pub(super) fn push(&mut self, vector_len: usize, product: P) {
        // Even the shortest takes some memory.
        self.backlog += vector_len + 8;
        self.products.push(product);
    }

    pub(super) fn take(&mut self) -> Vec<P> {
        std::mem::replace(self, Self::NONE).products
    }
}

/// About what one more product in a round takes, with its check. It sends `z`, `c` and `e`.
pub(super) fn product_seconds(bits: u32, network: Network) -> f64 {
    let bytes = (3 * wide_bytes(bits)) as f64;
    bytes * WORK_SECONDS_PER_BYTE + network.sending_seconds(bytes)
}

/// Works out the `products` in one round, and writes them to `results`, one after another.
pub(super) fn multiply(
    committee: &mut Committee,
    products: &mut [Product],
    mut results: &mut [ReplicatedShare],
) -> Result<(), Error> {
    let tasks: Vec<_> = products.iter_mut().map(|product| (product, committee.streams())).collect();
    committee.workers.map(tasks, |(product, streams)| product.start(streams));
    let mut sent = Vec::new();
    let mut received = Vec::new();
    for product in &mut *products {
        for [own, next] in [&mut product.result, &mut product.sacrifice] {
            sent.push((Left, own.bytes()));
            received.push((Right, next.bytes_mut()));
        }
    }
    committee.neighbours.round(&sent, &mut received)?;
    for product in products {
        results = product.write_results(results);
    }
    Ok(())
}

/// Takes five rounds.
pub(super) fn check(committee: &mut Committee, products: &mut [Product]) -> Result<(), Error> {
    let challenge = u128::from_le_bytes(*committee.toss()?) as u64;

    committee.workers.map(&mut *products, |product| product.add_vector_to_mask(challenge));
    let (shared, mut missing): (Vec<_>, Vec<_>) = products
        .iter_mut()
        .map(|product| (product.mask.each_ref().map(WideVec::bytes), product.opened.bytes_mut()))
        .unzip();
    committee.reveal(&shared, &mut missing)?;

    let digests = committee.workers.map(products, |product| product.digests_of_error(challenge));
    let [shows, expects] = [0, 1].map(|nth| joint_digest(digests.iter().map(|pair| pair[nth])));
    committee.confirm(shows, expects, Abort::Products)
}
