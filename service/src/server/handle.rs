//! An operator's hold on a running server.

use std::fmt;
use std::sync::{Arc, Weak};

use super::node::{Duty, ServerNode};
use crate::{Config, Error, Status};

/// Watches, reconfigures and stops a [`Server`](crate::Server) from another thread.
#[derive(Clone)]
pub struct ServerHandle {
    node: Arc<ServerNode>,
    /// A handle must not keep a stopped server's factors, or its lock on the state folder.
    duty: Weak<dyn Duty>,
}

impl ServerHandle {
    pub(super) fn new(node: Arc<ServerNode>, duty: &Arc<dyn Duty>) -> Self {
        ServerHandle { node, duty: Arc::downgrade(duty) }
    }

    /// How the server is doing.
    pub fn status(&self) -> Status {
        match self.duty.upgrade() {
            Some(duty) => duty.status(None),
            None => self.node.status(|_| ()),
        }
    }

    /// Puts `config` in force. Members that it no longer lists are disconnected, and new
    /// permissions also apply to queries that are waiting.
    ///
    /// # Errors
    /// [`Error::ServerChanged`] if it drops a certificate that a server is using, or those of
    /// [`Config::check`]. The old configuration then stays in force.
    pub fn reload(&self, config: Config) -> Result<(), Error> {
        self.node.reconfigure(config)?;
        if let Some(duty) = self.duty.upgrade() {
            duty.reconfigured();
        }
        Ok(())
    }

    /// Tells the server to take no more requests, to finish those that are running, and to end.
    /// It returns at once.
    pub fn stop(&self) {
        self.node.lifecycle.stop();
    }
}

impl fmt::Debug for ServerHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServerHandle").field("role", &self.node.role).finish_non_exhaustive()
    }
}
