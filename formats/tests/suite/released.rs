//! What the releases promised, where cargo-semver-checks cannot see it. Compiling is the test.

#![allow(dead_code, unused_imports, reason = "these are only named")]

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

// Every released struct and enum, since the lints that would miss one only warn.
use hushpath_formats::{
    Cause, Cell, Decimal, DecimalError, DecimalMark, Encoding, Fixed, Format, Graph, Node, Point,
    PointError, ReadError, ReadOptions, Road, RoadClass, RoadMap, Snap, Speeds, TableFormat,
    TableWriter, TravelTime, TravelTimes, UnknownName, VertexId, VertexIds, Warning,
};

trait Portable: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Portable for T {}

// The rest is all that was released of the types that hushpath-roads defines.
fn traits()
where
    Node: Portable + Copy + Debug + Eq,
    Point: Portable + Copy + Debug + Eq + Display + FromStr<Err = PointError>,
    PointError: Portable + Copy + Eq + std::error::Error,
    Road<'static>: Portable + Copy + Debug,
    RoadClass: Portable + Copy + Debug + Ord,
    RoadMap: Portable + Clone + Debug + Eq,
    Snap: Portable + Copy + Debug + PartialEq,
    Speeds: Portable + Clone + Debug,
    TravelTime: Portable + Copy,
    TravelTimes: Portable,
{
}

#[cfg(feature = "serde")]
fn stored(values: (Node, Point, RoadClass, RoadMap)) -> (Node, Point, RoadClass, RoadMap) {
    serde_json::from_value(serde_json::json!(values)).unwrap()
}

fn places(map: &RoadMap, point: Point) {
    let _: Result<Point, PointError> = Point::new(0f64, 0f64);
    let _: ([f64; 2], f64) = (point.degrees(), point.metres_to(point));
    let _ = [PointError::Malformed, PointError::OutOfRange];
    let _: (&str, usize, u32) = (RoadMap::ATTRIBUTION, map.junction_count(), map.junction(0u32));
    let _: [bool; 2] = [map.fits(0usize, 0usize), map.weighs_seconds()];
    let node: Node = map.find_node(0i64).unwrap_or(map.node(0u32));
    let _: (i64, Point) = (node.id, node.point);
    let snap: Snap = map.nearest(point).next().unwrap_or(map.snap(point));
    let _: (u32, f64, f64, Snap) =
        (snap.vertex, snap.metres, snap.metres_to_road, map.snap_to_any(point));
}

fn roads(map: &RoadMap) {
    let road: Road = map.roads().chain(map.roads_from(0u32)).next().unwrap_or(map.road(0usize));
    let _: ([u32; 2], Option<Node>, u32) = (road.ends(), road.nodes().next(), road.decimetres());
    let _: (f64, i64, bool) = (road.usual_seconds(), road.way_id(), road.is_roundabout());
    let _: (&str, &str, RoadClass) = (road.name(), road.number(), road.class());
    use RoadClass::{Ferry, Main, Motorway, Service, Street};
    const { assert!(Ferry as u8 == 0 && Service as u8 == 1 && Street as u8 == 2) };
    const { assert!(Main as u8 == 3 && Motorway as u8 == 4) };
}

fn speeds(map: &RoadMap, speeds: &Speeds) {
    let _: (usize, bool) = (speeds.len(), speeds.is_empty());
    let found: TravelTimes = map.travel_times(speeds);
    let (times, _): (Vec<TravelTime>, Vec<u64>) = (found.times, found.unmatched_lines);
    let _: (usize, f64, u64) = (times[0].arc, times[0].seconds, times[0].line);
}
