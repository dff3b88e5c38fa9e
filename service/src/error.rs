//! What can go wrong on this machine. No variant carries a secret.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use hushpath_abb::link::tls::IdentityError;
use hushpath_abb::link::{LinkError, Role};
use hushpath_formats::{Explain, Graph, ReadError};
use hushpath_semiring::Unfit;

use crate::Refusal;
use crate::protocol::holder_name;

/// A failure of a server, an owner or a client.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be used.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        #[source]
        cause: FileFault,
    },
    /// A server would not do what was asked.
    #[error("{} refused: {refusal}", holder_name(*by))]
    #[non_exhaustive]
    Refused {
        /// The server.
        by: Role,
        /// Its reason.
        #[source]
        refusal: Refusal,
    },
    /// The request was not sent, since the servers would refuse it.
    #[error(transparent)]
    Request(#[from] Refusal),
    /// A server cannot be reached.
    #[error(transparent)]
    Link(#[from] LinkError),
    /// A submission was interrupted when the holders had it.
    #[error("{0}; all holders keep this submission or none does, so submit again")]
    Undecided(#[source] Box<Error>),
    /// A server sent what the protocol does not call for.
    #[error("{} sent a message that is out of step; check that all run the same version", holder_name(*.0))]
    OutOfStep(Role),
    /// A server cannot listen.
    #[error("cannot listen on {address}: {cause}; free the port, or choose another address")]
    #[non_exhaustive]
    Listen {
        /// The address.
        address: String,
        /// The system's answer.
        #[source]
        cause: io::Error,
    },
    /// The key is not a server's.
    #[error("the configuration lists no server with this key's certificate; give a server's key")]
    NotAServer,
    /// A holder has nowhere to keep shares.
    #[error("{} keeps shares, and needs a folder for them; name one", holder_name(*.0))]
    NoState(Role),
    /// A server's thread ended, which only a defect can cause.
    #[error("the server stopped after an internal error; start it again")]
    Crashed,
    /// The system would not start a thread.
    #[error("cannot start a thread: {0}; raise the limit on tasks, or run fewer queries at once")]
    Thread(#[source] io::Error),
    /// The server was told to stop, through its [`ServerHandle`](crate::ServerHandle).
    #[error("the server was stopped")]
    Stopped,
    /// A new configuration drops the certificate that one of the servers is using.
    #[error(
        "the certificate of party {} has changed; list the new one as next_certificate until that server has restarted with its key", .0.index()
    )]
    ServerChanged(Role),
    /// The rules of a plan contradict each other.
    #[error("{0}")]
    Rules(&'static str),
    /// The number format or the map does not fit a semiring.
    #[error(transparent)]
    Unfit(#[from] Unfit),
    /// The map cannot be planned or solved.
    #[error(transparent)]
    Solver(hushpath_apc::Error),
    /// An owner's graph does not fit the plan.
    #[error("{cause}")]
    #[non_exhaustive]
    Weights {
        /// The position of the arc at fault among the graph's, if it is one arc.
        arc: Option<usize>,
        /// How it differs.
        #[source]
        cause: WeightsFault,
    },
    /// A key cannot be made.
    #[error(transparent)]
    Identity(#[from] IdentityError),
    /// The black box failed.
    #[error(transparent)]
    BlackBox(hushpath_abb::Error),
    /// A configuration that is built in code is wrong.
    #[error(transparent)]
    Config(#[from] ConfigFault),
    /// The list of the arcs that an owner may cover cannot be read.
    #[error(
        "the arcs of owner '{owner}', for which a table of from,to will do: {}",
        .source.message().without_advice()
    )]
    #[non_exhaustive]
    ArcList {
        /// The owner's name.
        owner: String,
        /// What is wrong with the file.
        source: ReadError,
    },
    /// A list of arcs that is no owner's cannot be read.
    #[error("{}", .0.message().without_advice())]
    Unreadable(#[source] ReadError),
    /// Weights that were given under the previous plan would not be the same under the new one.
    #[error(
        "the weights cannot be carried over, as {0}, or leave out the previous plan and have the owners submit again"
    )]
    PreviousPlan(&'static str),
    /// The holders run the plans with these fingerprints.
    #[error(
        "the holders run different plans, {} and {}, so neither is taken; try again once all have the same",
        .0[0], .0[1]
    )]
    PlansDiffer([String; 2]),
    /// Under active security, the holders gave a caller different accounts of this.
    #[error(
        "the holders disagree on {0}, so nothing is taken from them; a server is cheating or faulty, so tell their operators"
    )]
    Disagreement(&'static str),
    /// Under active security, a holder forbids what another permits. One that cheats could do so
    /// to have the caller ask something else, so no other question is tried in its place.
    #[error("{0}. Another holder permits it, so have the operators compare their configurations")]
    LoneRefusal(#[source] Box<Error>),
}

/// What an [`Error`]'s message ends by advising, for a caller who can say how it is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Listen on another address.
    OtherAddress,
    /// Name a folder for a holder's shares.
    StateFolder,
    /// Make a key and its certificate, as [`generate_key`](crate::generate_key) does.
    NewKey,
    /// Plan for smaller sums. Beside lower weights, a [horizon](crate::Rules::horizon) and
    /// [rounded means](crate::Rules::round_means) do that.
    SmallerSums,
}

