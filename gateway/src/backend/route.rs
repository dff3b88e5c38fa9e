//! Asking for the drives of a route.

use hushpath_roads::{Drive, Place};
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Error, Journey, Question};

use super::passages::Passages;
use super::{Backend, Disclosure, MOST_ENDS};

/// How a route may leave a via point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turning {
    /// As a car that does not stop: the way it faces, and under the turn restrictions.
    Onward,
    /// As a trip that starts there.
    AnyWay,
}

pub struct TimedDrive<'a> {
    pub drive: Drive<'a>,
    pub seconds: f64,
}

pub struct Route<'a> {
    /// From each stop to the next, where there is a way.
    pub drives: Vec<Option<TimedDrive<'a>>>,
    pub disclosure: Disclosure,
    pub warning: Option<String>,
}

impl Backend {
    /// Which queries it makes follows from the number of stops and `turning` alone.
    pub fn route(&self, stops: &[Place], turning: Turning) -> Result<Route<'_>, Error> {
        let mut disclosure = self.disclosure("route", [stops.len() - 1; 2]);
        if stops.len() == 2 || turning == Turning::AnyWay {
            let drives = self.drives(stops, &mut disclosure)?;
            return Ok(Route { drives, disclosure, warning: None });
        }

        let (passages, has_left_out) = Passages::new(self.passages(stops));
        let pairs = passages.pairs();
        disclosure.hidden_pairs = Some(pairs.len());
        let mut attempt = || -> Result<_, Error> {
            let chosen = passages.best(&self.pair_times(&pairs, &mut disclosure)?);
            let chosen_at = disclosure.revision;
            let drives = self.drives(&chosen, &mut disclosure)?;
            Ok((drives, chosen_at == disclosure.revision))
        };
        // If the weights change again meanwhile, the drives are still lawful, and of one revision.
        let drives = match attempt()? {
            (drives, true) => drives,
            _ => attempt()?.0,
        };
        let warning = has_left_out.then(|| {
            "so many via points lie on junctions with turn restrictions that a quicker route may \
             exist; move them along their roads, or give bearings"
                .to_owned()
        });
        Ok(Route { drives, disclosure, warning })
    }

    fn passages(&self, stops: &[Place]) -> Vec<Vec<Place>> {
        // A car that has not yet left its first junction has come by no road.
        let is_start =
            |stop: &&Place| stop.junction().is_some() && stop.junction() == stops[0].junction();
        let first_via = stops.iter().take_while(is_start).count().max(1);
        let vias = first_via..stops.len() - 1;
        let passages = |(position, &stop)| match vias.contains(&position) {
            true => self.locator().passages(stop),
            false => vec![stop],
        };
        stops.iter().enumerate().map(passages).collect()
    }

    fn pair_times(
        &self,
        pairs: &[[Place; 2]],
        disclosure: &mut Disclosure,
    ) -> Result<Vec<Option<u64>>, Error> {
        let ask = |question: &Question| self.client.pairs(Problem::Shortest, question);
        let answers = disclosure.ask_each(&self.questions(pairs), ask)?.into_iter().flatten();
        let units = |answer| if let Answer::Finite(units) = answer { Some(units) } else { None };
        Ok(answers.map(units).collect())
    }

    fn drives(
        &self,
        stops: &[Place],
        disclosure: &mut Disclosure,
    ) -> Result<Vec<Option<TimedDrive<'_>>>, Error> {
        let pairs: Vec<_> = stops.windows(2).map(|leg| [leg[0], leg[1]]).collect();
        let parts = disclosure
            .ask_each(&self.questions(&pairs), |question| self.client.drives(question))?;
        let timed =
            |Journey { weight, drive, .. }| TimedDrive { drive, seconds: self.seconds(weight) };
        Ok(parts.into_iter().flatten().map(|found| found.map(timed)).collect())
    }

    fn questions(&self, pairs: &[[Place; 2]]) -> Vec<Question> {
        let question = |pairs: &[[Place; 2]]| {
            let [sources, targets] = [0, 1].map(|end| pairs.iter().map(move |pair| pair[end]));
            self.question().source_places(sources).target_places(targets)
        };
        pairs.chunks(MOST_ENDS).map(question).collect()
    }
}
