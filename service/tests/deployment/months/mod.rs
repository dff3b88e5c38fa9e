//! Months of a deployment in seeded random steps, each checked against a clear model.
//!
//! `HUSHPATH_STEPS` makes the runs longer, and `HUSHPATH_SEED` gives others.

mod model;

use std::thread::{scope, sleep};
use std::time::Duration;
use std::{env, fs};

use fastrand::Rng;
use hushpath_semiring::{Answer, WeightFormat};
use hushpath_service::{Combine, Error, OwnerState, Plan, Question, Rules, Security};

use self::model::{Chart, Model, OWNERS, Weights};
use crate::harness::{Deployment, LONG, Map, OUTSIDE, assert_refused, eventually, plan_of};

const SIDE: u32 = 3;
const STEPS_IN_CI: u64 = 40;
/// The owners of the harness, which this test writes anew at each reload.
const FIRST_OWNER: &str = "[[owner]]";
const FIRST_CLIENT: &str = "[[client]]";

struct Run {
    servers: Deployment,
    model: Model,
    plans: Vec<Plan>,
    security: Security,
    rng: Rng,
}

/// What cuts into a call.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mishap {
    None,
    Kill(usize),
    NewPlan,
}

fn csv(weights: &Weights) -> String {
    let arcs = weights.iter().map(|(&(tail, head), &weight)| (tail, head, weight)).collect();
    Map { arcs, ..Map::grid(SIDE, SIDE, 0) }.csv()
}

/// A grid that lacks some arcs, though no vertex.
fn draw_chart(rng: &mut Rng, maximum: u64) -> Chart {
    let grid = Map::grid(SIDE, SIDE, rng.u64(..)).arcs.into_iter();
    let kept = grid.filter(|&(tail, head, _)| tail < head || rng.u8(..3) > 0);
    Chart { defaults: kept.map(|(tail, head, weight)| ((tail, head), weight)).collect(), maximum }
}

fn plan_for(model: &Model, chart: &Chart, security: Security) -> Plan {
    let combine =
        if model.places == 1 { Combine::Disjoint } else { Combine::Sum(model.places as u32) };
    let rules = Rules::new(WeightFormat::up_to(chart.maximum).with_closed_arcs(true));
    plan_of(
        &csv(&chart.defaults),
        rules.defaults(true).combine(combine).secret_coverage(model.is_secret).security(security),
    )
}

impl Run {
    fn start(seed: u64, places: usize, is_secret: bool, security: Security) -> Run {
        let mut rng = Rng::with_seed(seed);
        let charts = vec![draw_chart(&mut rng, 1000)];
        let model = Model {
            is_secret,
            places,
            charts,
            current: 0,
            owners: Default::default(),
            revision: 0,
        };
        let plan = plan_for(&model, model.chart(), security);
        let run = Run {
            servers: Deployment::new(plan.clone(), LONG),
            model,
            plans: vec![plan],
            security,
            rng,
        };
        run.servers.configure("requests = 1000\n", "requests = 1000000000\n");
        run.configure(None);
        run.servers.start_all();
        run
    }

    fn step(&mut self) -> String {
        let owner = self.rng.usize(..OWNERS.len());
        let kind = self.rng.u8(..40);
        let mishap = match self.rng.u8(..10) {
            0..2 => Mishap::Kill(self.rng.usize(..3)),
            2 => Mishap::NewPlan,
            _ => Mishap::None,
        };
        let action = match kind {
            0..24 if self.model.owners[owner].is_unlisted => self.toggle_listing(owner),
            0..10 => self.submit(owner, false, mishap),
            10..18 => self.submit(owner, true, mishap),
            18..21 => self.withdraw(owner, mishap),
            21..23 => self.submit_expiring(owner),
            23 => self.lower_and_raise_limit(owner),
            24..27 => self.toggle_listing(owner),
            27..32 => self.change_scope(owner),
            32..36 => self.change_plan(),
            _ => {
                self.servers.restart(self.rng.usize(..3), || ());
                "a kill"
            }
        };
        format!("{action}, drawn with {} and {mishap:?}", OWNERS[owner])
    }

    fn draw_weights(&mut self, owner: usize) -> Weights {
        let maximum = self.model.chart().maximum;
        let count = self.rng.usize(1..6);
        let arcs = self.rng.choose_multiple(self.model.scope(owner), count);
        let mut weight = || match self.rng.u8(..6) {
            0 => None,
            1 => Some(maximum),
            _ => Some(self.rng.u64(..=maximum.min(1000))),
        };
        arcs.into_iter().map(|arc| (arc, weight())).collect()
    }

