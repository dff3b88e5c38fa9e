//! A holder's side of masking once, and of the products that follow.

use crate::backend::metered_link::{CHUNK, chunk_lengths};
use crate::backend::passive::holder::{Holder, masked};
use crate::interface::masked_bits::word_count;
use crate::interface::masked_table::{Request, TAG_BYTES, request_sizes};
use crate::link::Role;
use crate::{Bits, Error, MaskedBits, MaskedTable, Share};

impl Holder {
    pub(crate) fn open_table(
        &mut self,
        words: &[Share],
        width: usize,
    ) -> Result<MaskedTable<Share>, Error> {
        let bits = self.ring_bits();
        let mut table = MaskedTable::new(bits, words.len(), width)?;
        table.own.extend(words.iter().map(|share| share.0));
        table.known.reserve(words.len());
        let mut stream = self.dealer_key.stream();
        // `F` is the sum of both masked shares. All chunks leave before any is awaited: one round.
        for chunk in words.chunks(CHUNK) {
            let sent = masked(chunk, &stream.words(chunk.len()));
            self.equipment.link.send_words(self.peer, bits, &sent)?;
            table.known.extend(sent);
        }
        for (len, first) in chunk_lengths(words.len()).zip((0..).step_by(CHUNK)) {
            table.known.add(first, &self.equipment.link.receive_words(self.peer, bits, len)?);
        }
        self.equipment.link.receive(Role::Dealer, &mut table.tag)?;
        self.equipment.link.flush()?;
        Ok(table)
    }

    pub(crate) fn select_from(
        &mut self,
        table: &MaskedTable<Share>,
        requests: &[Request<Share>],
    ) -> Result<Vec<Share>, Error> {
        let [flag_count, output_words] = request_sizes(table, requests, self.ring_bits())?;
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let mut masks = stream.words(flag_count);
        let mut sent = Vec::with_capacity(flag_count);
        for (_, flags) in requests {
            let masks = &masks[sent.len()..];
            sent.extend(flags.iter().zip(masks).map(|(flag, mask)| flag.0.wrapping_add(*mask)));
        }
        let opened = self.exchange(self.ring_bits(), sent)?;
        // The peer must not wait for this holder's message until the scan is over.
        self.equipment.link.flush()?;

        // The local terms, `d M - a F`.
        for mask in &mut masks {
            *mask = mask.wrapping_neg();
        }
        let local = table.scan(requests, [(&opened, &table.own), (&masks, &table.known)]);
        let mut tag = [0; TAG_BYTES];
        self.equipment.link.receive(Role::Dealer, &mut tag)?;
        // A dealer that has lost `R` would deal a wrong `a R`. The tag is public.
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
        let opened = self.exchange_bits(&rows, &masks)?;
        self.equipment.link.flush()?;
        Ok(MaskedBits::from_rows(rows, &opened))
    }

    pub(crate) fn and_masked(
        &mut self,
        rows: &mut [Bits<Share>],
        by: &MaskedBits<Share>,
    ) -> Result<(), Error> {
        let count = by.check_rows(rows)?;
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(count);
        let opened = self.exchange_bits(rows, &masks)?;
        let dealt = self.dealt_bits(corrected, &mut stream, count)?;
        let mut at = 0;
        for row in rows {
            for ((word, own), known) in
                row.words_mut().iter_mut().zip(by.own.words()).zip(&by.known)
            {
                // `d M ^ a F ^ a R`, for 64 bits at once.
                *word = (opened[at] & own) ^ (masks[at] & known) ^ dealt[at];
                at += 1;
            }
        }
        self.equipment.link.flush()
    }

    /// With `d = b ^ a` open and additive shares of `a`, `b` is `a` where `d` is 0, else `1 - a`.
    pub(crate) fn lift_bits(&mut self, bits: &Bits<Share>) -> Result<Vec<Share>, Error> {
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(word_count(bits));
        let opened = self.exchange_bits(std::slice::from_ref(bits), &masks)?;
        let of_masks = self.dealt(corrected, &mut stream, bits.len())?;
        self.equipment.link.flush()?;
        let one = self.share_of(1);
        let lift = |(at, mask): (usize, u64)| {
            let flipped = opened[at / 64] >> (at % 64) & 1;
            Share(mask) + (one - Share(mask) * 2) * flipped
        };
        Ok(of_masks.into_iter().enumerate().map(lift).collect())
    }

    /// Shows both holders the words of `rows`, one after another, under `masks`.
    fn exchange_bits(&mut self, rows: &[Bits<Share>], masks: &[u64]) -> Result<Vec<u64>, Error> {
        let shares = rows.iter().flat_map(Bits::words);
        self.exchange_masked_bits(shares.zip(masks).map(|(share, mask)| share ^ mask).collect())
    }
}
