//! Routes and reachable areas as GeoJSON, after RFC 7946.

use std::io::{BufWriter, Write};

use geo::{ConcaveHull, MultiPoint, Winding};
use hushpath_formats::{Fixed, Road, RoadMap};
use hushpath_roads::Drive;
use hushpath_semiring::Answer;
use serde_json::{Value, json};

use super::{Output, write_to};
use crate::ends::Ends;
use crate::failure::Failure;

impl Output {
    /// Writes a collection of features, one to a line.
    pub(super) fn draw(&self, features: impl IntoIterator<Item = Value>) -> Result<(), Failure> {
        write_to(self.output.as_deref(), |out, _| {
            let mut out = BufWriter::new(out);
            let credit = json!(RoadMap::ATTRIBUTION);
            write!(out, r#"{{"type":"FeatureCollection","attribution":{credit},"features":["#)?;
            for (position, feature) in features.into_iter().enumerate() {
                write!(out, "{}\n{feature}", if position == 0 { "" } else { "," })?;
            }
            writeln!(out, "\n]}}")?;
            out.flush()
        })
    }
}

pub(super) fn route(
    roads: &RoadMap,
    ends: [u32; 2],
    weight: u64,
    drive: &Drive,
    decimals: u32,
) -> Value {
    let [source, target] = ends.map(|end| roads.node(end).id);
    let line: Vec<_> = drive.points().into_iter().map(|point| point.degrees()).collect();
    let properties = json!({
        "source": source,
        "target": target,
        "route_length": Fixed::new(weight, decimals).to_f64(),
        "metres": drive.metres(),
    });
    feature(json!({ "type": "LineString", "coordinates": line }), properties)
}

pub(super) fn no_route(roads: &RoadMap, ends: [u32; 2]) -> Value {
    let [source, target] = ends.map(|end| roads.node(end).id);
    feature(Value::Null, json!({ "source": source, "target": target, "route_length": null }))
}

pub(super) fn place(
    roads: &RoadMap,
    ends: &Ends,
    position: usize,
    answer: Answer,
    decimals: u32,
) -> Value {
    let node = roads.node(ends.vertices[position]);
    let point = ends.places.as_ref().map_or(node.point, |places| places[position].point());
    let properties = json!({ "vertex": node.id, "distance": number(answer, decimals) });
    feature(json!({ "type": "Point", "coordinates": point.degrees() }), properties)
}

/// An outline of all that is in reach, and then each road of which both ends are.
pub(super) fn area(
    roads: &RoadMap,
    answers: &[Answer],
    decimals: u32,
) -> impl Iterator<Item = Value> {
    let value = move |junction: u32| number(answers[junction as usize], decimals);
    let reached = (0..roads.junction_count() as u32).filter(|&junction| value(junction).is_some());
    let junctions = reached.map(|junction| roads.node(junction));
    let is_reached = |road: &Road| road.ends().into_iter().all(|end| value(end).is_some());
    let bends = roads.roads().filter(is_reached).flat_map(|road| road.nodes());
    let outline = outline(junctions.chain(bends).map(|node| node.point.degrees()).collect());
    let line = move |road: Road| {
        let [first, last] = road.ends().map(value);
        let properties =
            json!({ "way": road.way_id(), "name": road.name(), "distance": first?.max(last?) });
        let line: Vec<_> = road.nodes().map(|node| node.point.degrees()).collect();
        Some(feature(json!({ "type": "LineString", "coordinates": line }), properties))
    };
    outline.into_iter().chain(roads.roads().filter_map(line))
}

fn outline(points: MultiPoint) -> Option<Value> {
    let (mut ring, _) = (points.0.len() >= 3).then(|| points.concave_hull())?.into_inner();
    // Points in one line enclose nothing.
    ring.winding_order()?;
    ring.make_ccw_winding();
    let ring: Vec<_> = ring.coords().map(|corner| [corner.x, corner.y]).collect();
    Some(feature(json!({ "type": "Polygon", "coordinates": [ring] }), json!({ "outline": true })))
}

fn number(answer: Answer, decimals: u32) -> Option<f64> {
    match answer {
        Answer::Finite(units) => Some(Fixed::new(units, decimals).to_f64()),
        _ => None,
    }
}

fn feature(geometry: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}
