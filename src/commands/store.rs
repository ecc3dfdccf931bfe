//! `pdb-store`

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};

use super::flags::{HEURISTIC_HELP, MachineFlags, PuzzleFlags};
use super::inspect::{self, Format, Target};
use super::{Ending, Verdict, console, tables};
use crate::error::{Error, ErrorKind, Result};
use crate::heuristic::Recipe;
use crate::store::{Archive, Store};
use crate::wording::{missing_file, suggestion};

const EXAMPLES: &str = "\
Examples:
  pdb-store list
  pdb-store info 6-6-3
  pdb-store verify --deep
  pdb-store pack 7-8 --output 7-8.zst
  pdb-store unpack 7-8.zst
  pdb-store remove 7-8";

/// Look after the folder of tables.
#[derive(Debug, Parser)]
#[command(name = "pdb-store", after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    machine: MachineFlags,
    /// How to report
    #[arg(long, value_enum, default_value_t, global = true)]
    format: Format,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// List the tables in the store
    #[command(after_help = "Example:\n  pdb-store list --format json")]
    List,
    /// Describe tables: the pattern, the kind, the size and the distances
    #[command(after_help = "Example:\n  pdb-store info 6-6-3")]
    Info(Targets),
    /// Check tables against their checksums; exit with 1 on any damage
    #[command(after_help = "Example:\n  pdb-store verify --deep 7-8")]
    Verify {
        /// Also prove every distance, by a search that shares no code with the builder
        #[arg(long)]
        deep: bool,
        #[command(flatten)]
        targets: Targets,
    },
    /// Write a heuristic's tables to one compressed archive, building any that are missing
    #[command(after_help = "Example:\n  pdb-store pack 7-8 --output 7-8.zst")]
    Pack {
        /// What to pack
        #[arg(long_help = HEURISTIC_HELP)]
        heuristic: String,
        /// The archive to write
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        /// The zstd level
        #[arg(long, value_name = "1-19", default_value_t = tables::DEFAULT_LEVEL, value_parser = clap::value_parser!(i32).range(1..=19))]
        level: i32,
        #[command(flatten)]
        puzzle: PuzzleFlags,
    },
    /// Put an archive's tables into the store
    #[command(after_help = "Example:\n  pdb-store unpack 7-8.zst")]
    Unpack {
        /// The archive
        file: PathBuf,
    },
    /// Delete tables from the store, and never any other file
    #[command(after_help = "Examples:\n  pdb-store remove 7-8\n  pdb-store remove --all")]
    Remove {
        /// Delete every table
        #[arg(long, conflicts_with = "names", required_unless_present = "names")]
        all: bool,
        #[command(flatten)]
        targets: Targets,
    },
    /// Print the folder of the store
    #[command(after_help = "Example:\n  du -h \"$(pdb-store path)\"")]
    Path,
}

#[derive(Debug, Args)]
struct Targets {
    /// Heuristics, names from the list, or paths of tables or archives [default: the whole store]
    #[arg(value_name = "HEURISTIC|TABLE|FILE")]
    names: Vec<String>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
}

pub(super) fn run(Arguments { action, machine, format }: Arguments) -> Ending {
    machine.limit_threads();
    let store = machine.store()?;
    match action.unwrap_or(Action::List) {
        Action::List => inspect::list(&store, format),
        Action::Info(targets) => inspect::info(&targets.resolve(&store)?, format),
        Action::Verify { deep, targets } => {
            inspect::verify(&targets.resolve(&store)?, &store, deep.then_some(&machine), format)
        }
        Action::Pack { heuristic, output, level, puzzle } => {
            let recipe =
                Recipe::parse(&heuristic, &puzzle.goal_for(std::slice::from_ref(&heuristic))?)?;
            if recipe.stored_keys().is_empty() {
                return Err(Error::invalid(format!("{heuristic} has no tables to pack")).into());
            }
            store.provide(&recipe.stored_keys(), &recipe.archives, &tables::options(&machine))?;
            let text = tables::pack(&recipe, &store, &output, level)?;
            format.print(text, serde_json::json!({"archive": output.to_string_lossy(), "bytes": output.metadata().map(|file| file.len()).ok()}))
        }
        Action::Unpack { file } => unpack(&file, &store, &machine, format),
        Action::Remove { all, targets } => remove(&targets.resolve(&store)?, all, &store, format),
        Action::Path => format.print(
            format!("{}\n", store.path().display()),
            serde_json::json!({"path": store.path().to_string_lossy()}),
        ),
    }
}

