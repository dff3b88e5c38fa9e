//! The circuit for `low(r) > low(c)`: digits that are looked up, and gates that join them.
//!
//! Each digit has a "greater" wire and an "equal" wire. A gate joins neighbouring spans and
//! leaves its result on the wires of the highest. Each level of gates costs a round.

use std::sync::OnceLock;

use smallvec::{SmallVec, smallvec};

const WIDEST_DIGIT: usize = 8;
const WIDEST_GATE: usize = 8;
const MOST_LEVELS: usize = 10;
/// The dealt terms double with each digit, and beyond this many the keys of one round are smaller.
const MOST_DIGITS_FOR_TERMS: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// From the lowest bits up.
    pub(crate) digits: Vec<Digit>,
    pub(crate) levels: Vec<Level>,
    /// The wires opened, masked, after the last level.
    pub(crate) last_opened: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Digit {
    pub(crate) low: usize,
    pub(crate) width: usize,
}

/// The gates of one round.
#[derive(Debug, Default)]
pub(crate) struct Level {
    pub(crate) gates: Vec<Gate>,
    /// The wires opened, masked, for the gates in turn: first its "equal"s, then its carriers.
    pub(crate) opened: Vec<usize>,
    /// The products of masks that are dealt.
    pub(crate) dealt: usize,
}

/// Multiplies each carrier by the "equal" wires of all higher spans.
#[derive(Debug)]
pub(crate) struct Gate {
    /// How many "equal" wires are factors. They are opened from the highest down.
    pub(crate) equals: usize,
    pub(crate) carriers: Vec<Carrier>,
}

#[derive(Debug)]
pub(crate) struct Carrier {
    /// How many of the gate's "equal" wires it is multiplied by.
    pub(crate) factors: usize,
    pub(crate) output: usize,
    /// Whether the product replaces the output wire, or is added to it.
    pub(crate) replaces: bool,
}

pub(crate) fn greater_wire(digit: usize) -> usize {
    2 * digit
}

pub(crate) fn equal_wire(digit: usize) -> usize {
    2 * digit + 1
}

impl Digit {
    pub(crate) fn thresholds(&self) -> usize {
        (1 << self.width) - 1
    }
}

impl Shape {
    /// For each number of levels that can compare at this width, the shape of the fewest bytes.
    pub(crate) fn with_gates(bits: u32) -> &'static [Shape] {
        static SHAPES: [OnceLock<Vec<Shape>>; 65] = [const { OnceLock::new() }; 65];
        SHAPES[bits as usize].get_or_init(|| {
            let low_bits = bits as usize - 1;
            let search = Search::new(low_bits);
            let possible =
                (0..=MOST_LEVELS).filter(|&levels| search.best[levels][0][low_bits].is_some());
            possible
                .map(|levels| {
                    let mut shape = Shape::default();
                    search.build(&mut shape, levels, false, low_bits);
                    shape.last_opened.push(shape.result_wire());
                    shape
                })
                .collect()
        })
    }

    /// For each number of digits that can compare at this width, a shape without gates.
    pub(crate) fn for_terms(bits: u32) -> &'static [Shape] {
        static SHAPES: [OnceLock<Vec<Shape>>; 65] = [const { OnceLock::new() }; 65];
        SHAPES[bits as usize].get_or_init(|| {
            let low_bits = bits as usize - 1;
            let fewest = low_bits.div_ceil(WIDEST_DIGIT).max(2);
            let most = low_bits.min(MOST_DIGITS_FOR_TERMS);
            (fewest..=most).map(|digits| Shape::even_digits(low_bits, digits)).collect()
        })
    }

    /// Opens every wire from the highest digit down, each "greater" before its "equal".
    fn even_digits(bits: usize, count: usize) -> Shape {
        let low = |digit: usize| digit * bits / count;
        let digit = |digit| Digit { low: low(digit), width: low(digit + 1) - low(digit) };
        let wires = (0..count).rev().flat_map(|digit| [greater_wire(digit), equal_wire(digit)]);
        Shape {
            digits: (0..count).map(digit).collect(),
            levels: Vec::new(),
            // The lowest digit is never asked whether it is equal.
            last_opened: wires.take(2 * count - 1).collect(),
        }
    }

    /// The wires opened for a level, or after the last one.
    pub(crate) fn opened_at(&self, level: usize) -> &[usize] {
        self.levels.get(level).map_or(&self.last_opened, |level| &level.opened)
    }

    pub(crate) fn gate_products(&self) -> usize {
        self.levels.iter().map(|level| level.dealt).sum()
    }

    pub(crate) fn thresholds(&self) -> usize {
        self.digits.iter().map(Digit::thresholds).sum()
    }

    pub(crate) fn result_wire(&self) -> usize {
        greater_wire(self.digits.len() - 1)
    }

    /// The most planes that a digit or a gate needs for its tables.
    pub(crate) fn table_planes(&self) -> usize {
        let digits = self.digits.iter().map(|digit| digit.width);
        let gates = self.levels.iter().flat_map(|level| &level.gates).map(|gate| gate.equals + 1);
        1 << digits.chain(gates).max().unwrap_or(0)
    }

    /// Joins spans, given by their highest digits from the lowest span up.
    fn add_gate(&mut self, level: usize, spans: &[usize], needs_equal: bool) {
        if self.levels.len() <= level {
            self.levels.resize_with(level + 1, Level::default);
        }
        let level = &mut self.levels[level];
        let equals = spans.len() - 1;
        let top = spans[spans.len() - 1];
        level.opened.extend(spans[1..].iter().rev().map(|&span| equal_wire(span)));
        let mut carriers = Vec::new();
        for (below, &span) in spans[..equals].iter().enumerate() {
            level.opened.push(greater_wire(span));
            let output = greater_wire(top);
            carriers.push(Carrier { factors: equals - below, output, replaces: false });
        }
        if needs_equal {
            level.opened.push(equal_wire(spans[0]));
            carriers.push(Carrier { factors: equals, output: equal_wire(top), replaces: true });
        }
        level.dealt += dealt_for_gate(equals, needs_equal);
        level.gates.push(Gate { equals, carriers });
    }
}

