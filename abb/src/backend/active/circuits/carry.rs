//! Circuits for the carry out of a sum of two numbers, from few layers to few gates.
//!
//! The places are cut into digits. The carry ripples through each digit, and trees join the
//! digits. A single digit takes one gate a place, and digits of one place take the fewest layers.

use std::ops::Range;
use std::sync::OnceLock;

use crate::Network;
use crate::backend::active::ands::AND_SECONDS;

/// Wire 0 is always clear. The bits of one number follow, then those of the other, then the gates.
pub(super) type Wire = usize;
/// The XOR of two wires.
pub(super) type Sum = [Wire; 2];

const CLEAR: Wire = 0;
const MOST_PLACES: usize = 62;
/// Each round here waits for all three parties to be woken, and not for two.
const WAKING_SECONDS: f64 = 5e-5;

pub(super) struct Carry {
    pub(super) layers: Vec<Vec<Gate>>,
    pub(super) wires: usize,
    pub(super) output: Wire,
}

/// Sets `output` to (`left` AND `right`) XOR `plus`, which an earlier gate of its layer may have set.
pub(super) struct Gate {
    pub(super) left: Sum,
    pub(super) right: Sum,
    pub(super) plus: Wire,
    pub(super) output: Wire,
}

/// What a run of places does with carries. It never both makes one and passes one on.
#[derive(Clone, Copy)]
struct Span {
    makes: Wire,
    /// Left out for the lowest run, which no carry enters.
    passes: Option<Sum>,
}

struct Builder {
    places: usize,
    layers: Vec<Vec<Gate>>,
    /// For each wire, the layers that it waits for.
    depths: Vec<usize>,
}

impl Carry {
    /// Only public figures decide, so all three parties take the same circuit.
    pub(super) fn quickest(places: usize, count: usize, network: Network) -> &'static Carry {
        let gate_seconds = count as f64 * (AND_SECONDS + network.sending_seconds(1.0 / 8.0));
        let seconds = |circuit: &Carry| {
            circuit.layers.len() as f64 * layer_seconds(network)
                + circuit.gates() as f64 * gate_seconds
        };
        let all = Carry::all(places);
        all.iter().min_by(|a, b| seconds(a).total_cmp(&seconds(b))).unwrap_or(&all[0])
    }

    fn all(places: usize) -> &'static [Carry; 7] {
        static ALL: [OnceLock<[Carry; 7]>; MOST_PLACES + 1] = [const { OnceLock::new() }; _];
        ALL[places]
            .get_or_init(|| [1, 2, 3, 4, 8, 16, MOST_PLACES].map(|digit| build(places, digit)))
    }

    fn gates(&self) -> usize {
        self.layers.iter().map(Vec::len).sum()
    }
}

/// About what one more round of gates takes, however few they are.
pub(super) fn layer_seconds(network: Network) -> f64 {
    network.round_seconds() + WAKING_SECONDS
}

fn build(places: usize, digit: usize) -> Carry {
    let mut builder = Builder { places, layers: Vec::new(), depths: vec![0; 1 + 2 * places] };
    let mut spans = Vec::new();
    for start in (0..places).step_by(digit) {
        spans.push(builder.ripple(start..places.min(start + digit)));
    }
    // A gate's `plus` may come from its own layer, so each tree can be a layer deeper than the one
    // below it, and twice as wide.
    let mut below = None;
    let mut rest = &spans[..];
    let mut width = 1;
    while !rest.is_empty() {
        let (digits, above) = rest.split_at(width.min(rest.len()));
        let high = builder.tree(digits);
        below = Some(below.map_or(high, |low| builder.join(low, high)));
        rest = above;
        width *= 2;
    }
    let output = below.map_or(CLEAR, |span| span.makes);
    Carry { layers: builder.layers, wires: builder.depths.len(), output }
}

impl Builder {
    fn ripple(&mut self, places: Range<usize>) -> Span {
        let is_lowest = places.start == 0;
        let mut makes = CLEAR;
        let mut passes = None;
        for place in places {
            let a = 1 + place;
            let b = 1 + self.places + place;
            makes = self.gate([a, makes], [b, makes], makes);
            passes = match passes {
                _ if is_lowest => None,
                None => Some([a, b]),
                Some(below) => Some([self.gate(below, [a, b], CLEAR), CLEAR]),
            };
        }
        Span { makes, passes }
    }

    fn tree(&mut self, digits: &[Span]) -> Span {
        if let [digit] = *digits {
            return digit;
        }
        let (low, high) = digits.split_at(digits.len() / 2);
        let [low, high] = [low, high].map(|half| self.tree(half));
        self.join(low, high)
    }

    fn join(&mut self, low: Span, high: Span) -> Span {
        let through = high.passes.unwrap_or([CLEAR; 2]);
        let makes = self.gate(through, [low.makes, CLEAR], high.makes);
        let passes = low.passes.map(|below| [self.gate(through, below, CLEAR), CLEAR]);
        Span { makes, passes }
    }

    /// Adds a gate to the earliest layer that has its inputs.
    fn gate(&mut self, left: Sum, right: Sum, plus: Wire) -> Wire {
        let factors = left.into_iter().chain(right).map(|wire| self.depths[wire]);
        let layer = factors.fold(self.depths[plus].saturating_sub(1), usize::max);
        if layer == self.layers.len() {
            self.layers.push(Vec::new());
        }
        let output = self.depths.len();
        self.depths.push(layer + 1);
        self.layers[layer].push(Gate { left, right, plus, output });
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primitives::keystream::Key;

    fn carry_of(circuit: &Carry, places: usize, numbers: [u64; 2]) -> u64 {
        let mut wires = vec![0];
        wires.extend(numbers.iter().flat_map(|n| (0..places).map(move |place| n >> place & 1)));
        wires.resize(circuit.wires, 0);
        for layer in &circuit.layers {
            let before = wires.clone();
            let sum = |[a, b]: Sum| before[a] ^ before[b];
            for gate in layer {
                wires[gate.output] = sum(gate.left) & sum(gate.right) ^ wires[gate.plus];
            }
        }
        wires[circuit.output]
    }

    #[test]
    fn every_circuit_gives_the_carry_of_the_sum() {
        let mut insecure = Key::new(&[5; 16].into()).stream();
        for places in 0..=MOST_PLACES {
            let mask = (1 << places) - 1;
            for (shift, &[a, noise]) in insecure.words(128).as_chunks().0.iter().enumerate() {
                // The opposite of a number passes a carry all the way, so the low noise decides.
                let numbers = [a & mask, (!a ^ noise >> shift) & mask];
                let right = (numbers[0] + numbers[1]) >> places;
                for circuit in Carry::all(places) {
                    assert_eq!(carry_of(circuit, places, numbers), right, "{numbers:?}");
                }
            }
        }
    }

    #[test]
    fn a_wide_batch_saves_gates_and_a_slow_link_saves_layers() {
        assert_eq!(Carry::quickest(30, 16_384, Network::default()).gates(), 30);
        assert_eq!(Carry::quickest(30, 16_384, Network::HBHL).layers.len(), 5);
    }
}
