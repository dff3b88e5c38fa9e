//! Asking for a table.

use hushpath_roads::Place;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Error, Question, Refusal, Report};

use super::{Backend, Disclosure, MOST_ENDS};

/// One cell of a table.
#[derive(Clone, Copy)]
pub struct Travel {
    pub seconds: f64,
    /// 0 unless it was asked for.
    pub metres: f64,
}

/// `None` where there is no route.
pub type Cells = Vec<Option<Travel>>;

impl Backend {
    /// A row for each source.
    pub fn table(
        &self,
        sources: &[Place],
        targets: &[Place],
        wants_metres: bool,
    ) -> Result<(Vec<Cells>, Disclosure), Error> {
        let in_blocks = |width| self.table_in_blocks(sources, targets, wants_metres, width);
        match in_blocks(MOST_ENDS) {
            // Older servers take fewer targets, and a client's permissions may allow fewer values.
            Err(
                Error::Request(Refusal::Version { .. })
                | Error::Refused { refusal: Refusal::Forbidden { .. }, .. },
            ) if targets.len() > Question::MOST_HIDDEN_TARGETS => {
                in_blocks(Question::MOST_HIDDEN_TARGETS)
            }
            outcome => outcome,
        }
    }

    /// The same, with at most `width` targets in a query.
    fn table_in_blocks(
        &self,
        sources: &[Place],
        targets: &[Place],
        wants_metres: bool,
        width: usize,
    ) -> Result<(Vec<Cells>, Disclosure), Error> {
        let kind = if wants_metres { "table with distances" } else { "table" };
        let mut disclosure = self.disclosure(kind, [sources.len(), targets.len()]);
        let band = |targets| sources.chunks(MOST_ENDS).map(move |sources| (sources, targets));
        let blocks: Vec<_> = targets.chunks(width).flat_map(band).collect();
        let answers = disclosure.ask_each(&blocks, |&(sources, targets)| {
            let question = self.question().source_places(sources.iter().copied());
            let question = question.target_places(targets.iter().copied());
            match wants_metres {
                true => self.trips(&question, targets.len()),
                false => self.times(&question),
            }
        })?;

        // The blocks go down each band of columns, and then on to the next.
        let mut parts = answers.into_iter().flatten();
        let mut rows: Vec<_> = parts.by_ref().take(sources.len()).collect();
        for (row, cells) in (0..sources.len()).cycle().zip(parts) {
            rows[row].extend(cells);
        }
        Ok((rows, disclosure))
    }

    fn trips(&self, question: &Question, columns: usize) -> Result<(Vec<Cells>, Report), Error> {
        let (trips, report) = self.client.trips(question)?;
        let rows = trips.chunks(columns).map(|row| {
            let cells = row.iter().map(|trip| {
                trip.map(|trip| Travel {
                    seconds: self.seconds(trip.weight),
                    metres: trip.decimetres as f64 / 10.0,
                })
            });
            cells.collect()
        });
        Ok((rows.collect(), report))
    }

    fn times(&self, question: &Question) -> Result<(Vec<Cells>, Report), Error> {
        let travel = |answer: &Answer| match answer {
            Answer::Finite(units) => Some(Travel { seconds: self.seconds(*units), metres: 0.0 }),
            _ => None,
        };
        let mut rows = Vec::new();
        let report = self.client.table(Problem::Shortest, question, |row| {
            rows.push(row.answers.iter().map(travel).collect());
            Ok::<_, Error>(())
        })?;
        Ok((rows, report))
    }
}
