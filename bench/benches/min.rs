//! 32-bit minima with the three parties as threads: `cargo bench --bench min`.

use std::time::Duration;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use hushpath_bench::Mins;

fn min(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("min");
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .measurement_time(Duration::from_secs(8));
    for batch in [1, 1_000, 100_000, 1_000_000] {
        let run = |repeats| Mins { bits: 32, batch, repeats }.run_locally().expect("right minima");
        let (once, twice) = (run(1), run(2));
        let bytes = twice.bytes_sent.iter().sum::<u64>() - once.bytes_sent.iter().sum::<u64>();
        let rounds = twice.rounds - once.rounds;
        println!(
            "batch {batch}: {:.2} bytes a min in all, {rounds} rounds",
            bytes as f64 / batch as f64
        );

        group.throughput(Throughput::Elements(batch as u64));
        group.bench_function(BenchmarkId::from_parameter(batch), |bencher| {
            bencher.iter_custom(|repeats| Duration::from_secs_f64(run(repeats).seconds));
        });
    }
}

criterion_group!(benches, min);
criterion_main!(benches);
