//! The start of every connection. The holder sends a [`Hello`], the caller sends its own and a
//! [`Purpose`], and the holder gives a [`Verdict`].

use std::time::Duration;

use hushpath_abb::PROTOCOL_VERSION;
use serde::{Deserialize, Serialize};

use super::frame::Id;
use crate::envelope::{Hash, short_hex};
use crate::refusal::SentRefusal;
use crate::{Plan, Refusal};

/// Owners and clients insist on these very numbers, so what they are sent changes by [`Edition`].
const CALLER_PROTOCOLS: [u32; 2] = [1, 1];
/// Changes whenever a message between the servers does.
const SERVER_PROTOCOL: u32 = 7;
const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// Its form never changes, so that any two versions can say how they differ.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hello {
    protocols: [u32; 2],
    release: String,
    plan: Hash,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Purpose {
    /// How a server of protocol 1 joins. It is read only so that the versions can be named.
    OutdatedJoin(u8, Option<Id>),
    /// A submission in the first edition.
    Submit,
    /// A query in the first edition.
    Ask,
    Call(Errand, Edition),
    Join(Channel),
    /// A call in the third edition, with the caller's time-out, within which it must hear from a holder.
    Timed(Errand, Duration),
}

/// What an owner or a client has come for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Errand {
    Submit,
    Ask,
    Status,
    /// A client's question of what it may ask.
    Permissions,
    Withdraw,
    /// The plan.
    Pull,
    /// To say that the holders disagreed on an answer or a receipt. No message follows.
    Complain,
}

/// Which messages a caller knows. It is never sent any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Edition {
    /// One query for each connection.
    First,
    /// Adds lasting connections, deadlines, the status, obstacles, cut-offs, updates, expiry and five
    /// refusals.
    Second,
    /// Adds wide lookups, routes in halves, word that a query ran in a batch, withdrawals, pulling
    /// the plan, the caller's time-out, warnings, owners and alarms in the status, active security
    /// and six refusals.
    Third,
}

