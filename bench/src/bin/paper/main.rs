//! Regenerates the tables and figures of Anagreh and Laud's paper, with ours beside theirs.

mod figures;
mod graph;
mod measure;
mod plot;
mod published;
mod report;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;
use std::{fs, io};

use clap::Parser;
use hushpath_formats::write_atomically;

use measure::Budget;

/// Regenerates the paper's Tables 1 to 4 and its scaling figures as CSV, Markdown and SVG.
#[derive(Parser)]
struct Arguments {
    /// Run only the small rows, and count the others
    #[arg(long)]
    quick: bool,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}; give --out a folder that you can write to", path.display())]
struct Unwritable {
    path: PathBuf,
    #[source]
    cause: io::Error,
}

fn main() -> ExitCode {
    match regenerate(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn regenerate(Arguments { quick, out }: &Arguments) -> Result<(), Box<dyn Error>> {
    let start = Instant::now();
    // A folder that cannot be written must show before the long work, not after it.
    let writable = fs::create_dir_all(out).and_then(|()| tempfile::tempfile_in(out));
    writable.map_err(|cause| Unwritable { path: out.clone(), cause })?;

    let tables = published::tables();
    let results = measure::all(&tables, if *quick { Budget::QUICK } else { Budget::FULL })?;
    for table in &tables {
        save(out, &format!("table-{}.csv", table.number), &report::csv(table, &results))?;
    }
    let figures = figures::all(&tables, &results);
    save(out, "README.md", &report::markdown(&tables, &figures, &results, *quick))?;
    for figure in &figures {
        save(out, figure.file, &plot::svg(figure)?)?;
    }
    eprintln!("wrote {} in {:.0} s", out.display(), start.elapsed().as_secs_f64());
    Ok(())
}

fn save(folder: &Path, name: &str, text: &str) -> Result<(), Unwritable> {
    let path = folder.join(name);
    write_atomically(&path, |file| file.write_all(text.as_bytes()))
        .map_err(|cause| Unwritable { path, cause })
}
