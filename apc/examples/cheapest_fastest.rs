//! A semiring of one's own: the cheapest among the fastest routes.

use hushpath_apc::abb::{BlackBox, Error};
use hushpath_apc::semiring::{Extent, Semiring, Unfit, constant, laws};
use hushpath_apc::{Session, Topology};

const MOST_MINUTES: u64 = 600;
const MOST_CENTS: u64 = 5000;

/// A value is `[minutes, cents]`.
#[derive(Clone)]
struct CheapestFastest {
    extent: Extent,
    /// More minutes than any path takes, and more cents than any two cost.
    never: u64,
    fortune: u64,
    bits: u32,
}

impl CheapestFastest {
    fn new(extent: Extent) -> Result<Self, Unfit> {
        let never = extent.vertices() * MOST_MINUTES;
        let fortune = 2 * extent.vertices() * MOST_CENTS;
        let slowest = u128::from(never + extent.hops() * MOST_MINUTES + 1);
        Ok(Self { extent, never, fortune, bits: extent.ring_bits(slowest * u128::from(fortune))? })
    }
}

impl Semiring<2> for CheapestFastest {
    type Weight = [u64; 2];
    type Answer = Option<[u64; 2]>;

    fn extent(&self) -> Extent {
        self.extent
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn zero(&self) -> [u64; 2] {
        [self.never, 0]
    }

    fn one(&self) -> [u64; 2] {
        [0, 0]
    }

    fn encode(&self, arc: [u64; 2]) -> Result<[u64; 2], Unfit> {
        (arc[0] <= MOST_MINUTES && arc[1] <= MOST_CENTS).then_some(arc).ok_or(Unfit::OverMaximum)
    }

    fn decode(&self, value: [u64; 2]) -> Option<[u64; 2]> {
        (value[0] < self.never).then_some(value)
    }

    /// `a + b` is `b`, plus `a - b` where `a` is better.
    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        a: &mut [[B::Word; 2]],
        b: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        for (a, b) in a.iter_mut().zip(b) {
            *a = [a[0] - b[0], a[1] - b[1]];
        }
        let tests: Vec<_> =
            a.iter().map(|&[minutes, cents]| minutes * self.fortune + cents).collect();
        abb.keep_if_negative(&tests, self.bits, a.as_flattened_mut())?;
        abb.add(a.as_flattened_mut(), b.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        a: &mut [[B::Word; 2]],
        b: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        abb.add(a.as_flattened_mut(), b.as_flattened())
    }

    /// Makes every "never" alike, so that it says nothing about the weights.
    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 2]]) -> Result<(), Error> {
        self.add(abb, values, &vec![constant(abb, self.zero()); values.len()])
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples = [[0, 0], [10, 300], [10, 250], [0, MOST_CENTS], [MOST_MINUTES, MOST_CENTS]];
    laws::check(&CheapestFastest::new(laws::extent())?, samples)?;

    // Two ways take 30 minutes to vertex 3, and a free one takes longer. Nothing leads to 4.
    let map = Topology::directed(5, [(0, 1), (1, 3), (0, 2), (2, 3), (0, 3)])?;
    let arcs = [[10, 400], [20, 100], [15, 150], [15, 200], [45, 0]];
    let semiring = CheapestFastest::new(map.extent())?;
    let mut session = Session::new(map, semiring, arcs)?;
    let answers = session.pairs(&[[0, 3], [0, 4]])?;
    println!("{answers:?}");
    assert_eq!(answers, [Some([30, 350]), None]);
    Ok(())
}

#[test]
fn it_keeps_the_laws_and_finds_the_route() {
    main().unwrap();
}
