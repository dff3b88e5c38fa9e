//! The ids of vertices, as a file spells them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::whole::{plain_integer, whole_number};
use crate::{Cause, ReadError, limits};

/// Keeps the order of insertion. The hash is seeded at random, against crafted collisions.
pub(crate) type OrderedSet<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// The id of each vertex. Cloning is cheap.
///
/// In a graph that was read, plain integers come first, ascending; other ids follow in the order
/// in which the file first has them. [Names](crate::ReadOptions::vertex_names) keep that order.
#[derive(Clone, Debug)]
pub struct VertexIds(Store);

#[derive(Clone, Debug)]
enum Store {
    Range { first: u64, count: u32 },
    Ascending(Arc<Vec<u64>>),
    Texts(Arc<Texts>),
}

#[derive(Debug)]
struct Texts {
    ids: OrderedSet<Box<str>>,
    /// The ids that spell a whole number. Made when a look-up by text first fails.
    by_number: OnceLock<HashMap<u64, u32>>,
}

impl Texts {
    fn store(ids: OrderedSet<Box<str>>) -> Store {
        Store::Texts(Arc::new(Self { ids, by_number: OnceLock::new() }))
    }

    fn spelling_of(&self, number: u64) -> Option<u32> {
        let by_number = self.by_number.get_or_init(|| {
            let mut by_number = HashMap::default();
            for (id, index) in self.ids.iter().zip(0..) {
                if let Some(number) = whole_number(id) {
                    by_number.entry(number).or_insert(index);
                }
            }
            by_number
        });
        by_number.get(&number).copied()
    }
}

/// One vertex's id. It displays as the file has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexId<'a>(pub(crate) Spelling<'a>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling<'a> {
    Number(u64),
    Text(&'a str),
}

impl VertexIds {
    /// The given ids, in the given order.
    ///
    /// # Errors
    /// If an id is given twice, or there are too many.
    pub fn new(ids: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, ReadError> {
        Self::from_names(ids).map_err(|cause| ReadError::new(None, cause.into()))
    }

    pub(crate) fn from_names(
        ids: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Cause> {
        let mut numbers = Vec::new();
        let mut texts = OrderedSet::default();
        for (id, count) in ids.into_iter().zip(1..) {
            limits::VERTICES.check(count)?;
            let id = id.as_ref();
            match plain_integer(id) {
                Some(next) if texts.is_empty() && numbers.last() < Some(&next) => {
                    numbers.push(next)
                }
                _ => {
                    texts.extend(numbers.drain(..).map(|number| number.to_string().into()));
                    if !texts.insert(Box::from(id)) {
                        return Err(Cause::DuplicateVertex { id: id.to_owned() });
                    }
                }
            }
        }
        Ok(Self::numbers_then_texts(numbers, texts))
    }

    /// The ids 1 to `count`.
    pub fn one_to(count: u32) -> Self {
        Self(Store::Range { first: 1, count })
    }

    pub(crate) fn numbers_then_texts(ascending: Vec<u64>, texts: OrderedSet<Box<str>>) -> Self {
        Self(match (ascending.first(), ascending.last()) {
            (Some(&first), Some(&last)) if texts.is_empty() => {
                if last - first == ascending.len() as u64 - 1 {
                    Store::Range { first, count: ascending.len() as u32 }
                } else {
                    Store::Ascending(Arc::new(ascending))
                }
            }
            (None, _) => Texts::store(texts),
            _ => {
                let numbers = ascending.iter().map(|number| number.to_string().into());
                Texts::store(numbers.chain(texts).collect())
            }
        })
    }

    /// How many vertices there are.
    pub fn len(&self) -> usize {
        match &self.0 {
            Store::Range { count, .. } => *count as usize,
            Store::Ascending(numbers) => numbers.len(),
            Store::Texts(texts) => texts.ids.len(),
        }
    }

    /// Whether there are no vertices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The vertex with this id. Failing that, any spelling of a whole number finds any other:
    /// `100000`, `100000.0` and `1e+05`.
    pub fn index_of(&self, id: &str) -> Option<u32> {
        self.find(id).or_else(|| {
            let number = whole_number(id)?;
            self.find(itoa::Buffer::new().format(number)).or_else(|| match &self.0 {
                Store::Texts(texts) => texts.spelling_of(number),
                _ => None,
            })
        })
    }

    fn find(&self, id: &str) -> Option<u32> {
        match &self.0 {
            Store::Range { first, count } => {
                let offset = plain_integer(id)?.checked_sub(*first)?;
                u32::try_from(offset).ok().filter(|index| index < count)
            }
            Store::Ascending(numbers) => {
                Some(numbers.binary_search(&plain_integer(id)?).ok()? as u32)
            }
            Store::Texts(texts) => Some(texts.ids.get_index_of(id)? as u32),
        }
    }

    /// The id of a vertex.
    ///
    /// # Panics
    /// If `index` is not below [`len`](Self::len).
    pub fn id(&self, index: u32) -> VertexId<'_> {
        match &self.0 {
            Store::Range { first, count } => {
                assert!(index < *count, "vertex {index} of {count}");
                VertexId(Spelling::Number(first + u64::from(index)))
            }
            Store::Ascending(numbers) => VertexId(Spelling::Number(numbers[index as usize])),
            Store::Texts(texts) => VertexId::from(&*texts.ids[index as usize]),
        }
    }

    /// Every id, in the order of the vertices.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = VertexId<'_>> {
        (0..self.len() as u32).map(|index| self.id(index))
    }
}

impl PartialEq for VertexIds {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for VertexIds {}

impl<'a> From<&'a str> for VertexId<'a> {
    fn from(id: &'a str) -> Self {
        Self(plain_integer(id).map_or(Spelling::Text(id), Spelling::Number))
    }
}

impl fmt::Display for VertexId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Spelling::Number(number) => number.fmt(f),
            Spelling::Text(text) => text.fmt(f),
        }
    }
}
