//! The paper's Algorithm 2: Floyd-Warshall on all blocks of a block-diagonal matrix at once.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Semiring, constant};
use hushpath_sparse::{Matrix, MatrixError, Triplets};

use super::algebra::{Algebra, Sparse, is_stored};

/// One block in dense form. A cell without any walk yet is `None`, and everyone knows it.
struct DenseBlock<T> {
    start: u32,
    size: usize,
    symmetric: bool,
    cells: Vec<Option<T>>,
}

impl<B: BlackBox, S: Semiring<N>, const N: usize> Algebra<'_, B, S, N> {
    /// X*, identity included. This is Block-Diagonal-Matrix-inv in the paper.
    pub(super) fn block_diagonal_closure(
        &mut self,
        x: &Sparse<B, N>,
        block_sizes: &[usize],
    ) -> Result<Sparse<B, N>, MatrixError> {
        let mut blocks = Vec::new();
        let mut start = 0;
        for &size in block_sizes {
            let span = start..start + size as u32;
            blocks.push(DenseBlock::new(
                &x.slice(span.clone(), span.clone())?,
                start,
                self.symmetric,
            ));
            start = span.end;
        }
        // With the largest first, those that still have a pivot are a prefix.
        blocks.sort_by_key(|block| std::cmp::Reverse(block.size));
        for pivot in 0..blocks.first().map_or(0, |largest| largest.size) {
            let unfinished = blocks.partition_point(|block| block.size > pivot);
            self.pass_through(&mut blocks[..unfinished], pivot)?;
        }
        let walks = Triplets::new(start, start, blocks.iter().flat_map(DenseBlock::entries))?;
        let identity = Matrix::identity(start, constant(self.abb, self.semiring.one()));
        walks.sort().distinct()?.overlap(&identity)
    }

    /// Adds to every cell the walks through its block's `pivot`. The pivot's own row and column
    /// could gain only cycles, so they stay as they are and no walk is summed twice.
    fn pass_through(
        &mut self,
        blocks: &mut [DenseBlock<[B::Word; N]>],
        pivot: usize,
    ) -> Result<(), MatrixError> {
        let mut places = Vec::new();
        let mut walks = Vec::new();
        let mut steps = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let onward: Vec<_> =
                (0..block.size).filter_map(|to| Some((to, block.get(pivot, to)?))).collect();
            for from in 0..block.size {
                let Some(walk) = block.get(from, pivot) else { continue };
                for &(to, step) in onward.iter().filter(|to| is_stored(self.symmetric, from, to.0))
                {
                    places.push((index, from * block.size + to));
                    walks.push(walk);
                    steps.push(step);
                }
            }
        }
        self.semiring.multiply(self.abb, &mut walks, &steps)?;

        let mut contested = Vec::new();
        let mut sums = Vec::new();
        let mut terms = Vec::new();
        for ((index, cell), walk) in places.into_iter().zip(walks) {
            if let Some(known) = blocks[index].cells[cell].replace(walk) {
                contested.push((index, cell));
                sums.push(known);
                terms.push(walk);
            }
        }
        self.semiring.add(self.abb, &mut sums, &terms)?;
        for ((index, cell), sum) in contested.into_iter().zip(sums) {
            blocks[index].cells[cell] = Some(sum);
        }
        Ok(())
    }
}

impl<T: Copy> DenseBlock<T> {
    /// sparse-to-dense in the paper.
    fn new(matrix: &Matrix<T>, start: u32, symmetric: bool) -> Self {
        let size = matrix.rows() as usize;
        let mut cells = vec![None; size * size];
        for (row, column, value) in matrix.entries() {
            cells[row as usize * size + column as usize] = Some(value);
        }
        DenseBlock { start, size, symmetric, cells }
    }

    fn get(&self, row: usize, column: usize) -> Option<T> {
        let mirrored = self.symmetric && row < column;
        self.cells[if mirrored { column * self.size + row } else { row * self.size + column }]
    }

    /// dense-to-sparse and overlay in the paper. A symmetric block gives both of its halves.
    fn entries(&self) -> impl Iterator<Item = (u32, u32, T)> {
        (0..self.cells.len()).filter_map(|cell| {
            let row = cell / self.size;
            let column = cell % self.size;
            Some((self.start + row as u32, self.start + column as u32, self.get(row, column)?))
        })
    }
}
