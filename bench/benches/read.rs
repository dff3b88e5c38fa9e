//! How fast graphs are read and tables written, and in how much memory, at two sizes ten times apart.

use std::hint::black_box;
use std::time::Duration;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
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
            let read = || {
                ReadOptions::new().read("roads", black_box(&file[..])).expect("the file is valid")
            };

            HEAP.reset_peak_usage();
            let before = HEAP.current_usage();
            assert_eq!(read().weights(), graph.weights());
            let (size, peak) = (file.len() as f64 / 1e6, (HEAP.peak_usage() - before) as f64 / 1e6);
            println!(
                "read {kind}/{arcs}: a file of {size:.1} MB, a peak of {peak:.1} MB on the heap"
            );

            group.throughput(Throughput::BytesDecimal(file.len() as u64));
            group.bench_function(BenchmarkId::from_parameter(arcs), |bencher| bencher.iter(read));
        }
        group.finish();
    }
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
    targets = read, write
}
criterion_main!(benches);
