//! Going over to the plan that the servers run, without a restart.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::backend::Backend;
use crate::{Error, GatewayOptions};

/// The backend that a request gets now. One that is under way keeps its own.
#[derive(Debug)]
pub(crate) struct Current {
    backend: Mutex<Arc<Backend>>,
    options: GatewayOptions,
}

impl Current {
    pub(crate) fn new(backend: Backend, options: GatewayOptions) -> Self {
        Current { backend: Mutex::new(Arc::new(backend)), options }
    }

    pub(crate) fn backend(&self) -> Arc<Backend> {
        Arc::clone(&self.lock())
    }

    /// Returns the new plan's fingerprint, if there is a new plan.
    pub(crate) fn follow(&self) -> Result<Option<String>, Error> {
        let Some(client) = self.backend().client().follow().map_err(Error::Pull)? else {
            return Ok(None);
        };
        let fingerprint = client.plan().fingerprint();
        let next = Arc::new(Backend::new(client, &self.options)?);
        *self.lock() = next;
        Ok(Some(fingerprint))
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Backend>> {
        self.backend.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
