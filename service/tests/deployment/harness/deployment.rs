//! Three servers on loopback, with their members' files in a folder of their own.
//!
//! Caller `n` reads `n.toml`, whose addresses are those of its own relays.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};
use std::{array, fs, thread};

use hushpath_formats::{Format, ReadOptions};
use hushpath_semiring::WeightFormat;
use hushpath_service::{Config, Identity, Plan, Rules, Security, Status, generate_key, read_key};

use super::process::{Capacity, Launch, Log, Process};
use super::relay::Relays;
use super::{HOLDERS, Map, OUTSIDE, eventually};

/// A time-out in seconds that no test reaches, and that brings no heartbeat into a count of bytes.
pub const LONG: u32 = 600;
/// For tests that wait for a time-out.
pub const SHORT: u32 = 3;
pub const CONNECTED: &str = "the three servers are connected";

/// All but the last are in the configuration.
const KEYS: [&str; 8] =
    ["party0", "party1", "party2", "north", "south", "analyst", "van", "stranger"];
const PLAN_FILE: &str = "map.plan";
/// Servers are started with this as their previous plan, if it is there.
const PREVIOUS_PLAN_FILE: &str = "previous.plan";

pub struct Deployment {
    pub plan: Plan,
    pub relays: Arc<Relays>,
    /// Where each caller reaches the holders.
    pub addresses: [[SocketAddr; 3]; OUTSIDE + 1],
    capacity: Capacity,
    processes: [Mutex<Option<Process>>; 3],
    logs: [Arc<Log>; 3],
    /// It comes last, so that it is removed when no server writes to it any more.
    folder: tempfile::TempDir,
}

/// Whole weights up to 1000.
pub fn rules() -> Rules {
    Rules::new(WeightFormat::up_to(1000))
}

/// The same, with closed roads.
pub fn closable_rules() -> Rules {
    Rules::new(WeightFormat::up_to(1000).with_closed_arcs(true))
}

pub fn plan_of(csv: &str, rules: Rules) -> Plan {
    Plan::new(&ReadOptions::new().read("map.csv", csv.as_bytes()).unwrap(), rules).unwrap()
}

/// Setting up.
impl Deployment {
    /// Keys, the plan's file, and a configuration for each caller. No server runs yet.
    pub fn new(plan: Plan, timeout: u32) -> Deployment {
        let relays = Arc::<Relays>::default();
        let servers = Deployment {
            plan,
            addresses: array::from_fn(|caller| array::from_fn(|to| relays.open(caller, to))),
            relays,
            capacity: Capacity::default(),
            processes: Default::default(),
            logs: Default::default(),
            folder: tempfile::tempdir().unwrap(),
        };
        for name in KEYS {
            generate_key(servers.path(name)).unwrap();
        }
        servers.write_configurations(timeout);
        servers.plan.write(servers.path(PLAN_FILE)).unwrap();
        servers
    }

    /// Each as it is at first, with the holders that the plan needs.
    pub fn write_configurations(&self, timeout: u32) {
        for (caller, addresses) in self.addresses.iter().enumerate() {
            let mut text = format!("version = 1\ntimeout_seconds = {timeout}\n");
            for (party, address) in addresses.iter().enumerate() {
                text += &match party < self.holders() {
                    true => format!("[[holder]]\naddress = \"{address}\"\n"),
                    false => "\n[dealer]\n".to_owned(),
                };
                text += &format!("certificate = \"party{party}.crt\"\n");
            }
            self.write(&format!("{caller}.toml"), &(text + include_str!("members.toml")));
        }
    }

    /// The parties below this number listen for calls and keep state.
    pub fn holders(&self) -> usize {
        if self.plan.security() == Security::Passive { HOLDERS } else { 3 }
    }

    pub fn prepare(csv: &str, rules: Rules, timeout: u32) -> Deployment {
        Deployment::new(plan_of(csv, rules), timeout)
    }

    pub fn running(csv: &str, rules: Rules) -> Deployment {
        let servers = Deployment::prepare(csv, rules, LONG);
        servers.start_all();
        servers
    }

