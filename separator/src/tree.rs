//! Separator trees, for the recursive form.

use crate::elimination::{EliminationTree, postorder, subtree_sizes};
use crate::limits::NONE;
use crate::lists::Lists;
use crate::{Adjacency, Error, Order};

/// A forest of separators, which drives the recursive form of the factorisation.
///
/// Each vertex is in the R-set of one node. The tree fits a graph when every edge stays within a
/// node or joins it to an ancestor; then the blocks of one level are never adjacent, even after
/// the levels below are eliminated. No node or level is empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SeparatorTree {
    parents: Vec<u32>,
    levels: Vec<u32>,
    r_sets: Lists,
    /// Absent where the separators are just the R-sets.
    separators: Option<Lists>,
}

/// One node of a [`SeparatorTree`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node<'a> {
    /// R in the paper: the vertices of the separator that no ancestor has.
    pub r_set: &'a [u32],
    /// S in the paper. In [`SeparatorTree::central`] it has the vertices shared with ancestors too,
    /// and a leaf's is its whole subgraph. In other trees it is the R-set.
    pub separator: &'a [u32],
    /// The parent's index in [`SeparatorTree::nodes`].
    pub parent: Option<u32>,
    /// h in the paper. Level 0 is eliminated first.
    pub level: u32,
}

impl SeparatorTree {
    /// The caller's own tree, from each node's R-set and the index of its parent, in any order.
    /// A node's level is its height, and nodes are renumbered by level.
    ///
    /// [`SeparatorTree::validate`] checks the tree against a graph.
    ///
    /// # Errors
    /// Unless the nodes form a forest, and their R-sets are non-empty and list each vertex once.
    pub fn new(nodes: impl IntoIterator<Item = (Vec<u32>, Option<u32>)>) -> Result<Self, Error> {
        let nodes: Vec<_> = nodes.into_iter().collect();
        let mut draft = Draft::default();
        for (node, (r_set, parent)) in (0..).zip(&nodes) {
            if r_set.is_empty() {
                return Err(Error::EmptyNode { node });
            }
            if let Some(parent) = parent.filter(|&parent| parent as usize >= nodes.len()) {
                return Err(Error::UnknownParent { node, parent });
            }
            draft.parents.push(parent.unwrap_or(NONE));
            draft.r_sets.push(r_set.iter().copied());
        }
        Order::new(draft.r_sets.items().to_vec())?;
        draft.levels = heights(&draft.parents)?;
        Ok(draft.finish())
    }

    /// The elimination tree of `order`, with each unbranched chain as one node. A node's level is
    /// its height. The fill stays the same.
    ///
    /// # Errors
    /// If the order is for a graph of another size.
    pub fn from_order(graph: &Adjacency, order: &Order) -> Result<Self, Error> {
        let tree = EliminationTree::new(graph, order)?;
        let child_counts = child_counts(&tree.parents);
        let mut draft = Draft::default();
        let mut owners = Vec::with_capacity(order.len());
        // In postorder, an only child comes right before its parent.
        for chain in child_counts.chunk_by(|_, &children| children == 1) {
            let positions = owners.len()..owners.len() + chain.len();
            owners.resize(positions.end, draft.parents.len() as u32);
            draft.parents.push(tree.parents[positions.end - 1]);
            draft.r_sets.push(tree.order.vertices()[positions].iter().copied());
        }
        for parent in draft.parents.iter_mut().filter(|parent| **parent != NONE) {
            *parent = owners[*parent as usize];
        }
        draft.levels = heights(&draft.parents).expect("an elimination tree has no cycle");
        Ok(draft.finish())
    }

