//! Asking the holders how they are doing.

use hushpath_abb::link::Role;

use super::Client;
use crate::protocol::LEADER;
use crate::wire::{Errand, Reply};
use crate::{Error, Status};

impl Client {
    /// How the servers are doing, as party 0 sees it, or another holder if that one cannot be
    /// reached. Under active security each holder is asked for its own alarms and revision, so that
    /// none can hide another's. Any member may ask, and it counts against no allowance.
    ///
    /// # Errors
    /// That of party 0, if no holder answers.
    pub fn status(&self) -> Result<Status, Error> {
        let protocol = self.config.protocol();
        let mut others = protocol.followers().iter().filter_map(|&holder| {
            let status = self.status_at(holder).ok()?;
            Some((holder, status))
        });
        let mut status = match self.status_at(LEADER) {
            Err(error) if protocol.is_active() => others.next().ok_or(error)?.1,
            Err(Error::Link(error)) if !error.fault.is_unlisted() => others.next().ok_or(error)?.1,
            answered => answered?,
        };
        if protocol.is_active() {
            for (holder, own) in others {
                add_own_word(&mut status, holder, own);
            }
        }
        Ok(status)
    }

    fn status_at(&self, holder: Role) -> Result<Status, Error> {
        match self.connect(holder, Errand::Status)?.reply()? {
            Reply::Status(status) => Ok(*status),
            Reply::SecondStatus(status) => Ok((*status).into()),
            _ => Err(Error::OutOfStep(holder)),
        }
    }
}

fn add_own_word(status: &mut Status, holder: Role, own: Status) {
    status.revision = status.revision.min(own.revision);
    let alarms = &mut status.alarms;
    alarms.raised[holder.index()] = own.alarms.raised[holder.index()];
    alarms.halted |= own.alarms.halted;
    alarms.interruptions = alarms.interruptions.max(own.alarms.interruptions);
    alarms.disputes = alarms.disputes.max(own.alarms.disputes);
    status.ready &= !alarms.halted;
    for warning in own.warnings {
        if !status.warnings.contains(&warning) {
            status.warnings.push(warning);
        }
    }
}
