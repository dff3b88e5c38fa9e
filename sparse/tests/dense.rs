//! Every operation against dense arithmetic, in the semiring that counts: its product is
//! interactive, and its sum shows a term that is taken twice.

use hushpath_semiring::abb::{Clear, Plain, Settings};
use hushpath_semiring::{Count, Extent, WeightFormat, constant};
use hushpath_sparse::{Matrix, MatrixError, Triplets};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A distance and a count, or no entry.
type Cell = Option<[u64; 2]>;
type Dense = Vec<Vec<Cell>>;
type Entries = Vec<(u32, u32, [u64; 2])>;

fn plus(a: Cell, b: Cell) -> Cell {
    match (a, b) {
        (Some(a), Some(b)) if a[0] == b[0] => Some([a[0], a[1] + b[1]]),
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}

fn times(a: Cell, b: Cell) -> Cell {
    a.zip(b).map(|(a, b)| [a[0] + b[0], a[1] * b[1]])
}

fn tabulate(rows: u32, columns: u32, cell: impl Fn(usize, usize) -> Cell) -> Dense {
    (0..rows as usize).map(|i| (0..columns as usize).map(|j| cell(i, j)).collect()).collect()
}

fn entries(rows: u32, columns: u32) -> impl Strategy<Value = Entries> {
    prop::collection::vec((0..rows, 0..columns, [1..4u64, 1..5u64]), 0..30)
}

struct Desk {
    abb: Clear,
    count: Count,
}

impl Desk {
    fn new() -> Self {
        let count = Count::new(WeightFormat::up_to(9), Extent::new(9)).unwrap();
        Desk { abb: Clear::new(Settings::new(64)).unwrap(), count }
    }

    fn both(&mut self, rows: u32, columns: u32, entries: &Entries) -> (Matrix<[Plain; 2]>, Dense) {
        let shared = entries.iter().map(|&(i, j, value)| (i, j, constant(&self.abb, value)));
        let sorted = Triplets::new(rows, columns, shared).unwrap().sort();
        let dense = tabulate(rows, columns, |i, j| {
            let here =
                entries.iter().filter(|entry| (entry.0 as usize, entry.1 as usize) == (i, j));
            here.map(|entry| Some(entry.2)).fold(None, plus)
        });
        (sorted.merge(&mut self.abb, &self.count).unwrap(), dense)
    }

    fn read(&self, matrix: &Matrix<[Plain; 2]>) -> Dense {
        assert!(matrix.entries().is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
        tabulate(matrix.rows(), matrix.columns(), |i, j| {
            matrix.get(i as u32, j as u32).map(|value| value.map(|word| self.abb.read(word)))
        })
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn normalisations_and_sum(a in entries(4, 6), b in entries(4, 6)) {
        let mut desk = Desk::new();
        let ((a, dense_a), (b, dense_b)) = (desk.both(4, 6, &a), desk.both(4, 6, &b));
        prop_assert_eq!(&desk.read(&a), &dense_a);
        let sum = a.sum(&mut desk.abb, &desk.count, &b).unwrap();
        prop_assert_eq!(desk.read(&sum), tabulate(4, 6, |i, j| plus(dense_a[i][j], dense_b[i][j])));
    }

    #[test]
    fn products(a in entries(4, 6), b in entries(6, 5)) {
        let mut desk = Desk::new();
        let ((a, dense_a), (b, dense_b)) = (desk.both(4, 6, &a), desk.both(6, 5, &b));
        let cell = |i: usize, j: usize| (0..6).map(|k| times(dense_a[i][k], dense_b[k][j])).fold(None, plus);
        let whole = a.product(&mut desk.abb, &desk.count, &b).unwrap();
        prop_assert_eq!(desk.read(&whole), tabulate(4, 5, cell));

        let lower = tabulate(4, 5, |i, j| cell(i, j).filter(|_| i > j));
        let part = a.product_where(&mut desk.abb, &desk.count, &b, |i, j| i > j).unwrap();
        prop_assert_eq!(&desk.read(&part), &lower);
        prop_assert_eq!(desk.read(&whole.filter(|i, j| i > j)), lower);
    }

    #[test]
    fn cutting_and_joining(a in entries(5, 7), top in 0..=5u32, left in 0..=7u32) {
        let mut desk = Desk::new();
        let (a, dense) = desk.both(5, 7, &a);
        prop_assert_eq!(desk.read(&a.transpose()), tabulate(7, 5, |i, j| dense[j][i]));
        let corner = tabulate(5 - top, 7 - left, |i, j| dense[top as usize + i][left as usize + j]);
        prop_assert_eq!(desk.read(&a.slice(top..5, left..7).unwrap()), corner);

        let quarters = [(top..5, left..7), (0..top, 0..left), (top..5, 0..left), (0..top, left..7)];
        let joined = quarters.into_iter().map(|(rows, columns)| {
            let at = (rows.start, columns.start);
            a.slice(rows, columns).unwrap().overlay((5, 7), at).unwrap()
        });
        prop_assert_eq!(desk.read(&joined.reduce(|a, b| a.overlap(&b).unwrap()).unwrap()), dense);
    }
}

#[test]
fn misfits_are_refused() {
    let mut desk = Desk::new();
    let (a, _) = desk.both(2, 3, &vec![(1, 2, [1, 1])]);
    assert!(matches!(Triplets::new(2, 3, [(2, 0, ())]), Err(MatrixError::Outside { .. })));
    assert!(matches!(a.slice(0..3, 0..3), Err(MatrixError::Outside { .. })));
    assert!(matches!(a.overlay((3, 3), (u32::MAX, 0)), Err(MatrixError::Outside { .. })));
    assert!(matches!(a.overlap(&a), Err(MatrixError::Repeated { row: 1, column: 2, .. })));
    assert!(matches!(a.overlap(&a.transpose()), Err(MatrixError::Shape { .. })));
    assert!(matches!(a.product(&mut desk.abb, &desk.count, &a), Err(MatrixError::Shape { .. })));
}
