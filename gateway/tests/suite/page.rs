//! The gateway's page in Chromium. It needs `chromedriver` on the PATH:
//! `cargo test -p hushpath-gateway --test suite -- --ignored`.

use hushpath_gateway::GatewayOptions;
use serde_json::json;

use crate::support::browser::{Browser, Device, ENTER, LEFT};
use crate::support::eventually;
use crate::support::http::Site;
use crate::support::servers::Servers;
use crate::support::sketch::{Sketch, places};
use crate::support::town::{EAST, TOWN, WEST};

const HOSTILE_NAME: &str = "<img src=x onerror=\"document.title='run'\">";
const ANSWERED: &str = "What the servers saw";
const END_COLOURS: [[u8; 3]; 2] = [[0x18, 0x8a, 0x4a], [0xc5, 0x33, 0x2b]];

fn open(map: &str, device: Device) -> (Servers, Site, Browser) {
    let servers = Servers::start(map, true, 1000);
    let site = servers.site("analyst", GatewayOptions::new());
    let browser = Browser::open(&site.address, device);
    (servers, site, browser)
}

/// Mill Lane turns at a junction, two streets are called Yard, and the rest is a field.
fn village() -> String {
    let points = [
        ('a', [0, 0]),
        ('b', [200, 0]),
        ('c', [200, 300]),
        ('d', [1400, 300]),
        ('e', [260, 0]),
        ('f', [1400, -900]),
        ('g', [400, 300]),
        ('i', [1400, -100]),
        ('j', [1400, -500]),
        ('k', [1300, -900]),
        ('h', [750, 300]),
    ];
    let sketch = Sketch::new(points).way("abc", "name=Mill Lane").way("be", "name=Yard");
    sketch
        .way("cghd", "name=Rue de l'Église")
        .way("dijf", "name=Long Road")
        .way("fk", "name=Yard")
        .xml()
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn two_clicks_give_a_route_and_the_page_loads_nothing_from_elsewhere() {
    let escaped = HOSTILE_NAME.replace('<', "&lt;").replace('"', "&quot;");
    let (_servers, site, browser) = open(&TOWN.replace("High Street", &escaped), Device::Desktop);
    browser.await_text("© OpenStreetMap contributors");

    let start = browser.click([480, 400], "from");
    let end = browser.click([1100, 400], "to");
    let text = browser.await_text(ANSWERED);
    let metres = site.ask(&format!("/route/v1/car/{start};{end}"))["routes"][0]["distance"]
        .as_f64()
        .unwrap();
    assert!(text.contains(&format!(" s · {:.1}\u{a0}km", metres / 1000.0)), "{text}");
    assert!(text.contains("1 hidden start") && text.contains(HOSTILE_NAME), "{text}");
    browser.type_in("street", &format!("onerror{ENTER}"));
    browser.await_text(&format!("This is {HOSTILE_NAME}"));
    assert_eq!(
        browser.evaluate("[document.title, document.images.length]"),
        json!(["Hushpath", 0])
    );

    // After each move the picture is another, and the same pixel is another place.
    let mut place = start;
    let zoom = || drop(browser.evaluate("document.getElementById('closer').click()"));
    for change in [&zoom as &dyn Fn(), &|| browser.drag(&[[[700, 300], [800, 380]]])] {
        let before = browser.picture();
        change();
        eventually(|| (browser.picture() != before).then_some(()));
        let moved = browser.click([480, 400], "from");
        assert_ne!(moved, place);
        place = moved;
        browser.click([900, 400], "to");
        browser.await_text(ANSWERED);
    }
    let origins = "[...new Set(performance.getEntriesByType('resource').map((file) => new URL(file.name).host))]";
    assert_eq!(browser.evaluate(origins), json!([site.address]));
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_double_click_spends_no_query_and_a_typed_route_comes_into_view() {
    let (_servers, _site, browser) = open(TOWN, Device::Desktop);
    let double_click = |pixel| browser.drag(&[[pixel; 2]; 2]);
    let before = browser.picture();
    double_click([480, 200]);
    browser.click([600, 400], "from");
    double_click([480, 200]);
    assert_eq!(browser.questions(), 0);
    assert!(browser.picture() != before && browser.value("to").is_empty());

    browser.type_in("map", &format!("++++{}", LEFT.repeat(9)));
    browser.type_in("from", WEST);
    browser.type_in("to", EAST);
    browser.evaluate("[ask.click(), ask.click()]");
    browser.await_text(ANSWERED);
    eventually(|| END_COLOURS.into_iter().all(|colour| browser.shows(colour)).then_some(()));
    assert_eq!(browser.questions(), 1);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_keyboard_finds_streets_and_places_points_and_each_road_is_one_step() {
    let (_servers, _site, browser) = open(&village(), Device::Desktop);
    browser.type_in("street", &format!("Nowhere{ENTER}"));
    browser.await_text("no street called “Nowhere”");
    for words in ["Yard, 1 of 2", "Yard, 2 of 2"] {
        browser.type_in("street", &format!("yard{ENTER}"));
        browser.await_text(words);
    }
    browser.type_in("street", &format!("EGLISE rue{ENTER}"));
    browser.await_text("This is Rue de l'Église");
    // The second Enter is on the start itself, and asks nothing.
    browser.press(&format!("{ENTER}{ENTER}{LEFT}{LEFT}{LEFT}{ENTER}"));
    browser.await_text("Head west on Rue de l'Église");
    assert_eq!(browser.questions(), 1);

    browser.type_in("from", &places(&[[0, 0]]));
    browser.type_in("to", &format!("long{ENTER}"));
    browser.await_text("Long Road, ");
    let steps = browser.evaluate("steps.innerText");
    let steps = steps.as_str().unwrap().replace('\u{a0}', " ");
    let steps: Vec<_> = steps.lines().collect();
    assert_eq!(steps[0], "Head east on Mill Lane, 500 m (to stay on it, turn left after 200 m)");
    assert_eq!(steps[1], "Turn right onto Rue de l'Église, 1.2 km");
    assert!(steps.len() == 3 && steps[2].starts_with("Turn right onto Long Road"), "{steps:?}");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_phone_keeps_still_and_a_tap_in_a_field_is_not_blamed_on_the_longitude() {
    let (_servers, _site, browser) = open(&village(), Device::Phone);
    let frame = || browser.evaluate("[map.getBoundingClientRect(), scrollY, visualViewport.scale]");
    let before = frame();
    let field = browser.click([120, 330], "from");
    // A finger that wobbles still taps, and moves nothing.
    browser.drag(&[[[300, 80], [306, 86]]]);
    let text = browser.await_text(ANSWERED);
    assert!(text.contains("The start was moved by") && !text.contains("longitude"), "{text}");
    assert_eq!(frame(), before);
    assert_eq!(browser.click([120, 330], "from"), field);
    assert_eq!(browser.evaluate("getComputedStyle(from).fontSize"), "16px");

    browser.type_in("from", "48,11");
    browser.type_in("to", &format!("{field}{ENTER}"));
    browser.await_text("longitude");
}
