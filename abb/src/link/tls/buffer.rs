//! A queue of bytes that sockets and the cipher fill in place.

/// A queue that once held a large batch gives its memory back when it is next empty.
const KEPT_BYTES: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn filled(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..self.end]
    }

    /// `count` bytes after the filled ones, to be followed by [`Buffer::advance`].
    pub(super) fn room(&mut self, count: usize) -> &mut [u8] {
        // Moving no more than was consumed keeps the cost linear.
        if self.end + count > self.bytes.len() && self.start >= self.len() {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
        }
        if self.end + count > self.bytes.len() {
            self.bytes.resize(self.end + count, 0);
        }
        &mut self.bytes[self.end..self.end + count]
    }

    pub(super) fn advance(&mut self, count: usize) {
        self.end += count;
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
        if self.is_empty() {
            (self.start, self.end) = (0, 0);
            if self.bytes.len() > KEPT_BYTES {
                self.bytes = Vec::new();
            }
        }
    }

    /// Moves as much as fits into `into`, and returns how much that was.
    pub(super) fn pop(&mut self, into: &mut [u8]) -> usize {
        let count = self.len().min(into.len());
        into[..count].copy_from_slice(&self.filled()[..count]);
        self.consume(count);
        count
    }
}
