//! How fast graphs are read and tables written, and in how much memory, at two sizes ten times apart.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{
    BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group,
    criterion_main,
};
use hushpath_formats::{Cell, Fixed, Graph, ReadOptions, TableFormat, TableWriter, VertexIds};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const ARC_COUNTS: [u64; 2] = [130_000, 1_300_000];

/// A strip of grid 500 wide, with scattered weights. The ids begin at `first_id`.
fn roads(arcs: u64, first_id: u64, decimals: u32, undirected: bool) -> Graph {
    let arcs = (0..arcs).map(|arc| {
        let tail = first_id + arc / 2;
        let units = 1 + (arc.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 50);
        (tail, tail + if arc % 2 == 0 { 1 } else { 500 }, Fixed::new(units, decimals))
    });
    ReadOptions::new().undirected(undirected).read_arcs(arcs).expect("the generated arcs are valid")
}

fn read(criterion: &mut Criterion) {
    let kinds = [
        ("dimacs", 1, 0, false),
        ("csv", 1, 2, false),
        ("csv with wide ids", 1 << 33, 2, false),
        // A fourth column takes the rows off the fast path.
        ("csv with directions", 1, 2, true),
    ];
    for (kind, first_id, decimals, undirected) in kinds {
        let mut group = criterion.benchmark_group(format!("read {kind}"));
        group.sampling_mode(SamplingMode::Flat);
        for arcs in ARC_COUNTS {
            let (graph, mut file) = (roads(arcs, first_id, decimals, undirected), Vec::new());
            let written = if kind == "dimacs" {
                graph.write_dimacs(&mut file)
            } else {
                graph.write_csv(&mut file)
            };
            written.expect("memory takes any write");
            assert_eq!(measure(&mut group, kind, arcs, &file).weights(), graph.weights());
        }
        group.finish();
    }
}

/// A town of square blocks, as OpenStreetMap's XML. Each street bends once between crossings, and one
/// crossing in a hundred has a turn restriction.
fn extract(crossings: u64) -> String {
    const WIDTH: u64 = 100;
    let mut text = "<osm version='0.6'>\n".to_owned();
    for id in 0..3 * crossings {
        let [east, north] = [[0, 0], [5, 1], [1, 5]][id as usize % 3];
        let [lon, lat] =
            [id / 3 % WIDTH * 10 + east, id / 3 / WIDTH * 10 + north].map(|at| Fixed::new(at, 4));
        text += &format!("<node id='{}' lon='{lon}' lat='{lat}'/>\n", id + 1);
    }
    // The border cuts the streets of the last row and column, as it does in a real extract.
    for id in 0..2 * crossings {
        let from = id / 2;
        let to = if id % 2 == 1 {
            from + WIDTH
        } else if from % WIDTH + 1 < WIDTH {
            from + 1
        } else {
            crossings
        };
        let nodes = [3 * from, 3 * from + 1 + id % 2, 3 * to]
            .map(|node| format!("<nd ref='{}'/>", node + 1));
        text += &format!(
            "<way id='{}'>{}<tag k='highway' v='residential'/></way>\n",
            id + 1,
            nodes.concat()
        );
    }
    for from in (WIDTH / 2..crossings).step_by(WIDTH as usize) {
        let members =
            [("way", 2 * from, "from"), ("node", 3 * from + 3, "via"), ("way", 2 * from + 3, "to")];
        let members = members.map(|(kind, id, role)| {
            format!("<member type='{kind}' ref='{}' role='{role}'/>", id + 1)
        });
        text += &format!(
            "<relation id='{from}'>{}<tag k='restriction' v='no_left_turn'/></relation>\n",
            members.concat()
        );
    }
    text + "</osm>\n"
}

/// The same as PBF, if the program `osmium` is there to convert it.
fn packed(xml: &str) -> Option<Vec<u8>> {
    let file = tempfile::Builder::new().suffix(".osm").tempfile().ok()?;
    std::fs::write(&file, xml).ok()?;
    let output =
        Command::new("osmium").args(["cat", "-f", "pbf"]).arg(file.path()).output().ok()?;
    output.status.success().then_some(output.stdout)
}

fn read_osm(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read osm");
    group.sampling_mode(SamplingMode::Flat);
    for arcs in ARC_COUNTS {
        let xml = extract(arcs / 4);
        let graph = measure(&mut group, "xml", arcs, xml.as_bytes());
        assert!(graph.arcs().len() as u64 > arcs);
        match packed(&xml) {
            Some(pbf) => assert!(measure(&mut group, "pbf", arcs, &pbf) == graph),
            None => println!("read osm/pbf is left out, since osmium is not installed"),
        }
    }
    group.finish();
}

/// Prints the memory that reading `file` takes, times it, and returns its graph.
fn measure(group: &mut BenchmarkGroup<WallTime>, kind: &str, arcs: u64, file: &[u8]) -> Graph {
    let read = || ReadOptions::new().read("roads", black_box(file)).expect("the file is valid");
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let graph = read();
    let [size, peak] = [file.len(), HEAP.peak_usage() - before].map(|bytes| bytes as f64 / 1e6);
    println!("read {kind}/{arcs}: a file of {size:.1} MB, a peak of {peak:.1} MB on the heap");

    group.throughput(Throughput::BytesDecimal(file.len() as u64));
    group.bench_function(BenchmarkId::new(kind, arcs), |bencher| bencher.iter(read));
    graph
}

fn write(criterion: &mut Criterion) {
    let ids = VertexIds::one_to(1_000_000);
    for format in [TableFormat::Csv, TableFormat::Json] {
        criterion.bench_function(&format!("write a million rows/{format}"), |bencher| {
            bencher.iter(|| {
                let mut table = TableWriter::new(Vec::new(), format, &["vertex", "distance"])?;
                for (id, units) in ids.iter().zip((0..).step_by(37)) {
                    table.row(&[Cell::Id(id), Cell::Number(Fixed::new(units, 2))])?;
                }
                table.finish()
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = read, read_osm, write
}
criterion_main!(benches);
