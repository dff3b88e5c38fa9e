//! What the rules that protect owners add to the time that new weights take.

use std::time::{Duration, Instant};

use hushpath_formats::Graph;
use hushpath_service::Submission;

use crate::deployment::{OWNERS, Outcome, Setup};
use crate::sample::{self, Kind, Sample, percentile};
use crate::{Roads, WHOLE_WEIGHTS};

pub fn run(roads: &Roads, length: Duration) -> Outcome<()> {
    let graphs = (0..OWNERS as u64).map(|seed| roads.weighted(seed));
    let graphs = graphs.collect::<Outcome<Vec<_>>>()?;
    println!("{:?}, with {OWNERS} owners of all arcs", graphs[0]);
    for closable in [false, true] {
        let closed = if closable { "--closed-roads" } else { "" };
        let mean = format!("{WHOLE_WEIGHTS} {closed} --combine mean --owners {OWNERS}");
        let guarded = format!("{mean} --defaults --quorum 2 --secret-coverage");
        let closures = if closable { "with" } else { "without" };
        for (name, flags, is_update) in [
            ("a mean", mean, false),
            ("defaults, a quorum and secret coverage", guarded.clone(), false),
            ("the same, as updates", guarded, true),
        ] {
            let times = measure(&graphs, flags, is_update, length)?;
            let median = percentile(&times, 50);
            println!(
                "  {name}, {closures} closed roads: {median:.2?}, the median of {}",
                times.len()
            );
        }
    }
    Ok(())
}

/// The times from the start of a submission until it is in effect.
fn measure(
    graphs: &[Graph],
    flags: String,
    is_update: bool,
    length: Duration,
) -> Outcome<Vec<Duration>> {
    let servers = Setup::new(flags)?.start(&graphs[0])?;
    let mut owners = Vec::new();
    for (number, graph) in graphs.iter().enumerate() {
        let owner = servers.client(&format!("owner{number}"))?;
        let submission = Submission::new(owner.plan(), graph)?.update(is_update);
        let receipt = owner.hand_in(&submission)?;
        if number + 1 == graphs.len() {
            receipt.wait()?;
        }
        owners.push((owner, submission));
    }

    let start = Instant::now();
    let mut times = Vec::new();
    for (owner, submission) in owners.iter().cycle().take_while(|_| start.elapsed() < length) {
        let begun = Instant::now();
        owner.hand_in(submission)?.wait()?;
        times.push(begun.elapsed());
    }

    // A mean of three is answered in thousandths, which tell its sum exactly.
    let ends = [0, graphs[0].vertex_count() as u32 / 2];
    let client = servers.client("client0")?;
    let mut answer = Sample::take(&client, Kind::HiddenPair, ends, start)?;
    answer.rescale(|thousandths| (thousandths * OWNERS as u64 + 500) / 1000);
    let sum = |arc| graphs.iter().map(|graph| graph.weights()[arc]).sum();
    sample::check(&mut [answer], &graphs[0], None, |_| {
        (0..graphs[0].arcs().len()).map(sum).collect()
    })?;
    Ok(times)
}
