//! The file that lets `pdb-solve` go on where it was stopped. `docs/file-format.md` describes it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::console;
use crate::error::{Error, ErrorKind, Result};
use crate::puzzle::{Board, Cost, Goal, Move};
use crate::search::{Effort, Milestone, Outcome, Solution};
use crate::store::AtomicFile;
use crate::wording::joined;

const MAGIC: &str = "tilepdb checkpoint ";
const VERSION: u32 = 1;
const SAVE_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Default, Serialize, Deserialize)]
struct Contents {
    /// The flags that decide what a result is.
    settings: String,
    /// By place in the input, from 0.
    boards: BTreeMap<usize, Saved>,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    board: String,
    goal: String,
    state: State,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Searching(Milestone),
    Solved {
        moves: String,
        optimal: bool,
        all: Vec<String>,
        estimate: Cost,
        expanded: u64,
        generated: u64,
        seconds: f64,
    },
}

/// What a checkpoint knows of one board.
pub(super) enum Known {
    Solution(Solution),
    Progress(Option<Milestone>),
}

pub(super) struct Checkpoint {
    path: PathBuf,
    contents: Mutex<Contents>,
}

impl Checkpoint {
    /// Reads the checkpoint at `path`, or starts one if there is no such file. Nothing is written.
    pub(super) fn open(path: &Path, settings: String) -> Result<Self> {
        let mut checkpoint = Self { path: path.to_owned(), contents: Mutex::default() };
        let contents = match read_file(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Contents { settings: settings.clone(), ..Contents::default() }
            }
            Err(cause) => return Err(Error::io("read", path, &cause)),
            Ok(bytes) => parse(&bytes).map_err(|fault| checkpoint.refusal(&fault))?,
        };
        if contents.settings != settings {
            return Err(checkpoint.refusal(&format!(
                "belongs to other work: it was made with [{}], not [{settings}]",
                contents.settings
            )));
        }
        checkpoint.contents = Mutex::new(contents);
        Ok(checkpoint)
    }

    fn refusal(&self, fault: &str) -> Error {
        let path = self.path.display();
        Error::new(
            ErrorKind::Damaged,
            format!(
                "the checkpoint {path} {fault}; it is left as it is, so name another file or delete it"
            ),
        )
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many boards of the input the checkpoint reaches over.
    pub(super) fn reach(&self) -> usize {
        self.contents().boards.last_key_value().map_or(0, |(at, _)| at.saturating_add(1))
    }

    /// Fails unless each saved board is the one that `puzzle_at` has in its place.
    pub(super) fn check_boards(
        &self,
        puzzle_at: impl Fn(usize) -> Option<(Board, Goal)>,
    ) -> Result<()> {
        for (&at, saved) in &self.contents().boards {
            if puzzle_at(at).is_none_or(|(board, goal)| {
                saved.board != board.to_string() || saved.goal != goal.board().to_string()
            }) {
                let fault = format!(
                    "belongs to other work: its board {} is {}, for the goal {}",
                    at.saturating_add(1),
                    saved.board,
                    saved.goal
                );
                return Err(self.refusal(&fault));
            }
        }
        Ok(())
    }

    pub(super) fn known(&self, at: usize, (board, goal): &(Board, Goal)) -> Result<Known> {
        let replayed = |text: &String| {
            let step = |letter: char| {
                Move::ALL.into_iter().find(|step| step.to_string().starts_with(letter))
            };
            let moves: Option<Vec<Move>> = text.chars().map(step).collect();
            moves
                .filter(|moves| goal.is_reached_by(board, moves))
                .ok_or_else(|| self.refusal("is damaged: a solution in it is wrong"))
        };
        Ok(match self.contents().boards.get(&at).map(|saved| &saved.state) {
            None => Known::Progress(None),
            Some(State::Searching(milestone)) => Known::Progress(Some(milestone.clone())),
            Some(&State::Solved {
                ref moves,
                optimal,
                ref all,
                estimate,
                expanded,
                generated,
                seconds,
            }) => Known::Solution(Solution {
                moves: replayed(moves)?,
                optimal,
                all: all.iter().map(replayed).collect::<Result<_>>()?,
                effort: Effort {
                    estimate,
                    expanded,
                    generated,
                    elapsed: Duration::try_from_secs_f64(seconds).unwrap_or_default(),
                },
            }),
        })
    }

    pub(super) fn note_progress(
        &self,
        at: usize,
        puzzle: &(Board, Goal),
        milestone: &Option<Milestone>,
    ) {
        if let Some(milestone) = milestone {
            self.note(at, puzzle, State::Searching(milestone.clone()));
        }
    }

    pub(super) fn note_outcome(&self, at: usize, puzzle: &(Board, Goal), outcome: &Outcome) {
        match outcome {
            Outcome::Stopped(stopped) => self.note_progress(at, puzzle, &stopped.milestone),
            Outcome::Solved(Solution { moves, optimal, all, effort }) => self.note(
                at,
                puzzle,
                State::Solved {
                    moves: joined(moves, ""),
                    optimal: *optimal,
                    all: all.iter().map(|moves| joined(moves, "")).collect(),
                    estimate: effort.estimate,
                    expanded: effort.expanded,
                    generated: effort.generated,
                    seconds: effort.elapsed.as_secs_f64(),
                },
            ),
        }
    }

    fn note(&self, at: usize, (board, goal): &(Board, Goal), state: State) {
        let saved = Saved { board: board.to_string(), goal: goal.board().to_string(), state };
        self.contents().boards.insert(at, saved);
    }

    /// Runs `work`, and saves before it, every few seconds during it, and after it.
    pub(super) fn keep_saved<R>(&self, work: impl FnOnce() -> R) -> Result<R> {
        self.save()?;
        let (running, ended) = channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(SAVE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    // The search is worth more than the checkpoint, and the next try may work.
                    self.save().unwrap_or_else(console::note);
                }
            });
            let result = work();
            drop(running);
            result
        });
        self.save().map(|()| result)
    }

    fn save(&self) -> Result<()> {
        let body = serde_json::to_string(&*self.contents()).expect("plain data serialises") + "\n";
        let text = format!("{MAGIC}{VERSION} {:016x}\n{body}", xxh3_64(body.as_bytes()));
        AtomicFile::claim(&self.path, &|| ())?.commit(|mut file| file.write_all(text.as_bytes()))
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    match path.metadata()?.is_file() {
        true => std::fs::read(path),
        false => Err(io::Error::other("it is not a regular file")),
    }
}

fn parse(bytes: &[u8]) -> Result<Contents, String> {
    let text = String::from_utf8_lossy(bytes);
    let rest = text.strip_prefix(MAGIC).ok_or("is damaged, or is no checkpoint")?;
    let (version, rest) = rest.split_once(' ').unwrap_or_default();
    let (checksum, body) = rest.split_once('\n').unwrap_or_default();
    match version.parse::<u32>() {
        Ok(VERSION) if checksum == format!("{:016x}", xxh3_64(body.as_bytes())) => {
            serde_json::from_str(body).map_err(|cause| format!("is damaged: {cause}"))
        }
        Ok(version) if version > VERSION => {
            Err(format!("has format version {version}, and this release reads up to {VERSION}"))
        }
        _ => Err("is damaged: its checksum does not hold".to_owned()),
    }
}
