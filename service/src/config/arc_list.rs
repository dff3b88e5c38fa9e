//! The arcs that an owner is held to: a list of arcs or of node pairs, an extract, or an area.

use std::fs::File;
use std::path::Path;

use hushpath_formats::{Explain, Graph, ReadError, ReadOptions, RoadMap, SpeedRow, Speeds};

use crate::matching::{UnknownArcs, named_arcs};
use crate::{Error, FileFault, Plan};

/// So many may vanish from any list, however short, since that must not stop a holder.
const ARCS_OF_ONE_STREET: usize = 2;

/// The plan's arcs that a list names.
pub(crate) struct Listed {
    pub(crate) arcs: Vec<usize>,
    /// What it names beside them.
    pub(crate) unknown: UnknownArcs,
}

/// `unreadable` makes the error for a file that is none of the kinds.
pub(crate) fn read(
    path: &Path,
    plan: &Plan,
    unreadable: impl Fn(ReadError) -> Error,
) -> Result<Listed, Error> {
    let options = ReadOptions::new();
    let name = path.display().to_string();
    // A file that does not open is reported below.
    let area = File::open(path).map_or(Ok(None), |file| options.read_area(&name, file));
    if let Some(area) = area.map_err(&unreadable)? {
        let roads = plan.roads().ok_or_else(|| Error::at(path)(FileFault::AreaWithoutRoads))?;
        return district(roads.arcs_within(&area)).map_err(Error::at(path));
    }
    let list = options.clone().topology_only(true).read_path(path).or_else(|refusal| {
        // A table of speeds may have names and rows that the reader of graphs does not take.
        let speeds = plan.roads().and_then(|_| options.read_speeds_path(path).ok());
        let pairs = speeds.iter().flat_map(Speeds::rows).map(SpeedRow::nodes);
        options.read_arcs(pairs.map(|[from, to]| (from, to, 1))).or(Err(unreadable(refusal)))
    })?;
    for warning in list.warnings() {
        tracing::warn!("{name}: {}", warning.message().without_advice());
    }
    if let Some((roads, extract)) = plan.roads().zip(list.roads()) {
        return district(arcs_on(roads, extract)).map_err(Error::at(path));
    }
    of_graph(&list, plan).map_err(|error| match error {
        Error::Weights { arc: Some(arc), cause } => {
            let line = list.line_of(arc).unwrap_or(0) as usize;
            Error::at(path)(FileFault::Setting { line, cause: cause.to_string() })
        }
        other => other,
    })
}

/// On a road map, a record may also name the arcs between any two nodes of one street.
pub(super) fn of_graph(list: &Graph, plan: &Plan) -> Result<Listed, Error> {
    let (mut arcs, mut unknown) = named_arcs(plan, list)?;
    if let Some(roads) = plan.roads().filter(|_| !unknown.is_empty()) {
        let pairs: Vec<_> = unknown.ends().map(|ids| ids.map(|id| id.parse().ok())).collect();
        let rows =
            pairs.iter().zip(0..).filter_map(|(&[from, to], nth)| any_row(nth, [from?, to?]));
        let travel = roads.travel_times(&Speeds::new(rows.collect()));
        arcs.extend(travel.times.iter().map(|time| time.arc));
        unknown.retain(|nth| {
            pairs[nth].contains(&None)
                || travel.unmatched_lines.binary_search(&(nth as u64)).is_ok()
        });
    }
    if unknown.len() > ARCS_OF_ONE_STREET {
        unknown.require_few()?;
    }
    Ok(Listed { arcs, unknown })
}

/// The arcs that share a segment with an extract. Its border puts its junctions elsewhere.
fn arcs_on(roads: &RoadMap, extract: &RoadMap) -> Vec<usize> {
    let segments = extract.roads().flat_map(|road| road.segments());
    let both_ways = segments.map(|segment| segment.nodes).flat_map(|[a, b]| [[a, b], [b, a]]);
    let rows = both_ways.filter_map(|nodes| any_row(0, nodes));
    roads.travel_times(&Speeds::new(rows.collect())).times.iter().map(|time| time.arc).collect()
}

/// A list covers the very arcs that speeds between the same nodes would.
fn any_row(line: u64, nodes: [i64; 2]) -> Option<SpeedRow> {
    SpeedRow::timed(line, nodes.into(), 1.0)
}

fn district(arcs: Vec<usize>) -> Result<Listed, FileFault> {
    match arcs.is_empty() {
        true => Err(FileFault::Elsewhere),
        false => Ok(Listed { arcs, unknown: UnknownArcs::default() }),
    }
}
