//! The readers of graphs and of an owner's other files. The last two bytes choose the options, so
//! that any sample file is a seed.

#![no_main]

use hushpath_formats::{DecimalMark, Explain, Format, ReadOptions};

const FORMATS: [&str; 12] = [
    "dimacs", "pace", "tntp", "mtx", "graphml", "gml", "csv", "tsv", "edges", "matrix", "adjlist",
    "osm",
];
/// A header may declare more vertices than are worth the time.
const MOST_BYTES: u64 = 4 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((file, &[switches, format])) = bytes.split_last_chunk() else { return };
    let options = options(switches, format);
    match options.read("input", file) {
        Ok(graph) => {
            let vertices = graph.vertex_count() as u32;
            assert!(graph.arcs().iter().all(|&(tail, head)| tail < vertices && head < vertices));
            for warning in graph.warnings() {
                assert!(!warning.message().without_advice().to_string().is_empty());
            }
        }
        Err(error) => assert!(error.to_string().contains("input"), "{error}"),
    }
    let error = match format >> 6 {
        0 => options.read_speeds("input", file).err(),
        1 => options.read_traces("input", file).err(),
        2 => options.read_area("input", file).err(),
        _ => options.read_place_pairs("input", file).err(),
    };
    assert!(error.is_none_or(|error| error.to_string().contains("input")));
});

fn options(switches: u8, format: u8) -> ReadOptions {
    let is_on = |bit: u8| switches >> bit & 1 == 1;
    let mut options = ReadOptions::new()
        .max_memory(MOST_BYTES)
        .undirected(is_on(0))
        .topology_only(is_on(1))
        .allow_unseen(is_on(2))
        .skip_negative(is_on(3));
    if is_on(4) {
        options = options.decimals(u32::from(format >> 4));
    }
    if is_on(5) {
        options = options.decimal_mark(DecimalMark::Comma);
    }
    if is_on(6) {
        options = options.header(is_on(7));
    }
    match FORMATS.get(usize::from(format & 15)) {
        Some(name) => options.format(name.parse::<Format>().unwrap()),
        None => options,
    }
}
