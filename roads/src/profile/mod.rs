//! Where an ordinary car may drive, and how fast. The choices follow OSRM's car profile, so that
//! the two give like routes.

mod tags;

pub(crate) use self::tags::Tags;
use crate::RoadClass;

/// From the most particular to the most general.
const ACCESS_KEYS: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];
const ONEWAY_KEYS: [&str; 4] =
    ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"];
const RESTRICTION_KEYS: [&str; 4] =
    ["restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction"];
const SPEED_KEYS: [&str; 4] = ["maxspeed:advisory", "maxspeed", "source:maxspeed", "maxspeed:type"];

const CAR_HEIGHT_METRES: f64 = 2.0;
const CAR_WIDTH_METRES: f64 = 1.9;
const CAR_LENGTH_METRES: f64 = 4.8;
const CAR_TONNES: f64 = 2.0;

/// Traffic averages this part of the speed limit.
const SHARE_OF_LIMIT: f64 = 0.8;
/// In km/h, for a way that is not meant for through traffic. It keeps most routes off it.
const CRAWL: f64 = 10.0;

pub(crate) struct WayProfile {
    pub class: RoadClass,
    pub is_roundabout: bool,
    /// Along the way and against it; 0 where cars may not drive.
    pub kilometres_per_hour: [f64; 2],
    pub seconds: Option<f64>,
}

/// From the least open to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    No,
    /// Only for those who have business there.
    Local,
    Yes,
}

/// `None` if no car can use the way.
pub(crate) fn of_way(tags: Tags) -> Option<WayProfile> {
    let kind = kind_of(tags);
    let is_way = kind.is_some() || tags.get("highway").is_some();
    if !is_way || is_unusable(tags) {
        return None;
    }
    let class = kind.map_or(RoadClass::Service, |(class, _)| class);
    let is_roundabout = matches!(tags.get("junction"), Some("roundabout" | "circular"));
    let runs = directions(tags, is_roundabout);
    let access = tags.by_direction(&ACCESS_KEYS).map(|value| value.map(access));
    let limits = tags.by_direction(&SPEED_KEYS).map(|value| tags::kilometres_per_hour(value?));

    let speed = |side: usize| {
        let is_road = class != RoadClass::Ferry;
        let speed = match (kind, access[side]) {
            // A track or a square is open to cars only where its tags say so.
            (None, Some(Access::Yes)) if invites_cars(tags) => CRAWL,
            (Some(_), Some(Access::Local)) if is_road => CRAWL,
            (Some((_, usual)), None | Some(Access::Yes)) => {
                limits[side].map_or(usual, |limit| limit * SHARE_OF_LIMIT)
            }
            _ => 0.0,
        };
        if runs[side] && has_room(tags, side) { speed.min(surface_limit(tags)) } else { 0.0 }
    };
    let kilometres_per_hour = [speed(0), speed(1)];
    let duration = tags.get("duration").filter(|_| class == RoadClass::Ferry);
    let seconds = duration.and_then(tags::seconds);
    let profile = WayProfile { class, is_roundabout, kilometres_per_hour, seconds };
    (kilometres_per_hour != [0.0; 2]).then_some(profile)
}

/// Whether no car gets past a node.
pub(crate) fn is_barrier(tags: Tags) -> bool {
    if let Some(value) = tags.first(&ACCESS_KEYS) {
        return access(value) == Access::No;
    }
    match tags.get("barrier") {
        None | Some("no" | "gate" | "lift_gate" | "entrance" | "arch" | "sally_port") => false,
        Some("toll_booth" | "border_control" | "cattle_grid") => false,
        Some("height_restrictor") => !has_room(tags, 0),
        Some(kind) => {
            let is_flat = matches!(tags.get("kerb"), Some("lowered" | "flush"));
            let is_crossing = kind == "kerb" && tags.is("highway", "crossing");
            !(is_flat || is_crossing || tags.is("bollard", "rising"))
        }
    }
}

/// `None` unless the relation is a turn restriction that always binds cars.
pub(crate) fn restriction_is_mandatory(tags: Tags) -> Option<bool> {
    let rule = tags.first(&RESTRICTION_KEYS)?;
    let vehicle = tags.get("type").and_then(|kind| kind.strip_prefix("restriction:"));
    if vehicle.is_some_and(|vehicle| !ACCESS_KEYS.contains(&vehicle)) {
        return None;
    }
    let mut exceptions = tags.get("except").unwrap_or_default().split(';');
    if exceptions.any(|vehicle| ACCESS_KEYS.contains(&vehicle.trim())) || rule.ends_with("_on_red")
    {
        return None;
    }
    match rule.split_once('_')?.0 {
        "only" => Some(true),
        "no" => Some(false),
        _ => None,
    }
}

