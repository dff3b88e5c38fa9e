//! Slices, editions and limits of requests.

use hushpath_formats::ReadOptions;
use hushpath_semiring::WeightFormat;

use super::*;
use crate::Rules;

const SHORTEST: Named<Problem> = Named(Problem::Shortest);

fn road(vertices: u32) -> Plan {
    let graph = ReadOptions::new().read_arcs((1..vertices).map(|to| (to - 1, to, 1))).unwrap();
    Plan::new(&graph, Rules::new(WeightFormat::up_to(9))).unwrap()
}

fn request(subject: Subject, sources: u32, targets: u32) -> Request {
    let targets = Ends::Listed((0..targets).collect());
    Request { subject, sources: Ends::Hidden(sources), targets, within: None }
}

#[test]
fn few_values_that_take_many_sweeps_are_not_small() {
    let plan = road(5000);
    let is_small = |subject, sources, targets| request(subject, sources, targets).is_small(&plan);
    assert!(is_small(Subject::Nearest, 8, 128) && is_small(Subject::Nearest, 1, 129));
    assert!(!is_small(Subject::Nearest, 128, 128) && !is_small(Subject::Nearest, 128, 129));
    assert!(is_small(Subject::Routes, 32, 32) && !is_small(Subject::Routes, 33, 33));
    assert!(is_small(Subject::WideLengths, 16, 128) && !is_small(Subject::WideLengths, 17, 128));
}

#[test]
fn earlier_editions_are_asked_in_their_own_subjects() {
    let plan = road(3);
    let restated = |subject, ends| {
        let request = request(subject, ends, ends);
        [Edition::First, Edition::Second]
            .map(|edition| request.in_edition(edition, &plan).ok().map(|sent| sent.subject))
    };
    let tables = [Subject::Table(SHORTEST), Subject::Lookup(SHORTEST)];
    assert_eq!(restated(Subject::WideLookup(SHORTEST), 2), tables.map(Some));
    assert_eq!(restated(Subject::Routes, 1), [Subject::Route, Subject::PackedRoutes].map(Some));
    assert_eq!(restated(Subject::Routes, 2), [None, Some(Subject::PackedRoutes)]);
    assert_eq!(restated(Subject::WideLengths, 128), [None, Some(Subject::Lengths)]);
    assert_eq!(restated(Subject::WideLengths, 129), [None; 2]);
}

#[test]
fn only_a_wide_lookup_hides_more_than_128_targets_and_takes_200_sources_in_one_slice() {
    let plan = road(2000);
    let hidden =
        |subject, targets| Request { targets: Ends::Hidden(targets), ..request(subject, 200, 1) };
    let [narrow, wide] = [Subject::Lookup(SHORTEST), Subject::WideLookup(SHORTEST)];
    let fits = |subject, targets| hidden(subject, targets).check(&plan).is_ok();
    assert!(fits(narrow, 128) && !fits(narrow, 129) && fits(wide, 1024) && !fits(wide, 1025));
    assert!(request(wide, 1, 129).check(&plan).is_err());
    let slices = |subject, targets| hidden(subject, targets).slices(&plan);
    assert_eq!([slices(narrow, 128), slices(wide, 200), slices(wide, 1024)], [13, 1, 4]);
}
