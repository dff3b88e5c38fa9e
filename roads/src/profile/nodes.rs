//! What stops a car at a node, or holds it up.

use super::{ACCESS_KEYS, Access, Tags, access, has_room};

/// In tenths of a second.
const AT_GATE: u16 = 600;
const AT_LIGHTS_OR_STOP_SIGN: u16 = 20;
const AT_GIVE_WAY_SIGN: u16 = 10;

#[derive(Clone, Copy)]
pub(crate) enum Obstacle {
    Barrier,
    /// A gate or a bollard that only those who have business beyond it may pass.
    PrivateGate,
    /// The tenths of a second that a car loses, if it comes along its way and if against it.
    Delay([u16; 2]),
}

pub(crate) fn obstacle(tags: Tags) -> Option<Obstacle> {
    // A gate whose tags say who may pass is taken to stand open for them.
    match (tags.first(&ACCESS_KEYS), tags.get("barrier")) {
        (Some(value), _) if access(value) == Access::No => return Some(Obstacle::Barrier),
        (Some(value), Some(kind)) if access(value) == Access::Local && kind != "no" => {
            return Some(Obstacle::PrivateGate);
        }
        (None, Some("gate" | "lift_gate")) => return Some(Obstacle::Delay([AT_GATE; 2])),
        (None, Some(kind)) if blocks_cars(kind, tags) => return Some(Obstacle::Barrier),
        _ => {}
    }
    let tenths = match tags.get("highway")? {
        "traffic_signals" | "stop" => AT_LIGHTS_OR_STOP_SIGN,
        "give_way" => AT_GIVE_WAY_SIGN,
        _ => return None,
    };
    Some(Obstacle::Delay(match tags.first(&["traffic_signals:direction", "direction"]) {
        Some("forward") => [tenths, 0],
        Some("backward") => [0, tenths],
        _ => [tenths; 2],
    }))
}

fn blocks_cars(kind: &str, tags: Tags) -> bool {
    match kind {
        "no" | "entrance" | "arch" | "sally_port" => false,
        "toll_booth" | "border_control" | "cattle_grid" => false,
        "height_restrictor" => !has_room(tags, 0),
        _ => {
            let is_flat = matches!(tags.get("kerb"), Some("lowered" | "flush"));
            let is_crossing = kind == "kerb" && tags.is("highway", "crossing");
            !(is_flat || is_crossing || tags.is("bollard", "rising"))
        }
    }
}
