//! Prints any graph file as plain CSV, to show how it is read.
//!
//! `cargo run -p hushpath-formats --example convert -- FILE [WEIGHT_COLUMN]`

use std::error::Error;
use std::process::ExitCode;

use hushpath_formats::ReadOptions;

fn main() -> ExitCode {
    convert().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn convert() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("usage: convert FILE [WEIGHT_COLUMN]")?;
    let options =
        arguments.next().map_or(ReadOptions::new(), |name| ReadOptions::new().weight(&name));
    let graph = options.read_path(path)?;
    for warning in graph.warnings() {
        eprintln!("warning: {warning}");
    }
    Ok(graph.write_csv(std::io::stdout().lock())?)
}
