//! What the holders and the dealer have in common: settings, a metered link and workers.

use crate::backend::metered_link::MeteredLink;
use crate::backend::workers::Workers;
use crate::link::{Link, Role};
use crate::{Error, Settings};

pub(crate) struct Equipment {
    pub(crate) settings: Settings,
    pub(crate) link: MeteredLink,
    pub(crate) workers: Workers,
    /// Chunks dealt so far. The holders take turns at being sent corrections.
    pub(crate) turns: usize,
}

impl Equipment {
    pub(crate) fn new(link: Box<dyn Link>, settings: Settings) -> Result<Self, Error> {
        Error::check_width(settings.bits, 64)?;
        let workers = Workers::new(settings.threads)?;
        Ok(Equipment { settings, link: MeteredLink::new(link), workers, turns: 0 })
    }

    pub(crate) fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        Error::check_width(bits, 64)?;
        self.settings.bits = bits;
        Ok(())
    }

    /// Which holder is sent the next dealt values; the other draws its share from its key.
    pub(crate) fn next_corrected(&mut self) -> Role {
        self.turns += 1;
        Role::ALL[self.turns % 2]
    }

    pub(crate) fn count_comparisons(&mut self, count: usize) {
        self.link.traffic.comparisons += count as u64;
        self.settings.show_progress(self.link.traffic.comparisons);
    }
}
