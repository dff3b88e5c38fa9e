//! What the engine promises to parties of one's own: a fingerprint, and checkpoints.

mod common;

use common::Case;
use hushpath_apc::abb::party::{Party, Script, WordOf};
use hushpath_apc::abb::{self, Abort, Local, Network, Security};
use hushpath_apc::engine::{Ends, Engine, Goal, Needs, Prepared, Question};
use hushpath_apc::semiring::{MinPlus, encode_all};
use hushpath_apc::{Error, PlanOptions};

#[test]
fn the_fingerprint_follows_the_schedule() {
    let fingerprint = |side, options| {
        Engine::new(Case::grid(side, |_| 1).map(), options).unwrap().fingerprint().unwrap()
    };
    let usual = fingerprint(9, PlanOptions::new());
    assert_eq!(fingerprint(9, PlanOptions::new()), usual);
    assert_ne!(fingerprint(10, PlanOptions::new()), usual);
    assert_ne!(fingerprint(9, PlanOptions::new().network(Network::HBHL)), usual);
}

#[test]
fn active_parties_are_quicker_on_their_own_plan() {
    let case = Case::grid(50, |_| 1);
    let seconds = |planned_for| {
        let options = PlanOptions::new().network(Network::HBHL).security(planned_for);
        let question = Question::new(Goal::Pairs, Ends::Hidden(1), Ends::Hidden(1));
        let schedule = Engine::schedule_one(case.map(), options, question).unwrap();
        let shortest = MinPlus::shortest(case.format, schedule.extent()).unwrap();
        let parties = Local::new(schedule.bits(&shortest).unwrap()).network(Network::HBHL);
        let inputs = case.weights.len() + schedule.shared_words();
        parties.security(Security::Active).count(&schedule.job(&shortest), inputs).unwrap().seconds
    };
    assert!(seconds(Security::Active) < seconds(Security::Passive));
}

/// Factorises twice, and then asks from this source of the factor with this number.
struct Twice<'a> {
    engine: &'a Engine,
    shortest: &'a MinPlus,
    factor: usize,
    source: u32,
}

impl Script for Twice<'_> {
    type Error = Error;

    fn play<P: Party>(
        self,
        party: &mut P,
        weights: Vec<WordOf<P>>,
        mut deliver: impl FnMut(P::Parcel) -> Result<(), abb::Error>,
    ) -> Result<(), Error> {
        let mut factorise = || {
            let empty = Prepared::new(self.engine, self.shortest.clone());
            empty.prepare(party, weights.as_chunks().0, Needs::FACTOR)
        };
        let factors = [factorise()?, factorise()?];
        let ends = [self.source, 15].map(|vertex| Ends::Listed(vec![vertex]));
        let [source, target] = ends;
        let schedule =
            self.engine.schedule(Question::new(Goal::Pairs, source, target), Needs::FACTOR)?;
        let answer = factors[self.factor].answer(party, &schedule, &[])?;
        Ok(deliver(party.open(&answer)?)?)
    }
}

#[test]
fn active_parties_abort_before_they_use_different_factors_or_questions() {
    let case = Case::grid(4, |_| 1);
    let engine = &Engine::new(case.map(), PlanOptions::new()).unwrap();
    let shortest = &MinPlus::shortest(case.format, case.map().extent()).unwrap();
    let weights = encode_all(shortest, case.weights.clone()).unwrap();
    let run = |choices: [(usize, u32); 3]| {
        let scripts = choices.map(|(factor, source)| Twice { engine, shortest, factor, source });
        let mut answer = Vec::new();
        let parties = Local::new(32).security(Security::Active);
        let receive = |words| {
            answer = words;
            Ok::<_, Error>(())
        };
        parties.play(scripts, &weights, receive).map(|_| answer)
    };
    assert_eq!(run([(1, 0); 3]).unwrap(), [6]);
    for odd_one in [(0, 0), (1, 2)] {
        let aborted = run([(1, 0), odd_one, (1, 0)]).unwrap_err();
        let is_purpose = |error| matches!(error, abb::Error::Aborted { cause: Abort::Purpose, .. });
        let Error::BlackBox(error) = aborted else { panic!("{aborted}") };
        assert!(is_purpose(error));
    }
}
