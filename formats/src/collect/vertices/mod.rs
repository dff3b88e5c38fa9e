//! Gives each id a provisional code while reading, and its final index at the end.

mod damage;

use foldhash::HashMap;

use crate::decimal::parse_count;
use crate::ids::OrderedSet;
use crate::limits::Allowance;
use crate::whole::plain_integer;
use crate::whole::{Scientific, whole_number};
use crate::{Cause, VertexIds, Warning, limits};

/// Integers below this are their own code and cost one bit, with no hashing.
const FIRST_LARGE: u32 = 1 << 26;
const FIRST_TEXT: u32 = 1 << 31;

/// About what planning spends on a vertex, even one without arcs.
const VERTEX_BYTES: u64 = 100;
/// What a hashed id takes beside its text, with the slack of a growing table.
const HASHED_BYTES: u64 = 50;

/// What spreadsheets, databases and pandas write for no value. As a vertex, each would join arcs
/// that have nothing in common.
pub(crate) const MISSING: [&str; 14] = [
    "#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "n/a", "N/A", "NaN", "nan",
    "<NA>", "NULL", "\\N",
];

/// A provisional code. Equal ids have equal codes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Vertex(pub(super) u32);

/// Every place that holds a code.
pub(super) struct Codes<'a> {
    pub arcs: &'a mut [(u32, u32)],
    pub names: &'a mut [(u32, String)],
}

impl Codes<'_> {
    fn replace(self, recode: impl Fn(u32) -> u32) {
        for arc in self.arcs {
            *arc = (recode(arc.0), recode(arc.1));
        }
        for (code, _) in self.names {
            *code = recode(*code);
        }
    }
}

#[derive(Default)]
pub(crate) struct Vertices {
    /// With a declared range, a code is already the index.
    declared: Option<u32>,
    small: Vec<u64>,
    /// Each large integer, with how many came before it.
    large: HashMap<u64, u32>,
    texts: OrderedSet<Box<str>>,
    memory: Allowance,
    bytes: u64,
    /// Ids that a program hands over are never a float's spelling of another.
    pub keeps_spelling: bool,
    /// The first number that was read from a spelling which may have lost digits.
    rounded: Option<String>,
}

impl Vertices {
    pub fn new(memory: Allowance) -> Self {
        Self { memory, ..Self::default() }
    }

    /// About how much memory the vertices need.
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    fn spend(&mut self, bytes: u64) -> Result<(), Cause> {
        self.bytes += bytes;
        self.memory.check(self.bytes)
    }

    /// Declares that the ids are 1 to `count`. No id may have been added.
    pub fn declare(&mut self, count: u64) -> Result<(), Cause> {
        limits::VERTICES.check(count)?;
        self.declared = Some(count as u32);
        self.spend(count * VERTEX_BYTES)
    }

    /// Adds `count` integer ids from `first` on, which a header has declared.
    pub fn add_range(&mut self, first: u64, count: u64) -> Result<(), Cause> {
        limits::VERTICES.check(count)?;
        self.spend(count * VERTEX_BYTES)?;
        for id in first..first + count {
            self.add_integer(id)?;
        }
        Ok(())
    }

    #[inline]
    pub fn add(&mut self, id: &str) -> Result<Vertex, Cause> {
        match (plain_integer(id), self.declared) {
            (Some(number), _) => self.add_integer(number),
            (None, None) => self.add_text(id),
            (None, Some(count)) => parse_count(id)
                .or_else(|| Some(Scientific::parse(id)?.number))
                .and_then(|padded| self.add_integer(padded).ok())
                .ok_or_else(|| Cause::VertexOutOfRange { id: id.to_owned(), count }),
        }
    }

    #[inline]
    pub fn add_integer(&mut self, number: u64) -> Result<Vertex, Cause> {
        match self.declared {
            None => self.add_undeclared(number),
            Some(count) if (1..=count.into()).contains(&number) => Ok(Vertex(number as u32 - 1)),
            Some(count) => Err(Cause::VertexOutOfRange { id: number.to_string(), count }),
        }
    }

    #[inline]
    fn add_undeclared(&mut self, number: u64) -> Result<Vertex, Cause> {
        if number >= FIRST_LARGE.into() {
            let next = self.large.len() as u32;
            let index = *self.large.entry(number).or_insert(next);
            if index == next {
                limits::VERTICES.check(self.large.len() as u64)?;
                self.spend(VERTEX_BYTES + HASHED_BYTES)?;
            }
            return Ok(Vertex(FIRST_LARGE + index));
        }
        let word = number as usize / 64;
        if word >= self.small.len() {
            self.small.resize(word + 1, 0);
        }
        self.small[word] |= 1 << (number % 64);
        Ok(Vertex(number as u32))
    }

