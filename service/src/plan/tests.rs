//! The versions of the file, and the plans that cannot be made.

use hushpath_abb::Network;
use hushpath_semiring::{Problem, WeightFormat};

use super::*;
use crate::request::{Ends, Request, Subject};
use crate::rules::{Pooling, Scale};
use crate::{Combine, Remedy};

#[test]
fn version_1_opens_and_is_written_unchanged() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.plan");
    let plan = Plan::read(path).unwrap();
    assert_eq!((plan.ids().index_of("Quay"), plan.arcs()), (Some(2), &[(0, 1), (1, 2)][..]));
    let rules = plan.rules();
    let format = WeightFormat::up_to(600).with_decimals(1).with_closed_arcs(true);
    assert_eq!(
        (rules.owner_format(), rules.combine, rules.network.0),
        (format, Combine::Mean(2), Network::HBHL)
    );
    assert!(rules.routes && rules.serves(Problem::Shortest) && plan.prove_routes().is_ok());
    assert_eq!(plan.fingerprint(), "8ccc9aa2fbb3e27c720e5c029c366124");
    assert_eq!(*plan.file.to_bytes(), std::fs::read(path).unwrap());
}

#[test]
fn version_2_opens_and_is_written_unchanged() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.plan");
    let plan = Plan::read(path).unwrap();
    let pooling = Pooling { defaults: true, quorum: 2, secret_coverage: true };
    assert_eq!((plan.rules().pooling, plan.rules().combine), (pooling, Combine::Mean(3)));
    let roads = plan.roads().unwrap();
    let first = roads.road(0);
    assert_eq!((first.name(), first.decimetres()), ("Mühle & <Quay>", 358));
    assert_eq!(roads.node(0).point.degrees(), [-1.0, 50.0]);
    assert_eq!(plan.default_weight(0), Weight::Open(20));
    assert!(plan.counts_hops() && plan.hash() == plan.file.hash());
    assert_eq!(plan.fingerprint(), "5712cf72b952c50828364cb22db02bc1");
    assert_eq!(*plan.file.to_bytes(), std::fs::read(path).unwrap());

    let mut short = plan.file.clone();
    short.additions.defaults.pop();
    assert!(Plan::from_file(short, plan.hash()).is_none());
}

#[test]
fn a_stored_order_is_kept_whatever_it_costs() {
    let star = ReadOptions::new().read_arcs((2..5000).map(|leaf| (1, leaf, 1))).unwrap();
    let mut plan = Plan::new(&star, Rules::new(WeightFormat::up_to(9))).unwrap();
    // Another planner's choice: the centre first, which is over the default limit.
    plan.file.outline.order.sort_unstable();
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    plan.write(&file).unwrap();

    let read = Plan::read(&file).unwrap();
    let stored = Order::new(plan.file.outline.order.clone()).unwrap();
    assert!(
        plan.file.outline.options().order(stored.clone()).choose_order(&plan.topology).is_err()
    );
    assert_eq!(read.ordered_options().unwrap().choose_order(&read.topology).unwrap(), stored);
    assert_eq!(read.hash(), plan.file.hash());
}

const TWO_STREETS: &str = r#"<osm version="0.6">
        <node id="1" lon="0" lat="0"/><node id="2" lon="0.0005" lat="0"/><node id="3" lon="0.001" lat="0"/>
        <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
        <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way></osm>"#;

fn on_roads(rules: Rules) -> Plan {
    let roads = ReadOptions::new().decimals(1).read("two.osm", TWO_STREETS.as_bytes()).unwrap();
    Plan::new(&roads, rules).unwrap()
}

fn on_a_line(vertices: u32, rules: Rules) -> Result<Plan, Error> {
    let arcs = (1..vertices).flat_map(|to| [(to - 1, to, 1), (to, to - 1, 1)]);
    Plan::new(&ReadOptions::new().read_arcs(arcs).unwrap(), rules)
}

fn version(plan: &Plan) -> u8 {
    plan.file.to_bytes()["hushpath plan\n".len()]
}

