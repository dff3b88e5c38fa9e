//! Party 0's orders to the other two, each with the type of its reply.

use std::marker::PhantomData;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hushpath_abb::link::LinkError;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::generation::{GenerationId, Retention};
use crate::Refusal;
use crate::config::Fingerprints;
use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::refusal::SentRefusal;
use crate::request::Request;
use crate::server::outlook::DiskFault;
use crate::wire::{Cost, Id, LARGE, Line, Verdict};

/// An order that calls for a reply.
pub(crate) trait Exchange: Sized {
    /// All that may be ordered on the same connection.
    type Among: Serialize + From<Self>;
    type Reply: Serialize + DeserializeOwned;
}

/// Declares the orders of one kind of connection, and the replies of those that have one.
macro_rules! orders {
    ($(#[$doc:meta])* $among:ident { $($order:ident $(-> $reply:ty)?,)* }) => {
        $(#[$doc])*
        #[derive(Serialize, Deserialize)]
        pub(crate) enum $among {
            $($order($order),)*
        }
        $(
            impl From<$order> for $among {
                fn from(order: $order) -> Self {
                    $among::$order(order)
                }
            }
            $(impl Exchange for $order {
                type Among = $among;
                type Reply = $reply;
            })?
        )*
    };
}

orders! {
    /// On a control connection. The dealer is sent only the first three.
    Control {
        Heartbeat -> Held,
        OpenSession,
        ShowConfig -> Fingerprints,
        ShowManifest -> Manifest,
        KeepStaged -> Verdict,
        StoreKept -> Verdict,
        Adopt -> Verdict,
    }
}

orders! {
    /// To the followers, in a session. Party 0 answers their replies with a [`Decision`]. Once the
    /// job is done, each says [`Finished`], or for an update a [`Verdict`] on staging the result.
    Job {
        AnswerBatch -> Vec<Verdict>,
        Factorise -> Consent,
        MergeUpdate -> Verdict,
    }
}

orders! {
    /// To the dealer, in a session, once the follower has granted the same job.
    Deal {
        DealBatch -> Cost,
        DealFactors -> Cost,
        MergeBlanks -> Cost,
    }
}

/// A sign of life, and what to keep.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Heartbeat {
    pub(crate) retention: Retention,
    pub(crate) in_effect: Option<Stamp>,
    pub(crate) newest_revision: u64,
    /// Party 0's. The next sign of life comes within a quarter of it.
    pub(crate) timeout: Duration,
    pub(in crate::server) disks: [Option<DiskFault>; 3],
    pub(crate) alarms: [u64; 3],
}

/// A revision, and when it was stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub(crate) revision: u64,
    since_1970: Duration,
}

/// What a server has.
#[derive(Serialize, Deserialize)]
pub(crate) struct Held {
    /// Those in memory.
    pub(crate) generations: Vec<GenerationId>,
    /// A hash of its fingerprints.
    pub(crate) config: Hash,
    pub(crate) state: Option<HeldState>,
}

/// What a holder has besides.
#[derive(Serialize, Deserialize)]
pub(crate) struct HeldState {
    pub(crate) manifest: Hash,
    pub(in crate::server) disk: Option<DiskFault>,
    pub(crate) alarms: u64,
}

/// Both peers answer this by calling in with the session's name.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct OpenSession {
    pub(crate) id: Id,
    /// Whether its jobs are large enough to be shared among threads.
    pub(crate) parallel: bool,
    /// Party 0's, which the others allow too.
    pub(crate) timeout: Duration,
}

/// Party 0's own, in exchange for the other's.
#[derive(Serialize, Deserialize)]
pub(crate) struct ShowConfig(pub(crate) Fingerprints);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ShowManifest {
    /// The name under which two followers meet, to show each other theirs too.
    pub(crate) meeting: Id,
    /// What party 0's configuration has made expire by `moment`, ahead of the manifest.
    pub(crate) overdue: Vec<(String, Id)>,
    pub(crate) moment: Moment,
}

/// Promise to keep the shares of this call until a manifest settles the matter.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct KeepStaged {
    pub(crate) call: Hash,
    pub(crate) revision: u64,
    /// When it counts as stored.
    pub(crate) moment: Moment,
    /// A hash of the entry that party 0 has worked out for it.
    pub(crate) entry: Hash,
}

/// Party 0's manifest names the shares that were last promised, so store their entry too.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StoreKept;

/// Merge this in, as far as the holders vouch for it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Adopt(pub(crate) Manifest);

