//! Small maps, drawn in metres.

/// Metres east and north of 11° E, 48° N.
pub type Spot = [i32; 2];

/// Points are named by letters, and ways by the letters of their points.
pub struct Sketch {
    points: Vec<(char, Spot)>,
    elements: String,
}

impl Sketch {
    pub fn new(points: impl IntoIterator<Item = (char, Spot)>) -> Sketch {
        Sketch { points: points.into_iter().collect(), elements: String::new() }
    }

    /// A residential street, unless the tags say otherwise. They are `KEY=VALUE`, with semicolons.
    pub fn way(mut self, letters: &str, tags: &str) -> Sketch {
        self.elements += &format!(r#"<way id="{}">"#, id(letters));
        self.elements
            .extend(letters.chars().map(|letter| format!(r#"<nd ref="{}"/>"#, letter as u32)));
        let has_kind = tags.contains("highway=") || tags.contains("route=");
        let kind = (!has_kind).then_some(("highway", "residential"));
        let tags = tags.split(';').filter_map(|tag| tag.split_once('=')).chain(kind);
        self.elements.extend(tags.map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#)));
        self.elements += "</way>\n";
        self
    }

    pub fn xml(&self) -> String {
        let node = |&(letter, spot): &(char, Spot)| {
            let [longitude, latitude] = degrees(spot);
            format!(
                "<node id=\"{}\" lon=\"{longitude:.7}\" lat=\"{latitude:.7}\"/>\n",
                letter as u32
            )
        };
        let nodes: String = self.points.iter().map(node).collect();
        format!("<osm version=\"0.6\">\n{nodes}{}</osm>\n", self.elements)
    }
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
    [11.0 + f64::from(east) / 74_625.0, 48.0 + f64::from(north) / 111_190.0]
}

fn id(letters: &str) -> u64 {
    letters.chars().fold(0, |id, letter| (id * 131 + letter as u64) % 1_000_000_007)
}
