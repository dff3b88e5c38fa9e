//! Three server processes on loopback, in a folder of their own.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};
use std::{fs, thread};

use hushpath_service::generate_key;
use serde_json::Value;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);
pub const FORMAT: &str = "--max-weight 1000 --decimals 0";
/// Two roads in a row.
pub const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";

/// A holder's address until it has started. Nothing can listen on this port.
pub const NOWHERE: &str = "127.0.0.1:0";

const MEMBERS: &str = r#"
[[owner]]
name = "north"
certificate = "north.crt"

[[owner]]
name = "south"
certificate = "south.crt"

[[client]]
name = "analyst"
certificate = "analyst.crt"
may.semirings = ["shortest", "hops", "reachable", "widest", "minimax", "reliable", "longest", "count"]
may.routes = true
may.hidden = true
may.requests = 1000
may.per_seconds = 3600

[[client]]
name = "van"
certificate = "van.crt"
may.semirings = ["shortest"]
may.sources = ["A", "B"]
may.values_per_request = 3
may.requests = 3
may.values = 5
may.per_seconds = 3600
"#;

pub struct Deployment {
    folder: tempfile::TempDir,
    pub serve_flags: &'static str,
    /// The parties below this number listen and keep state.
    holders: usize,
    servers: Mutex<[Option<Child>; 3]>,
    logs: [Arc<(Mutex<String>, Condvar)>; 3],
}

impl Deployment {
    /// Keys, a configuration and a plan. No server runs yet.
    pub fn prepare(topology: &str, plan_flags: &str) -> Deployment {
        let (servers, logs) = Default::default();
        let folder = tempfile::tempdir().unwrap();
        let holders = if plan_flags.contains("--security active") { 3 } else { 2 };
        let deployment = Deployment { folder, serve_flags: "", holders, servers, logs };
        for name in ["party0", "party1", "party2", "north", "south", "analyst", "van", "stranger"] {
            generate_key(deployment.path(name)).unwrap();
        }
        let entry = |party| match party < holders {
            true => holder_entry(party, NOWHERE),
            false => "[dealer]\ncertificate = \"party2.crt\"\n".to_owned(),
        };
        let servers = [0, 1, 2].map(entry).concat();
        // No test reaches this time-out.
        let config = format!("version = 1\ntimeout_seconds = 600\n{servers}{MEMBERS}");
        deployment.write("config.toml", &config);
        deployment.write("map.csv", topology);
        deployment.run(&format!("plan map.csv --output map.plan {plan_flags}")).unwrap();
        deployment
    }

    pub fn running(topology: &str, plan_flags: &str) -> Deployment {
        let deployment = Deployment::prepare(topology, plan_flags);
        deployment.start_all();
        deployment
    }

    /// Running with these flags for each server, and with the weights of [`LINE`] in effect.
    pub fn serving(serve_flags: &'static str) -> Deployment {
        let mut deployment = Deployment::prepare(LINE, FORMAT);
        deployment.serve_flags = serve_flags;
        deployment.start_all();
        deployment.submit("north", LINE, "--wait").unwrap();
        deployment
    }

    /// A server calls only those before it, so each finds their addresses in the configuration.
    pub fn start_all(&self) {
        (0..3).for_each(|party| self.start(party));
        self.await_log(0, "the three servers are connected");
    }

    /// Kills the servers and starts them with these flags. The holders keep their addresses.
    pub fn restart_all(&mut self, serve_flags: &'static str) {
        (0..3).for_each(|party| self.kill(party));
        self.serve_flags = serve_flags;
        self.logs = Default::default();
        self.start_all();
    }

    fn start(&self, party: usize) {
        let mut line = format!("serve {}", self.serve_flags);
        if party < self.holders {
            line += &format!(" --state state{party}");
            line += if self.path(&format!("state{party}")).exists() {
                ""
            } else {
                " --listen 127.0.0.1:0"
            };
        }
        let mut command = self.command_as(&format!("party{party}"), &line);
        let mut server = command.stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(server.stderr.take().unwrap()).lines();
        let log = Arc::clone(&self.logs[party]);
        self.servers.lock().unwrap()[party] = Some(server);
        thread::spawn(move || {
            for line in lines.map_while(Result::ok) {
                *log.0.lock().unwrap() += &(line + "\n");
                log.1.notify_all();
            }
        });
        if party < self.holders {
            let address = leading_address(&self.await_log(party, "listening on ")).to_string();
            let config = fs::read_to_string(self.path("config.toml")).unwrap();
            let [unbound, bound] = [NOWHERE, &address].map(|address| holder_entry(party, address));
            self.write("config.toml", &config.replace(&unbound, &bound));
        }
    }

    pub fn kill(&self, party: usize) {
        let mut server = self.servers.lock().unwrap()[party].take().unwrap();
        assert!(server.try_wait().unwrap().is_none(), "party {party} had stopped by itself");
        server.kill().unwrap();
        server.wait().unwrap();
    }

