//! Small maps, drawn in metres.

use serde_json::Value;

const METRES_PER_DEGREE: [f64; 2] = [74_625.0, 111_190.0];

/// Metres east and north of 11° E, 48° N.
pub type Spot = [i32; 2];

/// Points are named by letters, and ways by the letters of their points.
pub struct Sketch {
    points: Vec<(char, Spot)>,
    marks: Vec<(char, String)>,
    elements: String,
}

impl Sketch {
    pub fn new(points: impl IntoIterator<Item = (char, Spot)>) -> Sketch {
        Sketch { points: points.into_iter().collect(), marks: Vec::new(), elements: String::new() }
    }

    /// A residential street, unless the tags say otherwise. They are `KEY=VALUE`, with semicolons.
    pub fn way(mut self, letters: &str, tags: &str) -> Sketch {
        self.elements += &format!(r#"<way id="{}">"#, id(letters));
        self.elements
            .extend(letters.chars().map(|letter| format!(r#"<nd ref="{}"/>"#, letter as u32)));
        if !tags.contains("highway=") && !tags.contains("route=") {
            self.elements += &tags_of("highway=residential");
        }
        self.elements += &format!("{}</way>\n", tags_of(tags));
        self
    }

    pub fn one_way(self, ways: &[&str]) -> Sketch {
        ways.iter().fold(self, |sketch, letters| sketch.way(letters, "oneway=yes"))
    }

    pub fn mark(mut self, letter: char, tags: &str) -> Sketch {
        self.marks.push((letter, tags_of(tags)));
        self
    }

    pub fn no_left_turn(mut self, from: &str, via: char, to: &str) -> Sketch {
        self.elements += &format!(r#"<relation id="{}">"#, id(&[from, to].concat()));
        for (kind, id, role) in
            [("way", id(from), "from"), ("node", via as u64, "via"), ("way", id(to), "to")]
        {
            self.elements += &format!(r#"<member type="{kind}" ref="{id}" role="{role}"/>"#);
        }
        self.elements +=
            &format!("{}</relation>\n", tags_of("type=restriction;restriction=no_left_turn"));
        self
    }

    pub fn xml(&self) -> String {
        let mut xml = String::from("<osm version=\"0.6\">\n");
        for &(letter, spot) in &self.points {
            let [longitude, latitude] = degrees(spot);
            xml += &format!(
                r#"<node id="{}" lon="{longitude:.7}" lat="{latitude:.7}">"#,
                letter as u32
            );
            xml.extend(self.marks.iter().filter(|mark| mark.0 == letter).map(|mark| &*mark.1));
            xml += "</node>\n";
        }
        xml + &self.elements + "</osm>\n"
    }
}

/// The letters of a list of node ids.
pub fn letters(nodes: &Value) -> String {
    let letter = |id: &Value| id.as_u64().and_then(|id| char::from_u32(id as u32)).unwrap_or('?');
    nodes.as_array().unwrap().iter().map(letter).collect()
}

/// The spot of a location in an answer.
pub fn spot(location: &Value) -> Spot {
    let [longitude, latitude] = [0, 1].map(|axis| location[axis].as_f64().unwrap());
    [(longitude - 11.0) * METRES_PER_DEGREE[0], (latitude - 48.0) * METRES_PER_DEGREE[1]]
        .map(|metres| metres.round() as i32)
}

/// As the coordinates of a request.
pub fn places(spots: &[Spot]) -> String {
    let place = |&spot: &Spot| {
        let [longitude, latitude] = degrees(spot);
        format!("{longitude:.7},{latitude:.7}")
    };
    spots.iter().map(place).collect::<Vec<_>>().join(";")
}

fn degrees([east, north]: Spot) -> [f64; 2] {
    [11.0 + f64::from(east) / METRES_PER_DEGREE[0], 48.0 + f64::from(north) / METRES_PER_DEGREE[1]]
}

fn id(letters: &str) -> u64 {
    letters.chars().fold(0, |id, letter| (id * 131 + letter as u64) % 1_000_000_007)
}

fn tags_of(tags: &str) -> String {
    let pairs = tags.split(';').filter_map(|tag| tag.split_once('='));
    pairs.map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#)).collect()
}