    /// Checks that the tree has the vertices of `graph`, and that no edge joins two branches.
    ///
    /// # Errors
    /// If the vertices differ in number, or with the first edge that joins two branches.
    pub fn validate(&self, graph: &Adjacency) -> Result<(), Error> {
        self.order().validate(graph)?;
        let mut owners = vec![0; graph.vertex_count()];
        for (index, node) in self.nodes().enumerate() {
            for &vertex in node.r_set {
                owners[vertex as usize] = index;
            }
        }
        let places = postorder(&self.parents, &[]);
        let sizes = subtree_sizes(&self.parents);
        for (from, to) in graph.edges() {
            let a = owners[from as usize];
            let b = owners[to as usize];
            let lower = a.min(b);
            let upper = a.max(b);
            // In postorder, the descendants of a node are those just before it.
            if places[upper].checked_sub(places[lower]).is_none_or(|gap| gap >= sizes[upper]) {
                return Err(Error::NotSeparated { from, to });
            }
        }
        Ok(())
    }

    /// The nodes, level by level from level 0.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.parents.len() as u32).map(|node| Node {
            r_set: self.r_sets.get(node),
            separator: self.separators.as_ref().unwrap_or(&self.r_sets).get(node),
            parent: Some(self.parents[node as usize]).filter(|&parent| parent != NONE),
            level: self.levels[node as usize],
        })
    }

    /// The number of levels: the recursive cycles of the paper's Table 1.
    pub fn level_count(&self) -> usize {
        self.levels.last().map_or(0, |&top| top as usize + 1)
    }

    /// The R-sets of [`SeparatorTree::nodes`], one after another.
    pub fn order(&self) -> Order {
        Order::computed(self.r_sets.items().to_vec())
    }

    /// ST in the paper: the number of vertices on each level.
    pub fn level_sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.level_count()];
        for node in self.nodes() {
            sizes[node.level as usize] += node.r_set.len();
        }
        sizes
    }

    /// BS in the paper: the size of each R-set, all levels in a row.
    pub fn block_sizes(&self) -> Vec<usize> {
        self.nodes().map(|node| node.r_set.len()).collect()
    }
}

/// A tree whose nodes are not yet sorted by level.
#[derive(Default)]
pub(crate) struct Draft {
    pub parents: Vec<u32>,
    pub levels: Vec<u32>,
    pub r_sets: Lists,
    /// One for each node, or none at all.
    pub separators: Lists,
}

impl Draft {
    pub(crate) fn finish(self) -> SeparatorTree {
        let mut nodes: Vec<u32> = (0..self.parents.len() as u32).collect();
        nodes.sort_by_key(|&node| self.levels[node as usize]);
        let sorted = Order::computed(nodes);
        let nodes = || sorted.vertices().iter().map(|&node| node as usize);
        let renumber = |node: u32| *sorted.positions().get(node as usize).unwrap_or(&NONE);
        let gather = |lists: &Lists| {
            let mut gathered = Lists::with_capacity(lists.len(), lists.items().len());
            for node in nodes() {
                gathered.push(lists.get(node as u32).iter().copied());
            }
            gathered
        };
        SeparatorTree {
            parents: nodes().map(|node| renumber(self.parents[node])).collect(),
            levels: nodes().map(|node| self.levels[node]).collect(),
            r_sets: gather(&self.r_sets),
            separators: (self.separators.len() > 0).then(|| gather(&self.separators)),
        }
    }
}

fn child_counts(parents: &[u32]) -> Vec<u32> {
    let mut counts = vec![0; parents.len()];
    for &parent in parents.iter().filter(|&&parent| parent != NONE) {
        counts[parent as usize] += 1;
    }
    counts
}

/// Works up from the leaves; the nodes that this never finishes are those on a cycle.
fn heights(parents: &[u32]) -> Result<Vec<u32>, Error> {
    let mut pending = child_counts(parents);
    let mut heights = vec![0; parents.len()];
    let mut ready: Vec<usize> = (0..parents.len()).filter(|&node| pending[node] == 0).collect();
    while let Some(node) = ready.pop() {
        if parents[node] != NONE {
            let parent = parents[node] as usize;
            heights[parent] = heights[parent].max(heights[node] + 1);
            pending[parent] -= 1;
            if pending[parent] == 0 {
                ready.push(parent);
            }
        }
    }
    match pending.iter().position(|&children| children > 0) {
        Some(node) => Err(Error::Cycle { node: node as u32 }),
        None => Ok(heights),
    }
}
