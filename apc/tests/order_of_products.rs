//! A backward solve must still multiply each path's arcs from its source to its target.

use hushpath_apc::abb::{BlackBox, Error};
use hushpath_apc::semiring::{Extent, Semiring, Unfit};
use hushpath_apc::{Plan, Session, Targets, Topology};

/// The maps `x -> a x + b` as the matrices `[a b; 0 paths]`, whose product does not commute.
#[derive(Clone)]
struct Affine(Extent);

impl Semiring<3> for Affine {
    type Weight = [u64; 2];
    type Answer = [u64; 3];

    fn extent(&self) -> Extent {
        self.0
    }

    fn bits(&self) -> u32 {
        40
    }

    fn zero(&self) -> [u64; 3] {
        [0; 3]
    }

    fn one(&self) -> [u64; 3] {
        [1, 0, 1]
    }

    fn encode(&self, [a, b]: [u64; 2]) -> Result<[u64; 3], Unfit> {
        Ok([a, b, 1])
    }

    fn decode(&self, value: [u64; 3]) -> [u64; 3] {
        value
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 3]],
        terms: &[[B::Word; 3]],
    ) -> Result<(), Error> {
        abb.add(sums.as_flattened_mut(), terms.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 3]],
        steps: &[[B::Word; 3]],
    ) -> Result<(), Error> {
        let mut left: Vec<_> = paths.iter().map(|&[a, b, count]| [a, a, b, count]).collect();
        let right: Vec<_> = steps.iter().map(|&[a, b, count]| [a, b, count, count]).collect();
        abb.multiply(left.as_flattened_mut(), right.as_flattened())?;
        for (path, [a, first, second, count]) in paths.iter_mut().zip(left) {
            *path = [a, first + second, count];
        }
        Ok(())
    }
}

#[test]
fn paths_to_one_target_keep_the_order_of_their_arcs() {
    let plan = Plan::new(Topology::directed(9, (0..8).map(|vertex| (vertex, vertex + 1))).unwrap());
    let plan = plan.unwrap();
    let sources: Vec<_> = (0..9).collect();
    let table = plan.table(&sources, Targets::Only(&[8])).unwrap();
    let digits = table.run_locally(&Affine(table.extent()), (1..=8).map(|digit| [10, digit]));
    // The first arc's digit comes out lowest.
    let right = (0..9).map(|from| [10u64.pow(8 - from), 87_654_321 / 10u64.pow(from), 1]);
    let right: Vec<_> = right.collect();
    assert_eq!(digits.unwrap(), right);

    let map = plan.topology().clone();
    let affine = Affine(map.extent());
    let mut session = Session::new(map, affine, (1..=8).map(|digit| [10, digit])).unwrap();
    assert_eq!(session.table(&sources, Targets::Only(&[8])).unwrap(), right);
    assert_eq!(session.distance(0, 8).unwrap(), right[0]);
}
