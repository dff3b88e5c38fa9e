//! The local building blocks of any protocol: keystreams, and vectorised loops over words.

pub(crate) mod keystream;
pub(crate) mod lanes;
