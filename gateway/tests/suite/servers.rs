//! What a gateway says of its servers, at its start and when they are apart.

use hushpath_gateway::{GatewayOptions, HttpGateway};
use hushpath_service::{Client, Identity};

use crate::support::eventually;
use crate::support::servers::Servers;
use crate::support::sketch::{Sketch, places};

fn street(metres: i32) -> String {
    Sketch::new([('a', [0, 0]), ('b', [metres, 0])]).way("ab", "").xml()
}

fn check(client: Client) -> Result<String, String> {
    let gateway = HttpGateway::new(client, GatewayOptions::new()).unwrap();
    gateway.check().map(|warnings| warnings.concat()).map_err(|error| error.to_string())
}

#[test]
fn a_check_names_what_is_wrong_with_the_key_the_plan_or_the_permissions() {
    let mut servers = Servers::start(&street(80), false, 1);
    assert_eq!(check(servers.client("analyst")), Ok(String::new()));
    assert!(check(servers.client("courier")).unwrap().contains("routes (may.routes)"));

    let plan = servers.client("van").plan().clone();
    let other_plan = Servers::start(&street(90), false, 1).client("van").plan().clone();
    for (plan, key, words) in [
        (&plan, servers.key("van"), "(may.hidden)"),
        (&plan, servers.key("2"), "use the right key"),
        (&plan, Identity::generate().unwrap(), "certificate"),
        (&other_plan, servers.key("analyst"), "the plans differ"),
    ] {
        let refusal = check(Client::new(servers.config(), plan.clone(), key)).unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }

    // The one query of the allowance is still there.
    let site = servers.site("analyst", GatewayOptions::new());
    site.ask(&format!("/route/v1/car/{}", places(&[[0, 0], [80, 0]])));
    servers.stop(0);
    assert!(check(servers.client("analyst")).unwrap().contains("not checked"));
    assert!(check(servers.client("van")).unwrap_err().contains("(may.hidden)"));
}

#[test]
fn a_refusal_names_the_permission_that_is_missing() {
    let servers = Servers::start(&street(80), false, 1);
    let site = servers.site("courier", GatewayOptions::new());
    for (service, count, options, permission) in [
        ("route", 2, "", "(may.routes)"),
        ("table", 2, "annotations=distance", "(may.routes)"),
        ("table", 12, "", "(may.values_per_request)"),
    ] {
        let reply =
            site.get(&format!("/{service}/v1/car/{}?{options}", places(&vec![[0, 0]; count])));
        assert!(reply.status == 403 && reply.body.contains(permission), "{}", reply.body);
    }
}

/// The servers' time-out is longer than the test's patience.
#[test]
fn servers_that_are_apart_are_not_waited_for() {
    let mut servers = Servers::start(&street(80), false, 10);
    let site = servers.site("analyst", GatewayOptions::new());
    let ends = places(&[[0, 0], [80, 0]]);
    site.ask(&format!("/route/v1/car/{ends}"));
    servers.stop(2);
    let client = servers.client("van");
    eventually(|| client.status().ok().filter(|status| !status.ready));
    for service in ["route", "table"] {
        let reply = site.get(&format!("/{service}/v1/car/{ends}"));
        assert_eq!((reply.status, &reply.json()["refusal"]), (503, &"outage".into()));
        assert!(
            reply.body.contains("party 2") && reply.head.contains("retry-after"),
            "{}",
            reply.body
        );
    }
}