    fn submit(&mut self, owner: usize, is_update: bool, mishap: Mishap) -> &'static str {
        let weights = self.draw_weights(owner);
        let submission = self.servers.submission(&csv(&weights)).unwrap().update(is_update);
        let client = self.servers.client(OWNERS[owner]);
        match self.model.admit(owner, &weights, is_update) {
            Some(copy) => self.call(owner, Some(copy), mishap, || client.hand_in(&submission)),
            None => {
                drop(assert_refused(client.hand_in(&submission), "more owners than the plan's"))
            }
        }
        if is_update { "an update" } else { "a submission" }
    }

    fn withdraw(&mut self, owner: usize, mishap: Mishap) -> &'static str {
        let client = self.servers.client(OWNERS[owner]);
        self.call(owner, None, mishap, || client.withdraw());
        "a withdrawal"
    }

    /// A call that was acknowledged must count, and one that was cut off may, if it says so.
    fn call(
        &mut self,
        owner: usize,
        copy: Option<model::Copy>,
        mishap: Mishap,
        call: impl FnOnce() -> Result<hushpath_service::Receipt, Error> + Send,
    ) {
        let servers = &self.servers;
        let delay = Duration::from_micros(self.rng.u64(..25_000));
        let outcome = scope(|scope| {
            let call = scope.spawn(|| call().map(|receipt| receipt.revision()));
            if mishap != Mishap::None {
                sleep(delay);
            }
            match mishap {
                Mishap::None => {}
                Mishap::Kill(party) => servers.restart(party, || ()),
                Mishap::NewPlan => servers.kill_all(),
            }
            call.join().unwrap()
        });
        let change = (mishap == Mishap::NewPlan).then(|| self.move_servers());

        let is_stored = self.servers.status_of(0).newest_revision > self.model.revision;
        match outcome {
            Ok(revision) => assert!(is_stored && revision == self.model.revision + 1),
            Err(error) => {
                assert!(mishap != Mishap::None && error.retry_after().is_some(), "{error}");
                assert!(!is_stored || matches!(error, Error::Undecided(_)), "{error}");
            }
        }
        if is_stored {
            self.model.store(owner, copy);
        }
        if let Some((next, is_carried)) = change {
            self.model.change_plan(next, is_carried);
        }
    }

    fn submit_expiring(&mut self, owner: usize) -> &'static str {
        let lifetime = Duration::from_millis(self.rng.u64(..60));
        let weights = self.draw_weights(owner);
        if self.model.admit(owner, &weights, false).is_some() {
            let submission =
                self.servers.submission(&csv(&weights)).unwrap().expires_after(lifetime);
            self.servers.client(OWNERS[owner]).hand_in(&submission).unwrap();
            self.model.store(owner, None);
            sleep(lifetime);
        }
        "an expiry"
    }

    fn lower_and_raise_limit(&mut self, owner: usize) -> &'static str {
        if self.model.owners[owner].copies.is_empty() {
            return "nothing";
        }
        self.configure(Some(owner));
        self.reload();
        eventually(|| {
            let owners = self.servers.status_of(0).owners;
            let own = owners.into_iter().find(|seen| seen.name == OWNERS[owner])?;
            (own.state == OwnerState::Expired).then_some(own.erased_in_seconds?)
        });
        self.configure(None);
        self.reload();
        let owner = &mut self.model.owners[owner];
        owner.files_in_grace = std::mem::take(&mut owner.copies).len();
        "a lower limit, and a higher one"
    }

    fn toggle_listing(&mut self, owner: usize) -> &'static str {
        self.model.owners[owner].is_unlisted ^= true;
        self.configure(None);
        self.reload();
        "a change of who is listed"
    }

    fn change_scope(&mut self, owner: usize) -> &'static str {
        self.model.owners[owner].parity = [None, Some(0), Some(1)][self.rng.usize(..3)];
        self.configure(None);
        self.reload();
        "another list of arcs"
    }

    fn change_plan(&mut self) -> &'static str {
        let (next, is_carried) = self.move_servers();
        self.model.change_plan(next, is_carried);
        "another plan"
    }

    /// Starts the servers on a new plan or an earlier one. Returns it, and whether weights follow.
    fn move_servers(&mut self) -> (usize, bool) {
        let (last, maximum) = (self.model.current, self.model.chart().maximum);
        let mut next = self.rng.usize(..2 * self.plans.len());
        if next >= self.plans.len() || next == last {
            next = self.plans.len();
            let higher = (maximum << (self.rng.u32(..2) * 7)).min(1 << 45);
            let chart = draw_chart(&mut self.rng, higher);
            self.plans.push(plan_for(&self.model, &chart, self.security));
            self.model.charts.push(chart);
        }
        let is_carried = self.model.charts[next].maximum >= maximum && self.rng.u8(..5) > 0;
        self.servers.kill_all();
        self.model.current = next;
        self.configure(None);
        self.model.current = last;
        self.servers.change_plan(self.plans[next].clone(), is_carried);
        (next, is_carried)
    }

    /// Writes the model's owners into every configuration, one of them with the lowest limit.
    fn configure(&self, limited: Option<usize>) {
        let mut listed = "# owners\n".to_owned();
        for (number, (name, owner)) in OWNERS.iter().zip(&self.model.owners).enumerate() {
            if owner.is_unlisted {
                continue;
            }
            let arcs = self.model.scope(number).into_iter().map(|arc| (arc, Some(1)));
            self.servers.write(&format!("{name}.arcs"), &csv(&arcs.collect()));
            listed += &format!("{FIRST_OWNER}\nname = '{name}'\ncertificate = '{name}.crt'\n");
            listed += &format!("arcs = '{name}.arcs'\n");
            listed += if limited == Some(number) { "expire_seconds = 1\n" } else { "" };
        }
        for caller in 0..=OUTSIDE {
            let name = format!("{caller}.toml");
            let text = fs::read_to_string(self.servers.path(&name)).unwrap();
            let start = text.find("# owners").or(text.find(FIRST_OWNER)).unwrap();
            let end = text.find(FIRST_CLIENT).unwrap();
            self.servers.write(&name, &[&text[..start], &listed, &text[end..]].concat());
        }
    }

    fn reload(&mut self) {
        let mut holders: Vec<_> = (0..self.servers.holders()).collect();
        self.rng.shuffle(&mut holders);
        holders.into_iter().for_each(|holder| self.servers.reload(holder).unwrap());
    }

    /// Only a refusal that is worth another try gets one. The first answer must be right.
    fn check_answers(&self, place: &str) {
        let vertex =
            |number: u32| self.servers.plan.ids().index_of(&(number + 1).to_string()).unwrap();
        let all = || (0..SIDE * SIDE).map(vertex);
        let question = Question::new().sources(all()).targets(all()).fresh(true);
        let answers: Vec<Answer> = eventually(|| match self.servers.ask(question.clone()) {
            Err(error) if error.retry_after().is_some() => None,
            answered => Some(answered.unwrap_or_else(|error| panic!("{error}, at {place}"))),
        });
        let arcs =
            self.model.weights().into_iter().map(|((tail, head), weight)| (tail, head, weight));
        let right = Map { arcs: arcs.collect(), ..Map::grid(SIDE, SIDE, 0) };
        assert_eq!(answers, right.matrix(), "at {place}");
    }

    /// The disks come to hold each submission under the plans that have it, and nothing else.
    fn check_disks(&self) {
        for (name, owner) in OWNERS.iter().zip(&self.model.owners) {
            // Shares in their time of grace are carried along with all others.
            let most = if owner.files_in_grace > 0 { self.plans.len() } else { owner.copies.len() };
            let due = owner.copies.len() + owner.files_in_grace..=most;
            let fits = || self.servers.shares_of(name).iter().all(|files| due.contains(files));
            // An owner that was never stored may have left a half, which has its time of grace.
            eventually(|| (owner.revision == 0 || fits()).then_some(()));
        }
    }
}

