//! GPS traces, from a table or from GPX.

use std::io::Read;

use hushpath_roads::{Fix, Point};

use super::{gpx, table};
use crate::error::Fault;
use crate::input::Text;
use crate::warning::Occurrences;
use crate::{Cause, ReadError, ReadOptions, Reading, Warning, limits};

/// What a trace takes beside its fixes, with the name of its vehicle.
const TRACE_BYTES: u64 = 200;

/// Gathers the fixes of either format.
pub(super) struct FixCollector<'a> {
    pub options: &'a ReadOptions,
    pub warnings: Vec<Warning>,
    traces: Vec<Vec<Fix>>,
    count: u64,
    empty: Occurrences,
}

impl ReadOptions {
    /// Reads GPS traces from a table or from GPX. Each vehicle, or each track, gets one list of
    /// fixes, in the file's order. `name` appears in errors.
    ///
    /// # Errors
    /// If the stream cannot be read, a column cannot be told, a row is malformed, or there is no fix.
    pub fn read_traces(
        &self,
        name: &str,
        input: impl Read,
    ) -> Result<Reading<Vec<Vec<Fix>>>, ReadError> {
        read(Box::new(input), self).map_err(|fault| ReadError::new(Some(name), fault))
    }
}

fn read(input: Box<dyn Read + '_>, options: &ReadOptions) -> Result<Reading<Vec<Vec<Fix>>>, Fault> {
    let mut text = Text::open(input, options.encoding)?;
    let (warnings, traces, empty) = Default::default();
    let mut fixes = FixCollector { options, warnings, traces, count: 0, empty };
    let is_xml = text.filled_lines().next().is_some_and(|line| line.starts_with('<'));
    match is_xml {
        true => gpx::read(&mut text, &mut fixes)?,
        false => table::read_traces(&mut text, &mut fixes)?,
    }
    let FixCollector { mut warnings, mut traces, empty, .. } = fixes;
    traces.retain(|trace| !trace.is_empty());
    if traces.is_empty() {
        return Err(Cause::NoRows { what: "fixes with a place and a time" }.into());
    }
    warnings.extend(empty.warning(|count, line| Warning::EmptyFixes { count, line }));
    Ok(Reading { content: traces, warnings })
}

impl FixCollector<'_> {
    /// Vehicles are numbered from 0, as they first appear.
    pub fn add(
        &mut self,
        line: u64,
        vehicle: usize,
        seconds: f64,
        point: Point,
    ) -> Result<(), Cause> {
        // This is what a receiver reports while it sees no satellite.
        if point.degrees() == [0.0, 0.0] {
            self.leave_out(line);
            return Ok(());
        }
        self.traces.resize_with(self.traces.len().max(vehicle + 1), Vec::new);
        self.traces[vehicle].push(Fix::new(seconds, point));
        self.count += 1;
        limits::FIXES.check(self.count)?;
        // A growing list has room for up to twice its length.
        let fix_bytes = 2 * size_of::<Fix>() as u64;
        self.options.memory.check(self.count * fix_bytes + self.traces.len() as u64 * TRACE_BYTES)
    }

    /// Counts a fix that lacks its place or its time.
    pub fn leave_out(&mut self, line: u64) {
        self.empty.add(line);
    }

    pub fn vehicle_count(&self) -> usize {
        self.traces.len()
    }

    pub fn join_vehicles(&mut self) {
        self.traces = vec![self.traces.concat()];
    }
}
