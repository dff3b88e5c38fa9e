//! The holders' word that a submission is stored, and then that it is in effect.

use std::time::Duration;

use hushpath_abb::link::Role;

use super::call::Call;
use crate::protocol::{LEADER, Protocol};
use crate::wire::{Acknowledgement, Effects, FollowUp, Reply};
use crate::{Error, Refusal};

/// Word that all holders have a submission on disk. Under active security each has said so itself.
pub struct Receipt {
    /// It has followers only if their word is wanted.
    call: Call,
    told: Acknowledgement,
}

impl Receipt {
    /// The submission's number. Answers whose [revision](crate::Report::revision) is this or
    /// later include it.
    pub fn revision(&self) -> u64 {
        self.told.revision
    }

    /// Whether this took the place of a submission that still counted.
    pub fn has_replaced(&self) -> bool {
        self.told.effects.has_replaced
    }

    /// How many arcs the owner covered before, and covers no longer. Under secret coverage the
    /// servers cannot tell, and it is 0.
    pub fn dropped_arcs(&self) -> usize {
        self.told.effects.dropped_arcs
    }

    /// How long the owner's weights count from when they were stored, if they expire.
    pub fn lifetime(&self) -> Option<Duration> {
        self.told.effects.lifetime
    }

    /// How many arcs have too few owners and no default. Nothing is factorised until there are none.
    pub fn uncovered_arcs(&self) -> usize {
        self.told.uncovered
    }

    /// Waits until answers include the submission.
    ///
    /// # Errors
    /// If it cannot take effect as things stand, if it [ends](Refusal::Lapsed) before it would, or
    /// if a server is lost meanwhile.
    pub fn wait(mut self) -> Result<(), Error> {
        self.call.leader.tell(&FollowUp::Next)?;
        let Reply::InEffect = self.call.outcome()? else { return Err(Error::OutOfStep(LEADER)) };
        self.call.tell_followers(&FollowUp::Next)?;
        for follower in &mut self.call.followers {
            let reply = follower.outcome(|| Ok(()));
            let Reply::InEffect =
                reply.map_err(denial_of("whether the submission is in effect"))?
            else {
                return Err(Error::OutOfStep(follower.holder()));
            };
        }
        Ok(())
    }

    pub(super) fn await_from(mut call: Call, protocol: Protocol) -> Result<Receipt, Error> {
        let mut told = acknowledgement(LEADER, || call.outcome())?;
        if !protocol.is_active() {
            call.followers.clear();
        }
        call.tell_followers(&FollowUp::Next)?;
        for follower in &mut call.followers {
            let own = acknowledgement(follower.holder(), || follower.reply());
            let own = own.map_err(denial_of("whether the submission is stored"))?;
            if (own.revision, own.effects.lifetime) != (told.revision, told.effects.lifetime) {
                return Err(Error::Disagreement("what the submission was stored as"));
            }
            // The rest depends on what each had before, and a submission may be mending just that.
            told.uncovered = told.uncovered.max(own.uncovered);
            told.effects.has_replaced &= own.effects.has_replaced;
            told.effects.dropped_arcs = told.effects.dropped_arcs.max(own.effects.dropped_arcs);
        }
        Ok(Receipt { call, told })
    }
}

fn acknowledgement(
    holder: Role,
    mut next_reply: impl FnMut() -> Result<Reply, Error>,
) -> Result<Acknowledgement, Error> {
    let mut effects = Effects::default();
    loop {
        match next_reply()? {
            Reply::Effects(told) => effects = told,
            Reply::Stored { revision, uncovered } => {
                return Ok(Acknowledgement { revision, uncovered, effects });
            }
            _ => return Err(Error::OutOfStep(holder)),
        }
    }
}

/// For `map_err`: a follower that does not confirm what party 0 has said contradicts it.
fn denial_of(subject: &'static str) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Refused { refusal: Refusal::Unmatched, .. } => Error::Disagreement(subject),
        other => other,
    }
}

impl std::fmt::Debug for Receipt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Receipt").field("revision", &self.told.revision).finish_non_exhaustive()
    }
}