fn live_through(variant: u64, places: usize, is_secret: bool, security: Security) {
    let setting = |name, usual| env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (seed, steps) = (setting("HUSHPATH_SEED", 0), setting("HUSHPATH_STEPS", STEPS_IN_CI));
    let mut run = Run::start(3 * seed + variant, places, is_secret, security);
    for step in 1..=steps {
        let place = format!("seed {seed}, step {step}: {}", run.step());
        eprintln!("{place}");
        run.check_answers(&place);
        if step % 20 == 0 || step == steps {
            run.check_disks();
        }
    }
    for party in 0..3 {
        let log = run.servers.log(party);
        assert!(!log.contains("ALARM") && !log.contains("DISPUTE"), "nobody has cheated");
    }
}

#[test]
fn with_one_owner_to_an_arc() {
    live_through(0, 1, false, Security::Passive);
}

#[test]
fn with_sums() {
    live_through(1, 2, false, Security::Passive);
}

#[test]
fn with_sums_under_secret_coverage() {
    live_through(2, 2, true, Security::Passive);
}

#[test]
fn with_sums_on_active_servers() {
    live_through(3, 2, false, Security::Active);
}

#[test]
fn with_one_owner_to_an_arc_under_secret_coverage_on_active_servers() {
    live_through(4, 1, true, Security::Active);
}
