//! Asking Bellman-Ford, in the same way as the algebraic forms.

use hushpath_abb::Local;
use hushpath_semiring::{Extent, Semiring, decode_all, encode_all};
use hushpath_sparse::{Targets, Topology};

use crate::{Error, Plan, Solve};

/// A many-to-many solve, with the methods of the tables of `hushpath-apc`.
#[derive(Debug)]
pub struct Table<'a> {
    plan: &'a Plan,
    sources: Vec<u32>,
    targets: Vec<u32>,
    secret_edges: Option<&'a Topology>,
}

impl Plan {
    /// The values from each of `sources` to each of `targets`, source by source.
    ///
    /// # Errors
    /// If a source or a target is no vertex.
    pub fn table<'t>(
        &self,
        sources: &[u32],
        targets: impl Into<Targets<'t>>,
    ) -> Result<Table<'_>, Error> {
        self.vertices.check_vertices(sources)?;
        let targets = targets.into().list(&self.vertices)?;
        Ok(Table { plan: self, sources: sources.to_vec(), targets, secret_edges: None })
    }
}

impl<'a> Table<'a> {
    /// The owner's map, whose arcs a [local run](Self::run_locally) shares beside the weights.
    /// A plan with secret edges needs it, since that has no arcs. It is no part of the job.
    #[must_use]
    pub fn with_secret_edges(self, map: &'a Topology) -> Self {
        Table { secret_edges: Some(map), ..self }
    }

    /// The extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        self.plan.extent()
    }

    /// The width of the ring to run [`job`](Self::job) in: the semiring's, or more if secret
    /// edges need it.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        self.plan.bits(semiring)
    }

    /// Shares the weights among three threads, runs the real protocol, and returns the answers.
    /// This gives no privacy from the machine that it runs on.
    ///
    /// # Errors
    /// If the semiring was not made for [`extent`](Self::extent), or the weights do not fit it or
    /// are not one for each arc, or if secret edges were not given or do not fit the plan.
    pub fn run_locally<const N: usize, S: Semiring<N>>(
        &self,
        semiring: &S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Vec<S::Answer>, Error> {
        let weights = encode_all(semiring, weights)?;
        let inputs = match self.secret_edges {
            Some(map) => self.plan.inputs(map, semiring, &weights)?,
            None if self.plan.has_secret_edges() => return Err(Error::NoEdges),
            None => weights,
        };
        let (opened, _) = Local::new(self.bits(semiring)).run(&self.job(semiring), &inputs)?;
        Ok(decode_all(semiring, &opened)?)
    }

    /// The parties' work: it takes [`Plan::inputs`], and delivers one batch.
    pub fn job<'s, const N: usize, S: Semiring<N>>(&'s self, semiring: &'s S) -> Solve<'s, N, S> {
        Solve { plan: self.plan, semiring, sources: &self.sources, targets: &self.targets }
    }
}