    /// Running, with `map`'s direction and zones in the plan, and its weights in effect.
    pub fn serving_under(map: &Map, rules: Rules) -> Deployment {
        let options = ReadOptions::new().format(Format::Tntp).undirected(map.undirected);
        let graph = options.read("map", map.tntp().as_bytes()).unwrap();
        let servers = Deployment::new(Plan::new(&graph, rules).unwrap(), LONG);
        servers.start_all();
        servers.put_in_effect("north", &map.csv());
        servers
    }

    /// Running, with a directed `map`'s weights in effect.
    pub fn serving(map: &Map, timeout: u32) -> Deployment {
        Deployment::serving_with(map, timeout, Capacity::default())
    }

    pub fn serving_with(map: &Map, timeout: u32, capacity: Capacity) -> Deployment {
        Deployment::prepare(&map.csv(), rules(), timeout).serve(map, capacity)
    }

    pub fn serving_under_with(map: &Map, rules: Rules, capacity: Capacity) -> Deployment {
        Deployment::prepare(&map.csv(), rules, LONG).serve(map, capacity)
    }

    fn serve(mut self, map: &Map, capacity: Capacity) -> Deployment {
        self.capacity = capacity;
        self.start_all();
        self.put_in_effect("north", &map.csv());
        self
    }
}

/// What an operator does to a server, or what befalls it.
impl Deployment {
    pub fn start_all(&self) {
        self.rejoin(|| (0..3).for_each(|party| self.start(party)));
    }

    pub fn start(&self, party: usize) {
        self.start_with(party, PLAN_FILE);
    }

    pub fn start_with(&self, party: usize, plan: &str) {
        let previous_plan =
            self.path(PREVIOUS_PLAN_FILE).exists().then(|| PREVIOUS_PLAN_FILE.into());
        let launch =
            Launch { party, plan: plan.to_owned(), previous_plan, capacity: self.capacity };
        let log = Arc::clone(&self.logs[party]);
        let (process, address) = Process::start(self.folder.path(), &launch, log);
        *self.processes[party].lock().unwrap() = Some(process);
        self.relays.point(party, address);
    }

    pub fn kill(&self, party: usize) {
        self.relays.point(party, None);
        let mut process = self.processes[party].lock().unwrap().take().unwrap();
        assert_eq!(process.ending(), None, "party {party} had stopped by itself");
    }

    /// Kills those that run.
    pub fn kill_all(&self) {
        let is_running = |&party: &usize| self.processes[party].lock().unwrap().is_some();
        (0..3).filter(is_running).for_each(|party| self.kill(party));
    }

    /// Restarts all servers on `plan`, with the present one as their previous plan or without any.
    pub fn change_plan(&mut self, plan: Plan, is_carried: bool) {
        self.kill_all();
        self.set_previous_plan(is_carried.then_some(&self.plan));
        plan.write(self.path(PLAN_FILE)).unwrap();
        self.plan = plan;
        self.start_all();
    }

    pub fn set_previous_plan(&self, plan: Option<&Plan>) {
        match plan {
            Some(plan) => plan.write(self.path(PREVIOUS_PLAN_FILE)).unwrap(),
            None => drop(fs::remove_file(self.path(PREVIOUS_PLAN_FILE))),
        }
    }

    /// Kills and starts a party, and waits until the three are connected again.
    pub fn restart(&self, party: usize, meanwhile: impl FnOnce()) {
        self.kill(party);
        meanwhile();
        self.rejoin(|| self.start(party));
    }

    /// Waits until the servers have met anew after `action`.
    pub fn rejoin(&self, action: impl FnOnce()) {
        self.await_log_of(0, CONNECTED, action);
    }

    /// Has a party read its configuration again.
    pub fn reload(&self, party: usize) -> Result<(), String> {
        self.with_process(party, Process::reload)
    }

    /// Party 0 comes last, since it acts on what the others already know.
    pub fn reload_holders(&self) {
        (0..self.holders()).rev().for_each(|holder| self.reload(holder).unwrap());
    }

    /// Asks a party to finish its work and end.
    pub fn stop(&self, party: usize) {
        self.with_process(party, Process::stop);
    }

