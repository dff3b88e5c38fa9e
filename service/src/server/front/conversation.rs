//! One connection from its greeting to its end, on a thread of its own.

use std::io::ErrorKind;
use std::sync::Arc;

use hushpath_abb::link::tls::TlsStream;

use super::caller::{Caller, Stop};
use super::greeting::{self, Visit};
use super::slots::{CallSlot, CallSlots};
use crate::Refusal;
use crate::config::{Member, Standing};
use crate::request::Request;
use crate::server::node::{Duty, ServerNode};
use crate::server::peers::Rendezvous;
use crate::wire::{
    self, Ask, Deadline, Edition, Errand, FirstAsk, FollowUp, Handover, Haste, Hello, OfferTerms,
    Reply, SMALL, Verdict,
};

/// A holder, as its callers meet it.
pub(crate) trait Host: Duty {
    fn slots(&self) -> &CallSlots;

    fn rendezvous(&self) -> &Rendezvous;

    /// Brings what this holder knows of all three servers up to date, for a member who asks.
    fn look_round(&self);

    /// Takes note that the holders disagreed before this member, as it says.
    fn hear_complaint(&self, member: &Member);

    /// Sees a submission or a withdrawal through, with all its replies but a refusal.
    fn submit(self: Arc<Self>, caller: &mut Caller, handover: Handover) -> Result<(), Stop>;

    /// Likewise for a query.
    fn query(self: Arc<Self>, caller: &mut Caller, ask: Ask) -> Result<(), Stop>;
}

pub(super) struct Conversation<'a> {
    pub(super) node: &'a ServerNode,
    pub(super) host: &'a Arc<dyn Host>,
    pub(super) member: Arc<Member>,
}

