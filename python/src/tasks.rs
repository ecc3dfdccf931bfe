//! What a solver does for a cluster. Each task calls `check` often, and ends once that raises.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use pyo3::prelude::*;
use tilepdb::{Board, SolveOptions};

use crate::boards::boards_of;
use crate::calls::{Call, Fallible, from_own_json, to_json};
use crate::cluster::{Filter, Plan};
use crate::solver::Solver;

/// The nodes from which an iteration is split, and the seconds of a board.
type Limits = (u64, Option<f64>);
/// A board's place in its chunk, its state, and the seconds that it has taken.
type LongSearch = (usize, String, f64);

fn make_plan(
    solver: &Solver,
    call: &Call,
    (board, state): (&Board, Option<&String>),
    (own_nodes, time_limit): Limits,
    is_draft: bool,
) -> Fallible<tilepdb::plans::Plan> {
    let options = call.solve_options(time_limit)?.all_solutions(solver.settings.all);
    let state = state.map(|state| from_own_json(state)).transpose()?;
    let plan = if is_draft { tilepdb::Solver::draft } else { tilepdb::Solver::plan };
    Ok(plan(
        &solver.own(),
        board,
        own_nodes,
        &state.into_iter().fold(options, SolveOptions::resume),
    )?)
}

/// Searches as many boards as `seconds` allow, each up to its first long iteration. It gives their
/// number, a list with an outcome or a null for each, and the searches that go on.
#[pyfunction]
pub(crate) fn begin(
    solver: &Solver,
    boards: (Vec<u8>, HashMap<usize, String>),
    limits: Limits,
    seconds: f64,
    check: Bound<'_, PyAny>,
) -> Fallible<(usize, String, Vec<LongSearch>)> {
    let ((tiles, states), began) = (boards, Instant::now());
    Call::run_checked(check, |call| {
        let (mut outcomes, mut long) = (Vec::new(), Vec::new());
        for (at, board) in boards_of(solver.goal().size(), &tiles, None)?.iter().enumerate() {
            let before = began.elapsed().as_secs_f64();
            if at > 0 && (before > seconds || call.cancel.load(Relaxed)) {
                break;
            }
            let plan = make_plan(solver, call, (board, states.get(&at)), limits, false)?;
            if plan.outcome().is_none() {
                long.push((
                    at,
                    to_json(&plan.state(Default::default()))?,
                    began.elapsed().as_secs_f64() - before,
                ));
            }
            outcomes.push(plan.outcome().cloned());
        }
        Ok((outcomes.len(), to_json(&outcomes)?, long))
    })
}

#[pyfunction]
pub(crate) fn plan(
    solver: &Solver,
    board: (Vec<u8>, Option<String>),
    limits: Limits,
    is_draft: bool,
    check: Bound<'_, PyAny>,
) -> Fallible<Plan> {
    let (state, board) = (board.1, solver.board(&board.0)?);
    Call::run_checked(check, |call| {
        make_plan(solver, call, (&board, state.as_ref()), limits, is_draft).map(Plan)
    })
}

#[pyfunction]
pub(crate) fn fill_filter(
    solver: &Solver,
    part: &str,
    filter: &Filter,
    check: Bound<'_, PyAny>,
) -> Fallible<()> {
    Call::run_checked(check, |call| {
        Ok(solver.own().fill_filter(
            &from_own_json(part)?,
            &mut filter.write(),
            &call.solve_options(None)?,
        )?)
    })
}

#[pyfunction]
pub(crate) fn search_unit(
    solver: &Solver,
    unit: &str,
    filter: &Filter,
    check: Bound<'_, PyAny>,
) -> Fallible<String> {
    Call::run_checked(check, |call| {
        to_json(&solver.own().search_unit(
            &from_own_json(unit)?,
            filter.read().as_ref(),
            &call.solve_options(None)?,
        )?)
    })
}
