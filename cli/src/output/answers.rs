//! The tables of values, pairs and nearest sources, which local and deployed commands share.

use hushpath_formats::{Cell, Fixed};
use hushpath_semiring::Answer;

use super::{Output, geojson};
use crate::ends::Ends;
use crate::failure::Failure;
use crate::places::Places;

impl Output {
    /// Writes the value of each of the `targets` from one source, or else of every vertex.
    pub fn reach(
        &self,
        places: Places,
        targets: Option<&Ends>,
        answers: &[Answer],
        decimals: u32,
    ) -> Result<(), Failure> {
        let vertex =
            |position| targets.map_or(position as u32, |targets| targets.vertices[position]);
        let values =
            answers.iter().enumerate().map(|(position, &answer)| (vertex(position), answer));
        let values = values.filter(|&(vertex, _)| places.is_listed(vertex));
        match (self.drawn_on(places), targets) {
            (Some(roads), None) => self.draw(geojson::area(roads, answers, decimals)),
            (Some(roads), Some(targets)) => {
                let drawn = |(position, &answer)| {
                    geojson::place(roads, targets, position, answer, decimals)
                };
                self.draw(answers.iter().enumerate().map(drawn))
            }
            (None, _) => self.table(&["vertex", "distance"], |rows| {
                for (vertex, answer) in values {
                    let value = rows.cell(answer, decimals);
                    rows.row(&[places.cell(vertex), value])?;
                }
                Ok(())
            }),
        }
    }

    /// Writes the value of each pair.
    pub fn pairs(
        &self,
        places: Places,
        sides: &[Ends; 2],
        answers: Vec<Answer>,
        decimals: u32,
    ) -> Result<(), Failure> {
        self.table(&["source", "target", "distance"], |rows| {
            for (position, answer) in answers.into_iter().enumerate() {
                let [source, target] =
                    sides.each_ref().map(|ends| places.cell(ends.vertices[position]));
                let value = rows.cell(answer, decimals);
                rows.row(&[source, target, value])?;
            }
            Ok(())
        })
    }

    /// Writes each target with its nearest source, given the position of that and its distance. One that no source reaches has none.
    pub fn nearest(
        &self,
        places: Places,
        [sources, targets]: [&Ends; 2],
        found: Vec<Option<(usize, u64)>>,
        decimals: u32,
    ) -> Result<(), Failure> {
        self.table(&["source", "target", "distance"], |rows| {
            for (&target, nearest) in targets.vertices.iter().zip(found) {
                let [source, distance] =
                    nearest.map_or([Cell::Empty, Cell::Infinity], |(position, distance)| {
                        [
                            places.cell(sources.vertices[position]),
                            Cell::Number(Fixed::new(distance, decimals)),
                        ]
                    });
                rows.row(&[source, places.cell(target), distance])?;
            }
            Ok(())
        })
    }
}
