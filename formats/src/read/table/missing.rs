//! Ids that are a missing value in some files, and a name in others: `NA` is also Namibia.

use super::row::Row;
use crate::collect::Collector;
use crate::error::Fault;
use crate::{Cause, Warning};

/// What R, Python, JSON and Julia write for no value.
const WORDS: [&str; 4] = ["NA", "None", "null", "missing"];

/// The first such id that stood without quotes, with its line.
#[derive(Default)]
pub(super) struct MaybeMissing(Option<(u64, String)>);

impl MaybeMissing {
    #[inline]
    pub fn note(&mut self, line: u64, row: &Row, [tail, head]: [usize; 2]) -> Result<(), Fault> {
        for (end, other) in [(tail, head), (head, tail)] {
            let id = row.cell(end);
            if !WORDS.iter().any(|word| id.eq_ignore_ascii_case(word)) || row.is_quoted(end) {
                continue;
            }
            // R quotes every text, so a bare NA beside a plain word in quotes is none.
            let is_plain_word = row.cell(other).chars().all(|c| c.is_alphanumeric() || c == ' ');
            if id == "NA" && row.is_quoted(other) && is_plain_word {
                return Err(Cause::MissingId { id: id.to_owned() }.at(line));
            }
            self.0.get_or_insert_with(|| (line, id.to_owned()));
        }
        Ok(())
    }

    pub fn settle(self, collector: &mut Collector) -> Result<(), Fault> {
        let Some((line, id)) = self.0 else { return Ok(()) };
        if collector.vertices.are_numbers_but(&id) {
            return Err(Cause::MissingId { id }.at(line));
        }
        collector.warn(Warning::MaybeMissingId { id, line });
        Ok(())
    }
}