/// What is wrong with one setting of a configuration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigFault {
    /// A holder's address has no host or no port.
    #[error("write the address as HOST:PORT, without spaces")]
    Address,
    /// A name could not be that of a file on every system.
    #[error("make the name of 1 to 64 of a-z, 0-9, - and _")]
    Name,
    /// Two members have one name.
    #[error("this name is taken; choose another")]
    NameTaken,
    /// Two members have one certificate.
    #[error("{member} has this certificate too; give each its own")]
    #[non_exhaustive]
    CertificateTaken {
        /// The one that had it first.
        member: String,
    },
    /// The time-out or the period of refreshes is out of range.
    #[error("give from 0.1 to 86400 seconds")]
    Time,
    /// The time of grace is out of range.
    #[error("give from 1 to 31536000 seconds, which is a year")]
    Grace,
    /// A second certificate is for nobody who is listed, or for one who has two.
    #[error(
        "no member has that certificate alone; list the member first, and only one next certificate"
    )]
    NextCertificate,
    /// The plan has active security, and the configuration has a dealer.
    #[error(
        "the plan has active security, and the configuration has a dealer; list party 2 as a third [[holder]], with its address"
    )]
    NeedsThreeHolders,
    /// The plan has passive security, and the configuration has three holders.
    #[error(
        "the configuration has three holders, and the plan has passive security; make a plan with active security, or list party 2 as the [dealer]"
    )]
    NeedsDealer,
}

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileFault {
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It would be overwritten.
    #[error("it exists already; choose another name, or remove it first")]
    Exists,
    /// A private key is not private.
    #[error("other users can read this private key; run chmod 600 on it")]
    Exposed,
    /// It holds no key or certificate.
    #[error("{0}; make a key and its certificate")]
    Identity(#[from] IdentityError),
    /// It is another kind of file.
    #[error("it is not a {0} file; check the path")]
    Kind(&'static str),
    /// It is of a version that this program does not know.
    #[error("it has format version {0}, which this program cannot read; upgrade hushpath")]
    Version(u32),
    /// Its checksum or its content is wrong.
    #[error("it is damaged; replace it with a good copy")]
    Damaged,
    /// Another server uses the folder.
    #[error("another server is using this folder; give each server its own")]
    Locked,
    /// A line of the configuration, or of a list that it names, is wrong.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Setting {
        /// The line, from 1.
        line: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// An area was given for a plan that has no geometry.
    #[error("an area needs a plan that was made from OpenStreetMap; list the arcs as from,to")]
    AreaWithoutRoads,
    /// An area or an extract has no road of the plan.
    #[error("it has none of the plan's roads; check the district, and that longitudes come first")]
    Elsewhere,
}

/// How an owner's graph differs from the plan.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WeightsFault {
    /// It was read with other decimals or another direction than the plan's.
    #[error(
        "its direction or its decimals are not the plan's; give one record for each arc of the plan"
    )]
    Format,
    /// It has an arc that the plan lacks.
    #[error("the plan has no arc from '{from}' to '{to}'; remove it, or make a new plan")]
    #[non_exhaustive]
    UnknownArc {
        /// The id of the vertex that the arc leaves.
        from: String,
        /// The id of the vertex that it enters.
        to: String,
    },
    /// It has more or fewer parallel arcs than the plan, so they cannot be told apart.
    #[error(
        "the plan has {planned} arc(s) from '{from}' to '{to}'; give exactly that many, in the plan's order, or none"
    )]
    #[non_exhaustive]
    Parallel {
        /// The id of the vertex that the arc leaves.
        from: String,
        /// The id of the vertex that it enters.
        to: String,
        /// How many such arcs the plan has.
        planned: usize,
    },
    /// A weight does not fit the plan's format or one of its semirings.
    #[error("the arc from '{from}' to '{to}' does not fit the plan: {cause}")]
    #[non_exhaustive]
    Weight {
        /// The id of the vertex that the arc leaves.
        from: String,
        /// The id of the vertex that it enters.
        to: String,
        /// Why the weight does not fit.
        #[source]
        cause: Unfit,
    },
    /// Speeds were given, and the plan has nothing to apply them to.
    #[error(
        "speeds need a plan that was made from OpenStreetMap, with seconds as its weights; give weights instead"
    )]
    NoRoads,
    /// A speed gives a time that does not fit the plan.
    #[error("the speed on line {line} does not fit the plan: {cause}")]
    #[non_exhaustive]
    Speed {
        /// The line of the traffic file.
        line: u64,
        /// Why the time does not fit.
        #[source]
        cause: Unfit,
    },
    /// The plan lacks too many of its arcs for them to be left out.
    #[error(
        "the plan has no arc from '{from}' to '{to}', and lacks {unknown} of the {given} arc(s) in all; \
         check that the file is for this map, and has the plan's directions"
    )]
    #[non_exhaustive]
    OtherMap {
        /// The id of the vertex that the first such arc leaves.
        from: String,
        /// The id of the vertex that it enters.
        to: String,
        /// How many arcs the plan lacks.
        unknown: usize,
        /// How many the graph has.
        given: usize,
    },
}

