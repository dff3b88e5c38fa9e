//! Gives each id a provisional code while reading, and its final index at the end.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::decimal::parse_count;
use crate::ids::{OrderedSet, plain_integer};
use crate::{Cause, Decimal, VertexIds, Warning, limits};

/// Integers below this are their own code and cost one bit, with no hashing.
const FIRST_LARGE: u32 = 1 << 26;
const FIRST_TEXT: u32 = 1 << 31;

/// What spreadsheets, databases and pandas write for no value. As a vertex, each would join arcs
/// that have nothing in common.
pub(crate) const MISSING: [&str; 14] = [
    "#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "n/a", "N/A", "NaN", "nan",
    "<NA>", "NULL", "\\N",
];

/// A provisional code. Equal ids have equal codes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Vertex(pub(super) u32);

#[derive(Default)]
pub(crate) struct Vertices {
    /// With a declared range, a code is already the index.
    declared: Option<u32>,
    small: Vec<u64>,
    /// Each large integer, with how many came before it.
    large: HashMap<u64, u32>,
    texts: OrderedSet<Box<str>>,
}

impl Vertices {
    /// Declares that the ids are 1 to `count`. No id may have been added.
    pub fn declare(&mut self, count: u64) -> Result<(), Cause> {
        limits::VERTICES.check(count)?;
        self.declared = Some(count as u32);
        Ok(())
    }

    #[inline]
    pub fn add(&mut self, id: &str) -> Result<Vertex, Cause> {
        match (plain_integer(id), self.declared) {
            (Some(number), _) => self.add_integer(number),
            (None, None) => self.add_text(id),
            (None, Some(count)) => parse_count(id)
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
            limits::VERTICES.check(self.large.len() as u64)?;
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
        let index = match self.texts.get_index_of(id) {
            Some(index) => index,
            None if id.is_empty() => return Err(Cause::EmptyId),
            None if MISSING.contains(&id) => return Err(Cause::MissingId { id: id.to_owned() }),
            None => self.texts.insert_full(id.into()).0,
        };
        limits::VERTICES.check(self.texts.len() as u64)?;
        Ok(Vertex(FIRST_TEXT + index as u32))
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

    fn has_number(&self, number: u64) -> bool {
        let word = usize::try_from(number / 64).ok().and_then(|word| self.small.get(word));
        word.is_some_and(|word| word >> (number % 64) & 1 == 1) || self.large.contains_key(&number)
    }

    /// Makes `7.0` the vertex `7`, if the file has both and no other kind of id. pandas writes a
    /// column of integers so once it has held a gap.
    pub(super) fn merge_floats(
        &mut self,
        arcs: &mut [(u32, u32)],
    ) -> Result<Option<Warning>, Cause> {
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
        for arc in arcs {
            *arc = (recode(arc.0), recode(arc.1));
        }
        Ok(Some(Warning::MergedIds { id }))
    }

    /// Signs that ids were damaged before they got here.
    pub(super) fn warnings(&self, guessed_encoding: bool) -> impl Iterator<Item = Warning> {
        let find =
            |test: fn(&str) -> bool| self.texts.iter().find(|id| test(id)).map(|id| id.to_string());
        let foreign = find(|id| !id.is_ascii()).filter(|_| guessed_encoding);
        let rounded =
            find(|id| id.contains("E+") && id.replace(',', ".").parse::<Decimal>().is_ok());
        let foreign = foreign.map(|id| Warning::GuessedEncoding { id });
        let is_stray = self.texts.len() == 1 && self.count_below(u64::MAX) > 2;
        let stray = is_stray.then(|| Warning::StrayId { id: self.texts[0].to_string() });
        [
            foreign,
            rounded.map(|id| Warning::RoundedId { id }).or_else(|| self.similar_ids()).or(stray),
        ]
        .into_iter()
        .flatten()
    }

    fn similar_ids(&self) -> Option<Warning> {
        let mut folded = HashMap::default();
        self.texts.iter().find_map(|id| {
            let whole = id.parse::<Decimal>().ok().filter(|number| number.decimals() == 0);
            let first = match whole.and_then(|number| number.to_units(0)) {
                Some(number) if self.has_number(number) => number.to_string(),
                _ if id.is_ascii() && !id.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                    return None;
                }
                _ => {
                    // Composed and decomposed accents, and full-width letters, look alike too.
                    let lower = if id.is_ascii() {
                        id.to_lowercase()
                    } else {
                        id.nfkc().collect::<String>().to_lowercase()
                    };
                    if *lower == **id {
                        return None;
                    }
                    self.texts.get(&*lower).or_else(|| folded.insert(lower, id))?.to_string()
                }
            };
            (*first != **id).then(|| Warning::SimilarIds { first, second: id.to_string() })
        })
    }

    /// Replaces the codes in `arcs` with indices: integers ascending, then texts.
    pub(super) fn number(self, arcs: &mut [(u32, u32)]) -> Result<VertexIds, Cause> {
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
        for arc in arcs {
            *arc = (index(arc.0), index(arc.1));
        }
        Ok(VertexIds::numbers_then_texts(numbers, self.texts))
    }
}
