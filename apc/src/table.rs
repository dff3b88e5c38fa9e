//! The engine's solves between public vertices, on a plan that the caller has made.

use hushpath_abb::{BlackBox, Job, Local, Outbox};
use hushpath_semiring::{Extent, Semiring, as_values, decode_all, encode_all};

use crate::engine::solves::{Batches, Solves};
use crate::engine::{Ends, Goal, Needs, Question};
use crate::{Error, Plan, Targets};

/// A many-to-many solve from one factor. The solves of a batch share all their rounds.
#[derive(Debug)]
pub struct Table<'a> {
    plan: &'a Plan,
    batches: Batches,
}

impl Plan {
    /// The values from each of `sources` to each of `targets`, source by source. With far fewer
    /// targets than sources, they come from solves back from the targets.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or one solve needs over 2^32 values.
    pub fn table(&self, sources: &[u32], targets: Targets) -> Result<Table<'_>, Error> {
        self.solves(Question::new(Goal::Table, Ends::Listed(sources.to_vec()), targets.into()))
    }

    /// The value from the source to the target of each pair, in order. The work follows the
    /// fronts above the two ends, and neighbouring pairs with one source share a solve.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or one solve needs over 2^32 values.
    pub fn pairs(&self, pairs: &[[u32; 2]]) -> Result<Table<'_>, Error> {
        let side = |end: usize| Ends::Listed(pairs.iter().map(|pair| pair[end]).collect());
        self.solves(Question::new(Goal::Pairs, side(0), side(1)))
    }

    fn solves(&self, question: Question) -> Result<Table<'_>, Error> {
        question.check(&self.map)?;
        let vertices = self.map.vertex_count();
        let solves = Solves::new(&question, question.method(vertices, Needs::default()), vertices);
        Ok(Table { plan: self, batches: Batches::new(self, solves)? })
    }
}

impl Table<'_> {
    /// The extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        self.batches.extent(self.plan)
    }

    /// The width of the ring to run [`job`](Self::job) in.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        semiring.bits()
    }

    /// Shares the weights among three threads, runs the real protocol, and returns the answers.
    /// This gives no privacy from the machine that it runs on.
    ///
    /// # Errors
    /// If the semiring was not made for [`extent`](Self::extent), or the weights do not fit it or
    /// are not one for each arc.
    pub fn run_locally<const N: usize, S: Semiring<N>>(
        &self,
        semiring: &S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Vec<S::Answer>, Error> {
        let parties = Local::new(self.bits(semiring)).network(self.plan.options.network);
        let (opened, _) = parties.run(&self.job(semiring), &encode_all(semiring, weights)?)?;
        Ok(decode_all(semiring, &opened)?)
    }

    /// The parties' work: it takes the encoded weights, factorises, and delivers batch by batch.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
    ) -> impl Job<Error = Error> + use<'a, N, S> {
        TableJob::<S, N> { table: self, semiring }
    }
}

struct TableJob<'a, S, const N: usize> {
    table: &'a Table<'a>,
    semiring: &'a S,
}

impl<S: Semiring<N>, const N: usize> Job for TableJob<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let plan = self.table.plan;
        let factor = plan.factor(abb, self.semiring, as_values(inputs, plan.map.arc_count())?)?;
        self.table.batches.solve(abb, plan, &factor, &[], |abb, mut values| {
            self.semiring.finish(abb, &mut values)?;
            Ok(outbox.deliver(abb, values.as_flattened())?)
        })
    }
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::{Answer, MinPlus, Weight, WeightFormat};

    use super::*;
    use crate::Topology;
    use crate::engine::Method;

    /// Checks a table on a one-way ring against the distances of these pairs.
    fn check_batches(table: impl Fn(&Plan) -> Result<Table, Error>, pairs: &[[u32; 2]]) {
        let ring = (0..30).map(|vertex| (vertex, (vertex + 1) % 30));
        let plan = Plan::new(Topology::directed(30, ring).unwrap()).unwrap();
        let table = table(&plan).unwrap();
        assert!(3 * table.batches.first.solves < table.batches.solves.len());

        let shortest = MinPlus::shortest(WeightFormat::up_to(2), table.extent()).unwrap();
        let right = |&[from, to]: &[u32; 2]| Answer::Finite(u64::from(to + 30 - from) % 30 * 2);
        let right: Vec<_> = pairs.iter().map(right).collect();
        assert_eq!(table.run_locally(&shortest, [Weight::Open(2); 30]).unwrap(), right);
    }

    fn all_pairs(sources: &[u32], targets: &[u32]) -> Vec<[u32; 2]> {
        sources.iter().flat_map(|&from| targets.iter().map(move |&to| [from, to])).collect()
    }

    #[test]
    fn a_table_past_the_budget_comes_in_batches() {
        let all: Vec<_> = (0..30).collect();
        check_batches(|plan| plan.table(&all, Targets::All), &all_pairs(&all, &all));

        let few = &all[5..17];
        let question = Question::new(Goal::Table, Ends::All, Ends::Listed(few.to_vec()));
        assert_eq!(question.method(30, Needs::default()), Method::Backward);
        check_batches(|plan| plan.table(&all, Targets::Only(few)), &all_pairs(&all, few));

        let pairs: Vec<_> = (0..200).map(|nth| [nth / 2 * 7 % 30, nth * nth % 30]).collect();
        check_batches(|plan| plan.pairs(&pairs), &pairs);
    }
}