impl Error {
    /// How long to wait before the same call may succeed. It is `None` if somebody has to change
    /// something first.
    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Error::Refused { refusal, .. } | Error::Request(refusal) => refusal.retry_after(),
            Error::Link(error) if error.fault.is_unlisted() => None,
            Error::Link(_) | Error::Undecided(_) | Error::PlansDiffer(_) => {
                Some(Duration::from_secs(1))
            }
            _ => None,
        }
    }

    /// What the caller can do about it, if that is a setting or a call of its own.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Error::Listen { .. } => Some(Remedy::OtherAddress),
            Error::NoState(_) => Some(Remedy::StateFolder),
            Error::File { cause: FileFault::Identity(_), .. } => Some(Remedy::NewKey),
            Error::Unfit(Unfit::TooWide { .. }) => Some(Remedy::SmallerSums),
            _ => None,
        }
    }

    /// Whether the servers have lost each other, or their trust: a link failed, or a check did.
    pub(crate) fn is_breakdown(&self) -> bool {
        matches!(self, Error::Link(_) | Error::BlackBox(hushpath_abb::Error::Aborted { .. }))
    }

    /// Blames one arc of `graph`. `cause` is given the ids of its ends.
    pub(crate) fn at_arc(
        graph: &Graph,
        arc: usize,
        cause: impl FnOnce(String, String) -> WeightsFault,
    ) -> Error {
        let (tail, head) = graph.arcs()[arc];
        let id = |vertex| graph.ids().id(vertex).to_string();
        Error::Weights { arc: Some(arc), cause: cause(id(tail), id(head)) }
    }

    pub(crate) fn unfit_weight(graph: &Graph, arc: usize, cause: Unfit) -> Error {
        Error::at_arc(graph, arc, |from, to| WeightsFault::Weight { from, to, cause })
    }

    /// For `map_err`: blames the file at `path`.
    pub(crate) fn at<C: Into<FileFault>>(path: &Path) -> impl Fn(C) -> Error {
        move |cause| Error::File { path: path.to_owned(), cause: cause.into() }
    }
}

impl From<hushpath_abb::Error> for Error {
    fn from(error: hushpath_abb::Error) -> Self {
        match error {
            hushpath_abb::Error::Link(error) => Error::Link(error),
            other => Error::BlackBox(other),
        }
    }
}

impl From<hushpath_apc::Error> for Error {
    fn from(error: hushpath_apc::Error) -> Self {
        match error {
            hushpath_apc::Error::BlackBox(error) => error.into(),
            hushpath_apc::Error::Unfit(unfit) => unfit.into(),
            other => Error::Solver(other),
        }
    }
}
