//! Trips on a sketch, through a gateway.

use hushpath_gateway::GatewayOptions;
use serde_json::Value;

use super::http::Site;
use super::servers::Servers;
use super::sketch::{Sketch, Spot, letters, places};

pub struct Trips {
    pub site: Site,
    pub servers: Servers,
}

impl Trips {
    pub fn on(sketch: Sketch) -> Trips {
        let servers = Servers::start(&sketch.xml(), true, 1000);
        Trips { site: servers.site("analyst", GatewayOptions::new()), servers }
    }

    /// The answer of a service, whatever its code.
    pub fn ask(&self, service: &str, spots: &[Spot], options: &str) -> Value {
        self.site.get(&format!("/{service}/v1/car/{}?{options}", places(spots))).json()
    }

    /// Checks a route's length, and returns the letters of its legs' nodes. For two places, it also
    /// checks that a table says the same.
    #[track_caller]
    pub fn drive(&self, spots: &[Spot], options: &str, metres: i32) -> String {
        let answer = self.ask("route", spots, &format!("annotations=nodes&{options}"));
        let route = &answer["routes"][0];
        assert_near(&route["distance"], metres.into(), 1.5);
        if spots.len() == 2 {
            let table = self.ask(
                "table",
                spots,
                &format!("annotations=true&sources=0&destinations=1&{options}"),
            );
            assert_eq!(table["durations"][0][0], route["duration"]);
            assert_near(&table["distances"][0][0], route["distance"].as_f64().unwrap(), 0.25);
        }
        let legs = route["legs"].as_array().unwrap().iter();
        legs.map(|leg| letters(&leg["annotation"]["nodes"])).collect::<Vec<_>>().join(" ")
    }
}

#[track_caller]
pub fn assert_near(number: &Value, right: f64, slack: f64) {
    let is_near = number.as_f64().is_some_and(|number| (number - right).abs() <= slack);
    assert!(is_near, "{number} for {right}");
}

/// A crossing at `j`, where a car from the south may not turn west. It can go round by the north.
pub fn crossing() -> Sketch {
    let points = [
        ('s', [0, -95]),
        ('j', [0, 0]),
        ('w', [-90, 0]),
        ('e', [80, 0]),
        ('n', [0, 70]),
        ('m', [80, 70]),
    ];
    let sketch = Sketch::new(points).one_way(&["sj", "jn", "nme", "ej", "ws"]).way("jw", "");
    sketch.no_left_turn("sj", 'j', "jw")
}

/// A street of three short roads, from `a` to `d`.
pub fn street() -> Sketch {
    let points = [('a', [0, 0]), ('b', [90, 0]), ('c', [180, 0]), ('d', [270, 0])];
    Sketch::new(points).way("ab", "name=West").way("bc", "name=Middle").way("cd", "name=East")
}
