//! An element's tags, and the quantities that mappers write in them.

const METRES_PER_FOOT: f64 = 0.3048;

#[derive(Clone, Copy)]
pub(crate) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key && !tag.1.is_empty()).map(|tag| tag.1)
    }

    pub fn is(self, key: &str, value: &str) -> bool {
        self.get(key) == Some(value)
    }

    /// The value of the first of these keys that is there.
    pub fn first(self, keys: &[&str]) -> Option<&'a str> {
        keys.iter().find_map(|key| self.get(key))
    }

    /// The same along a way and against it, where `KEY:forward` and `KEY:backward` go before `KEY`.
    pub fn by_direction(self, keys: &[&str]) -> [Option<&'a str>; 2] {
        [":forward", ":backward"].map(|suffix| {
            keys.iter().find_map(|key| {
                let own = self.0.iter().find(|tag| tag.0.strip_prefix(key) == Some(suffix));
                own.map(|tag| tag.1).or_else(|| self.get(key))
            })
        })
    }
}

/// The number that a value starts with, and its unit.
pub(super) fn quantity(value: &str) -> Option<(f64, &str)> {
    let length = value.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')).count();
    let (number, unit) = value.split_at(length);
    Some((number.replace(',', ".").parse().ok()?, unit.trim()))
}

/// From `2.1`, `210 cm`, `7 ft` or `6'6"`.
pub(super) fn metres(value: &str) -> Option<f64> {
    let (number, unit) = quantity(value)?;
    let inches = |rest: &str| quantity(rest.trim()).map_or(0.0, |(inches, _)| inches);
    Some(match unit.strip_prefix('\'').or_else(|| unit.strip_prefix("ft")) {
        Some(rest) => (number + inches(rest) / 12.0) * METRES_PER_FOOT,
        None if unit == "cm" => number / 100.0,
        None => number,
    })
}

/// From `3.5`, `1500 kg` or `6000 lbs`.
pub(super) fn tonnes(value: &str) -> Option<f64> {
    // In these small units, a comma groups thousands.
    let is_grouped = value.ends_with("kg") || value.ends_with("lbs");
    let value = if is_grouped { &value.replace(',', "") } else { value };
    Some(match quantity(value)? {
        (number, "kg") => number / 1000.0,
        (number, "lbs") => number / 2204.6,
        (number, _) => number,
    })
}

/// From minutes, `H:MM`, `H:MM:SS`, or ISO 8601's `PT1H30M`.
pub(super) fn seconds(value: &str) -> Option<f64> {
    let mut total = 0.0;
    if let Some(parts) = value.strip_prefix("PT") {
        for part in parts.split_inclusive(['H', 'M', 'S']) {
            total += match quantity(part)? {
                (hours, "H") => hours * 3600.0,
                (minutes, "M") => minutes * 60.0,
                (seconds, _) => seconds,
            };
        }
    } else {
        let units = if value.contains(':') { &[3600.0, 60.0, 1.0][..] } else { &[60.0] };
        for (part, unit) in value.split(':').zip(units) {
            total += part.trim().parse::<f64>().ok()? * unit;
        }
    }
    (total.is_finite() && total > 0.0).then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_in_the_units_that_mappers_use() {
        let rounded = |value: Option<f64>| value.map(|value| (value * 100.0).round() / 100.0);
        let heights = ["2,1 m", "6'6\"", "180 cm", "default"].map(metres);
        assert_eq!(heights.map(rounded), [Some(2.1), Some(1.98), Some(1.8), None]);
        assert_eq!(["3,5 t", "1500 kg", "3,500 kg"].map(tonnes), [Some(3.5), Some(1.5), Some(3.5)]);
        let times = ["5", "1:30", "0:02:10", "PT1H5M", "soon", "-1"].map(seconds);
        assert_eq!(times, [Some(300.0), Some(5400.0), Some(130.0), Some(3900.0), None, None]);
    }
}
