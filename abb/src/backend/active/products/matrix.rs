//! The secret matrices that a secret vector is multiplied by. Each has a public pattern.

use super::selection::select;
use super::wide::{Wide, WideVec, widen};
use crate::backend::active::{NEXT, OWN};
use crate::interface::masked_table::Request;
use crate::{MaskedTable, ReplicatedShare};

pub(crate) enum Matrix<'a> {
    /// Each word of the vector has a partner.
    Diagonal(Vec<ReplicatedShare>),
    /// One component moves rows of `width` words, and the other two are zero.
    Step {
        /// Which of this party's components that is, if any, and where each row comes from.
        known: Option<(usize, Vec<u32>)>,
        rows: usize,
        width: usize,
    },
    /// The vector is the flags of all requests.
    Selection {
        table: &'a MaskedTable<ReplicatedShare>,
        requests: &'a [Request<'a, ReplicatedShare>],
        outputs: usize,
    },
}

impl Matrix<'_> {
    pub(super) fn outputs(&self) -> usize {
        match self {
            Matrix::Diagonal(partners) => partners.len(),
            Matrix::Step { rows, width, .. } => rows * width,
            Matrix::Selection { outputs, .. } => *outputs,
        }
    }

    /// Multiplies each of the two components by its own one of the `vectors`. The sum of the two
    /// results, and of what `rest` makes of each of `sums`, replaces that one.
    #[inline(always)]
    pub(super) fn multiply_into<const N: usize>(
        &self,
        sums: &mut WideVec,
        vectors: impl Fn(usize) -> [Wide; 2],
        rest: impl Fn(usize, Wide) -> Wide,
    ) {
        match self {
            Matrix::Diagonal(partners) => {
                sums.update::<N>(|at, old| rest(at, old) + dot(partners[at].0, vectors(at)))
            }
            Matrix::Step { known: None, .. } => sums.update::<N>(rest),
            Matrix::Step { known: Some((component, origins)), width, .. } => {
                let origin = |at: usize| origins[at / width] as usize * width + at % width;
                sums.update::<N>(|at, old| rest(at, old) + vectors(origin(at))[*component]);
            }
            Matrix::Selection { table, requests, .. } => {
                let flags = |nth| (0..flag_count(requests)).map(|at| vectors(at)[nth]).collect();
                let selected =
                    select(table, requests, N, &[OWN, NEXT].map(|nth| (nth, flags(nth))));
                sums.update::<N>(|at, old| rest(at, old) + selected[at]);
            }
        }
    }

    /// The same for one `component` alone, so that a selection leaves the other unread.
    #[inline(always)]
    pub(super) fn multiply_component_into<const N: usize>(
        &self,
        component: usize,
        sums: &mut WideVec,
        vector: impl Fn(usize) -> Wide,
        rest: impl Fn(usize, Wide) -> Wide,
    ) {
        if let Matrix::Selection { table, requests, .. } = self {
            let flags = (0..flag_count(requests)).map(vector).collect();
            let selected = select(table, requests, N, &[(component, flags)]);
            return sums.update::<N>(|at, old| rest(at, old) + selected[at]);
        }
        let vectors = move |at| match component {
            OWN => [vector(at), widen(0)],
            _ => [widen(0), vector(at)],
        };
        self.multiply_into::<N>(sums, vectors, rest);
    }
}

#[inline(always)]
fn dot(components: [u64; 2], operands: [Wide; 2]) -> Wide {
    widen(components[OWN]) * operands[OWN] + widen(components[NEXT]) * operands[NEXT]
}

fn flag_count(requests: &[Request<ReplicatedShare>]) -> usize {
    requests.iter().map(|(_, flags)| flags.len()).sum()
}