fn unpack(file: &Path, store: &Store, machine: &MachineFlags, format: Format) -> Ending {
    if !file.exists() {
        return Err(missing_file(file).into());
    }
    let archive = Archive::open(file)?;
    let recipe = Recipe::of_archive(&archive).map_err(|error| error.at(file.display()))?;
    let keys: Vec<_> = archive.headers().iter().map(|header| header.key).collect();
    keys.iter().filter(|&&key| store.holds(key)).try_for_each(|&key| store.open(key).map(drop))?;
    store.provide(&keys, &[archive], &tables::options(machine))?;
    let name = crate::wording::printable(&recipe.name);
    let paths: Vec<String> =
        keys.iter().map(|&key| store.path_of(key).display().to_string()).collect();
    let text = format!(
        "the tables of {name} for {} are in {}\n",
        recipe.goal.size(),
        store.path().display()
    );
    format.print(text, serde_json::json!({"heuristic": name, "tables": paths}))
}

fn remove(targets: &[Target], is_sweep: bool, store: &Store, format: Format) -> Ending {
    let (ours, others): (Vec<&Path>, Vec<&Path>) =
        targets.iter().map(|target| target.path.as_path()).partition(|path| store.owns(path));
    if let Some(path) = others.first().filter(|_| !is_sweep) {
        let message = format!(
            "{} is not one of our tables in {}, so nothing was removed",
            path.display(),
            store.path().display()
        );
        return Err(Error::invalid(message).into());
    }
    for path in &ours {
        std::fs::remove_file(path).map_err(|cause| Error::io("remove", path, &cause))?;
    }
    others.iter().for_each(|path| {
        console::note(format!("left {}, which is not one of our tables", path.display()))
    });
    let removed: Vec<String> = ours.iter().map(|path| path.display().to_string()).collect();
    let text: String = removed.iter().map(|path| format!("removed {path}\n")).collect();
    format.print(text, serde_json::json!({"removed": removed}))?;
    Ok(Verdict::Success)
}

impl Targets {
    fn resolve(&self, store: &Store) -> Result<Vec<Target>> {
        let mut targets: Vec<Target> = Vec::new();
        if self.names.is_empty() {
            targets.extend(store.files()?.into_iter().map(Target::file));
        }
        for name in &self.names {
            for target in self.resolve_one(name, store)? {
                if targets.iter().all(|known| known.path != target.path) {
                    targets.push(target);
                }
            }
        }
        Ok(targets)
    }

    fn resolve_one(&self, name: &str, store: &Store) -> Result<Vec<Target>> {
        let places = [
            PathBuf::from(name),
            store.path().join(name),
            store.path().join(format!("{name}.pdb")),
        ];
        if let Some(path) =
            places.into_iter().find(|path| path.is_file()).filter(|_| !name.ends_with(".toml"))
        {
            return Ok(vec![Target::file(path)]);
        }
        let stems = store
            .files()?
            .into_iter()
            .filter_map(|path| Some(path.file_stem()?.to_string_lossy().into_owned()));
        let hint = suggestion(name, stems);
        let recipe = Recipe::parse(name, &self.puzzle.goal_for(&[name.to_owned()])?);
        let recipe = recipe.map_err(|error| {
            if hint.is_empty() {
                error
            } else {
                Error::invalid(format!("the store has no table {name}{hint}"))
            }
        })?;
        let held = recipe.stored_keys().into_iter().filter(|&key| store.holds(key));
        let targets: Vec<Target> = held
            .map(|key| Target { path: store.path_of(key), tiles: recipe.tiles_of(key) })
            .collect();
        if targets.is_empty() {
            let message = format!(
                "{} holds no table of {name} for {}",
                store.path().display(),
                recipe.goal.size()
            );
            return Err(Error::new(ErrorKind::MissingTable, message));
        } else if !recipe.is_built_in(store) {
            console::note(format!("some tables of {name} are not built"));
        }
        Ok(targets)
    }
}
