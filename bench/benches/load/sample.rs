//! One timed query, and the check of many.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use hushpath_formats::Graph;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Client, Error, Question, Report};

use crate::deployment::{Outcome, distances};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Kind {
    PublicPair,
    HiddenPair,
    HiddenRoute,
}

pub struct Sample {
    pub finished: Instant,
    pub revision: u64,
    report: Report,
    latency: Duration,
    ends: [u32; 2],
    distance: Answer,
    route: Option<Vec<u32>>,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::PublicPair => "public pairs",
            Kind::HiddenPair => "hidden pairs",
            Kind::HiddenRoute => "hidden routes",
        }
    }
}

impl Sample {
    /// Its latency counts from when it was `due`, so a client that has fallen behind shows.
    pub fn take(client: &Client, kind: Kind, ends: [u32; 2], due: Instant) -> Outcome<Sample> {
        let is_hidden = kind != Kind::PublicPair;
        let question = Question::new().sources([ends[0]]).targets([ends[1]]);
        let question = question.hide_sources(is_hidden).hide_targets(is_hidden);
        let mut distance = Answer::Infinity;
        let mut route = None;
        let report = if kind == Kind::HiddenRoute {
            let (found, report) = client.route(&question)?;
            if let Some(found) = found {
                distance = Answer::Finite(found.length);
                route = Some(found.vertices);
            }
            report
        } else {
            client.table(Problem::Shortest, &question, |row| {
                distance = row.answers[0];
                Ok::<_, Error>(())
            })?
        };
        let finished = Instant::now();
        let latency = finished - due;
        Ok(Sample { finished, revision: report.revision, report, latency, ends, distance, route })
    }

    /// Puts the distance into other units.
    pub fn rescale(&mut self, convert: impl Fn(u64) -> u64) {
        if let Answer::Finite(units) = &mut self.distance {
            *units = convert(*units);
        }
    }
}

/// Checks each answer against the weights of its revision.
pub fn check(
    samples: &mut [Sample],
    graph: &Graph,
    horizon: Option<u64>,
    weights_of: impl Fn(u64) -> Vec<u64>,
) -> Outcome<()> {
    samples.sort_by_key(|sample| (sample.revision, sample.ends));
    for of_revision in samples.chunk_by(|a, b| a.revision == b.revision) {
        let weights = weights_of(of_revision[0].revision);
        let has_routes = of_revision.iter().any(|sample| sample.route.is_some());
        let steps = if has_routes { lightest_arcs(graph, &weights) } else { HashMap::new() };
        for from_source in of_revision.chunk_by(|a, b| a.ends[0] == b.ends[0]) {
            let right = distances(graph, &weights, from_source[0].ends[0]);
            for Sample { ends, distance, route, .. } in from_source {
                let is_walked = |route: &Vec<u32>| {
                    let walked = route.windows(2).map(|step| steps.get(&(step[0], step[1])));
                    walked.sum::<Option<u64>>().map(Answer::Finite) == Some(*distance)
                        && [route.first(), route.last()] == ends.each_ref().map(Some)
                };
                let right = match right[ends[1] as usize] {
                    Answer::Finite(units) if horizon.is_some_and(|most| units > most) => {
                        Answer::Infinity
                    }
                    answer => answer,
                };
                if *distance != right || !route.as_ref().is_none_or(is_walked) {
                    return Err(format!("a wrong answer for the vertices {ends:?}").into());
                }
            }
        }
    }
    Ok(())
}

/// How many a second were answered, of queries that began at `start` or later.
pub fn rate(samples: &[Sample], start: Instant) -> f64 {
    let end = samples.iter().map(|sample| sample.finished).max().unwrap_or(start);
    samples.len() as f64 / (end - start).as_secs_f64()
}

/// The same, with their latencies.
pub fn summary(samples: &[Sample], start: Instant) -> String {
    let latencies: Vec<_> = samples.iter().map(|sample| sample.latency).collect();
    let [median, tail] = [50, 99].map(|rank| 1e3 * percentile(&latencies, rank).as_secs_f64());
    let batched = samples.iter().filter(|sample| sample.report.batched).count();
    format!(
        "{:.1} a second; median {median:.1} ms, 99th percentile {tail:.1} ms; all {} right, \
         {batched} in batches",
        rate(samples, start),
        samples.len()
    )
}

/// The mean cost of queries that ran alone.
pub fn costs(samples: &[Sample]) -> String {
    let mean = |count: fn(&Report) -> u64| {
        samples.iter().map(|sample| count(&sample.report)).sum::<u64>() / samples.len() as u64
    };
    format!(
        "each {} comparisons, {} rounds and {} bytes, on average",
        mean(|report| report.stats.comparisons),
        mean(|report| report.stats.rounds),
        mean(|report| report.stats.bytes_sent.iter().sum())
    )
}

/// The least time that `rank` in a hundred do not exceed.
pub fn percentile(times: &[Duration], rank: usize) -> Duration {
    let mut sorted = times.to_vec();
    sorted.sort_unstable();
    let place = (sorted.len() * rank).div_ceil(100).saturating_sub(1);
    sorted.get(place).copied().unwrap_or_default()
}

fn lightest_arcs(graph: &Graph, weights: &[u64]) -> HashMap<(u32, u32), u64> {
    let mut lightest = HashMap::new();
    for (&arc, &weight) in graph.arcs().iter().zip(weights) {
        let known = lightest.entry(arc).or_insert(weight);
        *known = weight.min(*known);
    }
    lightest
}
