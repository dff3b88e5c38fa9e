//! Chromium, through WebDriver.

use std::process::Command;

use serde_json::{Value, json};

use super::eventually;
use super::http::Site;

/// WebDriver's letters for keys that have none.
pub const ENTER: &str = "\u{e007}";
pub const LEFT: &str = "\u{e012}";

#[derive(Clone, Copy, PartialEq)]
pub enum Device {
    Desktop,
    Phone,
}

pub struct Browser {
    driver: Site,
    session: String,
    device: Device,
}

impl Browser {
    pub fn open(address: &str, device: Device) -> Browser {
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
        let mut options = json!({ "args": flags });
        if device == Device::Phone {
            let screen = json!({ "width": 390, "height": 760, "pixelRatio": 2, "touch": true });
            options["mobileEmulation"] = json!({ "deviceMetrics": screen });
        }
        let options =
            json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": options } } });
        let started = driver.send("POST", "/session", &[], &options.to_string());
        assert_eq!(started.status, 200, "{}", started.body);
        let session =
            format!("/session/{}", started.json()["value"]["sessionId"].as_str().unwrap());
        let browser = Browser { driver, session, device };
        browser.order("url", json!({ "url": format!("http://{address}/") }));
        browser.await_text("Click where you start");
        browser
    }

    pub fn order(&self, command: &str, body: Value) -> Value {
        let reply = self.driver.send(
            "POST",
            &format!("{}/{command}", self.session),
            &[],
            &body.to_string(),
        );
        assert_eq!(reply.status, 200, "{}", reply.body);
        reply.json()["value"].take()
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.order("execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    pub fn await_text(&self, words: &str) -> String {
        eventually(|| {
            let text = self.evaluate("document.body.innerText");
            text.as_str().filter(|text| text.contains(words)).map(str::to_owned)
        })
    }

    /// Presses at the first pixel of each pair, and lets go at the second.
    pub fn drag(&self, strokes: &[[[u32; 2]; 2]]) {
        let move_to =
            |[x, y]: [u32; 2]| json!({ "type": "pointerMove", "x": x, "y": y, "duration": 0 });
        let press = |kind| json!({ "type": kind, "button": 0 });
        let stroke = |&[from, to]: &[[u32; 2]; 2]| {
            [move_to(from), press("pointerDown"), move_to(to), press("pointerUp")]
        };
        let steps: Vec<_> = strokes.iter().flat_map(stroke).collect();
        let kind = if self.device == Device::Phone { "touch" } else { "mouse" };
        self.act(json!({ "type": "pointer", "id": kind, "parameters": { "pointerType": kind }, "actions": steps }));
    }

    /// Clicks, and returns the place that the page puts into this field.
    pub fn click(&self, pixel: [u32; 2], field: &str) -> String {
        self.evaluate(&format!("document.getElementById('{field}').value = ''"));
        self.drag(&[[pixel; 2]]);
        eventually(|| Some(self.value(field)).filter(|place| !place.is_empty()))
    }

    /// Types into an element, in place of its text.
    pub fn type_in(&self, id: &str, keys: &str) {
        self.evaluate(&format!(
            "Object.assign(document.getElementById('{id}'), {{ value: '' }}).focus()"
        ));
        self.press(keys);
    }

    pub fn press(&self, keys: &str) {
        let stroke = |key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key }));
        let steps: Vec<_> = keys.chars().flat_map(stroke).collect();
        self.act(json!({ "type": "key", "id": "keyboard", "actions": steps }));
    }

    fn act(&self, source: Value) {
        self.order("actions", json!({ "actions": [source] }));
    }

    pub fn value(&self, field: &str) -> String {
        self.evaluate(&format!("document.getElementById('{field}').value"))
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// How many routes the page has asked for. It waits first for any click that is still pending.
    pub fn questions(&self) -> Value {
        self.evaluate("new Promise((done) => setTimeout(done, 700))");
        self.evaluate("performance.getEntriesByType('resource').filter((file) => file.name.includes('/route/')).length")
    }

    /// Whether the map has a pixel of this colour.
    pub fn shows(&self, [red, green, blue]: [u8; 3]) -> bool {
        let pixels = "map.getContext('2d').getImageData(0, 0, map.width, map.height).data";
        let is_it = format!(
            "at % 4 == 0 && red == {red} && all[at + 1] == {green} && all[at + 2] == {blue}"
        );
        self.evaluate(&format!("{pixels}.some((red, at, all) => {is_it})")) == true
    }

    pub fn picture(&self) -> Value {
        self.evaluate("document.getElementById('map').toDataURL()")
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.driver.send("DELETE", &self.session, &[], "");
    }
}
