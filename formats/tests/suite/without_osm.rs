//! A build that leaves OpenStreetMap out.

use super::{options, refuses};

#[test]
fn an_extract_is_refused_with_the_feature_that_reads_it() {
    let words = ["an OpenStreetMap extract cannot be read", "the feature `osm`"];
    refuses(options(), include_bytes!("../fixtures/village.osm"), &words);
    refuses(options(), include_bytes!("../fixtures/village.osm.pbf"), &words);
}
