//! What can be reached along arcs, whatever they weigh.

/// For each vertex, the other ends of its arcs in one direction.
pub(crate) struct Neighbours {
    starts: Vec<u32>,
    others: Vec<u32>,
}

impl Neighbours {
    pub fn ahead(vertices: usize, arcs: &[(u32, u32)]) -> Neighbours {
        Neighbours::new(vertices, arcs.iter().copied())
    }

    pub fn behind(vertices: usize, arcs: &[(u32, u32)]) -> Neighbours {
        Neighbours::new(vertices, arcs.iter().map(|&(tail, head)| (head, tail)))
    }

    pub fn of(&self, vertex: u32) -> &[u32] {
        let at = vertex as usize;
        &self.others[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// For each vertex, whether it is a root, or a path from one leads there through passable ones.
    pub fn spread(
        &self,
        roots: impl IntoIterator<Item = u32>,
        is_passable: impl Fn(u32) -> bool,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.starts.len() - 1];
        let mut ahead: Vec<_> = roots.into_iter().collect();
        for &root in &ahead {
            is_reached[root as usize] = true;
        }
        while let Some(vertex) = ahead.pop() {
            for &next in self.of(vertex) {
                if !std::mem::replace(&mut is_reached[next as usize], true) && is_passable(next) {
                    ahead.push(next);
                }
            }
        }
        is_reached
    }

    fn new(vertices: usize, arcs: impl Iterator<Item = (u32, u32)> + Clone) -> Neighbours {
        let mut starts = vec![0; vertices + 1];
        for (vertex, _) in arcs.clone() {
            starts[vertex as usize] += 1;
        }
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        // Filling each list from its end leaves its start behind.
        let mut others = vec![0; starts[vertices] as usize];
        for (vertex, other) in arcs {
            starts[vertex as usize] -= 1;
            others[starts[vertex as usize] as usize] = other;
        }
        Neighbours { starts, others }
    }
}
