//! Which relations are turn restrictions for cars.

use super::{ACCESS_KEYS, Tags};

const RESTRICTION_KEYS: [&str; 4] =
    ["restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction"];

#[derive(Clone, Copy, Default)]
pub(crate) struct TurnRule {
    /// Whether it names the only turn allowed, and not one that is forbidden.
    pub is_mandatory: bool,
    pub is_u_turn: bool,
    /// Whether it may lead from several ways, and whether to several.
    pub takes_several: [bool; 2],
}

/// `None` unless the relation is a turn restriction that always binds cars.
pub(crate) fn turn_rule(tags: Tags) -> Option<TurnRule> {
    let vehicle = tags.get("type").and_then(|kind| kind.strip_prefix("restriction:"));
    if vehicle.is_some_and(|vehicle| !ACCESS_KEYS.contains(&vehicle)) {
        return None;
    }
    let mut exceptions = tags.get("except").unwrap_or_default().split(';');
    if exceptions.any(|vehicle| ACCESS_KEYS.contains(&vehicle.trim())) {
        return None;
    }
    let (kind, turn) = tags.first(&RESTRICTION_KEYS)?.split_once('_')?;
    let is_turn = matches!(turn, "left_turn" | "right_turn" | "straight_on" | "u_turn");
    let takes_several = [turn == "entry", turn == "exit"];
    let is_mandatory = match kind {
        "only" if is_turn => true,
        "no" if is_turn || takes_several.contains(&true) => false,
        _ => return None,
    };
    Some(TurnRule { is_mandatory, is_u_turn: turn == "u_turn", takes_several })
}
