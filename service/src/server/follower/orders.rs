//! Party 0's orders on a follower's manifest.

use std::sync::{Arc, Weak};

use super::Follower;
use super::calls::ParkedOffer;
use crate::manifest::Manifest;
use crate::protocol::LEADER;
use crate::server::holding::Holding;
use crate::server::peers::{Control, Endpoint, KeepStaged, ShowManifest};
use crate::server::vouching::View;
use crate::server::watch::lock;
use crate::wire::{Acknowledgement, Channel, Line, Verdict};
use crate::{Error, Refusal};

/// What the last order has prepared. It holds for the next order alone. If that is lost, the next
/// meeting settles the matter.
#[derive(Default)]
pub(super) enum Expectation {
    #[default]
    Nothing,
    /// The entry of the shares that were promised, as this holder worked it out.
    Store(Manifest, Acknowledgement, Weak<ParkedOffer>),
    /// The other follower's manifest, if there is another.
    Adopt(Vec<View>),
}

impl Follower {
    pub(super) fn carry_out(&self, order: Control, leader: &mut Line) -> Result<(), Error> {
        let holding = &self.holding;
        let expected = std::mem::take(&mut *lock(&self.expectation));
        match (order, expected) {
            (Control::ShowManifest(order), _) => {
                holding.cut_short(&order.overdue, order.moment);
                *lock(&self.expectation) = Expectation::Adopt(self.swap_manifests(&order)?);
                leader.reply(&order, &holding.store.manifest())?;
            }
            (Control::Adopt(order), Expectation::Adopt(mut views)) => {
                views.push((LEADER, order.0.clone()));
                let adopted = holding.take_over(views);
                self.origins.note_lag(holding);
                leader.reply(&order, &Verdict::of(&adopted))?;
            }
            (Control::KeepStaged(order), _) => {
                leader.reply(&order, &Verdict::of(&self.keep_staged(&order)))?;
            }
            (Control::StoreKept(order), Expectation::Store(news, acknowledgement, offer)) => {
                let stored = holding.store.adopt(news);
                if stored.is_ok() {
                    holding.node.count(|totals| totals.submissions += 1);
                    self.origins.note_lag(holding);
                    offer.upgrade().map(|offer| offer.stored.set(acknowledgement));
                }
                leader.reply(&order, &Verdict::of(&stored))?;
            }
            _ => return Err(Error::OutOfStep(LEADER)),
        }
        Ok(())
    }

    /// Party 0 has settled every submission before it factorises. If it could keep a promise open,
    /// it could have a submission count much later, when it chose.
    pub(super) fn withdraw_promise(&self) -> Result<(), Refusal> {
        let mut expectation = lock(&self.expectation);
        if let Expectation::Store(..) = *expectation {
            *expectation = Expectation::Nothing;
        }
        self.holding.store.record_promise(Manifest::default())
    }

    /// Over a connection of their own, since party 0 could forge whatever it passed on.
    fn swap_manifests(&self, order: &ShowManifest) -> Result<Vec<View>, Error> {
        let Holding { node, rendezvous, store, .. } = &self.holding;
        let mut views = Vec::new();
        for &fellow in node.protocol().followers().iter().filter(|&&role| role != node.role) {
            let mut line =
                rendezvous.meet(node, fellow, Channel::Session(order.meeting), || false)?;
            // In turn, since neither could send a large one while the other is not reading.
            if fellow < node.role {
                line.send(&*store.manifest())?;
            }
            views.push((fellow, line.receive()?));
            if fellow > node.role {
                line.send(&*store.manifest())?;
            }
        }
        Ok(views)
    }

    fn keep_staged(&self, order: &KeepStaged) -> Result<(), Refusal> {
        let offer = self.submissions.find(&order.call)?;
        let admission = match self.holding.admit(&offer.accepted, order.revision, order.moment) {
            Ok(admission) if admission.hash() == order.entry => admission,
            // Party 0 has found room, so the two count different owners.
            Ok(_) | Err(Refusal::Overlap { .. }) => return Err(Refusal::Owners),
            Err(refusal) => return Err(refusal),
        };
        let acknowledgement = admission.acknowledgement;
        let news = admission.promise(&self.holding)?;
        *lock(&self.expectation) =
            Expectation::Store(news, acknowledgement, Arc::downgrade(&offer));
        Ok(())
    }
}
