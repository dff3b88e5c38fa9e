//! Party 0's signs of life to the other two, and what it learns from their replies.

use std::time::{Duration, Instant};

use super::state::{Leader, LeaderState};
use crate::Error;
use crate::envelope::{Hash, hash};
use crate::server::peers::{Endpoint, Heartbeat, Held, Retention, ShowConfig};
use crate::server::watch::lock;
use crate::wire::Line;

/// While the holders' configurations differ, the second reload is looked for this often.
const WATCHFUL_PULSE: Duration = Duration::from_millis(250);
/// Members who keep asking for the status cannot fill the control connection.
const QUICKEST_PULSE: Duration = Duration::from_millis(20);

/// The heartbeats of one epoch.
pub(super) struct Pulse {
    /// What the last one said to keep.
    told: Option<Retention>,
    last: Instant,
    /// For each peer, the hashes of party 0's configuration and of its own when they were compared.
    compared: [Option<[Hash; 2]>; 3],
    /// For each peer, whether it is a holder that enforces other terms.
    differs: [bool; 3],
    /// Likewise the hashes of the two manifests at the last one. A dispute is reviewed only once.
    manifests: [[Hash; 2]; 3],
}

impl Pulse {
    pub(super) fn new() -> Self {
        Pulse {
            told: None,
            last: Instant::now(),
            compared: [None; 3],
            differs: [false; 3],
            manifests: Default::default(),
        }
    }

    pub(super) fn is_due(&self, leader: &Leader, state: &LeaderState) -> bool {
        let mut pulse = leader.holding.node.pulse();
        if state.wants_heartbeat {
            pulse = pulse.min(QUICKEST_PULSE);
        } else if self.differs.contains(&true) {
            pulse = pulse.min(WATCHFUL_PULSE);
        }
        self.last.elapsed() >= pulse || self.told.as_ref() != Some(&state.generations.retention())
    }

    /// Shows that both peers are alive, and gives up any generation that one of them lacks.
    pub(super) fn beat(&mut self, leader: &Leader, peers: &mut [Line; 2]) -> Result<(), Error> {
        let node = &leader.holding.node;
        let start = Instant::now();
        let outlook = lock(&node.outlook);
        let (disks, alarms) = (outlook.disks.clone(), outlook.alarms);
        drop(outlook);
        let mut state = leader.state.lock();
        state.wants_heartbeat = false;
        let heartbeat = Heartbeat {
            retention: state.generations.retention(),
            in_effect: state.generations.current().map(|generation| generation.stamp),
            newest_revision: state.revisions.newest(),
            timeout: node.timeout(),
            disks,
            alarms,
        };
        drop(state);

        let mut pending = Vec::new();
        for line in peers {
            line.set_timeout(heartbeat.timeout);
            pending.push((line.order(heartbeat.clone())?, line));
        }
        for (reply, line) in pending {
            let held = line.collect(reply)?;
            let complete = heartbeat.retention.complete.iter();
            for &id in complete.filter(|id| !held.generations.contains(id)) {
                let peer = node.name(line.peer);
                tracing::warn!("{peer} has lost its part of a factor, so that factor is dropped");
                leader.state.update(|state| state.generations.lose(id));
            }
            self.compare(leader, line, held)?;
        }
        self.told = Some(heartbeat.retention);
        self.last = Instant::now();
        leader.state.update(|state| state.heard_at = start);
        Ok(())
    }

    fn compare(&mut self, leader: &Leader, line: &mut Line, held: Held) -> Result<(), Error> {
        let node = &leader.holding.node;
        let peer = line.peer;
        let ours = &node.in_force().fingerprints;
        let hashes = Some([hash(ours), held.config]);
        let earlier = std::mem::replace(&mut self.compared[peer.index()], hashes);
        if earlier != hashes {
            let theirs = line.exchange(ShowConfig(ours.clone()))?;
            for subject in ours.differences(&theirs) {
                tracing::warn!("{} has a configuration that differs on {subject}", node.name(peer));
            }
            self.differs[peer.index()] = !ours.enforced_differences(&theirs).is_empty();
            lock(&node.outlook).configs[peer.index()] = Some(theirs);
        }
        let Some(state) = held.state else { return Ok(()) };
        let mut outlook = lock(&node.outlook);
        outlook.disks[peer.index()] = state.disk;
        let known = std::mem::replace(&mut outlook.alarms[peer.index()], state.alarms);
        drop(outlook);
        if state.alarms > known {
            tracing::error!("{} reports an ALARM, so a server may be cheating", node.name(peer));
        }
        let is_reloaded = earlier.is_some() && earlier != hashes;
        let manifests = [leader.holding.store.manifest_hash(), state.manifest];
        let is_news = std::mem::replace(&mut self.manifests[peer.index()], manifests) != manifests;
        if is_reloaded || is_news && manifests[0] != manifests[1] {
            leader.state.lock().wants_review = true;
        }
        Ok(())
    }
}
