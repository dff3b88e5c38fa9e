//! The semirings of this crate keep the laws, and the law suite catches those that do not.

use hushpath_abb::{BlackBox, Error};
use hushpath_semiring::laws::{self, Violation};
use hushpath_semiring::{
    Answer, Count, Extent, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring,
    decode_all, encode_all,
};

struct KeepsTheLaws(Vec<Weight>);

impl WithSemiring for KeepsTheLaws {
    type Output = Result<(), Violation>;

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Self::Output {
        laws::check(&semiring, self.0)
    }
}

#[test]
fn every_problem_keeps_the_laws() {
    for &problem in Problem::ALL {
        for closable in [false, true] {
            let format = WeightFormat::up_to(100).with_decimals(2).with_closed_arcs(closable);
            let mut samples = [1, 2, 3, 99, 100].map(Weight::Open).to_vec();
            samples.extend(closable.then_some(Weight::Closed));
            samples.extend((problem != Problem::Count).then_some(Weight::Open(0)));
            let extent = if problem == Problem::Longest {
                laws::extent().without_cycles()
            } else {
                laws::extent()
            };
            let outcome = problem.with_semiring(format, extent, KeepsTheLaws(samples)).unwrap();
            assert!(outcome.is_ok(), "{problem}: {outcome:?}");
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    NarrowRing,
    Unclamped,
    Greedy,
}

#[derive(Clone)]
struct Flawed(MinPlus, Flaw);

impl Semiring for Flawed {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.0.extent()
    }

    fn bits(&self) -> u32 {
        self.0.bits() - u32::from(self.1 == Flaw::NarrowRing)
    }

    fn zero(&self) -> [u64; 1] {
        self.0.zero()
    }

    fn one(&self) -> [u64; 1] {
        self.0.one()
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 1], Unfit> {
        self.0.encode(weight)
    }

    fn decode(&self, value: [u64; 1]) -> Answer {
        self.0.decode(value)
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 1]],
        terms: &[[B::Word; 1]],
    ) -> Result<(), Error> {
        if self.1 == Flaw::Greedy { Ok(()) } else { self.0.add(abb, sums, terms) }
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 1]],
        steps: &[[B::Word; 1]],
    ) -> Result<(), Error> {
        self.0.multiply(abb, paths, steps)
    }

    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 1]]) -> Result<(), Error> {
        if self.1 == Flaw::Unclamped { Ok(()) } else { self.0.finish(abb, values) }
    }
}

#[test]
fn the_suite_catches_flaws() {
    let shortest = MinPlus::shortest(WeightFormat::up_to(100), laws::extent()).unwrap();
    let outcome =
        |flaw| laws::check(&Flawed(shortest.clone(), flaw), [0, 7, 100].map(Weight::Open));
    assert!(matches!(outcome(Flaw::NarrowRing), Err(Violation::Overflow { .. })));
    assert!(matches!(outcome(Flaw::Unclamped), Err(Violation::Law { law: "0 * a * b = 0", .. })));
    assert!(matches!(outcome(Flaw::Greedy), Err(Violation::Law { law: "a + b = b + a", .. })));
}

#[test]
fn what_does_not_fit_is_refused() {
    let (format, extent) = (WeightFormat::up_to(10), Extent::new(100));
    assert!(matches!(
        MinPlus::shortest(WeightFormat::up_to(1 << 60), extent),
        Err(Unfit::TooWide { bits: 69, .. })
    ));
    assert_eq!(MinPlus::longest(format, extent).unwrap_err(), Unfit::Cycle);
    let shortest = MinPlus::shortest(format, extent).unwrap();
    assert_eq!(shortest.encode(Weight::Closed), Err(Unfit::Closed));
    let over = encode_all(&shortest, [10, 11].map(Weight::Open)).unwrap_err();
    assert_eq!(
        over.to_string(),
        "arc 1: the weight is over the declared maximum; raise the maximum"
    );
    assert!(MinPlus::reliable(format, extent).unwrap().encode(Weight::Open(2)).is_err());
    assert_eq!(extent.check_covers(extent.with_hidden_starts()), Err(Unfit::Extent));
}

#[test]
fn half_a_value_is_not_decoded() {
    let count = Count::new(WeightFormat::up_to(9), Extent::new(3)).unwrap();
    assert_eq!(decode_all(&count, &[0, 1]).unwrap().len(), 1);
    assert!(decode_all(&count, &[0, 1, 0]).is_err());
}