    fn add_text(&mut self, id: &str) -> Result<Vertex, Cause> {
        if let Some(index) = self.texts.get_index_of(id) {
            return Ok(Vertex(FIRST_TEXT + index as u32));
        }
        if let Some(spelled) = Scientific::parse(id).filter(|_| !self.keeps_spelling) {
            if spelled.may_be_rounded && self.rounded.is_none() {
                self.rounded = Some(id.to_owned());
            }
            return self.add_integer(spelled.number);
        }
        if id.is_empty() {
            return Err(Cause::EmptyId);
        }
        if MISSING.contains(&id) {
            return Err(Cause::MissingId { id: id.to_owned() });
        }
        limits::VERTICES.check(self.texts.len() as u64 + 1)?;
        self.spend(VERTEX_BYTES + HASHED_BYTES + id.len() as u64)?;
        Ok(Vertex(FIRST_TEXT + self.texts.insert_full(id.into()).0 as u32))
    }

    /// How many undeclared ids there are.
    pub fn count(&self) -> u64 {
        u64::from(self.count_below(u64::MAX)) + self.texts.len() as u64
    }

    /// Whether every id other than `id` is a number, and there is one.
    pub fn are_numbers_but(&self, id: &str) -> bool {
        let mut others = self.texts.iter().filter(|&other| **other != *id);
        let has_others = self.texts.len() > 1 || self.count_below(u64::MAX) > 0;
        has_others && others.all(|other| whole_number(other).is_some())
    }

    /// The first id of the `count` from 0 or from 1 that take in all ids, if there are such.
    pub fn first_of_range(&self, count: u64) -> Option<u64> {
        let first = u64::from(!self.has_number(0));
        let fits = self.count_below(first.saturating_add(count)) == self.count_below(u64::MAX);
        (fits && self.texts.is_empty()).then_some(first)
    }

    /// How many undeclared integer ids are below `bound`. They will be numbered first.
    pub fn count_below(&self, bound: u64) -> u32 {
        let small = self.small_numbers().take_while(|&number| number < bound).count();
        (small + self.large.keys().filter(|&&number| number < bound).count()) as u32
    }

    fn small_numbers(&self) -> impl Iterator<Item = u64> {
        self.small.iter().zip((0..).step_by(64)).flat_map(|(&word, first)| {
            let bits = std::iter::successors(Some(word), |bits| Some(bits & bits.wrapping_sub(1)));
            bits.take_while(|&bits| bits != 0)
                .map(move |bits| first + u64::from(bits.trailing_zeros()))
        })
    }

    pub fn has_number(&self, number: u64) -> bool {
        let word = usize::try_from(number / 64).ok().and_then(|word| self.small.get(word));
        word.is_some_and(|word| word >> (number % 64) & 1 == 1) || self.large.contains_key(&number)
    }

    /// Makes `7.0` the vertex `7`, if the file has both and no other kind of id. pandas writes a
    /// column of integers so once it has held a gap.
    pub(super) fn merge_floats(&mut self, codes: Codes) -> Result<Option<Warning>, Cause> {
        let whole = self.texts.iter().map(|id| id.strip_suffix(".0").and_then(plain_integer));
        let numbers = whole.collect::<Option<Vec<u64>>>().unwrap_or_default();
        let Some(twin) = numbers.iter().position(|&number| self.has_number(number)) else {
            return Ok(None);
        };
        let id = std::mem::take(&mut self.texts)[twin].to_string();
        let merged = numbers
            .into_iter()
            .map(|number| self.add_integer(number))
            .collect::<Result<Vec<_>, _>>()?;
        let recode =
            |code: u32| code.checked_sub(FIRST_TEXT).map_or(code, |text| merged[text as usize].0);
        codes.replace(recode);
        Ok(Some(Warning::MergedIds { id }))
    }

    /// Replaces the codes with indices: integers ascending, then texts.
    pub(super) fn number(self, codes: Codes) -> Result<VertexIds, Cause> {
        if let Some(count) = self.declared {
            return Ok(VertexIds::one_to(count));
        }
        let mut numbers: Vec<u64> = self.small_numbers().collect();
        limits::VERTICES.check((numbers.len() + self.large.len() + self.texts.len()) as u64)?;
        let mut large: Vec<(u64, u32)> = self.large.into_iter().collect();
        large.sort_unstable_by_key(|&(number, _)| number);
        let mut index_of_large = vec![0; large.len()];
        for (number, code) in large {
            index_of_large[code as usize] = numbers.len() as u32;
            numbers.push(number);
        }
        let running_count =
            |sum: &mut u32, word: &u64| Some(std::mem::replace(sum, *sum + word.count_ones()));
        let before_word: Vec<u32> = self.small.iter().scan(0, running_count).collect();
        let index = |code: u32| match code {
            FIRST_TEXT.. => numbers.len() as u32 + (code - FIRST_TEXT),
            FIRST_LARGE.. => index_of_large[(code - FIRST_LARGE) as usize],
            _ => {
                let word = code as usize / 64;
                before_word[word] + (self.small[word] & ((1 << (code % 64)) - 1)).count_ones()
            }
        };
        codes.replace(index);
        Ok(VertexIds::numbers_then_texts(numbers, self.texts))
    }
}
