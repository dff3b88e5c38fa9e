//! The gateway's questions to the servers. Every one of them hides its ends.

use std::sync::OnceLock;

use hushpath_formats::Fixed;
use hushpath_roads::RoadMap;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Client, Error, Question, Refusal, Report, Route};
use serde::Serialize;

use crate::GatewayOptions;

/// All that depends on the plan. A request is answered from one backend throughout.
#[derive(Debug)]
pub struct Backend {
    client: Client,
    pub roads: RoadMap,
    /// Whose data the map is.
    pub credit: String,
    /// The roads as the page wants them, once it has asked.
    pub drawing: OnceLock<String>,
    within: Option<u64>,
}

/// One cell of a table.
#[derive(Clone, Copy)]
pub struct Travel {
    pub seconds: f64,
    /// 0 unless it was asked for.
    pub metres: f64,
}

/// `None` where there is no route.
pub type Cells = Vec<Option<Travel>>;

/// All that the servers were told for one request, and what they did for it.
#[derive(Default, Serialize)]
pub struct Disclosure {
    question: &'static str,
    hidden_sources: usize,
    hidden_targets: usize,
    cut_off: Option<f64>,
    queries: usize,
    rounds: u64,
    bytes: u64,
    /// Whether a query ran in a batch with others, whose rounds and bytes are not told.
    batched: bool,
    /// The oldest that any of the queries was answered from.
    revision: Option<u64>,
}

impl Backend {
    pub fn new(client: Client, options: &GatewayOptions) -> Result<Backend, crate::Error> {
        let plan = client.plan();
        let roads = plan.roads().filter(|roads| roads.weighs_seconds());
        Ok(Backend {
            roads: roads.ok_or(crate::Error::NoRoads)?.clone(),
            credit: options.credit.as_deref().unwrap_or(RoadMap::ATTRIBUTION).to_owned(),
            drawing: OnceLock::new(),
            within: options.within.map(|seconds| seconds.units_within(plan.answer_decimals())),
            client,
        })
    }

    pub fn seconds(&self, units: u64) -> f64 {
        Fixed::new(units, self.client.plan().answer_decimals()).to_f64()
    }

    /// A route from each of the vertices to the next.
    pub fn routes(&self, stops: &[u32]) -> Result<(Vec<Option<Route>>, Disclosure), Error> {
        let pairs: Vec<_> = stops.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let mut disclosure = self.disclosure("route", pairs.len(), pairs.len());
        let (routes, report) = self.client.routes(&self.question().pairs(pairs))?;
        disclosure.add(&report);
        Ok((routes, disclosure))
    }

    /// A row for each source.
    pub fn table(
        &self,
        sources: &[u32],
        targets: &[u32],
        wants_metres: bool,
    ) -> Result<(Vec<Cells>, Disclosure), Error> {
        let in_bands = |width| self.table_in_bands(sources, targets, wants_metres, width);
        match in_bands(targets.len()) {
            // Older servers take fewer targets, and a client's permissions may allow fewer values.
            Err(
                Error::Request(Refusal::Version { .. })
                | Error::Refused { refusal: Refusal::Forbidden { .. }, .. },
            ) if targets.len() > Question::MOST_HIDDEN_TARGETS => {
                in_bands(Question::MOST_HIDDEN_TARGETS)
            }
            outcome => outcome,
        }
    }

    /// The same, with one query for each `width` targets.
    fn table_in_bands(
        &self,
        sources: &[u32],
        targets: &[u32],
        wants_metres: bool,
        width: usize,
    ) -> Result<(Vec<Cells>, Disclosure), Error> {
        let kind = if wants_metres { "table with distances" } else { "table" };
        let mut disclosure = self.disclosure(kind, sources.len(), targets.len());
        let mut rows = vec![Vec::new(); sources.len()];
        for targets in targets.chunks(width.max(1)) {
            let question =
                self.question().sources(sources.iter().copied()).targets(targets.iter().copied());
            let (cells, report) =
                if wants_metres { self.trips(&question)? } else { self.times(&question)? };
            for (row, cells) in rows.iter_mut().zip(cells.chunks(targets.len())) {
                row.extend(cells);
            }
            disclosure.add(&report);
        }
        Ok((rows, disclosure))
    }

    fn trips(&self, question: &Question) -> Result<(Cells, Report), Error> {
        let (trips, report) = self.client.trips(question)?;
        let cells = trips.into_iter().map(|trip| {
            trip.map(|trip| Travel {
                seconds: self.seconds(trip.weight),
                metres: trip.decimetres as f64 / 10.0,
            })
        });
        Ok((cells.collect(), report))
    }

    fn times(&self, question: &Question) -> Result<(Cells, Report), Error> {
        let mut cells = Vec::new();
        let report = self.client.table(Problem::Shortest, question, |row| {
            cells.extend(row.answers.iter().map(|answer| match answer {
                Answer::Finite(units) => {
                    Some(Travel { seconds: self.seconds(*units), metres: 0.0 })
                }
                _ => None,
            }));
            Ok::<_, Error>(())
        })?;
        Ok((cells, report))
    }

    fn question(&self) -> Question {
        let hidden = Question::new().hide_sources(true).hide_targets(true);
        match self.within {
            Some(units) => hidden.within(units),
            None => hidden,
        }
    }

    fn disclosure(
        &self,
        question: &'static str,
        hidden_sources: usize,
        hidden_targets: usize,
    ) -> Disclosure {
        let cut_off = self.within.map(|units| self.seconds(units));
        Disclosure { question, hidden_sources, hidden_targets, cut_off, ..Disclosure::default() }
    }
}

impl Disclosure {
    fn add(&mut self, report: &Report) {
        self.queries += 1;
        self.batched |= report.batched;
        self.rounds += report.stats.rounds;
        self.bytes += report.stats.bytes_sent.iter().sum::<u64>();
        self.revision.get_or_insert(report.revision);
    }
}
