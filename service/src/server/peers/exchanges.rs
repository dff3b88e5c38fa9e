//! Party 0's orders to the other two, each with the type of its reply.

use std::marker::PhantomData;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hushpath_abb::link::LinkError;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::generation::{GenerationId, Retention};
use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::manifest::{Entry, Manifest};
use crate::moment::Moment;
use crate::request::Request;
use crate::server::basis::Basis;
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
    /// On a control connection. The dealer is sent only the first two.
    Control {
        Heartbeat -> Held,
        OpenSession,
        ShowManifest -> Manifest,
        KeepStaged -> Verdict,
        Adopt -> Adopted,
    }
}

orders! {
    /// To party 1, in a session. Once a job is granted and done, it also says [`Finished`], or
    /// for an update a [`Verdict`] on staging the result.
    Job {
        AnswerBatch -> Vec<Verdict>,
        Factorise -> Verdict,
        MergeUpdate -> Verdict,
    }
}

orders! {
    /// To the dealer, in a session, once party 1 has granted the same job.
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
}

/// A revision, and when it was stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub(crate) revision: u64,
    since_1970: Duration,
}

/// The generations that a server has in memory.
#[derive(Serialize, Deserialize)]
pub(crate) struct Held(pub(crate) Vec<GenerationId>);

/// Both peers answer this by calling in with the session's name.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct OpenSession {
    pub(crate) id: Id,
    /// Whether its jobs are large enough to be shared among threads.
    pub(crate) parallel: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ShowManifest;

/// Promise to keep the shares of this call until a manifest settles the matter.
#[derive(Serialize, Deserialize)]
pub(crate) struct KeepStaged(pub(crate) Hash);

#[derive(Serialize, Deserialize)]
pub(crate) struct Adopt(pub(crate) Manifest);

/// The manifest is on disk.
#[derive(Serialize, Deserialize)]
pub(crate) struct Adopted;

/// Party 1 gives a verdict on each slice, and the job is those that it grants, if any.
#[derive(Serialize, Deserialize)]
pub(crate) struct AnswerBatch {
    /// Each with the call that it is of.
    pub(crate) slices: Vec<(Hash, usize)>,
    pub(crate) generation: GenerationId,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Factorise {
    pub(in crate::server) basis: Basis,
    /// When party 0 worked out the basis, so that both holders take the same to have expired.
    pub(crate) moment: Moment,
    pub(crate) generation: GenerationId,
}

/// Lay the update of this call over its owner's earlier submission, and stage the result.
#[derive(Serialize, Deserialize)]
pub(crate) struct MergeUpdate {
    pub(crate) call: Hash,
    pub(crate) earlier: Option<Entry>,
}

/// Party 1 has the job's result where it will be looked for.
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
    /// For each owner, the arcs on which it counts.
    pub(crate) coverages: Vec<Coverage>,
    pub(crate) generation: GenerationId,
}

/// For an update under secret coverage, whose size follows from the plan.
#[derive(Serialize, Deserialize)]
pub(crate) struct MergeBlanks;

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
