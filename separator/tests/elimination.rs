//! Counts, fronts and orders, against a naive elimination.

mod common;

use common::{grid_graph, naive_columns, random_cases};
use hushpath_separator::{Adjacency, Error, Fill, Fronts, Grid, Order, SeparatorTree};

#[test]
fn fill_matches_naive_elimination() {
    for (graph, order) in random_cases() {
        let columns = naive_columns(&graph, &order);
        let sizes = || columns.iter().map(|column| column.len() as u64);
        let depth = |start| {
            std::iter::successors(Some(start), |&at: &u32| columns[at as usize].first().copied())
                .count()
        };
        let fill = Fill::count(&graph, &order).unwrap();
        assert_eq!(fill.entries(), sizes().sum());
        assert_eq!(fill.triangles(), sizes().map(|size| (0..size).sum::<u64>()).sum());
        assert_eq!(fill.height() as usize, (0..order.len() as u32).map(depth).max().unwrap_or(0));
    }
}

#[test]
fn fronts_are_the_maximal_exact_supernodes() {
    for (graph, order) in random_cases() {
        let fronts = Fronts::new(&graph, &order).unwrap();
        assert_eq!(
            Fill::count(&graph, fronts.order()).unwrap(),
            Fill::count(&graph, &order).unwrap()
        );
        let columns = naive_columns(&graph, fronts.order());
        let mut next = 0;
        for front in 0..fronts.len() as u32 {
            let (pivots, boundary) = (fronts.pivots(front), fronts.boundary(front));
            assert_eq!(pivots.start, next);
            next = pivots.end;
            for pivot in pivots.clone() {
                assert_eq!(fronts.front_of(pivot), front);
                let expected = (pivot + 1..pivots.end).chain(boundary.iter().copied());
                assert!(expected.eq(columns[pivot as usize].iter().copied()));
            }
            let size = pivots.len() + boundary.len();
            let could_join =
                |at: usize| columns[at].first() == Some(&pivots.start) && columns[at].len() == size;
            assert!(!(0..columns.len()).any(could_join));
            let above = columns[next as usize - 1].first();
            assert_eq!(fronts.parent(front), above.map(|&at| fronts.front_of(at)));
        }
        assert_eq!(next as usize, graph.vertex_count());
    }
}

#[test]
fn general_orders_cover_any_graph_and_beat_a_random_order() {
    let rough = |graph: &Adjacency| Order::try_rough_minimum_degree(graph).unwrap();
    for method in [Order::minimum_degree, rough, Order::dissection] {
        let (mut found, mut random) = (0, 0);
        for (graph, order) in random_cases() {
            found += Fill::count(&graph, &method(&graph)).unwrap().triangles();
            random += Fill::count(&graph, &order).unwrap().triangles();
        }
        assert!(2 * found < random, "{found} against {random}");
    }
}

#[test]
fn a_long_chain_gets_a_low_tree() {
    let path = grid_graph(Grid::new(1, 4000).unwrap());
    for order in [Order::minimum_degree(&path), Order::dissection(&path)] {
        assert!(Fill::count(&path, &order).unwrap().height() <= 14);
    }
}

#[test]
fn hubs_are_eliminated_last_and_leave_the_rest_as_it_was() {
    let grid = Grid::new(30, 30).unwrap();
    let count = grid.vertex_count() as u32;
    let hubs = [count, count + 1];
    let spokes = hubs.into_iter().flat_map(|hub| (0..count).step_by(2).map(move |to| (hub, to)));
    let graph = Adjacency::new(count as usize + 2, grid.edges().chain(spokes)).unwrap();
    let (order, alone) = (Order::dissection(&graph), Order::dissection(&grid_graph(grid)));
    assert_eq!(order.vertices(), [alone.vertices(), &hubs].concat());
}

#[test]
fn dissection_of_two_islands_is_the_same_on_concurrent_threads() {
    let edges =
        Grid::new(40, 40).unwrap().edges().flat_map(|(a, b)| [(a, b), (a + 1600, b + 1600)]);
    let graph = Adjacency::new(3205, edges).unwrap();
    let expected = Order::dissection(&graph);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(Order::dissection(&graph), expected));
        }
    });
}

#[test]
fn grid_orders_cover_every_shape() {
    let small = (0..14).flat_map(|rows| (0..14).map(move |columns| (rows, columns)));
    for (rows, columns) in small.chain([(1, 900), (700, 2), (31, 90)]) {
        let grid = Grid::new(rows, columns).unwrap();
        assert_eq!(Order::diagonal(grid).len(), grid.vertex_count());
        assert_eq!(SeparatorTree::central(grid).order().len(), grid.vertex_count());
    }
}

#[test]
fn diagonal_cuts_keep_the_257_grid_cheap() {
    let grid = Grid::new(257, 257).unwrap();
    let fill = Fill::count(&grid_graph(grid), &Order::diagonal(grid)).unwrap();
    assert!(fill.triangles() <= 65_000_000 && fill.height() <= 700, "{fill:?}");
}

#[test]
fn only_exact_grids_are_recognised() {
    for grid in [(1, 1), (1, 7), (2, 2), (3, 5), (5, 3)].map(|(r, c)| Grid::new(r, c).unwrap()) {
        assert_eq!(Grid::recognise(&grid_graph(grid)), Some(grid));
    }
    let edges = || Grid::new(3, 4).unwrap().edges();
    for graph in [
        Adjacency::new(0, []),
        Adjacency::new(13, edges()),
        Adjacency::new(12, edges().chain([(3, 4)])),
        Adjacency::new(12, edges().filter(|&edge| edge != (5, 6))),
    ] {
        assert_eq!(Grid::recognise(&graph.unwrap()), None);
    }
}

#[test]
fn loops_and_duplicates_are_dropped() {
    let graph = Adjacency::new(4, [(2, 1), (1, 1), (1, 2), (0, 1), (2, 1)]).unwrap();
    assert_eq!([0, 1, 2, 3].map(|v| graph.neighbours(v)), [&[1][..], &[0, 2], &[1], &[]]);
    assert_eq!(graph.edge_count(), 2);
}

#[test]
fn bad_graphs_and_orders_are_refused() {
    assert!(matches!(
        Adjacency::new(2, [(0, 1), (2, 2)]),
        Err(Error::UnknownEnd { edge: 1, vertex: 2, vertex_count: 2, .. })
    ));
    assert!(matches!(
        Adjacency::new(usize::MAX, []),
        Err(Error::TooManyVertices { count: usize::MAX, .. })
    ));
    assert!(Grid::new(u32::MAX, u32::MAX).is_err());
    assert!(matches!(Order::new(vec![1, 1]), Err(Error::RepeatedVertex { vertex: 1, .. })));
    assert!(matches!(
        Order::new(vec![0, 2]),
        Err(Error::UnknownVertex { vertex: 2, listed: 2, .. })
    ));
    let short = Order::new(vec![0]).unwrap().validate(&grid_graph(Grid::new(2, 2).unwrap()));
    assert!(matches!(short, Err(Error::WrongVertexCount { listed: 1, vertex_count: 4, .. })));
}

#[test]
fn an_order_of_another_size_is_an_error() {
    let graph = grid_graph(Grid::new(2, 2).unwrap());
    for order in [3, 5].map(|len| Order::new((0..len).collect()).unwrap()) {
        let wrong = order.validate(&graph).unwrap_err();
        assert_eq!(Fill::count(&graph, &order), Err(wrong.clone()));
        assert_eq!(Fronts::new(&graph, &order), Err(wrong.clone()));
        assert_eq!(SeparatorTree::from_order(&graph, &order), Err(wrong));
    }
}
