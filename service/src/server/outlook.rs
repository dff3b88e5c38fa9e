//! What a server knows of the configurations, the disks and the alarms of all three.

use std::time::Duration;

use hushpath_abb::link::Role;
use serde::{Deserialize, Serialize};

use crate::Status;
use crate::config::Fingerprints;
use crate::parcels::Custody;

/// A holder with this many alarms does no more secret work. One or two may be faults of hardware.
pub(super) const ALARMS_TO_HALT: u64 = 3;

#[derive(Default)]
pub(super) struct Outlook {
    /// The other servers', as they last showed them.
    pub(super) configs: [Option<Fingerprints>; 3],
    pub(super) disks: [Option<DiskFault>; 3],
    /// They stand while the servers are apart, as they are after each failed check.
    pub(super) alarms: [u64; 3],
    /// That of party 0, which sets the pace of the signs of life.
    pub(super) leaders_timeout: Duration,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct DiskFault {
    /// The kind of error, without the path, which is the operator's business.
    pub(super) cause: String,
    /// Whether even small writes fail, such as those that count a query.
    pub(super) is_total: bool,
}

impl Outlook {
    /// Once the servers are apart, any of the others may be restarted with other files.
    pub(super) fn forget_peers(&mut self, own: Role) {
        for peer in own.others() {
            self.configs[peer.index()] = None;
            self.disks[peer.index()] = None;
        }
    }

    pub(super) fn add_to(&self, status: &mut Status, custody: Custody, ours: &Fingerprints) {
        let own = custody.protocol.name(custody.party);
        for role in Role::ALL {
            let party = custody.protocol.name(role);
            self.add_alarms(status, role, &party);
            if let Some(DiskFault { cause, is_total }) = &self.disks[role.index()] {
                let warning = format!(
                    "{party} cannot write to the disk of its state folder ({cause}); its operator \
                     should make room there, or make it writable"
                );
                if *is_total {
                    status.ready = false;
                    status.parties[role.index()].trouble = Some(warning.clone());
                }
                status.warnings.push(warning);
            }
            let Some(theirs) = &self.configs[role.index()] else { continue };
            for subject in ours.differences(theirs) {
                status.warnings.push(format!(
                    "the configurations of {own} and {party} differ on {subject}; give both the \
                     same, and have them reload"
                ));
            }
        }
    }

    fn add_alarms(&self, status: &mut Status, role: Role, party: &str) {
        let raised @ 1.. = self.alarms[role.index()] else { return };
        status.alarms.raised[role.index()] = raised;
        let has_halted = raised >= ALARMS_TO_HALT;
        let effect = if has_halted { ", and has stopped computing" } else { "" };
        let warning = format!(
            "{party} has raised {raised} alarm(s){effect}; a server may be cheating, so its \
             operator should read its log"
        );
        if has_halted {
            status.alarms.halted = true;
            status.ready = false;
            status.parties[role.index()].trouble = Some(warning.clone());
        }
        status.warnings.push(warning);
    }
}
