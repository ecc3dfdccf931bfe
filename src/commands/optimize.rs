//! `pdb-build --optimize`

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::Args;

use tilepdb::Goal;
use tilepdb::experiments::{FoundCollection, PartitionSearch};
use tilepdb::tables::{HeuristicSpec, OutputFile};

use super::flags::{MachineFlags, parse_seconds};
use super::progress::ProgressLine;
use super::words::bytes;
use super::{Ending, Verdict, console, usage};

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
    start: Option<HeuristicSpec>,
    machine: &MachineFlags,
) -> Ending {
    let Some(table_bytes) = machine.max_memory else {
        return usage("--optimize needs --max-memory");
    };
    let file = flags.output.as_ref().map(OutputFile::create).transpose()?;
    let mut search = PartitionSearch::new(goal, table_bytes);
    (search.time, search.seed, search.start) = (flags.time_limit, flags.seed, start);
    let line = Mutex::new(ProgressLine::line());
    let show = |found: &FoundCollection| {
        line.lock().unwrap_or_else(PoisonError::into_inner).show(describe(found), None)
    };
    let found = search.run(&machine.store()?, &machine.tables(), show)?;
    drop(line);
    console::note(describe(&found));
    match file {
        Some(mut file) => {
            file.write_all(found.toml.as_bytes())?;
            file.commit()?;
        }
        None => console::print(found.toml)?,
    }
    Ok(Verdict::Success)
}

fn describe(found: &FoundCollection) -> String {
    format!(
        "tables tried: {}; partitions kept: {}, in {}; predicted nodes: {:.2} times fewer than at the start",
        found.tables_tried,
        found.partitions,
        bytes(found.table_bytes),
        found.gain
    )
}
