//! A trip as people are shown it: its line, its length, and doubts about its ends.

use crate::{Node, Point, Road, Snap};

/// A place that is further than this from where its trip starts was probably not meant.
const FAR_METRES: f64 = 200.0;

impl<'a> Road<'a> {
    /// The nodes from `start` along the roads. A line needs two, so a lone start is there twice.
    pub fn path(start: Node, roads: impl IntoIterator<Item = Road<'a>>) -> Vec<Node> {
        let mut nodes = vec![start];
        nodes.extend(roads.into_iter().flat_map(|road| road.nodes().skip(1)));
        nodes.resize(nodes.len().max(2), start);
        nodes
    }

    /// The length of all these roads. It is summed in whole tenths, and so prints with one decimal.
    pub fn total_metres(roads: impl IntoIterator<Item = Road<'a>>) -> f64 {
        roads.into_iter().map(|road| u64::from(road.decimetres())).sum::<u64>() as f64 / 10.0
    }
}

impl Snap {
    /// What to tell a user who gave `point`, if this junction is far from it.
    pub fn warning(self, point: Point) -> Option<String> {
        let metres = self.metres;
        (metres > FAR_METRES).then(|| match self.metres_to_road {
            to_road @ FAR_METRES.. => format!(
                "{point} is far from any road that leads anywhere, {to_road:.0} m; check that the \
                 longitude comes first, and that the map covers it"
            ),
            _ => format!(
                "{point} is by a road, but the nearest usable junction is {metres:.0} m away"
            ),
        })
    }
}