/// A follower gives a verdict on each slice, and the job is those that all grant, if any.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AnswerBatch {
    /// Each with the call that it is of.
    pub(crate) slices: Vec<(Hash, usize)>,
    pub(crate) generation: GenerationId,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Factorise {
    /// A hash of them.
    pub(crate) weights: Hash,
    /// When they are taken up, so that all holders take the same to have expired.
    pub(crate) moment: Moment,
    pub(crate) generation: GenerationId,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Consent {
    Given,
    /// The changes must wait for the end of their period.
    NotYet,
    Refused(#[serde(with = "SentRefusal")] Refusal),
}

/// Lay the update of this call over its owner's earlier submission, and stage the result.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MergeUpdate {
    pub(crate) call: Hash,
    pub(crate) moment: Moment,
    /// A hash of the entry that counts at that moment, if there is one.
    pub(crate) earlier: Hash,
}

/// Whether all followers have granted the job, or for a batch, whether they have each slice.
#[derive(Serialize, Deserialize)]
pub(crate) struct Decision<T>(pub(crate) T);

/// A follower has the job's result where it will be looked for.
#[derive(Serialize, Deserialize)]
pub(crate) struct Finished;

#[derive(Serialize, Deserialize)]
pub(crate) struct DealBatch {
    /// Each with the request that it is of.
    pub(crate) slices: Vec<(Request, usize)>,
    pub(crate) generation: GenerationId,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct DealFactors {
    pub(crate) owners: Vec<DealtOwner>,
    pub(crate) generation: GenerationId,
}

/// What is public about one owner's shares.
#[derive(Serialize, Deserialize)]
pub(crate) struct DealtOwner {
    pub(crate) sent: Coverage,
    pub(crate) counted: Coverage,
    /// Their word for a closed road, if it is another plan's.
    pub(crate) closed_mark: Option<u64>,
}

/// For an update under secret coverage, or of shares that have another plan's mark.
#[derive(Serialize, Deserialize)]
pub(crate) struct MergeBlanks {
    /// The arcs of the earlier submission.
    pub(crate) earlier: Coverage,
    pub(crate) closed_mark: Option<u64>,
}

/// To the dealer: the holders have finished the batch too.
#[derive(Serialize, Deserialize)]
pub(crate) struct Concluded;

/// A reply that is yet to be read.
#[must_use]
pub(crate) struct Pending<R>(PhantomData<R>);

/// A connection to another server.
pub(crate) trait Endpoint {
    fn send(&mut self, message: &impl Serialize) -> Result<(), LinkError>;

    fn receive<T: DeserializeOwned>(&mut self) -> Result<T, LinkError>;

    fn order<E: Exchange>(&mut self, order: E) -> Result<Pending<E::Reply>, LinkError> {
        self.send(&E::Among::from(order))?;
        Ok(Pending(PhantomData))
    }

    fn collect<R: DeserializeOwned>(&mut self, _: Pending<R>) -> Result<R, LinkError> {
        self.receive()
    }

    /// Gives an order, and waits for its reply.
    fn exchange<E: Exchange>(&mut self, order: E) -> Result<E::Reply, LinkError> {
        let pending = self.order(order)?;
        self.collect(pending)
    }

    fn reply<E: Exchange>(&mut self, _: &E, reply: &E::Reply) -> Result<(), LinkError> {
        self.send(reply)
    }
}

/// Gives all of these servers one order, and then waits for their replies.
pub(crate) fn exchange_with_all<E: Exchange + Clone>(
    peers: &mut [impl Endpoint],
    order: &E,
) -> Result<Vec<E::Reply>, LinkError> {
    let pending = peers.iter_mut().map(|peer| peer.order(order.clone()));
    let pending: Vec<_> = pending.collect::<Result<_, _>>()?;
    peers.iter_mut().zip(pending).map(|(peer, reply)| peer.collect(reply)).collect()
}

/// The first refusal among them, if there is any.
pub(crate) fn unanimous(verdicts: impl IntoIterator<Item = Verdict>) -> Result<(), Refusal> {
    verdicts.into_iter().try_for_each(Verdict::into_result)
}

impl Endpoint for Line {
    fn send(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        self.tell(message)
    }

    fn receive<T: DeserializeOwned>(&mut self) -> Result<T, LinkError> {
        self.hear(LARGE)
    }
}

impl Stamp {
    pub(crate) fn new(revision: u64, stored: SystemTime) -> Self {
        Stamp { revision, since_1970: stored.duration_since(UNIX_EPOCH).unwrap_or_default() }
    }

    pub(crate) fn age(self) -> Duration {
        UNIX_EPOCH.elapsed().unwrap_or_default().saturating_sub(self.since_1970)
    }
}
