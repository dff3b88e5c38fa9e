//! The gateway as a part of another program.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use hushpath_formats::ReadOptions;
use hushpath_gateway::http::{Request, Response};
use hushpath_gateway::{Error, GatewayOptions, HttpGateway, Origin, serve_probes};
use hushpath_semiring::WeightFormat;
use hushpath_service::{Client, Config, Identity, Plan, Rules};
use serde_json::{Value, json};

use crate::support::PATIENCE;
use crate::support::http::Site;
use crate::support::servers::Servers;
use crate::support::town::{EAST, TOWN, Town, WEST};

/// As another server would: on a task, which may move between threads.
fn respond(gateway: &HttpGateway, request: Request<String>) -> Response<String> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    let gateway = gateway.clone();
    runtime.block_on(runtime.spawn(async move { gateway.respond(request).await })).unwrap()
}

fn get(gateway: &HttpGateway, uri: &str) -> Response<String> {
    respond(gateway, Request::get(uri).body(String::new()).unwrap())
}

fn parsed(response: &Response<String>) -> Value {
    serde_json::from_str(response.body()).unwrap()
}

#[test]
fn another_server_gets_answers_under_the_same_guard() {
    let servers = Servers::start(TOWN, false, 1000);
    let options = GatewayOptions::new().allow_hosts(["routes.invalid:443"]).credit("Made up");
    let gateway = HttpGateway::new(servers.client("analyst"), options).unwrap();
    let town = Town::new();
    let (tenths, _) = town.trips(town.vertex(WEST), false)[town.vertex(EAST)].unwrap();
    let body = json!({ "coordinates": format!("{WEST};{EAST}") }).to_string();
    let answer = parsed(&respond(&gateway, Request::post("/route/v1/car").body(body).unwrap()));
    assert_eq!(answer["routes"][0]["duration"], tenths as f64 / 10.0);
    assert_eq!(answer["hushpath"]["attribution"], "Made up");

    let [first, again] = [(); 2].map(|()| parsed(&get(&gateway, "/roads")));
    assert!(first == again && first["attribution"] == "Made up");
    assert!(first["roads"].as_array().unwrap().iter().any(|road| road["name"] == "High Street"));

    // Over HTTP/2 there is no Host header.
    assert_eq!(get(&gateway, "https://routes.invalid/roads").status(), 200);
    assert_eq!(get(&gateway, "https://elsewhere.invalid/roads").status(), 403);
}

#[test]
fn a_stop_ends_the_connections_and_frees_the_address() {
    let servers = Servers::start(TOWN, false, 1000);
    let gateway = HttpGateway::new(servers.client("analyst"), GatewayOptions::new()).unwrap();
    let listening = gateway.listen("127.0.0.1:0").unwrap();
    let address = listening.address().to_string();
    assert!(matches!(gateway.listen(&address), Err(Error::Listen { .. })));

    let mut kept = TcpStream::connect(&address).unwrap();
    kept.set_read_timeout(Some(PATIENCE)).unwrap();
    kept.write_all(b"HEAD / HTTP/1.1\r\n\r\n").unwrap();
    kept.read_exact(&mut [0; 1]).unwrap();
    listening.stop();
    kept.write_all(b"GET /app.js HTTP/1.1\r\n\r\n").ok();
    let mut rest = String::new();
    kept.read_to_string(&mut rest).ok();
    assert!(!rest.contains("javascript"), "{rest}");

    Site::of(gateway.listen(&address).unwrap()).ask(&format!("/route/v1/car/{WEST};{EAST}"));
    TcpListener::bind(&address).unwrap();
}

#[test]
fn a_probe_gets_one_answer_on_each_connection() {
    let probes =
        serve_probes("127.0.0.1:0", |method, path| Response::new(format!("{method} {path}")));
    let reply = Site::of(probes.unwrap()).get("/ready?now");
    assert_eq!(reply.body, "GET /ready");
    assert!(reply.head.contains("connection: close"));
}

#[test]
fn a_gateway_needs_roads_and_origins_that_name_one_site() {
    let graph = ReadOptions::new().read_arcs([("Depot", "Mill", 4)]).unwrap();
    let plan = Plan::new(&graph, Rules::new(WeightFormat::up_to(60))).unwrap();
    let [key, servers @ ..] = [(); 4].map(|()| Identity::generate().unwrap());
    let certificates = servers.each_ref().map(Identity::certificate);
    let config = Config::new(["127.0.0.1:0"; 2], certificates).unwrap();
    let gateway = HttpGateway::new(Client::new(config, plan, key), GatewayOptions::new());
    assert!(matches!(gateway, Err(Error::NoRoads)));

    for text in ["*", "fleet.invalid", "https://*.invalid", "https://fleet.invalid/map"] {
        assert!(matches!(text.parse::<Origin>(), Err(Error::NotAnOrigin)), "{text}");
    }
}
