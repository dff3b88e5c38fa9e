//! The storage of adjacencies, boundaries and R-sets.

/// Many short lists in one allocation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Default for Lists {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl Lists {
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// Lists of zeros.
    pub fn of_lengths(lengths: impl Iterator<Item = usize>) -> Self {
        let mut total = 0;
        let ends = lengths.map(|len| {
            total += len;
            total
        });
        let starts = [0].into_iter().chain(ends).collect();
        Self { starts, items: vec![0; total] }
    }

    /// Sorts `(list, item)` pairs into `count` lists, keeping their order within each.
    pub fn group(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // The counts sit one place late, so that filling a list moves its cursor to its end.
        let mut starts = vec![0; count + 2];
        // Callers flatten nested iterators, which `for_each` walks faster than `for` does.
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![0; starts[count + 1]];
        pairs.for_each(|(list, item)| {
            let cursor = &mut starts[list as usize + 1];
            items[*cursor] = item;
            *cursor += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// The lists of all `runs`, in order.
    pub fn concat(runs: Vec<Lists>) -> Self {
        let items = runs.iter().map(|run| run.items.len()).sum();
        let mut all = Self::with_capacity(runs.iter().map(Lists::len).sum(), items);
        for run in runs {
            let before = all.items.len();
            all.starts.extend(run.starts[1..].iter().map(|end| before + end));
            all.items.extend(run.items);
        }
        all
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    /// Appends the distinct items of `list` in ascending order, and empties it.
    pub fn push_set(&mut self, list: &mut Vec<u32>) {
        if !list.is_sorted_by(|a, b| a < b) {
            list.sort_unstable();
            list.dedup();
        }
        self.items.extend_from_slice(list);
        self.starts.push(self.items.len());
        list.clear();
    }

    #[inline]
    pub fn get(&self, list: u32) -> &[u32] {
        &self.items[self.starts[list as usize]..self.starts[list as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [u32] {
        &mut self.items
    }
}
