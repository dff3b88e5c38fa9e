//! Which fixes count.

use std::ops::Range;

/// What a [`Survey`](crate::Survey) leaves out.
#[derive(Clone, Debug)]
#[must_use]
pub struct SurveyOptions {
    pub(super) window: Range<f64>,
    pub(super) trim_metres: f64,
    pub(super) parked_seconds: f64,
    pub(super) longest_gap_seconds: f64,
}

impl SurveyOptions {
    /// All times count, and the other options have the values that their methods name.
    pub fn new() -> Self {
        SurveyOptions {
            window: f64::MIN..f64::MAX,
            trim_metres: 20.0,
            parked_seconds: 120.0,
            longest_gap_seconds: 120.0,
        }
    }

    /// Leaves out the fixes before this time.
    pub fn since(self, seconds: f64) -> Self {
        SurveyOptions { window: seconds..self.window.end, ..self }
    }

    /// Leaves out the fixes from this time on.
    pub fn until(self, seconds: f64) -> Self {
        SurveyOptions { window: self.window.start..seconds, ..self }
    }

    /// Leaves out this much at both ends of each drive, which show where somebody lives or was
    /// served. A segment that reaches into such an end goes as a whole. It is 20 m at first.
    pub fn trim(self, metres: f64) -> Self {
        SurveyOptions { trim_metres: metres.max(0.0), ..self }
    }

    /// A vehicle that stands for longer is parked, and not in a jam. It is 120 s at first.
    pub fn parked_after(self, seconds: f64) -> Self {
        SurveyOptions { parked_seconds: seconds, ..self }
    }

    /// No road is inferred between two fixes that are further apart in time. It is 120 s at first.
    pub fn longest_gap(self, seconds: f64) -> Self {
        SurveyOptions { longest_gap_seconds: seconds, ..self }
    }
}

impl Default for SurveyOptions {
    fn default() -> Self {
        SurveyOptions::new()
    }
}
