//! OpenStreetMap extracts, as the roads that a car can drive.

mod pbf;
mod xml;

use std::io::{self, Read};

use foldhash::HashMap;
use hushpath_roads::{Extract, ExtractError, Measure, Network};

use crate::error::Fault;
use crate::graph::Lines;
use crate::input::Text;
use crate::limits::{MAX_ARCS, MAX_VERTICES};
use crate::message::message;
use crate::{CLOSED, Cause, Decimal, Graph, ReadOption, ReadOptions, Road, RoadMap, VertexIds};

/// Tenths of a second or of a metre are finer than the map is true.
const USUAL_DECIMALS: u32 = 1;

pub(super) fn read_pbf(input: impl Read, options: &ReadOptions) -> Result<Graph, Fault> {
    read(options, |extract| Ok(pbf::read(input, options, extract)?))
}

pub(super) fn read_xml(text: &mut Text, options: &ReadOptions) -> Result<Graph, Fault> {
    read(options, |extract| xml::read(text, extract))
}

fn read(
    options: &ReadOptions,
    fill: impl FnOnce(&mut Extract) -> Result<(), Fault>,
) -> Result<Graph, Fault> {
    let measure = measure(options)?;
    refuse_other_options(options)?;
    let bytes = options.memory.0.unwrap_or(u64::MAX);
    let mut extract = Extract::new().with_limits(MAX_VERTICES as u32, MAX_ARCS as u32, bytes);
    fill(&mut extract)?;
    let Network { roads, arcs, zones, .. } = extract.into_network(measure).map_err(Cause::from)?;
    let each_road = || (0..arcs.len()).map(|arc| roads.road(arc));
    let (weights, decimals, max_weight) = match options.topology_only {
        true => (vec![1; arcs.len()], 0, 1),
        false => weigh(each_road(), measure, options)?,
    };
    let way_ids = each_road().map(|road| road.way_id().to_string().into());
    Ok(Graph {
        ids: vertex_ids(&roads)?,
        arc_ids: if options.arc_ids.is_some() { way_ids.collect() } else { Vec::new() },
        arcs,
        weights,
        decimals,
        max_weight,
        undirected: false,
        zones,
        warnings: Vec::new(),
        lines: Lines(Vec::new()),
        unseen: Vec::new(),
        roads: Some(roads),
    })
}

impl From<ExtractError> for Cause {
    fn from(error: ExtractError) -> Cause {
        match error {
            ExtractError::NoRoads => Cause::NoRoads,
            ExtractError::NodeOffEarth(id) => Cause::NodeOffEarth { id },
            ExtractError::SeveralVersions(id) => Cause::SeveralVersions { id },
            ExtractError::OverLimit { what, limit } => {
                Cause::OverLimit { what, limit: limit.into() }
            }
            ExtractError::OutOfMemory { needed, allowed } => Cause::OutOfMemory { needed, allowed },
            other => Cause::Io(io::Error::new(io::ErrorKind::InvalidData, other)),
        }
    }
}

fn measure(options: &ReadOptions) -> Result<Measure, Cause> {
    let Some(name) = &options.weight else {
        return Ok(if options.unweighted { Measure::One } else { Measure::Seconds });
    };
    match &*name.to_ascii_lowercase() {
        "duration" | "time" | "travel_time" | "seconds" => Ok(Measure::Seconds),
        "length" | "distance" | "metres" | "meters" => Ok(Measure::Metres),
        _ => Err(Cause::unknown_column(
            ReadOption::Weight,
            name,
            vec!["duration".into(), "length".into()],
        )),
    }
}

fn refuse_other_options(options: &ReadOptions) -> Result<(), Cause> {
    if options.undirected {
        let what = "an OpenStreetMap extract as an undirected graph";
        let sequel = message! { ", so leave out " (ReadOption::Undirected) };
        return Err(Cause::Unsupported { what, way_out: "its roads have directions", sequel });
    }
    if let Some(name) = options.arc_ids.as_ref().filter(|name| !["way", "id"].contains(&&***name)) {
        return Err(Cause::unknown_column(ReadOption::ArcIds, name, vec!["way".into()]));
    }
    let direction =
        options.direction_column.as_ref().map(|column| (column.option(), column.name()));
    let others = [
        (ReadOption::FromColumn, &options.from_column),
        (ReadOption::ToColumn, &options.to_column),
        (ReadOption::VertexNames, &options.vertex_names),
    ];
    let named = others.into_iter().find_map(|(option, name)| Some((option, name.as_deref()?)));
    let Some((option, name)) = direction.or(named) else { return Ok(()) };
    Err(Cause::nothing_to_name(option, name, "columns"))
}

/// A junction goes by its node's id, and its copies by `ID/1`, `ID/2` and so on.
fn vertex_ids(roads: &RoadMap) -> Result<VertexIds, Cause> {
    let mut copies_so_far: HashMap<u32, u32> = HashMap::default();
    let name = |vertex: u32| {
        let id = roads.node(vertex).id;
        if (vertex as usize) < roads.junction_count() {
            return id.to_string();
        }
        let count = copies_so_far.entry(roads.junction(vertex)).or_default();
        *count += 1;
        format!("{id}/{count}")
    };
    VertexIds::from_names((0..roads.vertex_count() as u32).map(name))
}

/// The weights in units, their decimals, and their bound in units.
fn weigh<'a>(
    roads: impl Iterator<Item = Road<'a>>,
    measure: Measure,
    options: &ReadOptions,
) -> Result<(Vec<u64>, u32, u64), Cause> {
    let decimals =
        options.decimals.unwrap_or(if measure == Measure::One { 0 } else { USUAL_DECIMALS });
    let units_in_one = 10f64.powi(decimals as i32);
    // With no arc at zero, every shortest walk is a simple route.
    let units = |road| ((measure.of(road) * units_in_one).round() as u64).max(1);
    let weights: Vec<_> = roads.map(units).collect();
    let largest = weights.iter().copied().max().unwrap_or(0);
    let weight = Decimal { digits: largest, exponent: -(decimals as i16), cut: false };
    if largest == CLOSED {
        return Err(Cause::WeightTooLarge { weight, decimals });
    }
    let bound = options
        .bound_in_units(largest, decimals, |bound| Cause::WeightOverBound { weight, bound })?;
    Ok((weights, decimals, bound))
}
