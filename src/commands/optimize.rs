//! `pdb-build --optimize`

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::flags::{MachineFlags, parse_seconds};
use super::{Ending, Verdict, console, interrupt};
use crate::compare::{Budget, Found, optimize};
use crate::error::Error;
use crate::heuristic::{Definition, Recipe};
use crate::pattern::Partition;
use crate::puzzle::Goal;
use crate::store::AtomicFile;
use crate::wording::bytes;

#[derive(Debug, Args)]
#[command(next_help_heading = "Searching for partitions")]
pub(super) struct OptimizeFlags {
    /// Search for a good collection whose tables fit in --max-memory, from HEURISTIC if one is
    /// given
    #[arg(long, requires = "max_memory")]
    pub(super) optimize: bool,
    /// How long to search
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, requires = "optimize")]
    time_limit: Duration,
    /// The seed of the sample and of the search
    #[arg(long, value_name = "N", default_value_t = 0, requires = "optimize")]
    seed: u64,
    /// Where to write the TOML [default: standard output]
    #[arg(long, value_name = "FILE", requires = "optimize")]
    output: Option<PathBuf>,
}

pub(super) fn run(
    flags: &OptimizeFlags,
    goal: &Goal,
    start: Option<Recipe>,
    machine: &MachineFlags,
) -> Ending {
    let table_bytes =
        machine.max_memory.ok_or_else(|| Error::invalid("--optimize needs --max-memory"))?;
    let start: Vec<Partition> =
        start.into_iter().flat_map(|recipe| recipe.sums).map(|sum| sum.partition).collect();
    let file = flags.output.as_ref().map(|path| AtomicFile::claim(path, &|| ())).transpose()?;
    interrupt::catch();
    let budget =
        Budget { table_bytes, time: flags.time_limit, seed: flags.seed, cancel: &interrupt::STOP };
    let status = console::status_line();
    let found = optimize(goal, &start, &machine.store()?, &budget, &|found| {
        status.set_message(describe(found))
    })?;
    drop(status);
    console::note(describe(&found));
    let text = Definition::write(
        &format!("Found by pdb-build --optimize within {}", bytes(table_bytes)),
        goal,
        &found.partitions,
    );
    match file {
        Some(file) => Ok(file
            .commit(|mut file| file.write_all(text.as_bytes()))
            .map(|()| Verdict::Success)?),
        None => console::print(text),
    }
}

fn describe(found: &Found) -> String {
    format!(
        "tables tried: {}; partitions kept: {}, in {}; predicted nodes: {:.2} times fewer than at the start",
        found.tables_tried,
        found.partitions.len(),
        bytes(found.table_bytes),
        found.gain
    )
}
