//! Giving each board its goal, which may be written above it or below.
//!
//! If the first goal comes before any board, goals hold for the boards below them. If it comes
//! after, each belongs to the board above it. So boards wait here until that is known.

use std::collections::VecDeque;

use super::draft::{Draft, Found};
use super::ledger::{Doubt, Note};
use super::lexer::has_digit;
use super::names::Role;
use crate::error::{Error, Remedy};
use crate::puzzle::{Board, Goal, GoalSpec, Size};

/// How many boards wait in case a goal follows them.
const MAX_HELD: usize = 1000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Order {
    #[default]
    Unknown,
    GoalsFirst,
    StartsFirst,
}

#[derive(Default)]
pub(super) struct Goals {
    pub(super) pairs: bool,
    /// Whether the caller has given a goal, which wins over all that the text says.
    pub(super) is_overruled: bool,
    pub(super) is_finished: bool,
    order: Order,
    /// The goal of the boards to come, and the line of one that no board has had yet.
    declared: Option<GoalSpec>,
    unused: Option<u64>,
    /// Boards that would get the default goal.
    held: VecDeque<Box<Draft>>,
    /// A goal below the held boards, whose meaning the next line decides, and whether it is a comment.
    trailing: Option<(GoalSpec, u64, bool)>,
    has_used_default: bool,
    /// The last labelled board's name says that it is a start.
    follows_start: bool,
    /// The first boards, if none has a name or a goal.
    unlabelled: Option<Vec<Draft>>,
    has_news: bool,
    count: u64,
    pub(super) ready: VecDeque<Found>,
}

impl Goals {
    pub(super) fn add(&mut self, found: Found) {
        match found {
            Found::Note(note) => match self.held.back_mut() {
                Some(board) => board.notes.push(note),
                None => self.ready.push_back(Found::Note(note)),
            },
            Found::Goal { goal, line, is_comment } => self.add_goal(goal, line, is_comment),
            Found::Board(board) if self.is_goal(&board) => {
                let line = board.line;
                self.add_goal(board.into_goal(), line, false);
            }
            Found::Board(board) => {
                // What may be a goal is one, if a start follows it.
                let is_first = self.count == 1 && board.label.is_start;
                let is_goal =
                    is_first && self.held.front().is_some_and(|first| first.label.may_be_goal());
                if let Some(goal) = is_goal.then(|| self.held.pop_front()).flatten() {
                    let line = goal.line;
                    self.add_goal(goal.into_goal(), line, false);
                }
                self.add_board(board);
            }
        }
    }

    fn is_goal(&self, board: &Draft) -> bool {
        let start = self.held.back().filter(|start| start.goal.is_none());
        let is_paired = |start: &Draft| {
            let is_plain =
                start.label.role <= Role::Board && !start.id.as_deref().is_some_and(has_digit);
            start.label.is_start || start.line == board.line || is_plain && self.count == 1
        };
        board.goal.is_none()
            && match board.label.role {
                Role::Goal => true,
                Role::LikelyGoal
                    if self.follows_start || start.is_some_and(|start| is_paired(start)) =>
                {
                    true
                }
                _ => self.pairs && start.is_some(),
            }
    }

    /// The goal that the next boards will have, if it has changed.
    pub(super) fn take_news(&mut self) -> Option<&GoalSpec> {
        let latest = self.trailing.as_ref().map(|(goal, ..)| goal).or(self.declared.as_ref());
        latest.filter(|_| std::mem::take(&mut self.has_news))
    }

    /// The one board of a text that has ended, if it waits for a goal from the next.
    pub(super) fn lone_start(&mut self) -> Option<&mut Box<Draft>> {
        self.held.front_mut().filter(|start| self.pairs && self.count == 1 && start.goal.is_none())
    }

    fn add_goal(&mut self, goal: GoalSpec, line: u64, is_comment: bool) {
        self.settle_trailing(false);
        (self.unlabelled, self.follows_start) = (None, false);
        if self.held.len() == 1
            && !is_comment
            && (!self.has_used_default || self.order == Order::StartsFirst)
        {
            self.order = Order::StartsFirst;
            self.release(Some(goal));
        } else if !self.held.is_empty() {
            (self.trailing, self.has_news) = (Some((goal, line, is_comment)), true);
        } else {
            if !is_comment
                && (std::mem::take(&mut self.has_used_default) || self.order == Order::StartsFirst)
            {
                self.refuse(
                    line,
                    "this goal comes too late: the boards above it were solved for another",
                );
            }
            (self.declared, self.unused, self.has_news) = (Some(goal), Some(line), true);
            self.order = if is_comment { self.order } else { Order::GoalsFirst };
        }
    }

    /// A goal at the very end is that of all the boards above it. With boards below it too, one in a
    /// comment is theirs, and any other is in doubt.
    fn settle_trailing(&mut self, is_end: bool) {
        let Some((goal, line, is_comment)) = self.trailing.take() else { return };
        if is_end && !self.has_used_default && self.declared.is_none() {
            return self.release(Some(goal));
        } else if is_comment && !is_end {
            self.release(None);
        } else {
            self.refuse_held(&format!("the goal on line {line} may be meant for this board, or only for others; write a goal above its boards"));
        }
        (self.declared, self.order) =
            (Some(goal), if is_comment { Order::Unknown } else { Order::GoalsFirst });
    }

