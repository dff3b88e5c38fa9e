//! Where an ordinary car may drive, and how fast. The choices follow OSRM's car profile, so that
//! the two give like routes.

mod limits;
mod nodes;
mod restrictions;
mod tags;

pub(crate) use self::nodes::{Obstacle, obstacle};
pub(crate) use self::restrictions::{TurnRule, turn_rule};
pub(crate) use self::tags::Tags;
use crate::RoadClass;

/// From the most particular to the most general.
const ACCESS_KEYS: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];
const ONEWAY_KEYS: [&str; 4] =
    ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"];
const SPEED_KEYS: [&str; 4] = ["maxspeed:advisory", "maxspeed", "source:maxspeed", "maxspeed:type"];

const CAR_HEIGHT_METRES: f64 = 2.0;
const CAR_WIDTH_METRES: f64 = 1.9;
const CAR_LENGTH_METRES: f64 = 4.8;
const CAR_TONNES: f64 = 2.0;

/// Traffic averages this part of the speed limit.
const SHARE_OF_LIMIT: f64 = 0.8;
/// In km/h, for a way that is not built for cars.
const CRAWL: f64 = 10.0;
/// In km/h. It stands for the wait while the bridge is open.
const OVER_MOVABLE_BRIDGE: f64 = 5.0;

#[derive(Clone, Copy)]
pub(crate) struct WayProfile {
    pub class: RoadClass,
    pub is_roundabout: bool,
    /// Along the way and against it; 0 where cars may not drive.
    pub kilometres_per_hour: [f64; 2],
    /// In each direction, whether it is only for those who have business there.
    pub is_private: [bool; 2],
    /// Whether it is a private service road, where a stranger does not stop.
    pub is_driveway: bool,
    /// The time of the whole way, for a ferry or a movable bridge that states one.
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
    let limits = tags.by_direction(&SPEED_KEYS).map(|value| limits::kilometres_per_hour(value?));
    let is_ferry = class == RoadClass::Ferry;
    let is_movable = tags.is("bridge", "movable");

    let speed = |side: usize| {
        let usual = match (kind, access[side]) {
            // A track or a square is open to cars only where its tags say so.
            (None, Some(Access::Yes)) if invites_cars(tags) => CRAWL,
            (Some((_, usual)), Some(Access::Local)) if !is_ferry => usual,
            (Some((_, usual)), None | Some(Access::Yes)) => usual,
            _ => return 0.0,
        };
        let usual = if is_movable { OVER_MOVABLE_BRIDGE } else { usual };
        let speed = limits[side].map_or(usual, |limit| limit * SHARE_OF_LIMIT);
        if runs[side] && has_room(tags, side) { speed.min(surface_limit(tags)) } else { 0.0 }
    };
    let kilometres_per_hour = [speed(0), speed(1)];
    let profile = WayProfile {
        class,
        is_roundabout,
        kilometres_per_hour,
        is_private: access.map(|access| access == Some(Access::Local)),
        is_driveway: tags.is("highway", "service") && tags.first(&ACCESS_KEYS) == Some("private"),
        seconds: tags.get("duration").filter(|_| is_ferry || is_movable).and_then(tags::seconds),
    };
    (kilometres_per_hour != [0.0; 2]).then_some(profile)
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
        (_, "winter_road") => (Service, 20.0),
        (_, "service" | "ice_road") => (Service, 15.0),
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
        "compacted" | "fine_gravel" | "cement" => 80.0,
        "paving_stones" | "bricks" | "metal" => 60.0,
        "unpaved" | "gravel" | "pebblestone" | "sett" | "ground" | "dirt" | "grass" | "wood" => {
            40.0
        }
        "grass_paver" => 40.0,
        "cobblestone" | "clay" | "snow" => 30.0,
        "earth" | "sand" | "stone" | "rocky" | "ice" => 20.0,
        "laterite" => 15.0,
        "mud" => 10.0,
        _ => f64::INFINITY,
    };
    let by_firmness: f64 = match tags.get("tracktype").unwrap_or_default() {
        "grade1" => 60.0,
        "grade2" => 40.0,
        "grade3" => 30.0,
        "grade4" => 25.0,
        "grade5" => 20.0,
        _ => f64::INFINITY,
    };
    let by_smoothness = match tags.get("smoothness").unwrap_or_default() {
        "intermediate" => 80.0,
        "bad" => 40.0,
        "very_bad" => 20.0,
        "horrible" => 10.0,
        "very_horrible" => 5.0,
        "impassable" => 0.0,
        _ => f64::INFINITY,
    };
    by_firmness.min(by_material).min(by_smoothness)
}
