//! What a plan will cost, from the servers' own code on a black box that only counts.

use std::sync::Arc;

use hushpath_abb::{ActiveCounter, Counter, Settings, Stats};
use hushpath_apc::engine::{Engine, Footprint, Needs};
use hushpath_semiring::{Semiring, WithSemiring};

use super::{Asked, Computation, OwnerInput, Participant, Shares};
use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::parcels::StoredParcel;
use crate::request::{Ends, Request, Subject};
use crate::rules::MOST_OWNERS_OF_AN_ARC;
use crate::{Combine, Error, Plan};

/// The program, its threads and its connections.
const PROCESS_BYTES: u64 = 20_000_000;
/// The plan's own lists, and the shapes of roads where it has them.
const PLAN_BYTES_PER_ARC: u64 = 40;
const ROAD_BYTES_PER_ARC: u64 = 120;
/// For each word of each owner: its copies and flags, and the comparison that forces it.
const POOLING_BYTES_PER_WORD: u64 = 100;
/// An active holder has two components of each word.
const ACTIVE_COPIES: u64 = 2;
/// What it keeps for its checks, which is more on a link with a delay.
const BACKLOG_BYTES: [u64; 2] = [100_000_000, 330_000_000];

/// What to expect of three servers. The traffic is exact, and the seconds and the memory are rough.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// How many owners are taken to cover every arc: the most that the plan combines, or for a
    /// minimum its quorum.
    pub owners: u32,
    /// From their shares to all that is served.
    pub refresh: Stats,
    /// One pair with both ends hidden, in the first of the semirings, if any is served.
    pub pair: Option<Stats>,
    /// One route with both ends hidden, if routes are served.
    pub route: Option<Stats>,
    /// A holder's memory while it answers from one set of weights and prepares the next.
    pub holder_bytes: u64,
    /// The dealer's memory at that time. Under active security, party 2 needs a holder's.
    pub dealer_bytes: u64,
}

/// Finds the memory for what is served in one semiring.
struct FootprintOf<'a>(&'a Engine, Needs);

impl Plan {
    /// Counts what the servers will do. It takes about as long as a server takes to start, and the
    /// dealer's memory.
    ///
    /// # Errors
    /// If a server could not start on this plan.
    pub fn forecast(&self) -> Result<Forecast, Error> {
        let settings = Settings::new(64).network(self.rules().network.0);
        if self.protocol().is_active() {
            self.forecast_by(ActiveCounter::new(settings)?, ActiveCounter::stats)
        } else {
            self.forecast_by(Counter::new(settings)?, Counter::stats)
        }
    }

    fn forecast_by<C: Participant>(
        &self,
        mut counter: C,
        stats: fn(&C) -> Stats,
    ) -> Result<Forecast, Error> {
        let rules = self.rules();
        let owners = match rules.combine {
            // Its quorum has no bound, and each owner that is counted takes memory.
            Combine::Min => rules.pooling.quorum.min(MOST_OWNERS_OF_AN_ARC),
            combine => combine.most_owners(),
        };
        let all = Coverage::all(self.arc_count());
        let words = self.arc_count() * rules.words_per_arc();
        let input =
            |_| OwnerInput { shares: Shares::blank(self, all.clone(), None), counted: &all };

        let computation = Computation::new(Arc::new(self.clone()))?;
        let start = stats(&counter);
        counter.agree(&Hash::default())?;
        let factors = counter.factorise(&computation, (0..owners).map(input).collect())?;
        let refresh = since(start, stats(&counter));

        let mut count = |request: Request| {
            let start = stats(&counter);
            let secrets = StoredParcel::blank(request.secret_words());
            let asked = Asked { request: &request, slice: 0, secrets: &secrets };
            counter.agree(&Hash::default())?;
            counter.answer(&computation, &factors, &[asked])?;
            Ok::<_, Error>(since(start, stats(&counter)))
        };
        let end = || Ends::Hidden(1);
        let pair = |problem| Request::table(self, problem, [end(), end()], None);
        let route =
            Request { subject: Subject::Routes, sources: end(), targets: end(), within: None };
        let pair = rules.problems().next().map(pair).map(&mut count).transpose()?;
        let route = rules.routes.then(|| count(route)).transpose()?;

        let Footprint { planned, prepared, preparing, .. } = computation.footprint()?;
        let per_arc = PLAN_BYTES_PER_ARC + self.roads().map_or(0, |_| ROAD_BYTES_PER_ARC);
        let public = PROCESS_BYTES + per_arc * self.arc_count() as u64 + planned;
        let pooling = POOLING_BYTES_PER_WORD * u64::from(owners) * words as u64;
        // Pooling is over before anything of the second generation is there.
        let secret = prepared + pooling.max(prepared + preparing);
        let [holder_bytes, dealer_bytes] = if self.protocol().is_active() {
            let backlog = BACKLOG_BYTES[usize::from(!rules.network.0.delay().is_zero())];
            [public + ACTIVE_COPIES * secret + backlog; 2]
        } else {
            // A dealer keeps the masks of two generations but no shares, and works with masks alone.
            [public + secret, public + prepared + pooling.max(preparing) / 4]
        };
        Ok(Forecast { owners, refresh, pair, route, holder_bytes, dealer_bytes })
    }
}

impl Computation {
    /// The semirings share the engine, and are prepared one after another.
    fn footprint(&self) -> Result<Footprint, Error> {
        let mut all = Footprint::default();
        for (problem, needs) in self.plan.rules().needs() {
            let own = match self.lengths_in(problem)? {
                Some((semiring, _)) => self.engine.footprint(&semiring, needs)?,
                None => self.plan.with_semiring(problem, FootprintOf(&self.engine, needs))??,
            };
            all.planned = all.planned.max(own.planned);
            all.prepared += own.prepared;
            all.preparing = all.preparing.max(own.preparing);
        }
        Ok(all)
    }
}

impl WithSemiring for FootprintOf<'_> {
    type Output = Result<Footprint, hushpath_apc::Error>;

    fn call<const N: usize, S: Semiring<N>>(self, semiring: S) -> Self::Output {
        self.0.footprint(&semiring, self.1)
    }
}

fn since(start: Stats, mut stats: Stats) -> Stats {
    stats.comparisons -= start.comparisons;
    stats.rounds -= start.rounds;
    stats.seconds -= start.seconds;
    for party in 0..3 {
        stats.bytes_sent[party] -= start.bytes_sent[party];
        stats.messages_sent[party] -= start.messages_sent[party];
    }
    stats
}
