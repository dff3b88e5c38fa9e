//! Many short lists in one allocation.

const END: u32 = u32::MAX;

/// A stack for each key. Emptied cells are used again.
pub(crate) struct Buckets<T> {
    tops: Vec<u32>,
    cells: Vec<(T, u32)>,
    free: u32,
}

impl<T: Copy> Buckets<T> {
    pub(crate) fn new(keys: usize) -> Self {
        Buckets { tops: vec![END; keys], cells: Vec::new(), free: END }
    }

    /// Makes room for keys below `keys`. All stacks must be empty.
    pub(crate) fn restart(&mut self, keys: usize) {
        if self.tops.len() < keys {
            self.tops.resize(keys, END);
        }
        self.cells.clear();
        self.free = END;
    }

    #[inline]
    pub(crate) fn push(&mut self, key: usize, item: T) {
        let cell = (item, self.tops[key]);
        if self.free == END {
            self.tops[key] = self.cells.len() as u32;
            self.cells.push(cell);
        } else {
            self.tops[key] = self.free;
            self.free = std::mem::replace(&mut self.cells[self.free as usize], cell).1;
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self, key: usize) -> Option<T> {
        let top = self.tops[key];
        // `END` is past every cell, so an empty stack ends here.
        let (item, below) = self.cells.get_mut(top as usize)?;
        self.tops[key] = std::mem::replace(below, self.free);
        self.free = top;
        Some(*item)
    }

    #[inline]
    pub(crate) fn drain_into(&mut self, key: usize, items: &mut Vec<T>) {
        while let Some(item) = self.pop(key) {
            items.push(item);
        }
    }
}