    #[cfg(unix)]
    pub fn signal(&self, party: usize, name: &str) {
        self.with_process(party, |process| process.signal(name));
    }

    /// Waits for a party to end by itself.
    pub fn await_exit(&self, party: usize) -> ExitStatus {
        let ending = eventually(|| self.with_process(party, Process::ending));
        self.relays.point(party, None);
        ending
    }

    pub(super) fn with_process<T>(&self, party: usize, act: impl FnOnce(&mut Process) -> T) -> T {
        act(self.processes[party].lock().unwrap().as_mut().unwrap())
    }
}

/// What an operator sees.
impl Deployment {
    /// A party's own view, which passes through no relay.
    pub fn status_of(&self, party: usize) -> Status {
        self.with_process(party, Process::status)
    }

    /// Asks as a member does, until the status fits.
    pub fn await_status(&self, fits: impl Fn(&Status) -> bool) -> Status {
        let client = self.client("south");
        eventually(|| client.status().ok().filter(&fits))
    }

    pub fn log(&self, party: usize) -> String {
        self.logs[party].text()
    }

    pub fn await_log(&self, party: usize, words: &str) {
        self.logs[party].await_words(0, words);
    }

    /// Waits until a party logs these words once `action` has begun.
    pub fn await_log_of(&self, party: usize, words: &str, action: impl FnOnce()) {
        let known = self.log(party).len();
        action();
        self.logs[party].await_words(known, words);
    }
}

/// The files.
impl Deployment {
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn key(&self, member: &str) -> Identity {
        read_key(self.path(&format!("{member}.key"))).unwrap()
    }

    pub fn config(&self, caller: usize) -> Result<Config, hushpath_service::Error> {
        Config::read(self.path(&format!("{caller}.toml")))
    }

    /// Edits one caller's configuration.
    pub fn edit(&self, caller: usize, old: &str, new: &str) {
        let name = format!("{caller}.toml");
        let text = fs::read_to_string(self.path(&name)).unwrap();
        assert!(text.contains(old), "no '{old}' in {name}");
        self.write(&name, &text.replace(old, new));
    }

    /// Edits the configuration of the servers and that of their callers.
    pub fn configure(&self, old: &str, new: &str) {
        (0..=OUTSIDE).for_each(|caller| self.edit(caller, old, new));
    }

    /// Where a holder keeps its manifest and shares.
    pub fn store(&self, holder: usize) -> PathBuf {
        self.path(&format!("state{holder}")).join(self.plan.fingerprint())
    }

    /// How many share files of an owner each holder has, under all plans.
    pub fn shares_of(&self, owner: &str) -> Vec<usize> {
        let is_owners = |file: &PathBuf| {
            file.file_stem().map(Path::new).and_then(Path::file_stem) == Some(owner.as_ref())
        };
        let count = |holder| {
            let plans = fs::read_dir(self.path(&format!("state{holder}"))).unwrap().flatten();
            plans.flat_map(|plan| share_files(&plan.path())).filter(is_owners).count()
        };
        (0..self.holders()).map(count).collect()
    }

    pub fn back_up(&self, holder: usize) -> Backup {
        let folder = self.store(holder);
        let read = |file: fs::DirEntry| Some((file.path(), fs::read(file.path()).ok()?));
        let files = fs::read_dir(&folder).unwrap().flatten().filter_map(read).collect();
        Backup { folder, files }
    }
}

/// A copy of what a holder keeps under one plan.
pub struct Backup {
    folder: PathBuf,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Backup {
    pub fn restore(&self) {
        fs::remove_dir_all(&self.folder).and_then(|()| fs::create_dir(&self.folder)).unwrap();
        for (path, bytes) in &self.files {
            fs::write(path, bytes).unwrap();
        }
    }
}

impl Drop for Deployment {
    fn drop(&mut self) {
        if thread::panicking() {
            (0..3).for_each(|party| eprintln!("party {party}:\n{}", self.log(party)));
        }
    }
}

pub fn share_files(store: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(store).into_iter().flatten().flatten().map(|file| file.path());
    files.filter(|path| path.extension().is_some_and(|ending| ending == "shares")).collect()
}
