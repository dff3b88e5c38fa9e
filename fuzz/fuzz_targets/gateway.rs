//! The gateway's requests, answered by three servers in this process. An input is a path, and for
//! a POST a line break and a body.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use hushpath_formats::ReadOptions;
use hushpath_gateway::http::{Request, StatusCode};
use hushpath_gateway::{GatewayOptions, HttpGateway};
use hushpath_service::semiring::{Problem, WeightFormat};
use hushpath_service::*;
use tokio::runtime::{Builder, Runtime};

static SITE: LazyLock<(HttpGateway, Runtime, tempfile::TempDir)> = LazyLock::new(|| {
    let state = tempfile::tempdir().unwrap();
    let gateway = HttpGateway::new(start_servers(state.path()), GatewayOptions::new()).unwrap();
    (gateway, Builder::new_current_thread().enable_time().build().unwrap(), state)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let request = match text.split_once('\n') {
        Some((path, body)) => Request::post(path).body(body.to_owned()),
        None => Request::get(text).body(String::new()),
    };
    let Ok(request) = request else { return };
    let (gateway, runtime, _) = &*SITE;
    let response = runtime.block_on(gateway.respond(request));
    assert_ne!(response.status(), StatusCode::INTERNAL_SERVER_ERROR, "{}", response.body());
});

fn start_servers(state: &std::path::Path) -> Client {
    let town = include_bytes!("../../gateway/examples/town.osm");
    let town = ReadOptions::new().decimals(1).read("town.osm", &town[..]).unwrap();
    let rules = Rules::new(WeightFormat::up_to(6000).with_decimals(1)).routes(true).defaults(true);
    let plan = Plan::new(&town, rules).unwrap();
    let [servers @ .., asker] = [(); 4].map(|()| Identity::generate().unwrap());
    let config = |[first, second, _]: &[String; 3]| {
        let may = Permissions::new(u64::MAX, Duration::from_secs(3600));
        let may = may.semirings([Problem::Shortest]).routes(true).hidden(true);
        let config = Config::new([first, second], servers.each_ref().map(Identity::certificate));
        config.unwrap().with_client("asker", asker.certificate(), may).unwrap()
    };
    let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
    for (party, key) in servers.iter().enumerate() {
        let options = ServerOptions::new().state(state.join(party.to_string())).threads(1);
        let server = Server::new(config(&addresses), plan.clone(), key.clone(), options).unwrap();
        addresses[party] = server.address().map(|bound| bound.to_string()).unwrap_or_default();
        std::thread::spawn(|| server.run());
    }
    let client = Client::new(config(&addresses), plan, asker.clone());
    while !client.status().unwrap().ready {
        std::thread::sleep(Duration::from_millis(100));
    }
    client
}
