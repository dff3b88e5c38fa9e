//! How fast and how well GPS traces are matched: `cargo bench --bench traces -- EXTRACT [FOLDER]`.
//!
//! With a folder, it saves the traces and the truth there, for `osrm.py` to match the same.

mod simulate;

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use hushpath_formats::{ReadOptions, RoadMap};
use hushpath_roads::{MeasuredSpeed, Survey, SurveyOptions};
use peak_alloc::PeakAlloc;
use simulate::{Conditions, Simulation, simulate};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const USUAL: Conditions =
    Conditions { trips: 200, interval_seconds: 5.0, noise_metres: 4.0, is_rough: false };
const CASES: [(&str, Conditions); 7] = [
    ("usual", USUAL),
    ("tenfold", Conditions { trips: 2000, ..USUAL }),
    ("dense", Conditions { interval_seconds: 1.0, ..USUAL }),
    ("sparse", Conditions { interval_seconds: 30.0, ..USUAL }),
    ("noisy", Conditions { noise_metres: 15.0, ..USUAL }),
    ("sparse-noisy", Conditions { interval_seconds: 30.0, noise_metres: 15.0, ..USUAL }),
    ("rough", Conditions { is_rough: true, ..USUAL }),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(extract) = arguments.next() else {
        println!("traces is left out, since no extract was named");
        return Ok(());
    };
    let folder = arguments.next();
    let graph = ReadOptions::new().read_path(extract)?;
    let map = graph.roads().ok_or("the map is not from OpenStreetMap")?;
    for (name, conditions) in CASES {
        let simulation = simulate(&graph, map, conditions);
        print!("{name}: {} fixes, ", simulation.fixes);
        measure(map, &simulation)?;
        if let Some(folder) = &folder {
            save(&simulation, &Path::new(folder).join(name))?;
        }
    }
    Ok(())
}

fn measure(map: &RoadMap, simulation: &Simulation) -> Result<(), Box<dyn Error>> {
    let survey_with = |options| -> Result<_, Box<dyn Error>> {
        let (mut survey, indexing) = timed(|| Survey::new(map, options));
        HEAP.reset_peak_usage();
        let before = HEAP.current_usage();
        let (speeds, seconds) = timed(|| {
            let traces = ReadOptions::new().read_traces("traces", simulation.csv.as_bytes())?;
            traces.content.into_iter().for_each(|trace| survey.add(trace, |_| ()));
            Ok::<_, Box<dyn Error>>(survey.speeds())
        });
        Ok((speeds?, indexing, seconds, HEAP.peak_usage() - before))
    };
    let (speeds, indexing, seconds, bytes) = survey_with(SurveyOptions::new())?;
    let rate = simulation.fixes as f64 / seconds;
    let megabytes = bytes as f64 / 1e6;
    println!(
        "{seconds:.2} s, {rate:.0} a second, {megabytes:.1} MB; the index took {indexing:.2} s"
    );
    println!("  trimmed: {}", accuracy(&speeds, simulation));
    println!(
        "  whole:   {}",
        accuracy(&survey_with(SurveyOptions::new().trim(0.0))?.0, simulation)
    );
    Ok(())
}

fn accuracy(speeds: &[MeasuredSpeed], simulation: &Simulation) -> String {
    let error = |speed: &MeasuredSpeed| {
        let [metres, seconds] = simulation.driven.get(&speed.nodes)?;
        Some((speed.kilometres_per_hour / 3.6 / (metres / seconds) - 1.0).abs())
    };
    let mut errors: Vec<f64> = speeds.iter().filter_map(error).collect();
    errors.sort_by(f64::total_cmp);
    let [driven, found] =
        [speeds.len(), simulation.driven.len()].map(|all| 100.0 * errors.len() as f64 / all as f64);
    let median = 100.0 * errors.get(errors.len() / 2).unwrap_or(&f64::NAN);
    format!(
        "{driven:.1}% of rows were driven, {found:.1}% of the driving is found, median error {median:.1}%"
    )
}

/// The seconds are the processor's where the system tells them, so that other work does not count.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let busy_seconds = || {
        let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e9)
    };
    let (start, busy_before) = (Instant::now(), busy_seconds());
    let result = work();
    let busy = busy_seconds().zip(busy_before).map(|(after, before)| after - before);
    (result, busy.unwrap_or(start.elapsed().as_secs_f64()))
}

fn save(simulation: &Simulation, stem: &Path) -> std::io::Result<()> {
    let row = |([from, to], [metres, seconds]): (&[i64; 2], &[f64; 2])| {
        format!("{from},{to},{:.2}\n", 3.6 * metres / seconds)
    };
    std::fs::write(stem.with_extension("csv"), &simulation.csv)?;
    std::fs::write(
        stem.with_extension("driven"),
        simulation.driven.iter().map(row).collect::<String>(),
    )
}
