//! Random boards.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde_json::{Value, json};
use tilepdb::{Algorithm, Board, DistanceScrambler, Goal, Scrambler, SolveOptions, Solver};

use crate::arguments::{Arguments, Fallible, Fault};
use crate::puzzles::{Rules, Shown};
use crate::tables::{TableChoice, Tables, is_large, report_build};
use crate::{milliseconds, tell};

const MAX_BOARDS: u64 = 50_000;
const MAX_MOVES: u64 = 1_000_000;

pub(crate) fn scramble(mut arguments: Arguments, tables: &mut Tables) -> Fallible<()> {
    let tilepdb::Puzzle { goal, labels, .. } = Rules::take(&mut arguments)?.solved()?;
    let count = arguments.whole("count", MAX_BOARDS)?.unwrap_or(1) as usize;
    // A number past 2^53 may have been rounded, and a bigint comes as text.
    let read_seed = |seed: &Value| {
        seed.as_u64().filter(|&seed| seed < 1 << 53).or_else(|| seed.as_str()?.parse().ok())
    };
    let seed =
        arguments.take("seed", "a whole number from 0, or a bigint of 64 bits", read_seed)?;
    let moves = arguments.whole("moves", MAX_MOVES)?.map(|moves| moves as u32);
    let distances =
        arguments.take("distance", "a number of moves, or [least, most]", read_distances)?;
    let (seed, time_limit) = (seed.unwrap_or(0), arguments.time_limit()?);
    let mut choice = TableChoice::take(&mut arguments)?;
    arguments.finish()?;
    let boards = match distances {
        None => moves
            .into_iter()
            .fold(Scrambler::new(&goal, seed), Scrambler::walk)
            .take(count)
            .collect(),
        Some(_) if moves.is_some() => {
            return Err(Fault::invalid("give moves or distance, not both"));
        }
        Some(distances) => {
            let boards = DistanceScrambler::new(&goal, distances, seed)?;
            match boards.needs_search() {
                true => tables.require_weights(is_large(&goal))?,
                false => choice.heuristic = Some("none".to_owned()),
            }
            draw(boards, &solver(&goal, &choice, tables)?, count, time_limit)?
        }
    };
    tell("result", &Vec::from_iter(boards.into_iter().map(|board| Shown(board, labels.as_ref()))));
    Ok(())
}

fn read_distances(value: &Value) -> Option<RangeInclusive<u32>> {
    let number = |value: &Value| u32::try_from(value.as_u64()?).ok();
    match value.as_array().map(Vec::as_slice) {
        Some([least, most]) => Some(number(least)?..=number(most)?),
        _ => Some(number(value)?..=number(value)?),
    }
}

fn solver(goal: &Goal, choice: &TableChoice, tables: &mut Tables) -> Fallible<Solver> {
    let (heuristic, budget) = tables.open(goal, choice)?;
    Ok(Solver::new(heuristic).algorithm(Algorithm::Auto).budget(budget))
}

fn draw(
    mut boards: DistanceScrambler,
    solver: &Solver,
    count: usize,
    time_limit: Option<Duration>,
) -> Fallible<Vec<Board>> {
    let began = milliseconds();
    let draw_one = |found: usize| {
        let elapsed = Duration::from_secs_f64((milliseconds() - began) / 1e3);
        let left = time_limit.map(|limit| limit.saturating_sub(elapsed));
        let options = left
            .into_iter()
            .fold(SolveOptions::new().on_build(report_build), SolveOptions::time_limit);
        let report = || {
            tell(
                "progress",
                &json!({"stage": "scrambling", "fraction": found as f64 / count as f64}),
            )
        };
        let message = format!("the time limit came after {found} of {count} boards");
        boards.draw(solver, &options, report)?.ok_or(Fault { kind: "limit", message })
    };
    (0..count).map(draw_one).collect()
}