/// What a connection between two servers carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Channel {
    Control,
    /// A session, or the two followers' one exchange of manifests.
    Session(Id),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Verdict {
    Granted,
    Refused(#[serde(with = "SentRefusal")] Refusal),
}

impl Hello {
    /// What a holder says to everyone, and what owners and clients say back.
    pub(crate) fn for_callers(plan: &Plan) -> Self {
        Hello { protocols: CALLER_PROTOCOLS, release: RELEASE.to_owned(), plan: plan.hash() }
    }

    /// What a server says back when it comes to join. Two builds of one release can still differ, so
    /// it names the `schedule` that it has built from the plan.
    pub(crate) fn for_servers(plan: &Plan, schedule: &Hash) -> Self {
        let release = format!("{RELEASE} with schedule {}", short_hex(schedule));
        Hello { protocols: [SERVER_PROTOCOL, PROTOCOL_VERSION], release, plan: plan.hash() }
    }

    /// The hello that its sender expects of a holder.
    pub(super) fn as_caller(&self) -> Self {
        Hello { protocols: CALLER_PROTOCOLS, release: RELEASE.to_owned(), plan: self.plan }
    }

    pub(super) fn plan(&self) -> Hash {
        self.plan
    }

    pub(crate) fn is_from_caller(&self) -> bool {
        self.protocols == CALLER_PROTOCOLS
    }

    /// Compares a holder's hello with that of the one who calls it.
    pub(crate) fn check(&self, caller: &Hello) -> Result<(), Refusal> {
        // Another plan has another schedule, and is the better thing to name.
        let release_fits =
            self.is_from_caller() || self.release == caller.release || self.plan != caller.plan;
        if self.protocols != caller.protocols || !release_fits {
            Err(Refusal::Version { server: self.version(), caller: caller.version() })
        } else if self.plan != caller.plan {
            Err(Refusal::Plan { server: short_hex(&self.plan), caller: short_hex(&caller.plan) })
        } else {
            Ok(())
        }
    }

    fn version(&self) -> String {
        format!("{} (protocols {:?})", self.release.escape_default(), self.protocols)
    }
}

impl Errand {
    /// The ways to call for this, the latest first. An edition that adds nothing to it is left out.
    pub(crate) fn purposes(self, timeout: Duration) -> impl Iterator<Item = (Purpose, Edition)> {
        let editions: &[Edition] = match self {
            Errand::Submit | Errand::Ask => &[Edition::Third, Edition::Second, Edition::First],
            Errand::Status => &[Edition::Third, Edition::Second],
            Errand::Permissions | Errand::Withdraw | Errand::Pull | Errand::Complain => {
                &[Edition::Third]
            }
        };
        editions.iter().map(move |&edition| match (self, edition) {
            (Errand::Submit, Edition::First) => (Purpose::Submit, edition),
            (Errand::Ask, Edition::First) => (Purpose::Ask, edition),
            (_, Edition::Third) => (Purpose::Timed(self, timeout), edition),
            _ => (Purpose::Call(self, edition), edition),
        })
    }
}

impl Edition {
    /// The nearest refusal that a caller of this edition can decode.
    pub(crate) fn restate(self, refusal: Refusal) -> Refusal {
        match (self, refusal) {
            (Edition::First, Refusal::Restored { party, owner, .. }) => {
                Refusal::Damaged { party, owner }
            }
            (Edition::First, refusal @ (Refusal::Busy { .. } | Refusal::Deadline)) => {
                Refusal::Outage { cause: refusal.to_string() }
            }
            (Edition::First, Refusal::Scope { arcs }) => {
                Refusal::Forbidden { subject: format!("weights on {arcs} arc(s) not on its list") }
            }
            (Edition::First, Refusal::TooOften { wait_seconds }) => {
                Refusal::Allowance { wait_seconds }
            }
            (Edition::Third, refusal) => refusal,
            (_, Refusal::Stale) => Refusal::Superseded,
            (
                _,
                refusal @ (Refusal::Clocks { .. }
                | Refusal::NotCarried { .. }
                | Refusal::Halted { .. }
                | Refusal::Unvouched { .. }),
            ) => Refusal::Outage { cause: refusal.to_string() },
            (_, Refusal::Lapsed) => Refusal::Forbidden {
                subject: "answers from weights that end before they take effect".to_owned(),
            },
            (_, refusal) => refusal,
        }
    }
}

impl Verdict {
    pub(crate) fn of<T>(checked: &Result<T, Refusal>) -> Self {
        match checked {
            Ok(_) => Verdict::Granted,
            Err(refusal) => Verdict::Refused(refusal.clone()),
        }
    }

    pub(crate) fn into_result(self) -> Result<(), Refusal> {
        match self {
            Verdict::Granted => Ok(()),
            Verdict::Refused(refusal) => Err(refusal),
        }
    }
}

#[cfg(test)]
mod tests {
    use hushpath_abb::link::Role;

    use super::*;
    use crate::envelope::encode_onto;

    fn hello(protocols: [u32; 2], release: &str) -> Hello {
        Hello { protocols, release: release.to_owned(), plan: [0; 32] }
    }

    #[test]
    fn servers_agree_on_everything_and_callers_on_the_protocols_alone() {
        let server = hello([2, 2], "0.1.0");
        assert_eq!(server.check(&server), Ok(()));
        for other in [hello([1, 1], "0.1.0"), hello([2, 1], "0.1.0"), hello([2, 2], "0.1.1")] {
            assert!(matches!(server.check(&other), Err(Refusal::Version { .. })));
        }
        assert_eq!(hello([1, 1], "0.2.0").check(&hello([1, 1], "0.1.0")), Ok(()));
    }

    #[test]
    fn servers_that_built_other_schedules_are_refused() {
        let plan =
            Plan::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.plan"));
        let [ours, theirs] =
            [1, 2].map(|byte| Hello::for_servers(plan.as_ref().unwrap(), &[byte; 32]));
        assert_eq!(ours.check(&ours), Ok(()));
        assert!(ours.check(&theirs).unwrap_err().to_string().contains("schedule 0202"));
        let other_plan = Hello { plan: [0; 32], ..theirs };
        assert!(matches!(ours.check(&other_plan), Err(Refusal::Plan { .. })));
    }

    #[test]
    fn the_second_edition_is_sent_only_its_twenty_two_refusals() {
        let party = Role::SecondHolder;
        let later = [
            Refusal::Clocks { seconds: 9 },
            Refusal::Lapsed,
            Refusal::NotCarried { party },
            Refusal::Stale,
            Refusal::Halted { party },
            Refusal::Unvouched { party, owner: "north".to_owned() },
        ];
        for refusal in later {
            let variant = |edition: Edition| {
                encode_onto(Vec::new(), &Verdict::Refused(edition.restate(refusal.clone())))[1]
            };
            assert!(variant(Edition::First).max(variant(Edition::Second)) < 17, "{refusal}");
            assert!(variant(Edition::Third) >= 22);
        }
    }

    #[test]
    fn the_first_edition_is_sent_only_its_seventeen_refusals() {
        let party = Role::SecondHolder;
        let restored = Refusal::Restored { party, revision: 3, owner: "north".to_owned() };
        let for_owners = [Refusal::Scope { arcs: 1 }, Refusal::TooOften { wait_seconds: 2 }];
        let for_clients = [Refusal::Busy { wait_seconds: 2 }, Refusal::Deadline, restored];
        for refusal in for_owners.into_iter().chain(for_clients) {
            let variant = |edition: Edition| {
                encode_onto(Vec::new(), &Verdict::Refused(edition.restate(refusal.clone())))[1]
            };
            assert!(variant(Edition::First) < 17 && variant(Edition::Second) >= 17, "{refusal}");
        }
    }
}
