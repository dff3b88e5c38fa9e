//! A holder's side of masking once, and of the products that follow.

use super::{MaskedBits, MaskedTable, Request, TAG_BYTES, request_sizes, word_count};
use crate::holder::masked;
use crate::link::Role;
use crate::party::{CHUNK, chunk_lengths};
use crate::{Bits, BlackBox, Error, Holder, Share};

impl Holder {
    pub(crate) fn open_table(
        &mut self,
        words: &[Share],
        width: usize,
    ) -> Result<MaskedTable<Share>, Error> {
        let bits = self.bits();
        let mut table = MaskedTable::new(bits, words.len(), width)?;
        table.own.extend(words.iter().map(|share| share.0));
        table.known.reserve(words.len());
        let mut stream = self.dealer_key.stream();
        for chunk in words.chunks(CHUNK) {
            let sent = masked(chunk, &stream.words(chunk.len()));
            self.party.wire.send_words(self.peer, bits, &sent)?;
            table.known.extend(sent);
        }
        for (len, first) in chunk_lengths(words.len()).zip((0..).step_by(CHUNK)) {
            table.known.add(first, &self.party.wire.receive_words(self.peer, bits, len)?);
        }
        self.party.wire.receive(Role::Dealer, &mut table.tag)?;
        self.party.wire.flush()?;
        Ok(table)
    }

    pub(crate) fn select_from(
        &mut self,
        table: &MaskedTable<Share>,
        requests: &[Request<Share>],
    ) -> Result<Vec<Share>, Error> {
        let [flag_count, output_words] = request_sizes(table, requests, self.bits())?;
        let corrected = self.party.next_corrected();
        let mut stream = self.dealer_key.stream();
        let mut masks = stream.words(flag_count);
        let flags = requests.iter().flat_map(|&(_, flags)| flags);
        let opened = self.exchange(self.bits(), masked(flags, &masks))?;
        // The peer must not wait for this holder's message until the scan is over.
        self.party.wire.flush()?;

        for mask in &mut masks {
            *mask = mask.wrapping_neg();
        }
        let local = table.scan(requests, [(&opened, &table.own), (&masks, &table.known)]);
        let mut tag = [0; TAG_BYTES];
        self.party.wire.receive(Role::Dealer, &mut tag)?;
        if tag != table.tag {
            return Err(Error::OtherMask);
        }
        let dealt = self.dealt(corrected, &mut stream, output_words)?;
        Ok(local.into_iter().zip(dealt).map(|(local, dealt)| Share(local) + Share(dealt)).collect())
    }

    pub(crate) fn open_bits(
        &mut self,
        rows: Vec<Bits<Share>>,
    ) -> Result<Vec<MaskedBits<Share>>, Error> {
        let masks = self.dealer_key.stream().words(rows.iter().map(word_count).sum());
        let mut opened = self.exchange_bits(&rows, &masks)?.into_iter();
        self.party.wire.flush()?;
        let keep =
            |own| MaskedBits { known: opened.by_ref().take(word_count(&own)).collect(), own };
        Ok(rows.into_iter().map(keep).collect())
    }

    pub(crate) fn and_masked(
        &mut self,
        rows: &mut [Bits<Share>],
        by: &MaskedBits<Share>,
    ) -> Result<(), Error> {
        let count = by.check_rows(rows)?;
        let corrected = self.party.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(count);
        let opened = self.exchange_bits(rows, &masks)?;
        let dealt = match corrected == self.role {
            true => self.party.wire.receive_bits(Role::Dealer, count)?,
            false => stream.words(count),
        };
        let mut at = 0;
        for row in rows {
            for ((word, own), known) in
                row.words_mut().iter_mut().zip(by.own.words()).zip(&by.known)
            {
                *word = (opened[at] & own) ^ (masks[at] & known) ^ dealt[at];
                at += 1;
            }
        }
        self.party.wire.flush()
    }

    /// With `d = b ^ a` open and additive shares of `a`, `b` is `a` where `d` is 0, else `1 - a`.
    pub(crate) fn lift_bits(&mut self, bits: &Bits<Share>) -> Result<Vec<Share>, Error> {
        let corrected = self.party.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(word_count(bits));
        let opened = self.exchange_bits(std::slice::from_ref(bits), &masks)?;
        let of_masks = self.dealt(corrected, &mut stream, bits.len())?;
        self.party.wire.flush()?;
        let one = self.constant(1);
        let lift = |(at, mask): (usize, u64)| {
            let flipped = opened[at / 64] >> (at % 64) & 1;
            Share(mask) + (one - Share(mask) * 2) * flipped
        };
        Ok(of_masks.into_iter().enumerate().map(lift).collect())
    }

    /// Shows both holders the words of `rows`, one after another, under `masks`.
    fn exchange_bits(&mut self, rows: &[Bits<Share>], masks: &[u64]) -> Result<Vec<u64>, Error> {
        let shares = rows.iter().flat_map(Bits::words);
        let mut words: Vec<_> = shares.zip(masks).map(|(share, mask)| share ^ mask).collect();
        self.party.wire.send_bits(self.peer, &words)?;
        let theirs = self.party.wire.receive_bits(self.peer, words.len())?;
        for (ours, theirs) in words.iter_mut().zip(theirs) {
            *ours ^= theirs;
        }
        Ok(words)
    }
}
