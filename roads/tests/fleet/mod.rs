//! What a fleet brings: speeds, traces and a district, on a town of square blocks.

mod speeds;
mod traces;

use hushpath_roads::{Area, Extract, Measure, Network, Point};

const SIDE: i64 = 12;
const BLOCK_METRES: f64 = 80.0;

fn point([east, north]: [f64; 2]) -> Point {
    Point::new(east / 111_319.5, north / 110_574.3).unwrap()
}

/// The crossing `100 * row + column` is followed to the east by a node of 50 more, halfway to the next.
fn metres_of(node: i64) -> [f64; 2] {
    let east = (node % 50) as f64 + if node % 100 >= 50 { 0.5 } else { 0.0 };
    [east * BLOCK_METRES, (node / 100) as f64 * BLOCK_METRES]
}

fn town() -> Network {
    let mut extract = Extract::new();
    let tags = [("highway", "residential")];
    for line in 0..SIDE {
        let row = (0..2 * SIDE - 1).map(|half| 100 * line + half / 2 + 50 * (half % 2));
        for node in row.clone() {
            extract.add_node(node, point(metres_of(node)).degrees(), &[]).unwrap();
        }
        extract.add_way(line, row, &tags).unwrap();
        extract.add_way(100 + line, (0..SIDE).map(|row| 100 * row + line), &tags).unwrap();
    }
    extract.into_network(Measure::Seconds).unwrap()
}

#[test]
fn an_area_has_the_arcs_whose_middle_it_holds_and_neighbours_share_none() {
    let town = town();
    let ring = |corners: &[[f64; 2]]| corners.iter().copied().map(point).collect::<Vec<_>>();
    let within = |polygons| town.roads.arcs_within(&Area::new(polygons));
    let arcs_where = |holds: &dyn Fn([f64; 2]) -> bool| -> Vec<usize> {
        let middle = |arc: usize| {
            let [from, to] =
                town.roads.road(arc).ends().map(|end| metres_of(town.roads.node(end).id));
            [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0)
        };
        (0..town.arcs.len()).filter(|&arc| holds(middle(arc))).collect()
    };
    let square = |low, high| ring(&[[low, low], [high, low], [high, high], [low, high]]);
    let is_in = |at: [f64; 2], low, high| at.iter().all(|at| (low..high).contains(at));
    let holed = arcs_where(&|at| is_in(at, 90.0, 610.0) && !is_in(at, 250.0, 410.0));
    assert_eq!(within(vec![vec![square(90.0, 610.0), square(250.0, 410.0)]]), holed);
    let triangle = ring(&[[-10.0, -10.0], [520.0, -10.0], [-10.0, 520.0]]);
    assert_eq!(within(vec![vec![triangle]]), arcs_where(&|at| at[0] + at[1] < 510.0));

    // The border runs along a street.
    let half = |edge| vec![ring(&[[edge, -9.0], [400.0, -9.0], [400.0, 999.0], [edge, 999.0]])];
    let mut both = [within(vec![half(-9.0)]), within(vec![half(999.0)])].concat();
    both.sort_unstable();
    assert_eq!(both, arcs_where(&|_| true));
    assert_eq!(within(vec![half(-9.0), half(999.0), half(-9.0)]), both);
}
