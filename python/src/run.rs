//! The boards of one run on a cluster, with their outcomes and their checkpoint.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::Stdout;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use tilepdb::streams::{Checkpoint, Format, Input, Record, ResultWriter, Saved};
use tilepdb::{Board, Goal, Outcome};

use crate::boards::boards_of;
use crate::calls::{Fallible, Fault, from_json, from_own_json, lock, to_json, words};
use crate::solver::bounds_of;

/// The rows of an array take far less room than inputs do.
enum Boards {
    Rows(Box<Goal>, Vec<u8>),
    Read(Vec<Input>),
}

/// A goal as JSON, the places of its boards, and the states of those whose search has begun.
type Group = (String, Vec<usize>, HashMap<usize, String>);

#[pyclass(frozen, module = "tilepdb._native")]
pub(crate) struct Run {
    boards: Boards,
    /// By place, until they are given out. A board that cannot be searched has `None`.
    outcomes: Mutex<HashMap<usize, Option<Outcome>>>,
    checkpoint: Mutex<Option<Checkpoint>>,
    writer: Mutex<Option<ResultWriter<Stdout>>>,
}

impl Run {
    fn of(boards: Boards) -> Self {
        let (outcomes, checkpoint, writer) = Default::default();
        Self { boards, outcomes, checkpoint, writer }
    }

    fn input(&self, at: usize) -> Fallible<Input> {
        let input = match &self.boards {
            Boards::Rows(goal, tiles) => {
                let row = tiles.chunks(goal.size().cell_count()).nth(at);
                row.map(|row| Board::new(goal.size(), row))
                    .transpose()?
                    .map(|board| Input::new(board, **goal))
            }
            Boards::Read(inputs) => inputs.get(at).cloned(),
        };
        input.ok_or_else(|| Fault::value(format!("there is no board {at}")))
    }

    fn put(&self, at: usize, saved: impl FnOnce() -> Saved) -> Fallible<()> {
        if let Some(checkpoint) = &*lock(&self.checkpoint) {
            checkpoint.put(at, &self.input(at)?.puzzle?, saved());
        }
        Ok(())
    }

    /// The records of some boards that have ended, which are then forgotten.
    fn take(&self, places: Range<usize>) -> impl Iterator<Item = Fallible<Record>> {
        places.map(|at| {
            let (input, outcome) = (self.input(at)?, lock(&self.outcomes).remove(&at).flatten());
            let fault = || {
                input
                    .puzzle
                    .clone()
                    .and_then(|(board, goal)| goal.check_in(input.labels.as_ref(), &board))
                    .err()
            };
            let answer = outcome.map(Ok).or_else(|| fault().map(Err));
            Ok(Record::new(
                at,
                input,
                answer.ok_or_else(|| Fault::value("the board has no outcome"))?,
            ))
        })
    }
}

#[pymethods]
impl Run {
    /// Fails on a row that cannot be solved.
    #[new]
    fn new(goal: &str, tiles: Vec<u8>) -> Fallible<Self> {
        let goal: Goal = from_json(goal)?;
        for (row, tiles) in tiles.chunks(goal.size().cell_count()).enumerate() {
            let board = boards_of(goal.size(), tiles, Some(row))?[0];
            goal.check(&board).map_err(|error| Fault::new(&error, Some(row)))?;
        }
        Ok(Self::of(Boards::Rows(Box::new(goal), tiles)))
    }

    /// The run that the arguments of `pdb-cluster` ask for, its flags as JSON, and its checkpoint. If
    /// there is none, the reason has been printed, and `SystemExit` has the status.
    #[staticmethod]
    fn of_command(
        py: Python<'_>,
        arguments: Vec<OsString>,
    ) -> PyResult<(Self, String, Option<PathBuf>)> {
        let command = py.detach(|| tilepdb::commands::read_cluster_command(arguments));
        let command =
            command.map_err(|status| pyo3::exceptions::PySystemExit::new_err(u32::from(status)))?;
        Ok((Self::of(Boards::Read(command.inputs)), command.flags.to_string(), command.checkpoint))
    }

    fn __len__(&self) -> usize {
        match &self.boards {
            Boards::Rows(goal, tiles) => tiles.len() / goal.size().cell_count(),
            Boards::Read(inputs) => inputs.len(),
        }
    }

