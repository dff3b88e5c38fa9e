//! The paper's Algorithm 4, under the paper's names. With X on the lowest level of the tree,
//!
//! ```text
//! A = | X  Y' |      A* = | I  X* Y' | | X*  0     | | I     0 |      next = Z + Y X* Y'
//!     | Y  Z  |           | 0  I     | | 0   next* | | Y X*  I |
//! ```
//!
//! The three factors cut each walk at its first and last node outside X, so each walk is summed
//! once. A's diagonal would hold only cycles, which add nothing, and is never stored.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Semiring, constant};
use hushpath_sparse::{Matrix, MatrixError};

use super::algebra::{Algebra, Sparse, is_stored};

/// One level of the factorisation.
struct Level<T> {
    x_star: Matrix<T>,
    /// Y X*, which is Wh in the paper.
    lower: Matrix<T>,
    /// X* Y', which is res2 in the paper.
    upper: Matrix<T>,
    /// Ah in the paper.
    next: Matrix<T>,
}

impl<B: BlackBox, S: Semiring<N>, const N: usize> Algebra<'_, B, S, N> {
    /// `v A*`, which is Algebraic-paths in the paper.
    ///
    /// The first loop is what comes before the paper's recursive call and the second what comes
    /// after it, so that no tree is too deep for the stack. The last level is one with no Z.
    pub(super) fn paths(
        &mut self,
        mut a: Sparse<B, N>,
        level_sizes: &[usize],
        mut block_sizes: &[usize],
        mut v: Sparse<B, N>,
    ) -> Result<Sparse<B, N>, MatrixError> {
        let rows = v.rows();
        let one = constant(self.abb, self.semiring.one());
        let mut calls = Vec::new();
        for &level_size in level_sizes {
            let blocks = take_level(&mut block_sizes, level_size);
            let size = a.rows();
            let cut = level_size as u32;
            let Level { x_star, lower, upper, next } = self.factorise(&a, cut, blocks)?;

            let v1 = self.product(&v, &get_upper(&upper, one)?)?;
            let v2_here = self.product(&v1.slice(0..rows, 0..cut)?, &x_star)?;
            calls.push((v2_here, lower));
            a = next;
            v = v1.slice(0..rows, cut..size)?;
        }
        while let Some((v2_here, lower)) = calls.pop() {
            let cut = v2_here.columns();
            let shape = (rows, v2_here.columns() + v.columns());
            let v2 = v2_here.overlay(shape, (0, 0))?.overlap(&v.overlay(shape, (0, cut))?)?;
            v = self.product(&v2, &get_lower(&lower, one)?)?;
        }
        Ok(v)
    }

    /// Splits off the first `cut` nodes, which fall into `blocks`, and eliminates them.
    fn factorise(
        &mut self,
        a: &Sparse<B, N>,
        cut: u32,
        blocks: &[usize],
    ) -> Result<Level<[B::Word; N]>, MatrixError> {
        let size = a.rows();
        let symmetric = self.symmetric;
        let x = a.slice(0..cut, 0..cut)?;
        let y = a.slice(cut..size, 0..cut)?;
        let y_prime = if symmetric { y.transpose() } else { a.slice(0..cut, cut..size)? };
        let z = a.slice(cut..size, cut..size)?;

        let x_star = self.block_diagonal_closure(&x, blocks)?;
        let lower = self.product(&y, &x_star)?;
        let upper = if symmetric { lower.transpose() } else { self.product(&x_star, &y_prime)? };
        let stored = |row, column| is_stored(symmetric, row, column);
        let detours = lower.product_where(self.abb, self.semiring, &y_prime, stored)?;
        let next = z.sum(self.abb, self.semiring, &detours)?;
        Ok(Level { x_star, lower, upper, next })
    }

    fn product(&mut self, a: &Sparse<B, N>, b: &Sparse<B, N>) -> Result<Sparse<B, N>, MatrixError> {
        a.product(self.abb, self.semiring, b)
    }
}

/// Takes from BS the blocks that make up one entry of ST.
fn take_level<'a>(block_sizes: &mut &'a [usize], level_size: usize) -> &'a [usize] {
    let mut count = 0;
    let mut covered = 0;
    while covered < level_size {
        covered += block_sizes[count];
        count += 1;
    }
    let (level, later) = block_sizes.split_at(count);
    *block_sizes = later;
    level
}

/// U: the identity, with `corner` at its upper right.
fn get_upper<T: Copy>(corner: &Matrix<T>, one: T) -> Result<Matrix<T>, MatrixError> {
    identity_with(corner, (0, corner.rows()), one)
}

/// L: the identity, with `corner` at its lower left.
fn get_lower<T: Copy>(corner: &Matrix<T>, one: T) -> Result<Matrix<T>, MatrixError> {
    identity_with(corner, (corner.columns(), 0), one)
}

fn identity_with<T: Copy>(
    corner: &Matrix<T>,
    at: (u32, u32),
    one: T,
) -> Result<Matrix<T>, MatrixError> {
    let size = corner.rows() + corner.columns();
    Matrix::identity(size, one).overlap(&corner.overlay((size, size), at)?)
}