impl Conversation<'_> {
    /// Calls `admitted` once the connection counts among its member's own.
    pub(super) fn hold(&self, stream: TlsStream, admitted: impl FnOnce()) {
        if let Err(stop) = self.greet_and_serve(stream, admitted) {
            self.record(&stop);
        }
    }

    fn greet_and_serve(&self, mut stream: TlsStream, admitted: impl FnOnce()) -> Result<(), Stop> {
        let closer = stream.closer();
        let slot = self.host.slots().admit(&self.member, move || closer.close());
        wire::send(&mut stream, &Hello::for_callers(&self.node.plan))?;
        let slot = slot.inspect_err(|refusal| self.turn_away(&mut stream, refusal))?;
        admitted();

        let visit = greeting::hear(self.node, &self.member, &mut stream);
        stream.set_timeout(self.node.timeout());
        if let Err(Stop::Refused(refusal)) = &visit {
            self.turn_away(&mut stream, refusal);
        }
        let visit = visit?;
        wire::send(&mut stream, &Verdict::Granted)?;
        match visit {
            Visit::Join(role, channel) => {
                self.node.note_link(&stream);
                self.host.rendezvous().arrive(role, channel, stream, 2 * self.node.link_timeout());
                Ok(())
            }
            Visit::Call(errand, edition, timeout) => {
                let member = Arc::clone(&self.member);
                let caller = Caller::new(self.node, member, edition, timeout, stream);
                self.serve(caller, errand, &slot)
            }
        }
    }

    fn turn_away(&self, stream: &mut TlsStream, refusal: &Refusal) {
        if let Standing::Server(role) = self.member.standing
            && matches!(refusal, Refusal::Version { .. } | Refusal::Plan { .. })
        {
            self.host.rendezvous().turn_away(role, refusal);
        }
        greeting::turn_away(stream, refusal);
    }

    fn serve(&self, mut caller: Caller, errand: Errand, slot: &CallSlot<'_>) -> Result<(), Stop> {
        let is_lasting = errand == Errand::Ask && caller.edition >= Edition::Second;
        loop {
            let outcome = match errand {
                Errand::Permissions => self.permissions(&mut caller),
                Errand::Submit => self.submit(&mut caller),
                Errand::Ask => self.query(&mut caller, slot),
                Errand::Status => self.tell_status(&mut caller),
                Errand::Withdraw => self.withdraw(&mut caller),
                Errand::Pull => self.send_plan(&mut caller),
                Errand::Complain => {
                    self.host.hear_complaint(&self.member);
                    Ok(())
                }
            };
            match outcome {
                Ok(()) => {}
                Err(Stop::Refused(refusal)) => {
                    self.record(&Stop::Refused(refusal.clone()));
                    // After a malformed message, nobody knows where the next one starts.
                    let is_out_of_step = refusal == Refusal::Malformed;
                    caller.refuse(refusal)?;
                    if is_out_of_step {
                        return Ok(());
                    }
                }
                Err(stop) => return Err(stop),
            }
            if !is_lasting {
                return Ok(());
            }
            slot.set_idle(true);
        }
    }

    fn permissions(&self, caller: &mut Caller) -> Result<(), Stop> {
        match &self.member.standing {
            Standing::Client(may) => caller.reply(&Reply::Permissions(Box::new(may.clone()))),
            _ => Err(Refusal::Role { listed_as: self.member.to_string() }.into()),
        }
    }

    fn submit(&self, caller: &mut Caller) -> Result<(), Stop> {
        let arcs = self.node.plan.arc_count();
        let words = self.node.plan.rules().words_per_arc() * arcs;
        let limit = SMALL + arcs / 8 + self.word_bytes() * words;
        let (offer, terms) = match caller.edition {
            Edition::First => (caller.hear(limit)?, OfferTerms::default()),
            Edition::Second | Edition::Third => caller.hear(limit)?,
        };
        self.hand_over(caller, Handover::Offer(offer, terms))
    }

    fn withdraw(&self, caller: &mut Caller) -> Result<(), Stop> {
        let id = caller.hear(SMALL)?;
        self.hand_over(caller, Handover::Withdrawal(id))
    }

    fn hand_over(&self, caller: &mut Caller, handover: Handover) -> Result<(), Stop> {
        let _request = self.node.lifecycle.begin_request().ok_or_else(|| self.node.stopping())?;
        Arc::clone(self.host).submit(caller, handover)
    }

    fn tell_status(&self, caller: &mut Caller) -> Result<(), Stop> {
        self.host.look_round();
        let status = self.host.status(Some(&self.member));
        match caller.edition {
            Edition::Third => caller.reply(&Reply::Status(Box::new(status))),
            _ => caller.reply(&Reply::SecondStatus(Box::new(status.into()))),
        }
    }

    /// The greeting has named the plan, so a caller that has it already hangs up.
    fn send_plan(&self, caller: &mut Caller) -> Result<(), Stop> {
        caller.hear::<FollowUp>(SMALL)?;
        caller.reply(&Reply::Plan(self.node.plan.to_bytes().into()))
    }

    fn query(&self, caller: &mut Caller, slot: &CallSlot<'_>) -> Result<(), Stop> {
        // A source and a target take five words each, if they are hidden places.
        let limit = SMALL + 10 * self.word_bytes() * Request::longest_list(&self.node.plan);
        let ((ask, deadline), haste) = match caller.edition {
            Edition::First => {
                ((caller.hear::<FirstAsk>(limit)?.into(), Deadline::default()), Haste::default())
            }
            Edition::Second => (caller.hear(limit)?, Haste::default()),
            Edition::Third => caller.hear(limit)?,
        };
        caller.haste = haste;
        slot.set_idle(false);
        caller.allow(deadline.time_left);
        let _request = self.node.lifecycle.begin_request().ok_or_else(|| self.node.stopping())?;
        Arc::clone(self.host).query(caller, ask)
    }

    /// What a holder is sent for one secret word.
    fn word_bytes(&self) -> usize {
        size_of::<u64>() * self.node.protocol().followers().len()
    }

    fn record(&self, stop: &Stop) {
        let member = &self.member;
        match stop {
            Stop::Refused(refusal) => {
                self.node.count(|totals| {
                    totals.refusals += 1;
                    totals.busy_refusals += u64::from(matches!(refusal, Refusal::Busy { .. }));
                    totals.dropped += u64::from(*refusal == Refusal::Deadline);
                });
                tracing::warn!("refused {member}: {refusal}");
            }
            Stop::Abandoned => {
                self.node.count(|totals| totals.dropped += 1);
                tracing::info!("{member} has gone, and its request is dropped");
            }
            Stop::Lost(error) if error.kind() == ErrorKind::UnexpectedEof => {}
            Stop::Lost(error) => tracing::info!("lost {member}: {error}"),
        }
    }
}
