//! Three servers as threads, with the files of their members in a folder.

use std::thread::{JoinHandle, spawn};

use hushpath_formats::ReadOptions;
use hushpath_gateway::{GatewayOptions, HttpGateway};
use hushpath_semiring::WeightFormat;
use hushpath_service::*;

use super::eventually;
use super::http::Site;

pub struct Servers {
    folder: tempfile::TempDir,
    running: Vec<(ServerHandle, JoinHandle<Result<(), Error>>)>,
}

impl Servers {
    /// With the map's own times as the weights. The analyst may ask so many times in an hour, the
    /// van may hide nothing, and the courier may ask for 128 values at once.
    pub fn start(map: &str, has_closed_roads: bool, requests: u64) -> Servers {
        let mut servers = Servers { folder: tempfile::tempdir().unwrap(), running: Vec::new() };
        let path = |name: &str| servers.folder.path().join(name);
        let key = |name| read_key(generate_key(path(name)).unwrap().key).unwrap();
        let [parties @ .., _, _, _, _] =
            ["0", "1", "2", "analyst", "van", "courier", "fleet"].map(key);
        let graph = ReadOptions::new().decimals(1).read("map.osm", map.as_bytes()).unwrap();
        let format = WeightFormat::up_to(6000).with_decimals(1).with_closed_arcs(has_closed_roads);
        let plan = Plan::new(&graph, Rules::new(format).routes(true).defaults(true)).unwrap();
        plan.write(path("map.plan")).unwrap();

        // Each server needs only the addresses of those before it.
        let mut addresses = ["127.0.0.1:0"; 2].map(String::from);
        for (party, key) in parties.into_iter().enumerate() {
            std::fs::write(path("hushpath.toml"), config(&addresses, requests)).unwrap();
            let config = Config::read(path("hushpath.toml")).unwrap();
            let options = ServerOptions::new().state(path(&format!("state{party}")));
            let server = Server::new(config, plan.clone(), key, options).unwrap();
            if let Some(bound) = server.address() {
                addresses[party] = bound.to_string();
            }
            servers.running.push((server.handle(), spawn(|| server.run_until_stopped())));
        }
        let client = servers.client("van");
        eventually(|| client.status().ok().filter(|status| status.ready));
        servers
    }

    pub fn client(&self, member: &str) -> Client {
        let plan = Plan::read(self.folder.path().join("map.plan")).unwrap();
        Client::new(self.config(), plan, self.key(member))
    }

    pub fn config(&self) -> Config {
        Config::read(self.folder.path().join("hushpath.toml")).unwrap()
    }

    pub fn key(&self, member: &str) -> Identity {
        read_key(self.folder.path().join(format!("{member}.key"))).unwrap()
    }

    /// Puts rows of `from_node,to_node,km/h` into effect.
    pub fn submit_speeds(&self, rows: &str) {
        let fleet = self.client("fleet");
        let speeds = ReadOptions::new().read_speeds("speeds.csv", rows.as_bytes()).unwrap();
        let (submission, _) = Submission::from_speeds(fleet.plan(), &speeds).unwrap();
        fleet.hand_in(&submission).unwrap().wait().unwrap();
    }

    /// A gateway that listens, and asks as this member.
    pub fn site(&self, member: &str, options: GatewayOptions) -> Site {
        let gateway = HttpGateway::new(self.client(member), options).unwrap();
        Site::of(gateway.listen("127.0.0.1:0").unwrap())
    }

    pub fn stop(&mut self, party: usize) {
        let (handle, thread) = self.running.remove(party);
        handle.stop();
        thread.join().unwrap().unwrap();
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        self.running.iter().for_each(|(handle, _)| handle.stop());
        self.running.drain(..).for_each(|(_, thread)| drop(thread.join()));
    }
}

fn config([first, second]: &[String; 2], requests: u64) -> String {
    format!(
        r#"
version = 1
timeout_seconds = 600
holder = [
    {{ address = "{first}", certificate = "0.crt" }},
    {{ address = "{second}", certificate = "1.crt" }},
]
dealer.certificate = "2.crt"
owner = [{{ name = "fleet", certificate = "fleet.crt" }}]

[[client]]
name = "analyst"
certificate = "analyst.crt"
may.semirings = ["shortest"]
may.routes = true
may.hidden = true
may.requests = {requests}
may.per_seconds = 3600

[[client]]
name = "courier"
certificate = "courier.crt"
may.semirings = ["shortest"]
may.hidden = true
may.values_per_request = 128
may.requests = 100
may.per_seconds = 3600

[[client]]
name = "van"
certificate = "van.crt"
may.semirings = ["shortest"]
may.requests = 3
may.per_seconds = 3600
"#
    )
}
