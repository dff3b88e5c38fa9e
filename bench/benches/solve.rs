//! Whole solves with the three parties as threads: `cargo bench --bench solve`.
//!
//! `HUSHPATH_GRAPHS` may list graph files to add, as `PATH` lists folders. Their weights are
//! replaced by seeded ones from 1 to 1000. Every distance is checked against Dijkstra's.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use hushpath_abb::{Counter, Job, Network, Settings};
use hushpath_apc::{Forest, Plan, PlanOptions, Router, Targets, Topology};
use hushpath_bench::{Algorithm, Instance, Mins};
use hushpath_formats::ReadOptions;
use hushpath_semiring::{Bottleneck, MinPlus, Semiring};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn instances() -> Outcome<Vec<(String, Instance)>> {
    let mut instances = Vec::new();
    for side in [33, 129, 257] {
        instances.push((format!("grid {side}"), Instance::grid(side, 1)?));
    }
    for path in std::env::var_os("HUSHPATH_GRAPHS").iter().flat_map(std::env::split_paths) {
        let graph = ReadOptions::new().topology_only(true).read_path(&path)?;
        let map = Topology::try_from(&graph)?;
        instances.push((
            path.file_name().unwrap_or_default().display().to_string(),
            Instance::weighted(map, 1),
        ));
    }
    Ok(instances)
}

fn solve(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("secure part of a solve");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(1));
    for (name, instance) in instances().expect("readable graphs") {
        let run =
            || Algorithm::Frontal.run(&instance, Network::default()).expect("right distances");
        let mut rates = Vec::new();
        HEAP.reset_peak_usage();
        group.bench_function(&name, |bencher| {
            bencher.iter_custom(|runs| {
                let runs = (0..runs)
                    .map(|_| run())
                    .inspect(|stats| rates.push(stats.comparisons as f64 / stats.seconds));
                Duration::from_secs_f64(runs.map(|stats| stats.seconds).sum())
            });
        });
        rates.sort_by(f64::total_cmp);
        if let Some(&rate) = rates.get(rates.len() / 2) {
            println!(
                "{name}: peak heap {:.0} MB, planning included",
                HEAP.peak_usage() as f64 / 1e6
            );
            report(&instance, rate).expect("a report");
        }
    }
}

fn comparisons(
    bits: u32,
    job: &impl Job<Error = hushpath_apc::Error>,
    inputs: usize,
) -> Outcome<f64> {
    Ok(Counter::count(Settings::new(bits), job, inputs)?.comparisons as f64)
}

/// Sets a solve against the kernel, and the other problems against a solve.
fn report(instance: &Instance, rate: f64) -> Outcome<()> {
    let (map, format, arcs) =
        (&instance.topology, instance.format(), instance.topology.arc_count());
    let plan = PlanOptions::new().single_source(instance.source).plan(map.clone())?;
    let table = plan.table(&[instance.source], Targets::All)?;
    let (shortest, minimax) =
        (MinPlus::shortest(format, table.extent())?, Bottleneck::minimax(format, table.extent())?);
    let stats = Counter::count(Settings::new(shortest.bits()), &table.job(&shortest), arcs)?;
    let bytes = stats.bytes_sent.iter().sum::<u64>();
    println!(
        "  {} comparisons of {} bits, {} rounds, {bytes} bytes in all",
        stats.comparisons,
        shortest.bits(),
        stats.rounds
    );
    for (bits, batch) in [(shortest.bits(), 100_000), (32, 1_000_000)] {
        let kernel = Mins { bits, batch, repeats: 50_000_000 / batch as u64 }.run_locally()?;
        let part = 100.0 * rate * kernel.seconds / kernel.comparisons as f64;
        println!(
            "  {:.1} M comparisons a second: {part:.0}% of the kernel at {bits} bits in batches of {batch}",
            rate / 1e6
        );
    }

    let router = Router::new(map.clone(), format, PlanOptions::new())?;
    let route = comparisons(router.bits(), &router.job(), arcs + 2)?;
    println!("  a route takes {:.2} times the comparisons", route / stats.comparisons as f64);
    if map.is_symmetric() {
        let forest = Forest::new(map.clone(), format, PlanOptions::new())?;
        let times = comparisons(forest.bits(), &forest.job(), arcs)?
            / comparisons(minimax.bits(), &table.job(&minimax), arcs)?;
        println!("  a forest takes {times:.2} times the comparisons of a minimax solve");
    }
    if map.vertex_count() <= 50_000 {
        println!("  a 100 x 100 table takes {:.2} s, planning included", table_seconds(instance)?);
    }
    Ok(())
}

fn table_seconds(instance: &Instance) -> Outcome<f64> {
    let mut random = fastrand::Rng::with_seed(1);
    let [sources, targets] =
        [(); 2].map(|()| [(); 100].map(|()| random.u32(..instance.topology.vertex_count() as u32)));
    let start = Instant::now();
    let plan = Plan::new(instance.topology.clone())?;
    let table = plan.table(&sources, Targets::Only(&targets))?;
    let shortest = MinPlus::shortest(instance.format(), table.extent())?;
    let answers =
        table.run_locally(&shortest, instance.weights.iter().map(|&weight| weight.into()))?;
    let seconds = start.elapsed().as_secs_f64();

    let mut instance = instance.clone();
    for (source, row) in sources.into_iter().zip(answers.chunks(targets.len())) {
        instance.source = source;
        let right = instance.dijkstra();
        assert!(targets.iter().map(|&target| &right[target as usize]).eq(row), "a wrong table");
    }
    Ok(seconds)
}

criterion_group!(benches, solve);
criterion_main!(benches);