    #[cfg(unix)]
    pub fn signal(&self, party: usize, signal: &str) {
        let id = self.servers.lock().unwrap()[party].as_ref().unwrap().id();
        let kill = format!("kill -{signal} {id}");
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for a party to end by itself, and returns its exit code.
    #[cfg(unix)]
    pub fn await_exit(&self, party: usize) -> Option<i32> {
        self.await_log(party, "stopped");
        let mut server = self.servers.lock().unwrap()[party].take().unwrap();
        server.wait().unwrap().code()
    }

    /// Has a party read its configuration again, and waits until its log has these words.
    #[cfg(unix)]
    pub fn reload(&self, party: usize, words: &str) -> String {
        let known = self.log(party).len();
        self.signal(party, "HUP");
        self.await_log_after(party, known, words)
    }

    /// What `status` prints, once that fits.
    pub fn await_status(&self, fits: impl Fn(&Value) -> bool) -> Value {
        eventually(|| Some(parse(self.call("south", "status"))).filter(&fits))
    }

    pub fn log(&self, party: usize) -> String {
        self.logs[party].0.lock().unwrap().clone()
    }

    pub fn await_log(&self, party: usize, words: &str) -> String {
        self.await_log_after(party, 0, words)
    }

    /// The rest of the first line with these words, after the `known` bytes of the log.
    fn await_log_after(&self, party: usize, known: usize, words: &str) -> String {
        let (log, changed) = &*self.logs[party];
        let waited = changed
            .wait_timeout_while(log.lock().unwrap(), PATIENCE, |log| !log[known..].contains(words));
        let log = waited.unwrap().0.clone();
        let rest =
            log[known..].split_once(words).unwrap_or_else(|| panic!("no '{words}' in\n{log}")).1;
        rest.lines().next().unwrap().to_owned()
    }

    /// Standard output if the command succeeds, and standard error if it is refused.
    pub fn run(&self, line: &str) -> Result<String, String> {
        let output = self.command(line).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            output.status.success()
                || matches!(output.status.code(), Some(1 | 2)) && out.is_empty(),
            "{err}"
        );
        if output.status.success() { Ok(out) } else { Err(err) }
    }

    pub fn call(&self, key: &str, line: &str) -> Result<String, String> {
        self.run(&as_member(key, line))
    }

    /// The notes and warnings of a call that succeeds.
    pub fn remarks(&self, key: &str, line: &str) -> String {
        self.remarks_of(&as_member(key, line))
    }

    pub fn remarks_of(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        let remarks = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{remarks}");
        remarks
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    pub fn submit(&self, owner: &str, csv: &str, flags: &str) -> Result<String, String> {
        self.write(&format!("{owner}.csv"), csv);
        self.call(owner, &format!("submit {owner}.csv {flags}"))
    }

    pub fn query(&self, flags: &str) -> Result<String, String> {
        self.call("analyst", &format!("query {flags}"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Edits the configuration, which all members share.
    pub fn configure(&self, old: &str, new: &str) {
        let text = fs::read_to_string(self.path("config.toml")).unwrap();
        assert!(text.contains(old));
        self.write("config.toml", &text.replace(old, new));
    }

    /// The distance of one pair, from every submission so far.
    pub fn distance(&self, source: &str, target: &str) -> String {
        let table = self.query(&format!("--fresh --source {source} --target {target}")).unwrap();
        table.trim_end().rsplit(',').next().unwrap().to_owned()
    }

    pub fn command_as(&self, key: &str, line: &str) -> Command {
        self.command(&as_member(key, line))
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hushpath"));
        command.args(line.split_whitespace()).current_dir(&self.folder).stdin(Stdio::null());
        command
    }
}

impl Drop for Deployment {
    fn drop(&mut self) {
        for server in self.servers.get_mut().into_iter().flatten().flatten() {
            server.kill().ok();
            server.wait().ok();
        }
        if thread::panicking() {
            (0..3).for_each(|party| eprintln!("party {party}:\n{}", self.log(party)));
        }
    }
}

fn holder_entry(holder: usize, address: &str) -> String {
    format!("[[holder]]\naddress = \"{address}\"\ncertificate = \"party{holder}.crt\"\n")
}

fn as_member(key: &str, line: &str) -> String {
    format!("{line} --config config.toml --plan map.plan --key {key}.key")
}

/// The address that starts the rest of a line of the log.
pub fn leading_address(text: &str) -> SocketAddr {
    text.split(['"', '/']).next().unwrap().parse().unwrap()
}

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "it never came about");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn parse(printed: Result<String, String>) -> Value {
    serde_json::from_str(&printed.unwrap()).unwrap()
}

#[track_caller]
pub fn assert_refused(outcome: Result<String, String>, words: &str) {
    assert!(
        outcome.as_ref().is_err_and(|error| error.contains(words)),
        "no '{words}' in {outcome:?}"
    );
}
