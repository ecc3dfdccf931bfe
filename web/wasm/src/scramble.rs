//! Random boards.

use std::ops::RangeInclusive;

use serde_json::{Value, json};
use tilepdb::boards::{DistanceScrambler, Scrambler};
use tilepdb::solving::Settings;
use tilepdb::{Board, SolveOptions, Solver};

use crate::arguments::{Arguments, Fallible, Fault};
use crate::puzzles::{PuzzleArguments, Shown};
use crate::tables::{TableChoice, Tables, is_large, report_build};
use crate::tell;

const MAX_BOARDS: u64 = 50_000;
const MAX_MOVES: u64 = 1_000_000;

pub(crate) fn scramble(mut arguments: Arguments, tables: &mut Tables) -> Fallible<()> {
    let tilepdb::Puzzle { goal, labels, .. } = PuzzleArguments::take(&mut arguments)?.solved()?;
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
    let choice = TableChoice::take(&mut arguments)?;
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
            let options = SolveOptions::new().on_build(report_build);
            let options = time_limit.into_iter().fold(options, SolveOptions::time_limit);
            let boards =
                DistanceScrambler::within(&goal, distances, seed, &choice.budget(), &options)?;
            tables.require_weights(boards.needs_search() && is_large(&goal))?;
            let solver = tables.open(&goal, Settings::for_scrambler(&boards), &choice)?;
            draw(boards, &solver, count, &options)?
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

fn draw(
    mut scrambler: DistanceScrambler,
    solver: &Solver,
    count: usize,
    options: &SolveOptions<'_>,
) -> Fallible<Vec<Board>> {
    let report = |found: usize| {
        tell("progress", &json!({"stage": "scrambling", "fraction": found as f64 / count as f64}))
    };
    let boards: Vec<Board> =
        scrambler.draws(solver, options, report).take(count).collect::<Result<_, _>>()?;
    let message = format!("the time limit came after {} of {count} boards", boards.len());
    if boards.len() < count { Err(Fault { kind: "limit", message }) } else { Ok(boards) }
}
