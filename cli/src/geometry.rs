//! Roads as lines and plain numbers, for GeoJSON and for the gateway.

use hushpath_formats::{Node, Road};

/// The nodes from `start` along the roads. A line needs two, so a lone start is there twice.
pub fn path<'a>(start: Node, roads: impl IntoIterator<Item = Road<'a>>) -> Vec<Node> {
    let mut nodes = vec![start];
    for road in roads {
        nodes.extend(road.nodes().skip(1));
    }
    nodes.resize(nodes.len().max(2), start);
    nodes
}

pub fn metres<'a>(roads: impl IntoIterator<Item = Road<'a>>) -> f64 {
    in_units(roads.into_iter().map(|road| u64::from(road.decimetres())).sum(), 1)
}

/// The nearest float to a fixed-point number, which prints with the same digits.
pub fn in_units(units: u64, decimals: u32) -> f64 {
    units as f64 / 10f64.powi(decimals as i32)
}
