//! Comparing heuristics.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;
use tilepdb::boards::Notation;
use tilepdb::experiments::{Case, Comparison};
use tilepdb::solving::{Budget, Settings};
use tilepdb::streams::{Format, Input, ResultWriter};
use tilepdb::{Goal, Heuristic};

use crate::boards::boards_of;
use crate::calls::{Call, Callback, Fallible, Fault, from_json};
use crate::tables::store_at;

/// A line of JSON for each board, heuristic and search.
#[pyfunction]
pub(crate) fn compare(
    py: Python<'_>,
    boards: (String, Vec<u8>),
    methods: (Vec<String>, String),
    machine: (Option<PathBuf>, Option<NonZeroUsize>),
    time_limit: Option<f64>,
    progress: Callback<'_>,
) -> Fallible<Vec<u8>> {
    let (goal, tiles) = boards;
    let (heuristics, searches) = methods;
    let (store, threads) = machine;
    let (goal, searches): (Goal, Vec<Settings>) = (from_json(&goal)?, from_json(&searches)?);
    let (boards, store) = (boards_of(goal.size(), &tiles, Some(0))?, store_at(store)?);
    Call::run(py, progress, |call| {
        let open = |name: &String| Heuristic::open_with(name, &goal, &store, &call.table_options());
        let heuristics = heuristics.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        let comparison = Comparison::new(&heuristics, &searches, &Budget::new(threads, None))?;
        let cases = boards.iter().map(|&board| Ok(Case::new(Input::new(board, goal), None)));
        let (mut lines, mut row) = (Vec::new(), 0);
        let mut writer = ResultWriter::new(&mut lines, Format::Jsonl, Notation::default());
        comparison.run(cases, &call.solve_options(time_limit)?, |runs| -> Fallible<()> {
            for mut run in runs {
                run.record.answer.as_ref().map_err(|error| Fault::new(error, Some(row)))?;
                run.record.id = row.to_string();
                run.write_to(&mut writer)?;
            }
            row += 1;
            call.report(json!({"stage": "boards", "fraction": row as f64 / boards.len() as f64}));
            Ok(())
        })?;
        writer.flush()?;
        drop(writer);
        Ok(lines)
    })
}
