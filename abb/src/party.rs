//! What the holders and the dealer have in common: settings, a metered link and workers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::Pod;
use rayon::prelude::*;

use crate::lanes::{pack, unpack};
use crate::link::{HEADER_BYTES, Link, Role};
use crate::{Error, Network, Traffic};

/// Changes whenever a message or the use of a keystream does. All parties must have the same.
pub const PROTOCOL_VERSION: u32 = 2;

/// A batch travels in chunks of this many words, so that work on one stays in the cache.
pub(crate) const CHUNK: usize = 8192;

/// How a party runs. The ring and the network must be the same for all three.
#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) bits: u32,
    pub(crate) network: Network,
    threads: usize,
    progress: Option<Arc<AtomicU64>>,
    /// Lets a test choose the method of every comparison.
    #[cfg(test)]
    pub(crate) exact_rounds: Option<usize>,
}

impl Settings {
    /// A ring of `bits` bits, from 2 to 64, a link without limits, and one thread.
    pub fn new(bits: u32) -> Self {
        Settings {
            bits,
            network: Network::default(),
            threads: 1,
            progress: None,
            #[cfg(test)]
            exact_rounds: None,
        }
    }

    /// The link that each comparison's shape is chosen for.
    #[must_use]
    pub fn network(self, network: Network) -> Self {
        Settings { network, ..self }
    }

    /// How many threads share this party's comparisons. The parties need not agree on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Settings { threads: threads.max(1), ..self }
    }

    /// A number to keep at the count of comparisons done, for a progress bar.
    #[must_use]
    pub fn progress(self, comparisons: Arc<AtomicU64>) -> Self {
        Settings { progress: Some(comparisons), ..self }
    }
}

pub(crate) struct Party {
    pub(crate) settings: Settings,
    pub(crate) wire: Wire,
    pub(crate) workers: Workers,
    /// Chunks dealt so far. The holders take turns at being sent corrections.
    pub(crate) turns: usize,
}

/// The link, with the count of what passes through it.
pub(crate) struct Wire {
    link: Box<dyn Link>,
    pub(crate) traffic: Traffic,
}

/// The threads of one party, and a desk for each chunk that is worked on at a time.
pub(crate) struct Workers {
    pool: Option<rayon::ThreadPool>,
    pub(crate) desks: Vec<Desk>,
}

#[derive(Default)]
pub(crate) struct Desk {
    pub(crate) inbox: Vec<u64>,
    pub(crate) outbox: Vec<u64>,
    pub(crate) dealt: Vec<u64>,
    pub(crate) scratch: Vec<u64>,
}

impl Party {
    pub(crate) fn new(link: Box<dyn Link>, settings: Settings) -> Result<Self, Error> {
        Error::check_width(settings.bits, 64)?;
        let workers = Workers::new(settings.threads)?;
        Ok(Party { settings, wire: Wire { link, traffic: Traffic::default() }, workers, turns: 0 })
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
        self.wire.traffic.comparisons += count as u64;
        if let Some(progress) = &self.settings.progress {
            progress.fetch_max(self.wire.traffic.comparisons, Ordering::Relaxed);
        }
    }
}

impl Wire {
    pub(crate) fn send<T: Pod>(&mut self, to: Role, message: &[T]) -> Result<(), Error> {
        let bytes: &[u8] = bytemuck::cast_slice(message);
        self.traffic.bytes_sent += (bytes.len() + HEADER_BYTES) as u64;
        self.traffic.messages_sent += 1;
        // The dealer waits for no one, so its messages only ever start a chain.
        Ok(self.link.send(to, (self.traffic.rounds + 1) as u32, bytes)?)
    }

    pub(crate) fn receive<T: Pod>(&mut self, from: Role, message: &mut [T]) -> Result<(), Error> {
        let round = self.link.receive(from, bytemuck::cast_slice_mut(message))?;
        // Rounds wrap on the wire, and the holders are never far apart.
        let ahead = round.wrapping_sub(self.traffic.rounds as u32) as i32;
        if from != Role::Dealer || self.traffic.rounds == 0 {
            self.traffic.rounds += ahead.max(0) as u64;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        Ok(self.link.flush()?)
    }

    /// Sends the low `bits` of each word. The last chunk is padded with public zeros.
    pub(crate) fn send_words(&mut self, to: Role, bits: u32, words: &[u64]) -> Result<(), Error> {
        for chunk in words.chunks(CHUNK) {
            let mut rows = chunk.to_vec();
            rows.resize(chunk.len().next_multiple_of(64), 0);
            let mut packed = vec![0; packed_words(chunk.len(), bits)];
            pack(&rows, bits as usize, &mut packed);
            self.send(to, &packed)?;
        }
        Ok(())
    }

    pub(crate) fn receive_words(
        &mut self,
        from: Role,
        bits: u32,
        count: usize,
    ) -> Result<Vec<u64>, Error> {
        let mut words = vec![0; count.next_multiple_of(64)];
        for rows in words.chunks_mut(CHUNK) {
            let mut packed = vec![0; packed_words(rows.len(), bits)];
            self.receive(from, &mut packed)?;
            unpack(&packed, bits as usize, rows, |_, word| word);
        }
        words.truncate(count);
        Ok(words)
    }

    /// Sends whole words, each of 64 shared bits, without padding.
    pub(crate) fn send_bits(&mut self, to: Role, words: &[u64]) -> Result<(), Error> {
        words.chunks(CHUNK).try_for_each(|chunk| self.send(to, chunk))
    }

    pub(crate) fn receive_bits(&mut self, from: Role, count: usize) -> Result<Vec<u64>, Error> {
        let mut words = vec![0; count];
        words.chunks_mut(CHUNK).try_for_each(|chunk| self.receive(from, chunk))?;
        Ok(words)
    }
}

impl Workers {
    fn new(threads: usize) -> Result<Self, Error> {
        let pool = (threads > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build())
            .transpose()
            .map_err(|cause| Error::System {
                resource: "threads",
                cause: std::io::Error::other(cause),
            })?;
        let desks = if threads > 1 { 4 * threads } else { 1 };
        Ok(Workers { pool, desks: std::iter::repeat_with(Desk::default).take(desks).collect() })
    }

    /// Works on each task at a desk of its own. There must be no more tasks than desks.
    pub(crate) fn run<T: Send>(
        &mut self,
        tasks: &mut [T],
        work: impl Fn(&mut T, &mut Desk) + Sync,
    ) {
        let desks = &mut self.desks;
        match &self.pool {
            Some(pool) if tasks.len() > 1 => pool.install(|| {
                tasks.par_iter_mut().zip(desks).for_each(|(task, desk)| work(task, desk));
            }),
            _ => tasks.iter_mut().zip(desks).for_each(|(task, desk)| work(task, desk)),
        }
    }
}

/// The 64-bit words in the message for one chunk of `count` plain words.
pub(crate) fn packed_words(count: usize, bits: u32) -> usize {
    count.div_ceil(64) * bits as usize
}

/// The lengths of the chunks of a batch.
pub(crate) fn chunk_lengths(count: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by(CHUNK).map(move |start| (count - start).min(CHUNK))
}