    fn add_board(&mut self, mut board: Box<Draft>) {
        self.settle_trailing(false);
        self.follows_start = board.label.is_start;
        self.count += 1;
        if self.count == 1 && self.declared.is_none() && !self.is_overruled && !self.pairs {
            self.unlabelled = Some(Vec::new());
        }
        self.unlabelled.take_if(|_| board.goal.is_some() || board.is_record && board.id.is_some());
        self.unlabelled
            .iter_mut()
            .filter(|first| first.len() < 8)
            .for_each(|first| first.push(Draft::clone(&board)));
        if self.order == Order::StartsFirst || self.pairs {
            self.refuse_held("this board has no goal after it, as the others have");
        }
        self.unused = None;
        if self.order == Order::GoalsFirst && !self.pairs {
            board.goal = board.goal.or(self.declared.clone());
        }
        if board.goal.is_some() && self.held.is_empty()
            || board.cells.len() == 0 && self.held.is_empty() && !self.pairs && !self.follows_start
        {
            self.ready.push_back(Found::Board(board));
        } else if board.goal.is_some() && self.held.len() < MAX_HELD {
            self.held.push_back(board);
        } else {
            // A goal in a comment holds below it, unless a board has one of its own after it.
            if self.declared.is_some() || self.held.len() >= MAX_HELD {
                self.release(None);
            }
            self.held.push_back(board);
        }
    }

    /// Gives out the held boards with `goal`, or else with the declared one or the default.
    fn release(&mut self, goal: Option<GoalSpec>) {
        self.has_used_default = goal.is_none()
            && self.declared.is_none()
            && (self.has_used_default || self.held.iter().any(|board| board.goal.is_none()));
        let goal = goal.or(self.declared.clone());
        for board in self.held.iter_mut().filter(|board| board.goal.is_none()) {
            board.goal.clone_from(&goal);
        }
        self.ready.extend(self.held.drain(..).map(Found::Board));
    }

    fn refuse_held(&mut self, message: &str) {
        let fault = Error::invalid(message).with_remedy(Remedy::ChooseGoal(Vec::new()));
        self.held
            .iter_mut()
            .filter(|board| board.goal.is_none())
            .for_each(|board| board.goal_fault = Some(fault.clone()));
        self.ready.extend(self.held.drain(..).map(Found::Board));
    }

    fn refuse(&mut self, line: u64, message: &str) {
        self.ready.extend(
            (!self.is_overruled)
                .then(|| Found::Board(Draft::faulty(line, Error::invalid(message)).into())),
        );
    }

    /// Whether a pause of the stream would release a board, and whether its name calls for a goal.
    pub(super) fn is_holding(&self) -> Option<bool> {
        let is_due = self.order == Order::StartsFirst || self.pairs || self.trailing.is_some();
        (!self.held.is_empty() && !is_due)
            .then_some(self.follows_start && self.declared.is_none() && !self.is_overruled)
    }

    /// Gives out the held boards, because the stream has paused.
    pub(super) fn pause(&mut self) {
        self.release(None);
    }

    pub(super) fn finish(&mut self) {
        self.settle_trailing(true);
        if self.order == Order::StartsFirst || self.pairs {
            self.refuse_held("this board has no goal after it, as the others have");
        }
        let is_even = self.count.is_multiple_of(2);
        if let Some(first) =
            self.unlabelled.take().filter(|first| is_even && look_like_pairs(first))
        {
            self.add(Found::Note(Note(first[0].line, Doubt::Pairs)));
        }
        self.release(None);
        if let Some(line) = self.unused.take().filter(|_| self.count > 0) {
            self.refuse(
                line,
                "no board follows this goal, and those above it were solved for another",
            );
        }
    }
}

/// Whether boards that have no goals go together in twos: by their layout, by their labels, or because
/// every second one is the same or a usual goal.
fn look_like_pairs(drafts: &[Draft]) -> bool {
    let boards: Option<Vec<Board>> =
        drafts.iter().map(|draft| Some(draft.cells.board(draft.size).ok()?.0)).collect();
    let Some(boards) =
        boards.filter(|boards| boards.chunks_exact(2).all(|pair| pair[0].size() == pair[1].size()))
    else {
        return false;
    };
    let is_goal = |pair: &[Board]| {
        boards.len() > 2 && pair[1] == boards[1] && pair[1] != boards[0]
            || Goal::NAMED.iter().any(|(_, make)| *make(pair[1].size()).board() == pair[1])
    };
    let reaches = |make: fn(Size) -> Goal| {
        boards.iter().all(|board| make(board.size()).is_reachable_from(board))
    };
    let need_other_goals = !reaches(Goal::blank_last)
        && !reaches(Goal::blank_first)
        && boards.chunks_exact(2).all(|pair| Goal::from(pair[1]).is_reachable_from(&pair[0]));
    let share_lines =
        drafts.chunks_exact(2).all(|pair| pair[0].line == pair[1].line && !pair[0].is_record)
            && drafts.get(2).is_none_or(|third| third.line != drafts[0].line);
    let words = |at: usize| {
        drafts[at]
            .id
            .as_ref()
            .filter(|_| !drafts[at].label.is_name)
            .map(|id| id.replace(|sign: char| !sign.is_alphabetic(), ""))
    };
    let labels_alternate = words(1).is_some()
        && words(0) != words(1)
        && (0..drafts.len()).all(|at| words(at) == words(at % 2));
    let are_two_grids = drafts.len() == 2 && drafts.iter().all(|draft| draft.is_bare_grid);
    boards.chunks_exact(2).all(is_goal)
        || need_other_goals
        || share_lines
        || labels_alternate
        || are_two_grids
}
