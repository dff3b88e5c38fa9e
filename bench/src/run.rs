//! One way to run or count each of the five algorithms.

use hushpath_abb::{Counter, Job, Local, Network, Settings, Stats};
use hushpath_apc::{PlanOptions, Targets, recursive};
use hushpath_bellman_ford::{self as bellman_ford, Scan};
use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, decode_all, encode_all};

use crate::{Algorithm, Error, Instance};

/// Whether to run the protocol, or only to count, which gives no distances.
#[derive(Clone, Copy)]
enum Mode {
    Run,
    Count,
}

impl Algorithm {
    /// The distances under the real protocol on an emulated `network`, and what they cost.
    ///
    /// # Errors
    /// If the instance cannot be planned, or the protocol fails.
    pub fn solve(
        self,
        instance: &Instance,
        network: Network,
    ) -> Result<(Vec<Answer>, Stats), Error> {
        self.perform(Mode::Run, instance, network)
    }

    /// As [`solve`](Self::solve), but fails unless the distances are Dijkstra's.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and [`Error::Wrong`] if a distance differs.
    pub fn run(self, instance: &Instance, network: Network) -> Result<Stats, Error> {
        let (distances, stats) = self.solve(instance, network)?;
        self.check(&distances, &instance.dijkstra()).map(|()| stats)
    }

    /// The exact traffic of a run, and an estimate of its time.
    ///
    /// # Errors
    /// If the instance cannot be planned.
    pub fn count(self, instance: &Instance, network: Network) -> Result<Stats, Error> {
        Ok(self.perform(Mode::Count, instance, network)?.1)
    }

    fn check(self, found: &[Answer], right: &[Answer]) -> Result<(), Error> {
        let wrong = (0..found.len().max(right.len())).find(|&at| found.get(at) != right.get(at));
        wrong.map_or(Ok(()), |vertex| Err(Error::Wrong { algorithm: self, vertex }))
    }

    fn perform(self, mode: Mode, instance: &Instance, network: Network) -> Outcome {
        let task = Task { mode, instance, network };
        let map = &instance.topology;
        let secret = |scan| bellman_ford::Plan::secret_edges_like(map, scan);
        match self {
            Algorithm::Frontal => task.frontal(),
            Algorithm::Recursive => task.recursive(),
            Algorithm::BellmanFord => task.bellman_ford(bellman_ford::Plan::public_edges(map)?),
            Algorithm::BellmanFordV1 => task.bellman_ford(secret(Scan::LeastWork)?),
            Algorithm::BellmanFordV2 => task.bellman_ford(secret(Scan::FewestRounds)?),
        }
    }
}

type Outcome = Result<(Vec<Answer>, Stats), Error>;

struct Task<'a> {
    mode: Mode,
    instance: &'a Instance,
    network: Network,
}

impl Task<'_> {
    fn frontal(&self) -> Outcome {
        let Instance { ref topology, source, .. } = *self.instance;
        let plan = PlanOptions::new()
            .network(self.network)
            .single_source(source)
            .plan(topology.clone())?;
        let table = plan.table(&[source], Targets::All)?;
        let shortest = self.shortest(table.extent())?;
        self.on_weights(&table.job(&shortest), &shortest)
    }

    fn recursive(&self) -> Outcome {
        let plan = recursive::Plan::new(self.instance.topology.clone())?;
        let table = plan.table(&[self.instance.source], Targets::All)?;
        let shortest = self.shortest(table.extent())?;
        self.on_weights(&table.job(&shortest), &shortest)
    }

    fn on_weights(
        &self,
        job: &impl Job<Error = hushpath_apc::Error>,
        shortest: &MinPlus,
    ) -> Outcome {
        if let Mode::Count = self.mode {
            let settings = Settings::new(shortest.bits()).network(self.network);
            return Ok((vec![], Counter::count(settings, job, self.instance.weights.len())?));
        }
        let (words, stats) = self.local(shortest.bits()).run(job, &self.weights(shortest)?)?;
        Ok((decode_all(shortest, &words)?, stats))
    }

    fn bellman_ford(&self, plan: bellman_ford::Plan) -> Outcome {
        let table = plan.table(&[self.instance.source], Targets::All)?;
        let shortest = self.shortest(table.extent())?;
        let job = table.job(&shortest);
        if let Mode::Count = self.mode {
            return Ok((vec![], job.count(self.network)?));
        }
        let inputs = plan.inputs(&self.instance.topology, &shortest, &self.weights(&shortest)?)?;
        let (words, stats) = self.local(table.bits(&shortest)).run(&job, &inputs)?;
        Ok((decode_all(&shortest, &words)?, stats))
    }

    fn shortest(&self, extent: Extent) -> Result<MinPlus, Error> {
        Ok(MinPlus::shortest(self.instance.format(), extent)?)
    }

    fn weights(&self, shortest: &MinPlus) -> Result<Vec<u64>, Error> {
        Ok(encode_all(shortest, self.instance.weights.iter().map(|&weight| weight.into()))?)
    }

    fn local(&self, bits: u32) -> Local {
        Local::new(bits).network(self.network)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_missing_distance_is_caught() {
        let check = |found: &[u64]| {
            let found: Vec<_> = found.iter().copied().map(Answer::Finite).collect();
            Algorithm::Frontal.check(&found, &[0, 4, 9].map(Answer::Finite))
        };
        assert!(check(&[0, 4, 9]).is_ok());
        assert!(matches!(check(&[0, 5, 9]), Err(Error::Wrong { vertex: 1, .. })));
        assert!(matches!(check(&[0, 4]), Err(Error::Wrong { vertex: 2, .. })));
    }
}
