//! Speed limits, as numbers or as the name of a country's rule.

use super::tags::quantity;

const KILOMETRES_PER_MILE: f64 = 1.609_344;
const KILOMETRES_PER_NAUTICAL_MILE: f64 = 1.852;
/// What traffic keeps to where nothing limits it.
const UNLIMITED: f64 = 140.0;

/// From `50`, `30 mph`, or a country's rule such as `DE:urban`.
pub(super) fn kilometres_per_hour(value: &str) -> Option<f64> {
    let speed = match quantity(value) {
        Some((number, unit)) if unit.starts_with("mph") => number * KILOMETRES_PER_MILE,
        Some((number, unit)) if unit.starts_with("kn") => number * KILOMETRES_PER_NAUTICAL_MILE,
        Some((number, _)) => number,
        None => {
            let rule = value.to_ascii_lowercase();
            let (country, zone) = rule.split_once(':').unwrap_or(("", &rule));
            in_zone(country, zone)?
        }
    };
    (1.0..=300.0).contains(&speed).then_some(speed)
}

fn in_zone(country: &str, zone: &str) -> Option<f64> {
    let is_british = matches!(country, "gb" | "uk");
    let miles = |number: f64| number * KILOMETRES_PER_MILE;
    Some(match (zone, country) {
        ("none", _) => UNLIMITED,
        ("living_street", "de") => 7.0,
        ("living_street", "by" | "lv" | "ru" | "ua") => 20.0,
        ("living_street" | "walk", _) => 10.0,
        ("bicycle_road" | "cyclestreet", _) => 30.0,

        ("urban" | "nsl_restricted", _) if is_british => miles(30.0),
        ("urban", "be-bru") => 30.0,
        ("urban", "ar" | "ph") => 40.0,
        ("urban", "by" | "ru" | "za") => 60.0,
        ("urban", _) => 50.0,

        ("nsl_single", _) => miles(60.0),
        ("rural", "be-bru" | "be-vlg" | "se") => 70.0,
        ("rural", "ca-on" | "ch" | "dk" | "fi" | "fr" | "nl" | "no" | "ph") => 80.0,
        ("rural", "at" | "de" | "pl" | "za") => 100.0,
        ("rural", "ar") => 110.0,
        ("rural", _) => 90.0,

        ("nsl_dual", _) => miles(70.0),
        ("trunk", "es") => 90.0,
        ("trunk", "at" | "ch" | "nl" | "pt" | "ro") => 100.0,
        ("trunk", _) => 110.0,
        ("expressway", _) => 120.0,

        ("motorway", _) if is_british => miles(70.0),
        ("motorway", "ph") => 100.0,
        ("motorway", "by" | "no" | "ru" | "se") => 110.0,
        ("motorway", "be" | "ch" | "es" | "pt" | "za") => 120.0,
        ("motorway", "bg" | "pl") => 140.0,
        // Germany only advises this speed.
        ("motorway", _) => 130.0,

        // A zone may carry its number, as in `DE:zone30` or `FR:30`.
        _ => {
            let number: f64 =
                zone.trim_start_matches("zone").trim_start_matches(':').parse().ok()?;
            if is_british { miles(number) } else { number }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_as_numbers_and_by_each_country_s_rules() {
        for (value, speed) in [
            ("50", Some(50)),
            ("30 mph", Some(48)),
            ("DE:urban", Some(50)),
            ("RU:urban", Some(60)),
            ("DE:rural", Some(100)),
            ("fr:rural", Some(80)),
            ("GB:nsl_single", Some(97)),
            ("DE:zone:30", Some(30)),
            ("GB:zone20", Some(32)),
            ("signals", None),
            ("DE:nan", None),
            ("0", None),
        ] {
            assert_eq!(kilometres_per_hour(value).map(|speed| speed.round() as u32), speed);
        }
    }
}