#[test]
fn version_3_opens_and_is_written_unchanged() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-3.plan");
    let plan = Plan::read(path).unwrap();
    let scale = Scale { horizon: Some(9000), round_means: true, queries: Some(5000) };
    assert_eq!((plan.rules().scale, plan.rules().combine), (scale, Combine::Mean(16)));
    assert!(!plan.counts_hops() && plan.serves_lengths() && plan.answer_decimals() == 1);
    assert_eq!(plan.fingerprint(), "60139b46ce56318a256e20d726e3d760");
    assert_eq!(plan.hash(), plan.file.hash());
    assert_eq!(*plan.file.to_bytes(), std::fs::read(path).unwrap());

    let mut without_routes = plan.file.clone();
    without_routes.outline.rules.routes = false;
    assert!(Plan::from_file(without_routes, plan.hash()).is_none());
}

#[test]
fn a_plan_is_written_in_the_earliest_version_that_holds_it() {
    let rules = || Rules::new(WeightFormat::up_to(600).with_decimals(1));
    let on_line = |rules| version(&on_a_line(3, rules).unwrap());
    assert_eq!(on_line(rules().routes(true).round_means(false)), 1);
    assert_eq!(on_line(rules().combine(Combine::Min).quorum(2)), 2);
    assert_eq!(on_line(rules().horizon(5)), 3);
    assert_eq!(on_line(rules().queries(5)), 3);
    assert_eq!(on_line(rules().routes(true).positive_weights(true)), 3);
    assert_eq!(on_line(rules().combine(Combine::Mean(2)).round_means(true)), 3);

    assert_eq!(version(&on_roads(rules())), 3);
    let with_lengths = on_roads(rules().routes(true));
    assert!(version(&with_lengths) == 3 && !with_lengths.counts_hops());
    let weightless = on_roads(Rules::new(WeightFormat::up_to(0)).routes(true));
    assert!(version(&weightless) == 3 && weightless.counts_hops());
}

#[test]
fn only_a_plan_that_counts_hops_gives_routes_in_the_released_forms() {
    let rules = || Rules::new(WeightFormat::up_to(600)).routes(true);
    let served = |plan: Plan| {
        [Subject::Route, Subject::PackedRoutes, Subject::Routes].map(|subject| {
            let [sources, targets] = [Ends::Hidden(1), Ends::Hidden(1)];
            Request { subject, sources, targets, within: None }.check(&plan).is_ok()
        })
    };
    assert_eq!(served(on_a_line(3, rules()).unwrap()), [true; 3]);
    assert_eq!(served(on_roads(rules())), [false, false, true]);
}

#[test]
fn rules_past_all_bounds_are_refused_or_forecast_at_once() {
    let rules = || Rules::new(WeightFormat::up_to(9));
    assert_eq!(rules().combine(Combine::Mean(u32::MAX)).answer_decimals(), 3);
    let crowded = on_a_line(3, rules().combine(Combine::Min).quorum(u32::MAX)).unwrap();
    assert_eq!(crowded.forecast().unwrap().owners, 16);

    let heavy = Rules::new(WeightFormat::up_to(1 << 55)).semirings([Problem::Hops]);
    assert!(on_a_line(999, heavy.clone()).is_ok());
    assert!(on_a_line(999, heavy.routes(true).positive_weights(true)).is_err());
}

#[test]
fn a_horizon_and_rounded_means_each_narrow_a_plan_that_is_too_wide() {
    let format = WeightFormat::up_to(1 << 20).with_closed_arcs(true);
    let rules = || Rules::new(format).combine(Combine::Mean(16)).routes(true);
    let too_wide = on_a_line(1000, rules()).unwrap_err();
    assert_eq!(too_wide.remedy(), Some(Remedy::SmallerSums), "{too_wide}");
    on_a_line(1000, rules().round_means(true)).unwrap();
    on_a_line(1000, rules().horizon(1 << 30)).unwrap();
    for horizon in [1 << 55, u64::MAX] {
        let too_far = on_a_line(1000, rules().round_means(true).horizon(horizon)).unwrap_err();
        assert_eq!(too_far.remedy(), Some(Remedy::SmallerSums), "{too_far}");
    }
}

#[test]
fn routes_that_are_proved_to_fit_from_the_bounds_do_fit_the_engine() {
    for has_horizon in [false, true] {
        let plan_for = |bits: u32| {
            let format = WeightFormat::up_to(1 << bits).with_closed_arcs(true);
            let rules = Rules::new(format).routes(true);
            on_a_line(40, if has_horizon { rules.horizon(2 << bits) } else { rules }).ok()
        };
        let widest = (30..62).map_while(plan_for).last().unwrap();
        assert!(widest.forecast().unwrap().route.is_some());
    }
}
