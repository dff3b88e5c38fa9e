//! Separator trees, against the paper and a naive elimination.

mod common;

use std::fmt::Write;

use common::{grid_graph, naive_columns, random_cases};
use hushpath_separator::{Adjacency, Error, Fill, Grid, SeparatorTree};

#[test]
fn five_by_five_grid() {
    let tree = SeparatorTree::central(Grid::new(5, 5).unwrap());
    let mut text = format!("ST {:?}\nBS {:?}\n", tree.level_sizes(), tree.block_sizes());
    for (index, node) in tree.nodes().enumerate() {
        let (level, parent, r, s) = (node.level, node.parent, node.r_set, node.separator);
        writeln!(text, "node {index}: level {level}, parent {parent:?}, R {r:?}, S {s:?}").unwrap();
    }
    insta::assert_snapshot!(text);
}

#[test]
fn level_counts_are_the_recursive_cycles_of_table_1() {
    let sides = [5, 9, 17, 33, 50, 65, 100, 129, 150, 200, 257, 513, 600];
    let levels =
        sides.map(|side| SeparatorTree::central(Grid::new(side, side).unwrap()).level_count());
    assert_eq!(levels, [4, 6, 8, 10, 12, 12, 14, 14, 16, 16, 16, 18, 20]);
}

#[test]
fn central_trees_separate_every_shape() {
    for rows in 0..13 {
        for grid in (0..13).map(|columns| Grid::new(rows, columns).unwrap()) {
            assert_block_diagonal(&SeparatorTree::central(grid), &grid_graph(grid));
        }
    }
}

#[test]
fn trees_from_orders_separate_and_keep_the_fill() {
    for (graph, order) in random_cases() {
        let tree = SeparatorTree::from_order(&graph, &order).unwrap();
        assert_block_diagonal(&tree, &graph);
        assert_eq!(
            Fill::count(&graph, &tree.order()).unwrap(),
            Fill::count(&graph, &order).unwrap()
        );
        let nodes = tree.nodes().map(|node| (node.r_set.to_vec(), node.parent));
        assert_eq!(SeparatorTree::new(nodes).unwrap(), tree);
    }
}

#[test]
fn an_edge_is_valid_only_towards_an_ancestor() {
    let parents = [None, Some(0), Some(0), Some(1), Some(1), Some(2), None];
    let tree = SeparatorTree::new((0..).map(|vertex| vec![vertex]).zip(parents)).unwrap();
    assert_eq!(tree.level_sizes(), [4, 2, 1]);
    for to in 0..7 {
        for from in 0..to {
            let mut path = std::iter::successors(Some(to), |&node| parents[node as usize]);
            let expected = path.find(|&node| node == from).map(drop).ok_or(Some((from, to)));
            let ends = |error| match error {
                Error::NotSeparated { from, to, .. } => Some((from, to)),
                _ => None,
            };
            assert_eq!(
                tree.validate(&Adjacency::new(7, [(from, to)]).unwrap()).map_err(ends),
                expected
            );
        }
    }
    assert!(tree.validate(&Adjacency::new(8, []).unwrap()).is_err());
}

#[test]
fn malformed_trees_are_refused() {
    let refusal = |second| SeparatorTree::new([(vec![0], Some(1)), second]).unwrap_err();
    assert!(matches!(refusal((vec![], None)), Error::EmptyNode { node: 1, .. }));
    assert!(matches!(refusal((vec![0], None)), Error::RepeatedVertex { vertex: 0, .. }));
    assert!(matches!(refusal((vec![1], Some(2))), Error::UnknownParent { node: 1, parent: 2, .. }));
    assert!(matches!(refusal((vec![1], Some(0))), Error::Cycle { node: 0, .. }));
}

/// Reads ST and BS as the recursive form does, and looks for fill between blocks of one level.
fn assert_block_diagonal(tree: &SeparatorTree, graph: &Adjacency) {
    assert_eq!(tree.validate(graph), Ok(()));
    let columns = naive_columns(graph, &tree.order());
    let mut blocks = tree.block_sizes().into_iter();
    let mut start = 0;
    for level_size in tree.level_sizes() {
        assert!(level_size > 0);
        let level_end = start + level_size;
        while start < level_end {
            let end = start + blocks.next().unwrap();
            assert!(start < end && end <= level_end);
            let mut rows = columns[start..end].iter().flatten();
            assert!(!rows.any(|&row| (end..level_end).contains(&(row as usize))));
            start = end;
        }
    }
    assert_eq!((start, blocks.next()), (graph.vertex_count(), None));
}