    fn claim(&self, path: PathBuf, settings: &str) -> Fallible<()> {
        let checkpoint = Checkpoint::claim(&path, &from_json(settings)?)?;
        let inputs = (0..checkpoint.reach().min(self.__len__())).map(|at| self.input(at));
        checkpoint.check_boards(&inputs.collect::<Fallible<Vec<_>>>()?)?;
        *lock(&self.checkpoint) = Some(checkpoint);
        Ok(())
    }

    fn save(&self, py: Python<'_>) -> Fallible<()> {
        Ok(py.detach(|| lock(&self.checkpoint).as_ref().map_or(Ok(()), Checkpoint::save))?)
    }

    /// Lets another run have the checkpoint.
    fn release(&self) {
        *lock(&self.checkpoint) = None;
    }

    /// The boards that need a search, by goal. The others have then ended.
    fn groups(&self) -> Fallible<Vec<Group>> {
        let (mut groups, mut numbers) = (Vec::<Group>::new(), HashMap::new());
        for at in 0..self.__len__() {
            let puzzle =
                self.input(at)?.puzzle.ok().filter(|(board, goal)| goal.is_reachable_from(board));
            let saved = lock(&self.checkpoint)
                .as_ref()
                .zip(puzzle.as_ref())
                .map(|(known, puzzle)| known.get(at, puzzle));
            match (puzzle, saved.transpose()?) {
                (None, _) => _ = lock(&self.outcomes).insert(at, None),
                (_, Some(Saved::Solved(solution))) => {
                    _ = lock(&self.outcomes).insert(at, Some(Outcome::Solved(solution)))
                }
                (Some((_, goal)), saved) => {
                    let number = *numbers.entry(goal).or_insert(groups.len());
                    if number == groups.len() {
                        groups.push((to_json(&goal)?, Vec::new(), HashMap::new()));
                    }
                    groups[number].1.push(at);
                    if let Some(Saved::Searching(state)) = saved.filter(|saved| !matches!(saved, Saved::Searching(state) if state.lower_bound() == 0)) {
                        groups[number].2.insert(at, to_json(&state)?);
                    }
                }
            }
        }
        Ok(groups)
    }

    fn tiles(&self, places: Vec<usize>) -> Fallible<Vec<u8>> {
        let mut tiles = Vec::new();
        for at in places {
            tiles.extend(self.input(at)?.puzzle?.0.tiles());
        }
        Ok(tiles)
    }

    /// `outcomes` is a list with an outcome or a null for each of the first `places`.
    fn finish(&self, places: Vec<usize>, outcomes: &str) -> Fallible<()> {
        for (at, outcome) in
            places.into_iter().zip(from_own_json::<Vec<Option<Outcome>>>(outcomes)?)
        {
            if let Some(outcome) = outcome {
                self.put(at, || outcome.clone().into())?;
                lock(&self.outcomes).insert(at, Some(outcome));
            }
        }
        Ok(())
    }

    fn keep(&self, at: usize, state: &str) -> Fallible<()> {
        let state = from_own_json(state)?;
        self.put(at, || Saved::Searching(state))
    }

    /// The first place from `first` on whose board has not ended.
    fn next_open(&self, first: usize) -> usize {
        let outcomes = lock(&self.outcomes);
        first + (first..).take_while(|at| outcomes.contains_key(at)).count()
    }

    fn records(&self, first: usize, end: usize) -> Fallible<String> {
        to_json(&self.take(first..end).collect::<Fallible<Vec<_>>>()?)
    }

    fn bounds(&self, first: usize, end: usize) -> Fallible<Vec<u8>> {
        let bounds = self.take(first..end).map(|record| bounds_of(&record?));
        Ok(words(bounds.collect::<Fallible<Vec<_>>>()?.concat()))
    }

    /// Writes records to standard output, as `pdb-solve` does. Says whether all are solved.
    fn write(&self, first: usize, end: usize, is_csv: bool, notation: &str) -> Fallible<bool> {
        let (mut writer, notation, mut are_solved) = (lock(&self.writer), notation.parse()?, true);
        let format = if is_csv { Format::Csv } else { Format::Jsonl };
        let writer =
            writer.get_or_insert_with(|| ResultWriter::new(std::io::stdout(), format, notation));
        for record in self.take(first..end) {
            let record = record?;
            are_solved &= record.solution().is_some();
            writer.write(&record)?;
        }
        Ok(writer.flush().map(|()| are_solved)?)
    }
}
