//! The laws that the path algorithms rely on, as a test for any semiring.
//!
//! ```
//! use hushpath_semiring::{Bottleneck, Weight, WeightFormat, laws};
//!
//! let widest = Bottleneck::widest(WeightFormat::up_to(9), laws::extent())?;
//! laws::check(&widest, [0, 4, 9].map(Weight::Open))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hushpath_abb::{BlackBox, Error, Job, Local, Outbox};

use crate::{Extent, Semiring, Unfit, as_values, constant, encode_all};

/// How a semiring fell short.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The two sides of a law finish as different words.
    #[error("{law} fails for a, b, c = {operands:?}: the sides finish as {sides:?}")]
    #[non_exhaustive]
    Law {
        /// The law, with `+` for the sum and `*` for the product.
        law: &'static str,
        /// The encoded operands.
        operands: [Box<[u64]>; 3],
        /// The finished words of each side.
        sides: [Box<[u64]>; 2],
    },
    /// Results change when the ring is widened.
    #[error("{law} gives other results in a wider ring, so bits() is too small")]
    #[non_exhaustive]
    Overflow {
        /// The law in which it showed.
        law: &'static str,
    },
    /// The semiring refused a sample, or was not made for [`extent`].
    #[error(transparent)]
    Unfit(#[from] Unfit),
    /// The semiring misused the black box.
    #[error(transparent)]
    BlackBox(#[from] Error),
}

/// The extent to make the semiring for. Add `without_cycles` if it needs an acyclic graph, and
/// `with_hidden_ends` to check it for hidden pairs too.
pub fn extent() -> Extent {
    Extent::new(4).with_hops(3).with_hidden_starts()
}

/// Checks each law on all triples of `samples`, under the real protocol.
///
/// The sides must agree word for word once finished, so a zero that leaks its history fails too.
/// Give a handful of samples, with ties and the extreme weights among them.
///
/// # Errors
/// The first law that fails or overflows. Also if the semiring was not made for [`extent`], refuses
/// a sample, or misuses the black box.
pub fn check<const N: usize, S: Semiring<N>>(
    semiring: &S,
    samples: impl IntoIterator<Item = S::Weight>,
) -> Result<(), Violation> {
    let acyclic = semiring.extent().is_acyclic();
    semiring.extent().check_covers(extent().without_cycles())?;
    let words = encode_all(semiring, samples)?;
    let samples = words.as_chunks::<N>().0;
    let pairs = || samples.iter().flat_map(|a| samples.iter().map(move |b| (*a, *b)));
    let triples: Vec<_> =
        pairs().flat_map(|(a, b)| samples.iter().map(move |c| [a, b, *c])).collect();
    let inputs: Vec<_> =
        (0..3).flat_map(|i| triples.iter().flat_map(move |triple| triple[i])).collect();

    let for_cycles = (!acyclic).then_some(&CYCLES_ADD_NOTHING);
    let for_hidden_ends = semiring.extent().has_hidden_ends().then_some(&ZEROS_MEET);
    for &(law, sides) in LAWS.iter().chain(for_cycles).chain(for_hidden_ends) {
        let job = Sides::<S, N> { semiring, sides };
        let opened = Local::new(semiring.bits()).run(&job, &inputs)?.0;
        if opened != Local::new(64).run(&job, &inputs)?.0 {
            return Err(Violation::Overflow { law });
        }
        let (left, right) = opened.as_chunks::<N>().0.split_at(triples.len());
        if let Some(at) = (0..triples.len()).find(|&at| left[at] != right[at]) {
            let operands = triples[at].map(Box::from);
            let sides = [left[at], right[at]].map(Box::from);
            return Err(Violation::Law { law, operands, sides });
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Formula {
    A,
    B,
    C,
    Zero,
    One,
    Sum(&'static Formula, &'static Formula),
    Product(&'static Formula, &'static Formula),
    /// The product of `a` and `b` by the local shortcut, where there is one.
    LocalProduct,
    /// The sum of all three by `add_wide`.
    WideSum,
}

use Formula::{A, B, C, LocalProduct, One, Product, Sum, WideSum, Zero};

type Law = (&'static str, [Formula; 2]);

const LAWS: &[Law] = &[
    ("a + b = b + a", [Sum(&A, &B), Sum(&B, &A)]),
    ("(a + b) + c = a + (b + c)", [Sum(&Sum(&A, &B), &C), Sum(&A, &Sum(&B, &C))]),
    ("a * b * c + 0 = a * b * c", [Sum(&CHAIN, &Zero), CHAIN]),
    ("(a * b) * c = a * (b * c)", [CHAIN, Product(&A, &Product(&B, &C))]),
    ("a * 1 = 1 * a", [Product(&A, &One), Product(&One, &A)]),
    ("1 * a = a", [Product(&One, &A), A]),
    ("0 * a * b = 0", [Product(&Product(&Zero, &A), &B), Zero]),
    ("0 * a * b * c + a = a", [Sum(&Product(&Zero, &CHAIN), &A), A]),
    ("a * b = b * a", [Product(&A, &B), Product(&B, &A)]),
    (
        "a * (b + c) = a * b + a * c",
        [Product(&A, &Sum(&B, &C)), Sum(&Product(&A, &B), &Product(&A, &C))],
    ),
    ("multiply_locally = multiply", [LocalProduct, Product(&A, &B)]),
    ("add_wide = add", [WideSum, Sum(&Sum(&A, &B), &C)]),
];
const CHAIN: Formula = Product(&Product(&A, &B), &C);
const CYCLES_ADD_NOTHING: Law = ("1 + a * b = 1", [Sum(&One, &Product(&A, &B)), One]);
const ZEROS_MEET: Law = ("0 * 0 + a = a", [Sum(&Product(&Zero, &Zero), &A), A]);

struct Sides<'a, S, const N: usize> {
    semiring: &'a S,
    sides: [Formula; 2],
}

impl<S: Semiring<N>, const N: usize> Job for Sides<'_, S, N> {
    type Error = Error;

    fn run<X: BlackBox>(
        &self,
        abb: &mut X,
        inputs: &[X::Word],
        outbox: &mut Outbox<X>,
    ) -> Result<(), Error> {
        let count = inputs.len() / N / 3;
        let values = as_values(inputs, 3 * count)?;
        for side in &self.sides {
            let mut result =
                self.evaluate(abb, side, [0, 1, 2].map(|i| &values[i * count..][..count]))?;
            self.semiring.finish(abb, &mut result)?;
            outbox.deliver(abb, result.as_flattened())?;
        }
        Ok(())
    }
}

impl<S: Semiring<N>, const N: usize> Sides<'_, S, N> {
    fn evaluate<X: BlackBox>(
        &self,
        abb: &mut X,
        formula: &Formula,
        operands @ [a, b, c]: [&[[X::Word; N]]; 3],
    ) -> Result<Vec<[X::Word; N]>, Error> {
        let semiring = self.semiring;
        Ok(match formula {
            A => a.to_vec(),
            B => b.to_vec(),
            C => c.to_vec(),
            Zero => vec![constant(abb, semiring.zero()); a.len()],
            One => vec![constant(abb, semiring.one()); a.len()],
            Sum(left, right) | Product(left, right) => {
                let mut left = self.evaluate(abb, left, operands)?;
                let right = self.evaluate(abb, right, operands)?;
                match formula {
                    Sum(..) => semiring.add(abb, &mut left, &right)?,
                    _ => semiring.multiply(abb, &mut left, &right)?,
                }
                left
            }
            LocalProduct => {
                match a.iter().zip(b).map(|(&a, &b)| semiring.multiply_locally(a, b)).collect() {
                    Some(products) => products,
                    None => self.evaluate(abb, &Product(&A, &B), operands)?,
                }
            }
            WideSum => {
                let terms: Vec<_> = (0..a.len()).flat_map(|i| [a[i], b[i], c[i]]).collect();
                semiring.add_wide(abb, &terms, &vec![3; a.len()])?
            }
        })
    }
}
