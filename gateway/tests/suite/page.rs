//! The gateway's page in Chromium, through WebDriver. It needs `chromedriver` on the PATH:
//! `cargo test -p hushpath-gateway --test suite -- --ignored`.

use std::process::Command;
use std::time::{Duration, Instant};

use hushpath_gateway::GatewayOptions;
use serde_json::{Value, json};

use crate::support::PATIENCE;
use crate::support::http::Site;
use crate::support::servers::Servers;
use crate::support::town::TOWN;

const HOSTILE_NAME: &str = "<img src=x onerror=\"document.title='run'\">";

struct Browser {
    driver: Site,
    session: String,
}

impl Browser {
    fn open(address: &str) -> Browser {
        let mut command = Command::new("chromedriver");
        command.arg("--port=0");
        let driver = Site::start(command, "started successfully on port ");
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--window-size=1280,800",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-quic",
            "--no-first-run",
        ];
        // Chromium will not start as root with its sandbox.
        if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
            flags.push("--no-sandbox");
        }
        let options = json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": { "args": flags } } } });
        let started = driver.send("POST", "/session", &[], &options.to_string());
        assert_eq!(started.status, 200, "{}", started.body);
        let session =
            format!("/session/{}", started.json()["value"]["sessionId"].as_str().unwrap());
        let browser = Browser { driver, session };
        browser.order("url", json!({ "url": format!("http://{address}/") }));
        browser
    }

    fn order(&self, command: &str, body: Value) -> Value {
        let reply = self.driver.send(
            "POST",
            &format!("{}/{command}", self.session),
            &[],
            &body.to_string(),
        );
        assert_eq!(reply.status, 200, "{}", reply.body);
        reply.json()["value"].take()
    }

    fn evaluate(&self, expression: &str) -> Value {
        self.order("execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    fn await_text(&self, words: &str) -> String {
        eventually(|| {
            let text = self.evaluate("document.body.innerText");
            text.as_str().filter(|text| text.contains(words)).map(str::to_owned)
        })
    }

    /// A click, if the two pixels are the same.
    fn drag(&self, from: [u32; 2], to: [u32; 2]) {
        let move_to = |[x, y]: [u32; 2]| json!({ "type": "pointerMove", "x": x, "y": y });
        let press = |kind| json!({ "type": kind, "button": 0 });
        let steps = [move_to(from), press("pointerDown"), move_to(to), press("pointerUp")];
        self.order(
            "actions",
            json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": steps }] }),
        );
    }

    /// Clicks, and returns the place that the page puts into this field.
    fn click(&self, pixel: [u32; 2], field: &str) -> Value {
        self.drag(pixel, pixel);
        self.evaluate(&format!("document.getElementById('{field}').value"))
    }

    fn picture(&self) -> Value {
        self.evaluate("document.getElementById('map').toDataURL()")
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.driver.send("DELETE", &self.session, &[], "");
    }
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        match attempt() {
            Some(found) => return found,
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
    panic!("the page never came to that")
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn two_clicks_give_a_route_and_the_page_loads_nothing_from_elsewhere() {
    let escaped = HOSTILE_NAME.replace('<', "&lt;").replace('"', "&quot;");
    let servers = Servers::start(&TOWN.replace("High Street", &escaped), true, 1000);
    let site = servers.site("analyst", GatewayOptions::new());
    let browser = Browser::open(&site.address);
    assert!(browser.await_text("Click where you start").contains("© OpenStreetMap contributors"));

    let start = browser.click([480, 400], "from");
    let end = browser.click([1100, 400], "to");
    let text = browser.await_text("What the servers saw");
    let ends = [&start, &end].map(|place| place.as_str().unwrap()).join(";");
    let metres =
        site.ask(&format!("/route/v1/car/{ends}"))["routes"][0]["distance"].as_f64().unwrap();
    assert!(text.contains(&format!(" s · {:.1}\u{a0}km", metres / 1000.0)), "{text}");
    assert!(text.contains("1 hidden start") && text.contains(HOSTILE_NAME), "{text}");
    assert_eq!(
        browser.evaluate("[document.title, document.images.length]"),
        json!(["Hushpath", 0])
    );

    // After each move the picture is another, and the same pixel is another place.
    let mut place = start;
    let zoom = || drop(browser.evaluate("document.getElementById('closer').click()"));
    for change in [&zoom as &dyn Fn(), &|| browser.drag([700, 300], [800, 380])] {
        let before = browser.picture();
        change();
        eventually(|| (browser.picture() != before).then_some(()));
        let moved = browser.click([480, 400], "from");
        assert_ne!(moved, place);
        place = moved;
        browser.click([900, 400], "to");
        browser.await_text("What the servers saw");
    }
    let origins = "[...new Set(performance.getEntriesByType('resource').map((file) => new URL(file.name).host))]";
    assert_eq!(browser.evaluate(origins), json!([site.address]));
}
