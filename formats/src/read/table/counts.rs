//! The counts of vertices and arcs, with which many edge lists open.

use super::sample::Record;
use crate::collect::Collector;
use crate::decimal::parse_count;
use crate::error::{AtLine, Fault};
use crate::read::syntax::check_count;
use crate::whole::whole_number;
use crate::{ReadOptions, Warning};

/// A first arc hardly names, by chance, the count of this many others.
const CONVINCING_ARCS: u64 = 10;

pub(super) struct Counts {
    line: u64,
    vertices: u64,
    arcs: Option<u64>,
    /// The row itself, if it is as wide as an arc. Then only the whole file tells what it is.
    pub as_arc: Option<Record>,
}

impl Counts {
    /// The counts that `records` open with, and the records after them.
    pub fn find<'a>(
        records: &'a [Record],
        is_whole: bool,
        options: &ReadOptions,
    ) -> Option<(Self, &'a [Record])> {
        let numbers = |record: &Record| -> Option<Vec<u64>> {
            record.row.cells_from(0).map(parse_count).collect()
        };
        let first = records.first().filter(|_| options.header != Some(false))?;
        let (vertices, arcs, rows) =
            match (&numbers(first)?[..], numbers(records.get(1)?).as_deref()) {
                (&[vertices], Some(&[arcs])) => (vertices, Some(arcs), 2),
                (&[vertices], _) => (vertices, None, 1),
                (&[vertices, arcs], _) => (vertices, Some(arcs), 1),
                // Matrix Market's line of sizes, without the banner.
                (&[rows, columns, arcs], _) if rows == columns && arcs >= CONVINCING_ARCS => {
                    (rows, Some(arcs), 1)
                }
                _ => return None,
            };
        let data = &records[rows..];
        let width = data.first()?.row.len();
        if width < first.row.len().max(2) || data.iter().any(|record| record.row.len() != width) {
            return None;
        }
        let mut ids = data.iter().flat_map(|record| record.row.cells().take(2));
        let covers_ids = ids.all(|id| whole_number(id).is_some_and(|id| id <= vertices));
        let sampled = data.len() as u64;
        let counts_rows =
            arcs.is_some_and(|arcs| if is_whole { arcs == sampled } else { arcs >= sampled });
        let could_be_arc = width == first.row.len();
        let is_plausible = match could_be_arc {
            true => {
                covers_ids && counts_rows && options.header.is_none() && !options.names_an_end()
            }
            false => covers_ids || counts_rows,
        };
        let as_arc = could_be_arc.then(|| first.clone());
        is_plausible.then_some((Self { line: first.line, vertices, arcs, as_arc }, data))
    }

    /// Checks the counts once `rows` rows are read. Tells whether they were an arc after all.
    pub fn settle(&self, rows: u64, collector: &mut Collector) -> Result<bool, Fault> {
        let Self { line, vertices, .. } = *self;
        let first_id = collector.vertices.first_of_range(vertices);
        if self.as_arc.is_some() {
            if self.arcs != Some(rows) || first_id.is_none() {
                return Ok(true);
            }
            let is_skipped = rows >= CONVINCING_ARCS;
            collector.warn(Warning::MaybeCounts { line, is_skipped });
            if !is_skipped {
                return Ok(true);
            }
        }
        match self.arcs {
            Some(arcs) => check_count("arcs", (line, arcs), rows)?,
            // A lone count may be that of the arcs.
            None if vertices == rows => return Ok(false),
            None => {}
        }
        match first_id {
            Some(first) => collector.vertices.add_range(first, vertices).at(line)?,
            None => {
                check_count("vertices", (line, vertices), vertices.max(collector.vertices.count()))?
            }
        }
        Ok(false)
    }
}
