//! `pdb-build`

use std::path::PathBuf;
use std::time::Instant;

use clap::Parser;

use super::flags::{HEURISTIC_HELP, MachineFlags, PuzzleFlags};
use super::optimize::OptimizeFlags;
use super::{Ending, console, optimize, tables};
use crate::build::BuildCost;
use crate::compare::Table;
use crate::error::{Error, Result};
use crate::heuristic::{Named, Recipe};
use crate::pattern::TableKey;
use crate::store::{Demand, Missing, Store};
use crate::text::duration;
use crate::wording::{bytes, grouped};

const EXAMPLES: &str = "\
Examples:
  pdb-build 7-8
  pdb-build best-500mb --size 5x5 --dry-run
  pdb-build 1,2,3,4,5/6,7,8,9,10,11 --size 4x3
  pdb-build 6-6-3 --compress 6-6-3.zst
  pdb-build --optimize --size 5x4 --max-memory 100M --time-limit 60 --output mine.toml";

/// Build the tables of a heuristic, once.
#[derive(Debug, Parser)]
#[command(name = "pdb-build", after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// What to build [default: quick, a sensible partition for any size]
    #[arg(value_name = "HEURISTIC", long_help = HEURISTIC_HELP)]
    heuristics: Vec<String>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
    #[command(flatten)]
    machine: MachineFlags,
    /// Show the entries, memory and disk that it takes, and build nothing
    #[arg(long, conflicts_with = "optimize")]
    dry_run: bool,
    /// Also write the tables to one compressed archive
    #[arg(long, value_name = "FILE", conflicts_with = "optimize")]
    compress: Option<PathBuf>,
    /// Build tables again even if the store has them
    #[arg(long, conflicts_with = "optimize")]
    force: bool,
    /// List the named heuristics
    #[arg(long, conflicts_with_all = ["heuristics", "optimize"])]
    list: bool,
    #[command(flatten)]
    optimize: OptimizeFlags,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let Arguments { heuristics, puzzle, machine, .. } = &arguments;
    machine.limit_threads();
    let store = machine.store()?;
    if arguments.list {
        return console::print(list(puzzle, &store)?);
    }
    let goal = puzzle.goal_for(heuristics)?;
    let recipes: Vec<Recipe> =
        heuristics.iter().map(|text| Recipe::parse(text, &goal)).collect::<Result<_>>()?;
    let chosen = recipes.into_iter().reduce(|mut all, next| {
        all.absorb(next);
        all
    });
    if arguments.optimize.optimize {
        return optimize::run(&arguments.optimize, &goal, chosen, machine);
    }
    let recipe = chosen.map_or_else(|| Recipe::quick(&goal), Ok)?;
    let keys = recipe.stored_keys();
    if keys.is_empty() && arguments.compress.is_some() {
        return Err(Error::invalid(format!("{} has no tables to compress", recipe.name)).into());
    } else if keys.is_empty() {
        return console::print(format!("{} needs no tables\n", recipe.name));
    }
    let is_missing = |key: TableKey| arguments.force || !store.holds(key);
    if arguments.dry_run {
        return dry_run(&keys, is_missing, &store, machine);
    }

    let (missing, held): (Vec<TableKey>, Vec<TableKey>) =
        keys.iter().partition(|&&key| is_missing(key));
    held.iter().try_for_each(|&key| store.open(key).map(drop))?;
    let began = Instant::now();
    let mut options = tables::options(machine);
    options.missing = if arguments.force { Missing::Rebuild } else { Missing::Build };
    store.provide(&keys, &recipe.archives, &options)?;
    drop(options);
    let work = match missing.len() {
        0 => "all built already".to_owned(),
        built => format!("{built} built in {}", duration(began.elapsed().as_secs_f64())),
    };
    let disk = keys
        .iter()
        .filter_map(|&key| store.path_of(key).metadata().ok())
        .map(|file| file.len())
        .sum();
    let noun = if keys.len() == 1 { "table" } else { "tables" };
    let verdict = console::print(format!(
        "{} for {}: {} {noun}, {}, in {}; {work}\n",
        recipe.name,
        goal.size(),
        keys.len(),
        bytes(disk),
        store.path().display()
    ))?;
    match &arguments.compress {
        Some(output) => {
            console::print(tables::pack(&recipe, &store, output, tables::DEFAULT_LEVEL)?)
        }
        None => Ok(verdict),
    }
}

fn dry_run(
    keys: &[TableKey],
    is_missing: impl Fn(TableKey) -> bool,
    store: &Store,
    machine: &MachineFlags,
) -> Ending {
    let mut table = Table::new(
        2,
        &[["table", ""], ["state", ""], ["entries", ""], ["memory", ""], ["disk", ""]],
    );
    let row = |name: String, state: &str, demand: Demand| {
        vec![
            name,
            state.to_owned(),
            grouped(demand.entries),
            bytes(demand.memory_bytes),
            bytes(demand.disk_bytes),
        ]
    };
    let mut missing = Vec::new();
    for &key in keys {
        let cost = BuildCost::of(key);
        missing.extend(is_missing(key).then_some(cost));
        table.rows.push(row(
            key.to_string(),
            if is_missing(key) { "to build" } else { "built" },
            Demand::of(&[cost]),
        ));
    }
    table.rows.push(row("total".to_owned(), "to build", Demand::of(&missing)));
    let verdict = console::print(table)?;
    store.check_room(Demand::of(&missing), machine.max_memory)?;
    Ok(verdict)
}

fn list(puzzle: &PuzzleFlags, store: &Store) -> Result<Table> {
    let mut table = Table::new(
        5,
        &[["size", ""], ["name", ""], ["disk", ""], ["built", ""], ["description", ""]],
    );
    let given = puzzle.given();
    let goal = given.goal.unwrap_or_default();
    for named in Named::all()
        .filter(|named| given.size.or(goal.size()).is_none_or(|size| size == named.size()))
    {
        let recipe = Recipe::parse(named.name, &goal.for_size(named.size())?)?;
        let keys = recipe.stored_keys();
        let alike = keys.chunk_by(|a, b| a.tiles() == b.tiles());
        let disk = alike.map(|keys| keys.len() as u64 * BuildCost::of(keys[0]).payload_bytes).sum();
        let built = if recipe.is_built_in(store) { "yes" } else { "no" };
        table.rows.push(vec![
            named.size().to_string(),
            named.name.to_owned(),
            bytes(disk),
            built.to_owned(),
            named.definition().description,
        ]);
    }
    Ok(table)
}