/// The class and the usual speed in km/h of a way that is meant for cars.
fn kind_of(tags: Tags) -> Option<(RoadClass, f64)> {
    use RoadClass::{Ferry, Main, Motorway, Service, Street};
    Some(match (tags.get("route"), tags.get("highway").unwrap_or_default()) {
        (Some("ferry"), _) => (Ferry, 5.0),
        (Some("shuttle_train"), _) => (Ferry, 10.0),
        (_, "motorway") => (Motorway, 90.0),
        (_, "motorway_link") => (Motorway, 45.0),
        (_, "trunk") => (Motorway, 85.0),
        (_, "trunk_link") => (Motorway, 40.0),
        (_, "primary") => (Main, 65.0),
        (_, "primary_link") => (Main, 30.0),
        (_, "secondary") => (Main, 55.0),
        (_, "secondary_link") => (Main, 25.0),
        (_, "tertiary") => (Main, 40.0),
        (_, "tertiary_link") => (Main, 20.0),
        (_, "unclassified" | "residential") => (Street, 25.0),
        (_, "living_street") => (Street, 10.0),
        (_, "service" | "winter_road" | "ice_road") => (Service, 15.0),
        _ => return None,
    })
}

fn is_unusable(tags: Tags) -> bool {
    let is_being_built =
        tags.get("construction").is_some_and(|state| !["no", "minor", "widening"].contains(&state));
    let is_for_shared_cars = tags
        .get("hov:lanes")
        .is_some_and(|lanes| lanes.split('|').all(|lane| lane == "designated"));
    is_being_built
        || is_for_shared_cars
        || matches!(tags.get("highway"), Some("steps" | "construction" | "proposed"))
        || tags.is("area", "yes")
        || tags.is("impassable", "yes")
        || tags.is("status", "impassable")
        || tags.is("service", "emergency_access")
        // Its direction changes with the time of day, which a map cannot know.
        || tags.is("oneway", "reversible")
}

/// `access=designated` on a footway is meant for walkers, and `unknown` says nothing.
fn invites_cars(tags: Tags) -> bool {
    let is_for_vehicles =
        tags.by_direction(&ACCESS_KEYS[..3]).iter().flatten().any(|&value| value != "unknown");
    is_for_vehicles || matches!(tags.get("access"), Some("yes" | "permissive"))
}

/// Of a list such as `delivery;customers`, the most open counts.
fn access(value: &str) -> Access {
    let of_one = |value: &str| match value.trim() {
        "private" | "destination" | "delivery" | "customers" | "permit" | "residents" => {
            Access::Local
        }
        "no" | "restricted" | "military" | "official" | "foot" => Access::No,
        "agricultural" | "forestry" | "emergency" | "emergency_vehicle" => Access::No,
        "psv" | "bus" | "minibus" | "taxi" | "share_taxi" => Access::No,
        _ => Access::Yes,
    };
    value.split(';').map(of_one).max().unwrap_or(Access::Yes)
}

/// Whether traffic runs along the way, and whether against it.
fn directions(tags: Tags, is_roundabout: bool) -> [bool; 2] {
    match tags.first(&ONEWAY_KEYS) {
        Some("yes" | "true" | "1") => [true, false],
        Some("-1" | "reverse") => [false, true],
        Some("no" | "false" | "0") => [true, true],
        _ => [true, !is_roundabout && !tags.is("highway", "motorway")],
    }
}

fn has_room(tags: Tags, side: usize) -> bool {
    let limit = |keys: &[&str], read: fn(&str) -> Option<f64>| {
        tags.by_direction(keys)[side].and_then(read).unwrap_or(f64::INFINITY)
    };
    limit(&["maxheight:physical", "maxheight"], tags::metres) >= CAR_HEIGHT_METRES
        && limit(&["maxwidth:physical", "maxwidth", "width"], tags::metres) > CAR_WIDTH_METRES
        && limit(&["maxlength"], tags::metres) >= CAR_LENGTH_METRES
        && limit(&["maxweightrating", "maxweight"], tags::tonnes) >= CAR_TONNES
}

/// The most km/h that the road's surface allows.
fn surface_limit(tags: Tags) -> f64 {
    let by_material = match tags.get("surface").unwrap_or_default() {
        "paving_stones" | "bricks" | "metal" => 60.0,
        "unpaved" | "gravel" | "pebblestone" | "sett" | "ground" | "dirt" | "grass" | "wood" => {
            40.0
        }
        "cobblestone" | "clay" | "snow" => 30.0,
        "earth" | "sand" | "stone" | "rocky" | "ice" => 20.0,
        "mud" => 10.0,
        _ => f64::INFINITY,
    };
    by_material.min(match tags.get("smoothness").unwrap_or_default() {
        "bad" => 40.0,
        "very_bad" => 20.0,
        "horrible" | "very_horrible" => 10.0,
        "impassable" => 0.0,
        _ => f64::INFINITY,
    })
}
