//! A server as a process of its own: this test program, started again.
//!
//! It takes orders for its [`ServerHandle`] on standard input, answers them on standard output,
//! and logs to standard error.

use std::io::{self, BufRead, BufReader, Lines, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio, exit};
use std::sync::{Arc, Condvar, Mutex};
use std::{env, thread};

use hushpath_service::{Config, Plan, Server, ServerHandle, ServerOptions, Status, read_key};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Deployment, LONG, Map, PATIENCE, rules};

/// The test that turns into a server if it finds [`LAUNCH`] in its environment.
const ENTRY: &str = "harness::process::a_server_does_not_outlive_the_test_that_started_it";
const LAUNCH: &str = "HUSHPATH_TEST_SERVER";
/// Sets an answer apart from what the test runner prints.
const ANSWER: &str = "answer: ";
const ORPHANED: i32 = 3;

/// How much party 0 takes on, where that is not the default.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Capacity {
    pub sessions: Option<usize>,
    pub queue: Option<usize>,
}

/// Which server to be. Its files are in the working folder.
#[derive(Serialize, Deserialize)]
pub struct Launch {
    pub party: usize,
    pub plan: String,
    pub previous_plan: Option<String>,
    pub capacity: Capacity,
}

#[derive(Serialize, Deserialize)]
enum Order {
    Status,
    Reload,
    Stop,
}

/// It is killed when this is dropped.
pub struct Process {
    child: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

/// All that one party has logged, over all its runs.
#[derive(Default)]
pub struct Log {
    text: Mutex<String>,
    grown: Condvar,
}

impl Process {
    /// Returns once the server is built, with its address if it listens.
    pub fn start(folder: &Path, launch: &Launch, log: Arc<Log>) -> (Process, Option<SocketAddr>) {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--exact", ENTRY, "--nocapture"])
            .env(LAUNCH, serde_json::to_string(launch).unwrap())
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let logged = BufReader::new(child.stderr.take().unwrap()).lines();
        thread::spawn(move || logged.map_while(Result::ok).for_each(|line| log.add(&line)));
        let answers = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut process = Process { child, answers };
        let address = process.answer();
        (process, address)
    }

    pub fn status(&mut self) -> Status {
        self.order(Order::Status);
        self.answer()
    }

    pub fn reload(&mut self) -> Result<(), String> {
        self.order(Order::Reload);
        self.answer()
    }

    pub fn stop(&mut self) {
        self.order(Order::Stop);
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// How it ended, if it has.
    pub fn ending(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().unwrap()
    }

    fn order(&mut self, order: Order) {
        let line = serde_json::to_string(&order).unwrap();
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    fn answer<T: DeserializeOwned>(&mut self) -> T {
        let parse = |line: String| Some(serde_json::from_str(line.split_once(ANSWER)?.1).unwrap());
        self.answers.by_ref().map_while(Result::ok).find_map(parse).expect("the server has ended")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Log {
    pub fn text(&self) -> String {
        self.text.lock().unwrap().clone()
    }

    /// Waits for these words after the first `known` bytes.
    pub fn await_words(&self, known: usize, words: &str) {
        let lacks = |text: &mut String| !text[known..].contains(words);
        let waited = self.grown.wait_timeout_while(self.text.lock().unwrap(), PATIENCE, lacks);
        let timed_out = waited.unwrap().1.timed_out();
        assert!(!timed_out, "no '{words}' in the log");
    }

    fn add(&self, line: &str) {
        *self.text.lock().unwrap() += &format!("{line}\n");
        self.grown.notify_all();
    }
}

fn serve(Launch { party, plan, previous_plan, capacity }: Launch) {
    tracing_subscriber::fmt().with_writer(io::stderr).with_target(false).init();
    // A dealer heeds neither.
    let mut options = ServerOptions::new().state(format!("state{party}")).listen("127.0.0.1:0");
    if let Some(previous) = previous_plan {
        options = options.previous_plan(Plan::read(previous).unwrap());
    }
    if let Some(sessions) = capacity.sessions {
        options = options.sessions(sessions);
    }
    if let Some(places) = capacity.queue {
        options = options.queue(places);
    }
    let file = format!("{party}.toml");
    let config = Config::read(&file).unwrap();
    let key = read_key(format!("party{party}.key")).unwrap();
    let server = Server::new(config, Plan::read(plan).unwrap(), key, options).unwrap();
    give_answer(server.address());
    let handle = server.handle();
    thread::spawn(move || obey(&handle, &file));
    server.run_until_stopped().unwrap();
}

fn obey(server: &ServerHandle, config: &str) {
    for line in io::stdin().lines().map_while(Result::ok) {
        match serde_json::from_str(&line).unwrap() {
            Order::Status => give_answer(server.status()),
            Order::Reload => {
                let reloaded = Config::read(config).and_then(|config| server.reload(config));
                give_answer(reloaded.map_err(|error| error.to_string()));
            }
            Order::Stop => server.stop(),
        }
    }
    exit(ORPHANED);
}

fn give_answer(answer: impl Serialize) {
    println!("{ANSWER}{}", serde_json::to_string(&answer).unwrap());
}

#[test]
fn a_server_does_not_outlive_the_test_that_started_it() {
    if let Ok(launch) = env::var(LAUNCH) {
        return serve(serde_json::from_str(&launch).unwrap());
    }
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), rules(), LONG);
    servers.start(0);
    // This is all that a server notices of a test that is killed.
    servers.with_process(0, |server| server.child.stdin = None);
    assert_eq!(servers.await_exit(0).code(), Some(ORPHANED));
}
