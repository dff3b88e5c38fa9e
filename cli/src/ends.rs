//! The sources and the targets of a command, once its points are on roads.

use std::collections::{HashMap, HashSet};

use hushpath_roads::{Locator, Place, PlaceError, PlaceRequest, Side};

use crate::failure::Failure;
use crate::places::{Named, Places};
use crate::progress::say;

/// After this many warnings about places, the others are only counted.
const MOST_WARNINGS: usize = 20;

/// The sources, or the targets.
#[derive(Clone, Default)]
pub struct Ends {
    /// What results call each. For a place, that is a junction near it.
    pub vertices: Vec<u32>,
    /// All of them as places, if any was given as a point.
    pub places: Option<Vec<Place>>,
    /// Whether any was written as `LON,LAT`.
    pub has_coordinates: bool,
}

/// Between which ends trips are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Table,
    Pairs,
    /// Neither side may bear on where the other is put, since only one of them is hidden.
    Apart,
}

impl Ends {
    /// The sources and the targets. A side that is `None` stands for all vertices, and stays so.
    pub fn locate(
        places: Places,
        sides: [Option<Vec<Named>>; 2],
        shape: Shape,
    ) -> Result<[Option<Ends>; 2], Failure> {
        let has_points =
            |named: &[Named]| named.iter().any(|end| matches!(end, Named::Point { .. }));
        let locator =
            places.locator.filter(|_| sides.iter().flatten().any(|side| has_points(side)));
        let found = locator.map(|locator| find_places(locator, &sides, shape)).transpose()?;
        let mut found = found.unwrap_or_default().into_iter();
        Ok(sides.map(|named| {
            let named = named?;
            let own: Vec<_> = found.by_ref().take(named.len()).collect();
            let vertex = |(position, end): (usize, &Named)| match (end, locator) {
                (Named::Vertex(vertex), _) => *vertex,
                (_, locator) => locator.map_or(0, |locator| label(places, locator, own[position])),
            };
            let vertices = named.iter().enumerate().map(vertex).collect();
            let is_written = |end: &Named| matches!(end, Named::Point { is_node: false, .. });
            let has_coordinates = named.iter().any(is_written);
            Some(Ends { vertices, places: has_points(&named).then_some(own), has_coordinates })
        }))
    }

    /// The same for a list of pairs.
    pub fn of_pairs(
        places: Places,
        pairs: Vec<[Named; 2]>,
        shape: Shape,
    ) -> Result<[Ends; 2], Failure> {
        let (sources, targets) = pairs.into_iter().map(<(_, _)>::from).unzip();
        let sides = Ends::locate(places, [Some(sources), Some(targets)], shape)?;
        Ok(sides.map(Option::unwrap_or_default))
    }

    /// The first so many vertices.
    pub fn first(count: usize) -> Ends {
        Ends { vertices: (0..count as u32).collect(), ..Ends::default() }
    }

    /// Those at these positions.
    pub fn at(&self, positions: &[usize]) -> Ends {
        let of_places = |places: &Vec<Place>| positions.iter().map(|&at| places[at]).collect();
        Ends {
            vertices: positions.iter().map(|&at| self.vertices[at]).collect(),
            places: self.places.as_ref().map(of_places),
            has_coordinates: self.has_coordinates,
        }
    }

    pub fn place(&self, locator: &Locator, position: usize) -> Place {
        let of_vertex = || locator.junction_place(self.vertices[position]);
        self.places.as_ref().map_or_else(of_vertex, |places| places[position])
    }

    /// Takes places that are all junctions as those, which costs less. That would tell something of
    /// hidden ends.
    pub fn simplify(&mut self) {
        let is_its_vertex = |(place, &vertex): (&Place, _)| place.junction() == Some(vertex);
        self.places.take_if(|places| places.iter().zip(&self.vertices).all(is_its_vertex));
    }

    /// For a `subject` that knows only vertices.
    pub fn keep_to_junctions(&mut self, subject: &str) {
        self.simplify();
        if self.places.take().is_some() {
            say(
                "note",
                format_args!(
                    "{subject} starts and ends at junctions, so a near one stands in for each place"
                ),
            );
        }
    }
}

/// The places of all sources and then of all targets. Warns of those that were moved far.
fn find_places(
    locator: &Locator,
    sides: &[Option<Vec<Named>>; 2],
    shape: Shape,
) -> Result<Vec<Place>, Failure> {
    let named: Vec<_> = sides.iter().flatten().flatten().collect();
    let request = |end: &&Named| match **end {
        Named::Vertex(vertex) => locator.junction_request(vertex),
        Named::Point { point, .. } => PlaceRequest::at(point),
    };
    let requests: Vec<_> = named.iter().map(request).collect();
    let refusal = |position: usize, cause: PlaceError| Failure::NoPlace {
        end: match named[position] {
            Named::Point { point, origin, .. } => format!("{origin}: {point}"),
            Named::Vertex(vertex) => locator.roads().node(*vertex).id.to_string(),
        },
        cause,
    };
    let sources = sides[0].as_ref().map_or(0, Vec::len);
    let places: Vec<_> = if shape == Shape::Apart || sides.iter().any(Option::is_none) {
        let find = |(position, &request)| {
            let side = if position < sources { Side::Source } else { Side::Target };
            locator.find_one(request, side).map_err(|cause| refusal(position, cause))
        };
        requests.iter().enumerate().map(find).collect::<Result<_, _>>()?
    } else {
        // A point of a table must be put in one place, on whichever sides it stands.
        let mut first_positions = HashMap::new();
        let first_position = |(position, end): (usize, &&Named)| match **end {
            Named::Point { point, .. } if shape == Shape::Table => {
                *first_positions.entry(point).or_insert(position)
            }
            _ => position,
        };
        let firsts = &Vec::from_iter(named.iter().enumerate().map(first_position));
        let trips = (0..sources).flat_map(|source| {
            let targets = &firsts[sources..];
            let targets = if shape == Shape::Pairs { &targets[source..=source] } else { targets };
            targets.iter().map(move |&target| [firsts[source], target])
        });
        let found = locator.find_all(&requests, trips);
        let found = found.map_err(|cause| refusal(cause.position(), cause))?;
        firsts.iter().map(|&first| found[first]).collect()
    };
    warn(&places);
    Ok(places)
}

fn warn(places: &[Place]) {
    let mut seen = HashSet::new();
    let warnings = places.iter().filter_map(|place| place.warning());
    let mut warnings = warnings.filter(|warning| seen.insert(warning.clone()));
    warnings.by_ref().take(MOST_WARNINGS).for_each(|warning| say("warning", warning));
    if let others @ 1.. = warnings.count() {
        say("warning", format_args!("{others} more place(s) were moved likewise"));
    }
}

/// A junction near a place, that is a node of the map.
fn label(places: Places, locator: &Locator, place: Place) -> u32 {
    let nearer = locator.nearer_junction(place);
    if places.is_listed(nearer) {
        return nearer;
    }
    let mut junctions = locator.roads().nearest(place.point()).map(|snap| snap.vertex);
    junctions.find(|&junction| places.is_listed(junction)).unwrap_or(nearer)
}
