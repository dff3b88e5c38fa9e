//! Party 2. It listens nowhere, stores nothing, and hears only [`Deal`]s.

use std::convert::Infallible;

use hushpath_abb::link::Role;
use hushpath_abb::{Dealer, Parcel};

use super::Party;
use super::session::{Deal, Session};
use crate::Error;
use crate::engine::Factors;
use crate::wire::{Cost, Lane, Line, Purpose};

/// Runs one session until it fails.
pub(super) fn work(
    party: &Party,
    lane: Lane,
    blanks: &Factors<Dealer>,
) -> Result<Infallible, Error> {
    let (first, id) = party.join_leader(lane)?;
    let purpose = Purpose::Join(lane, Some(id));
    let second =
        Line::open(&party.config, &party.plan, &party.identity, Role::SecondHolder, purpose)?;
    let mut session = Session::dealer(party, id, [first, second.stream])?;
    tracing::info!("connected for {lane:?}");
    let out_of_step = || Error::OutOfStep(Role::FirstHolder);
    loop {
        let before = session.abb.traffic();
        match session.next_order()? {
            Deal::Busy => continue,
            Deal::Ping => {}
            Deal::Answer(request, slice) => {
                request.check(&party.plan).map_err(|_| out_of_step())?;
                let secrets = Parcel::blank(request.secret_words());
                party.engine.answer(&mut session.abb, blanks, &request, slice, &secrets)?;
            }
            Deal::Factorise(coverages) => {
                if !coverages.iter().all(|coverage| coverage.fits(party.plan.arc_count())) {
                    return Err(out_of_step());
                }
                let words = party.plan.rules().words_per_arc();
                let inputs = coverages
                    .iter()
                    .map(|coverage| (coverage, Parcel::blank(coverage.len() * words)));
                party.engine.factorise(&mut session.abb, inputs.collect())?;
            }
        }
        session.tell(Role::FirstHolder, &Cost::between(before, session.abb.traffic()))?;
    }
}
