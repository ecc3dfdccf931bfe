//! Getting a heuristic's tables, with progress on the terminal.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::flags::{MachineFlags, SearchFlags};
use super::{console, interrupt};
use crate::error::{ErrorKind, Result};
use crate::heuristic::{Heuristic, Named, Recipe};
use crate::puzzle::Goal;
use crate::store::{Store, Table, TableOptions};
use crate::wording::bytes;

/// Higher levels take several times as long for a few percent.
pub(super) const DEFAULT_LEVEL: i32 = 9;

/// Options that show a bar while tables are built.
pub(super) fn options(machine: &MachineFlags) -> TableOptions<'static> {
    const STEPS: u64 = 1000;
    let (bar, has_waited) = (OnceLock::new(), AtomicBool::new(false));
    let options = TableOptions::new().on_progress(move |progress| {
        // A build has no results to keep, and the next run clears its partial file away.
        if interrupt::is_requested() {
            interrupt::exit();
        }
        if progress.waiting && !has_waited.swap(true, Relaxed) {
            console::note(format!("waiting for another process to finish {}", progress.table));
        }
        let bar = bar.get_or_init(|| console::bar(STEPS));
        bar.set_message(progress.table.clone());
        bar.set_position((progress.fraction * STEPS as f64) as u64);
    });
    machine.max_memory.into_iter().fold(options, TableOptions::max_memory)
}

/// The flags that name the tables of `goal` to another command.
fn puzzle_flags(goal: &Goal) -> String {
    let size = goal.size();
    let corners = [0, size.width() - 1, size.cell_count() - size.width(), size.cell_count() - 1];
    match corners.contains(&goal.blank().index()) {
        true => format!("--size {size}"),
        false => format!("--goal '{}'", goal.board()),
    }
}

/// Opens `recipe` for a search, and says so if it has to build first.
pub(super) fn open(recipe: &Recipe, store: &Store, flags: &SearchFlags) -> Result<Heuristic> {
    let is_built = recipe.is_built_in(store);
    if !is_built && !flags.no_build {
        let verb = if recipe.archives.is_empty() { "building" } else { "unpacking" };
        console::note(format!(
            "{verb} the tables of {} in {}; this is done once",
            recipe.name,
            store.path().display()
        ));
    }
    let options = options(&flags.machine).build(!flags.no_build);
    Heuristic::of_recipe(recipe, store, &options)
        .map_err(|error| error.at(format!("the heuristic {}", recipe.name)))
}

/// The heuristic to use when none is chosen.
pub(super) fn open_default(goal: &Goal, store: &Store, flags: &SearchFlags) -> Result<Heuristic> {
    let recipe = Recipe::parse(&Heuristic::default_name(goal, store)?, goal)?;
    if recipe.is_built_in(store) {
        return open(&recipe, store, flags);
    }
    let heuristic = match open(&recipe, store, flags) {
        // A store that cannot be written to should not stop a first try.
        Err(error) if error.kind() == ErrorKind::Io => {
            console::note(format!("{error}; keeping the tables in memory instead"));
            Heuristic::assemble(&recipe, |key| store.open_or_improvise(key))
        }
        opened => opened,
    }?;
    if let Some(stronger) = Named::recommended(goal.size()) {
        console::note(format!(
            "for much faster solving, run once: pdb-build {} {}",
            stronger.name,
            puzzle_flags(goal)
        ));
    }
    Ok(heuristic)
}

/// Writes the archive of a `recipe` whose tables are in `store`, and describes it.
pub(super) fn pack(recipe: &Recipe, store: &Store, output: &Path, level: i32) -> Result<String> {
    let tables: Vec<Table> =
        recipe.stored_keys().into_iter().map(|key| store.open(key)).collect::<Result<_>>()?;
    let status = console::status_line();
    status.set_message(format!("packing {}", output.display()));
    let packed = crate::store::pack(output, recipe.label(), &tables, level)?;
    let plain = tables.iter().map(|table| table.header.payload_bytes()).sum();
    Ok(format!("{}: {} packed into {}\n", output.display(), bytes(plain), bytes(packed)))
}
