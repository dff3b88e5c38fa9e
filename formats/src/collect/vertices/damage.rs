//! Signs that ids were damaged before they got here.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::Vertices;
use crate::{Decimal, Warning};

impl Vertices {
    pub(in crate::collect) fn warnings(
        &self,
        guessed_encoding: bool,
    ) -> impl Iterator<Item = Warning> {
        let find =
            |test: fn(&str) -> bool| self.texts.iter().find(|id| test(id)).map(|id| id.to_string());
        let foreign = find(|id| !id.is_ascii()).filter(|_| guessed_encoding);
        let rounded =
            find(|id| id.contains("E+") && id.replace(',', ".").parse::<Decimal>().is_ok());
        let rounded = rounded.or(self.rounded.clone());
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
}
