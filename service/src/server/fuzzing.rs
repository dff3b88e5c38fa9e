//! The private parsers, for the targets in `fuzz/`. No ordinary build has this module.
//!
//! Each function goes on to use what it has parsed as a server would, since a value that is wrongly
//! let through fails only there.

use std::sync::{Arc, LazyLock};

use hushpath_abb::link::Role;
use hushpath_abb::{Counter, Settings};
use hushpath_formats::ReadOptions;
use hushpath_semiring::{Problem, WeightFormat};
use serde::de::DeserializeOwned;

use super::basis::Basis;
use super::carry::Passage;
use super::disk;
use super::peers::{Consent, Control, Deal, Held, Job};
use crate::computation::{Asked, Computation, Factors, Participant};
use crate::config::{Fingerprints, Scopes};
use crate::envelope::Stored;
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::parcels::{self, Custody, StoredParcel};
use crate::protocol::Protocol;
use crate::request::Batching;
use crate::wire::{
    self, Ask, Deadline, FirstAsk, FollowUp, Haste, Hello, Offer, OfferTerms, Purpose, Reply,
    Verdict,
};
use crate::{Combine, Config, Plan, Rules};

/// More ends than this only take longer.
const MOST_VALUES: u64 = 2000;

const CUSTODIES: [Custody; 2] = [
    Custody { protocol: Protocol::Passive, party: Role::FirstHolder },
    Custody { protocol: Protocol::Active, party: Role::FirstHolder },
];

/// A plan, and all that a dealer has to answer under it.
struct Served {
    plan: Arc<Plan>,
    computation: Computation,
    factors: Factors,
}

static SERVED: LazyLock<[Served; 2]> = LazyLock::new(|| {
    let rules = Rules::new(WeightFormat::up_to(6000).with_closed_arcs(true)).defaults(true);
    let arcs = [(1, 2, 4), (2, 3, 5), (3, 1, 6), (3, 4, 7), (4, 5, 1), (5, 3, 2)];
    let graph = ReadOptions::new().read_arcs(arcs).unwrap();
    let town = include_bytes!("../../../gateway/examples/town.osm");
    let town = ReadOptions::new().decimals(0).read("town.osm", &town[..]).unwrap();
    let many = rules.clone().semirings([Problem::Shortest, Problem::Widest, Problem::Count]);
    [(graph, many), (town, rules.combine(Combine::Mean(2)))].map(|(graph, rules)| {
        let plan = Arc::new(Plan::new(&graph, rules.routes(true)).unwrap());
        let computation = Computation::new(Arc::clone(&plan)).unwrap();
        let factors = counter().factorise(&computation, Vec::new()).unwrap();
        Served { plan, computation, factors }
    })
});

static CONFIG: LazyLock<Config> = LazyLock::new(|| {
    Config::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1/hushpath.toml"))
        .unwrap()
});

/// A plan's file.
pub fn plan(bytes: &[u8]) {
    let Ok(plan) = Plan::from_bytes(&resealed(bytes)) else { return };
    plan.summary();
    assert_eq!(Plan::from_bytes(&plan.to_bytes()).unwrap().arcs(), plan.arcs());
    Passage::new(&plan, &plan).ok();
    plan.forecast().ok();
}

/// Any file of a state folder.
pub fn state(bytes: &[u8]) {
    let bytes = resealed(bytes);
    let plan = &SERVED[0].plan;
    if let Some(offer) = disk::read_any(&bytes) {
        for custody in CUSTODIES {
            Passage::new(plan, plan).unwrap().offer(&offer, custody);
        }
    }
    if let Ok(manifest) = Manifest::unseal(&bytes) {
        assert_eq!(Manifest::unseal(&manifest.seal()).unwrap(), manifest);
        use_manifest(&manifest);
    }
}

/// A message, whose kind the first byte chooses.
pub fn wire(bytes: &[u8]) {
    let Some((&kind, body)) = bytes.split_first() else { return };
    let served = &SERVED[usize::from(kind >> 7)];
    match kind & 7 {
        0 => drop(heard::<(Ask, Deadline, Haste)>(body).map(|(ask, ..)| served.answer(&ask))),
        1 => drop(heard::<FirstAsk>(body).map(|ask| served.answer(&ask.into()))),
        2 => {
            let Some((offer, _)) = heard::<(Offer, OfferTerms)>(body) else { return };
            if offer.coverage.fits(served.plan.arc_count()) {
                for custody in CUSTODIES {
                    custody.receive(&offer.shares, offer.coverage.len()).ok();
                }
            }
        }
        3 => {
            let checked = heard(body).map(|hello| Hello::for_callers(&served.plan).check(&hello));
            drop((
                checked,
                heard::<Purpose>(body),
                heard::<FollowUp>(body),
                heard::<Verdict>(body),
            ));
        }
        4 => match heard(body) {
            Some(Reply::Refused(refusal)) => drop((refusal.to_string(), refusal.retry_after())),
            Some(Reply::Slice(slice)) => {
                for Custody { protocol, .. } in CUSTODIES {
                    parcels::join(protocol, &[&slice.shares[..]; 3], slice.words).ok();
                }
            }
            _ => {}
        },
        5 => match heard(body) {
            Some(Control::Adopt(order)) => use_manifest(&order.0),
            Some(Control::ShowConfig(order)) => {
                Fingerprints::new(&CONFIG, &served.plan, None).differences(&order.0);
            }
            _ => {}
        },
        6 => drop((heard::<Job>(body), heard::<Deal>(body))),
        _ => drop((
            heard::<Held>(body),
            heard::<Consent>(body),
            wire::receive::<Hello>(&mut &body[..], 64),
        )),
    }
}

/// A configuration. It is refused if it names a file, which could be any on this machine.
pub fn configuration(bytes: &[u8]) {
    let Some(config) = crate::config::parse_without_files(bytes) else { return };
    config.members();
    config.warnings_given(&SERVED[0].plan, None);
    Fingerprints::new(&config, &SERVED[0].plan, Some(&Scopes::default()));
}

impl Served {
    fn answer(&self, Ask { request, .. }: &Ask) {
        let plan = &self.plan;
        if request.check(plan).is_err() {
            return;
        }
        request.is_small(plan);
        Batching::of(request, plan);
        let slice = request.slices(plan) - 1;
        if request.values(plan) <= MOST_VALUES {
            let asked =
                Asked { request, slice, secrets: &StoredParcel::blank(request.secret_words()) };
            // A request that fails after its check would take a whole batch with it.
            counter().answer(&self.computation, &self.factors, &[asked]).unwrap();
        }
    }
}

fn use_manifest(manifest: &Manifest) {
    let plan = &SERVED[0].plan;
    assert_eq!(manifest.clone().merge(manifest.clone()).revision(), manifest.revision());
    Basis::new(plan, manifest, &CONFIG, &Scopes::default(), Moment(6000)).uncovered(plan);
    let passage = Passage::new(plan, plan).unwrap();
    for entry in manifest.0.values() {
        passage.entry(entry, entry);
    }
}

fn counter() -> Counter {
    Counter::new(Settings::new(64)).unwrap()
}

fn heard<T: DeserializeOwned>(body: &[u8]) -> Option<T> {
    let framed = [&(body.len() as u32).to_le_bytes(), body].concat();
    wire::receive(&mut &framed[..], wire::LARGE).ok()
}

/// The same file with a right checksum, which a fuzzer would never hit on.
fn resealed(bytes: &[u8]) -> Vec<u8> {
    let content = &bytes[..bytes.len().saturating_sub(32)];
    [content, blake3::hash(content).as_bytes()].concat()
}