fn dealt_for_gate(equals: usize, needs_equal: bool) -> usize {
    let subsets = |factors: usize| (1 << factors) - 1;
    let carriers: usize = (1..=equals).map(subsets).sum();
    subsets(equals) - equals + carriers + usize::from(needs_equal) * subsets(equals)
}

/// The bits sent for a span, and the widths of its parts from the lowest up; none for a digit.
type Split = (usize, Parts);
/// The search makes thousands of these, and none is longer than a gate is wide.
type Parts = SmallVec<[u8; WIDEST_GATE]>;

/// Dynamic programming over the levels allowed, whether "equal" is needed, and the span's bits.
struct Search {
    best: Vec<[Vec<Option<Split>>; 2]>,
}

impl Search {
    fn new(bits: usize) -> Self {
        let digit =
            |width| (1..=WIDEST_DIGIT).contains(&width).then(|| ((1 << width) - 1, Parts::new()));
        let digits: Vec<_> = (0..=bits).map(digit).collect();
        let mut best = vec![[digits.clone(), digits]];
        for below in 0..MOST_LEVELS {
            best.push([false, true].map(|needs_equal| Self::deepen(&best[below], needs_equal)));
        }
        Search { best }
    }

    fn deepen(below: &[Vec<Option<Split>>; 2], needs_equal: bool) -> Vec<Option<Split>> {
        let improve = |slot: &mut Option<Split>, cost: usize, parts: &dyn Fn() -> Parts| {
            if slot.as_ref().is_none_or(|old| cost < old.0) {
                *slot = Some((cost, parts()));
            }
        };
        // A span may also do without this level.
        let mut best = below[usize::from(needs_equal)].clone();
        // `rows[bits]` is the cheapest row of parts that covers so many bits. It starts with the
        // lowest part alone, and each turn of the loop adds one, whose "equal" is always needed.
        let lowest = |(width, split): (usize, &Option<Split>)| {
            Some((split.as_ref()?.0, smallvec![width as u8]))
        };
        let mut rows: Vec<Option<Split>> = best.iter().enumerate().map(lowest).collect();
        for equals in 1..WIDEST_GATE {
            let mut longer = vec![None; rows.len()];
            for (covered, row) in rows.iter().enumerate() {
                let Some((cost, parts)) = row else { continue };
                for (width, (slot, part)) in longer[covered..].iter_mut().zip(&below[1]).enumerate()
                {
                    if let Some((more, _)) = part {
                        improve(slot, cost + more, &|| {
                            let mut longer = Parts::from_slice(parts);
                            longer.push(width as u8);
                            longer
                        });
                    }
                }
            }
            rows = longer;
            // Both holders send each opened wire; the dealer sends each product once.
            let opened = 2 * equals + usize::from(needs_equal);
            let gate = 2 * opened + dealt_for_gate(equals, needs_equal);
            for (slot, row) in best.iter_mut().zip(&rows) {
                if let Some((cost, parts)) = row {
                    improve(slot, cost + gate, &|| parts.clone());
                }
            }
        }
        best
    }

    /// Appends the next `bits` to the shape, and returns the levels that they take.
    fn build(&self, shape: &mut Shape, levels: usize, needs_equal: bool, bits: usize) -> usize {
        let split = self.best[levels][usize::from(needs_equal)][bits].as_ref();
        let parts = split.map_or(&[][..], |(_, parts)| parts);
        if parts.is_empty() {
            let low = shape.digits.last().map_or(0, |digit| digit.low + digit.width);
            shape.digits.push(Digit { low, width: bits });
            return 0;
        }
        let mut level = 0;
        let mut spans = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            level = level.max(self.build(shape, levels - 1, needs_equal || index > 0, part.into()));
            spans.push(shape.digits.len() - 1);
        }
        shape.add_gate(level, &spans, needs_equal);
        level + 1
    }
}
