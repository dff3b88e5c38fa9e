//! The page with the map. All that it loads comes from the gateway.

use hushpath_roads::{Road, RoadClass};
use serde_json::{Value, json};

use crate::backend::Backend;

pub(super) const ROADS_PATH: &str = "/roads";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// The content type and the text of the file at a path.
pub(super) fn file(path: &str) -> Option<(&'static str, &'static str)> {
    Some(match path {
        "/" => ("text/html; charset=utf-8", include_str!("index.html")),
        "/style.css" => ("text/css; charset=utf-8", include_str!("style.css")),
        "/app.js" => (SCRIPT, include_str!("app.js")),
        "/map.js" => (SCRIPT, include_str!("map.js")),
        "/gestures.js" => (SCRIPT, include_str!("gestures.js")),
        "/streets.js" => (SCRIPT, include_str!("streets.js")),
        "/words.js" => (SCRIPT, include_str!("words.js")),
        _ => return None,
    })
}

/// The whole map at once, so that not even the gateway learns where the user looks.
pub(super) fn roads(backend: &Backend) -> &str {
    backend.drawing.get_or_init(|| draw(backend).to_string())
}

fn draw(backend: &Backend) -> Value {
    let roads: Vec<_> = backend.roads.roads().collect();
    let continues = |a: &Road, b: &Road| a.way_id() == b.way_id() && a.ends()[1] == b.ends()[0];
    let line = |run: &[Road]| {
        let first = run[0];
        let onward = run.iter().flat_map(|road| road.nodes().skip(1));
        let nodes: Vec<_> = first.nodes().take(1).chain(onward).collect();
        let class = match first.class() {
            RoadClass::Ferry => "ferry",
            RoadClass::Service => "service",
            RoadClass::Main => "main",
            RoadClass::Motorway => "motorway",
            _ => "street",
        };
        let line: Vec<_> = nodes.iter().map(|node| node.point.degrees()).collect();
        json!({ "class": class, "name": first.name(), "line": line })
    };
    let lines: Vec<_> = roads.chunk_by(continues).map(line).collect();
    json!({ "attribution": backend.credit, "roads": lines })
}
