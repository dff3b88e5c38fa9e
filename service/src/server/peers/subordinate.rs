//! The threads of a follower or a dealer: one takes party 0's orders, and one serves each session.

use std::convert::Infallible;
use std::sync::Arc;

use hushpath_abb::link::Fault;

use super::attachment::Attachment;
use super::exchanges::{Control, Endpoint, Held, HeldState, OpenSession};
use super::session::NetSession;
use crate::Error;
use crate::envelope::hash;
use crate::protocol::LEADER;
use crate::server::lifecycle::ConnectionGroup;
use crate::server::watch::lock;
use crate::wire::{Channel, Line};

/// In time-outs: how long the others wait for party 0's next order. It is more than one, so that
/// party 0 is the one to find and name a stalled party.
const ORDER_PATIENCE: u32 = 3;

/// What the two do differently.
pub(crate) trait Subordinate: Send + Sync + 'static {
    type Origin;

    fn attachment(&self) -> &Attachment<Self::Origin>;

    fn held_state(&self) -> Option<HeldState>;

    /// Carries out an order that is about a holder's state.
    fn obey(&self, order: Control, leader: &mut Line) -> Result<(), Error>;

    fn open(&self, order: &OpenSession, epoch: Arc<ConnectionGroup>) -> Result<NetSession, Error>;

    fn do_next_job(&self, session: &mut NetSession) -> Result<(), Error>;
}

/// Stays in touch with party 0, and calls it again after each failure, until the server closes.
pub(crate) fn start(server: Arc<impl Subordinate>) {
    let node = Arc::clone(&server.attachment().node);
    node.lifecycle.clone().spawn_vital("control", move || {
        node.repeat_epochs(|| {
            let epoch = Arc::<ConnectionGroup>::default();
            let Err(error) = take_orders(&server, &epoch);
            epoch.close();
            server.attachment().lose_contact(&error);
            error.to_string()
        });
    });
}

fn take_orders(
    server: &Arc<impl Subordinate>,
    epoch: &Arc<ConnectionGroup>,
) -> Result<Infallible, Error> {
    let attachment = server.attachment();
    let node = &attachment.node;
    let mut leader = node.join(LEADER, Channel::Control)?;
    epoch.add(leader.stream.closer());
    attachment.make_contact();
    loop {
        leader.set_timeout(ORDER_PATIENCE * node.link_timeout());
        match leader.receive()? {
            Control::Heartbeat(heartbeat) => {
                let held = Held {
                    generations: attachment.heed(&heartbeat),
                    config: hash(&node.in_force().fingerprints),
                    state: server.held_state(),
                };
                leader.reply(&heartbeat, &held)?;
            }
            Control::ShowConfig(order) => {
                leader.reply(&order, &node.in_force().fingerprints)?;
                lock(&node.outlook).configs[leader.peer.index()] = Some(order.0);
            }
            Control::OpenSession(order) => {
                lock(&node.outlook).leaders_timeout = order.timeout;
                let server = Arc::clone(server);
                let epoch = Arc::clone(epoch);
                let serve = move || serve_session(&*server, &order, epoch);
                node.lifecycle.spawn("session", serve).map_err(Error::Thread)?;
            }
            order => server.obey(order, &mut leader)?,
        }
    }
}

/// Lasts until party 0 hangs up. After any failure the session is dropped, and its keys with it.
fn serve_session(server: &impl Subordinate, order: &OpenSession, epoch: Arc<ConnectionGroup>) {
    let opened = server.open(order, epoch);
    server.attachment().note_opening(opened.as_ref().err());
    let Ok(mut session) = opened else { return };
    loop {
        match server.do_next_job(&mut session) {
            Ok(()) => {}
            Err(Error::Link(error)) if matches!(error.fault, Fault::Closed) => return,
            Err(Error::Stopped) => return,
            Err(error) => return tracing::warn!("a session ended: {error}"),
        }
    }
}
