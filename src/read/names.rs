//! What the words of columns, keys, labels and headings say of their values.

use std::cell::RefCell;

use foldhash::HashMap;

use super::Numbers;
use crate::puzzle::GoalSpec;

/// The likeliest first.
const START_NAMES: &str = "board tiles state start startstate initial initialstate grid position \
    cells configuration puzzle scramble";
const OUTPUT_NAMES: &str = "moves solutions path error source bestmoves only labels heuristic";
const START_WORDS: &str = "start starting initial init begin from current scrambled shuffled input \
    problem inicial inicio iniziale initiale départ anfang startzustand начальное 初始状态";
const GOAL_WORDS: &str = "goal goals target desired destination objective reach objetivo obiettivo \
    objectif ziel zielzustand целевое цель 目标状态";
const LIKELY_GOAL_WORDS: &str =
    "final finale end ending solved solution finish to dest dst expected winning";
const NEIGHBOUR_WORDS: &str = "next previous prev parent child successor before after";
/// Words that say only that there is a board.
const BOARD_WORDS: &str = "board tiles tile state grid position positions locations cells \
    configuration config puzzle layout matrix node arrangement array estado stato état состояние";
const FILLER_WORDS: &str = "the is a of for each enter your our be this";
/// What is counted, and never the name of a board.
const COUNT_WORDS: &str = "nodes states expanded generated explored visited expansions iterations \
    calls count total seed seconds sec secs ms ns time elapsed bytes memory";
const FIGURE_WORDS: &str = "move moves step steps node cost length depth estimate path solution";
const NAME_WORDS: &str =
    "a b easy medium hard harder hardest simple first second one two test case";

/// What a column, a key or a label holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// One of the usual names of the board to solve. The lower its rank, the likelier.
    Usual(u8),
    Start,
    /// Some board.
    Board,
    Goal,
    /// A goal beside a start, but elsewhere maybe only the name of a board.
    LikelyGoal,
    /// A board on the way from another.
    Neighbour,
    Id,
    Size,
    Width,
    Height,
    /// Moves and other results.
    Output,
    #[default]
    Unknown,
}

/// The words of `startState`, `goal_state` or `Goal 2:`, in lower case and without numbers.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for sign in name.chars().take(400) {
        if sign.is_alphabetic() {
            if !last.is_alphabetic() || last.is_lowercase() && sign.is_uppercase() {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.extend(sign.to_lowercase()));
        }
        last = sign;
    }
    words
}

fn is_in(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn has_any(words: &[String], list: &str) -> bool {
    words.iter().any(|word| is_in(word, list))
}

/// All that a name says.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Meaning {
    pub(super) role: Role,
    /// Whether it calls its board a start, so that a goal may follow.
    pub(super) is_start: bool,
    /// Whether it may say where the blank must end.
    pub(super) places_blank: bool,
    pub(super) is_count: bool,
    pub(super) is_figure: bool,
    /// Whether it is a plain name, such as `easy`.
    pub(super) is_name: bool,
    /// What it says that the numbers under it are: `Err` if it may mean either.
    pub(super) numbers: Option<Result<Numbers, ()>>,
}

impl Meaning {
    pub(super) fn of(name: &str) -> Self {
        thread_local! {
            /// The records of a file have the same few names, and its labels differ in their numbers.
            static KNOWN: RefCell<HashMap<String, Meaning>> = RefCell::default();
        }
        let name = name.trim_matches(|sign: char| !sign.is_alphabetic());
        KNOWN.with_borrow(|known| known.get(name).copied()).unwrap_or_else(|| {
            let meaning = Self::of_words(&words(name));
            if name.len() <= 64 && KNOWN.with_borrow(HashMap::len) < 1024 {
                KNOWN.with_borrow_mut(|known| known.insert(name.to_owned(), meaning));
            }
            meaning
        })
    }

    fn of_words(words: &[String]) -> Self {
        let mut telling = words.to_vec();
        telling.retain(|word| !is_in(word, BOARD_WORDS) && !is_in(word, FILLER_WORDS));
        let names_board = has_any(words, BOARD_WORDS);
        // In a sentence that has both, the board follows the later.
        let last = |list| telling.iter().rposition(|word| is_in(word, list));
        let (start, goal, joined) = (last(START_WORDS), last(GOAL_WORDS), words.concat());
        let rank = START_NAMES.split(' ').take_while(|usual| *usual != joined);
        let role = match (&*joined, &telling[..]) {
            ("id" | "name" | "label" | "no" | "number" | "index" | "instance", _) => Role::Id,
            ("size", _) => Role::Size,
            ("width" | "cols" | "columns" | "w", _) => Role::Width,
            ("height" | "rows" | "h", _) => Role::Height,
            ("goalstate", _) => Role::Goal,
            (name, _) if is_in(name, OUTPUT_NAMES) => Role::Output,
            (name, _) if is_in(name, START_NAMES) => Role::Usual(rank.count() as u8),
            _ if has_any(&telling, NEIGHBOUR_WORDS) => Role::Neighbour,
            (_, [_]) if goal.is_some() => Role::Goal,
            (_, [word]) if is_in(word, LIKELY_GOAL_WORDS) && names_board => Role::Goal,
            (_, [word]) if is_in(word, LIKELY_GOAL_WORDS) => Role::LikelyGoal,
            _ if goal > start => Role::LikelyGoal,
            (_, [_]) if start.is_some() => Role::Start,
            (_, []) if names_board => Role::Board,
            _ => Role::Unknown,
        };
        let is_count = has_any(words, COUNT_WORDS) && !names_board;
        Self {
            role,
            is_start: start > goal,
            places_blank: has_any(words, "blank empty") && has_any(words, "goal target final end"),
            is_count,
            is_figure: is_count || has_any(words, FIGURE_WORDS),
            is_name: words.is_empty() || has_any(words, NAME_WORDS),
            numbers: numbers_named(words).filter(|_| words.len() < 12),
        }
    }

    pub(super) fn may_be_goal(self) -> bool {
        matches!(self.role, Role::Goal | Role::LikelyGoal)
    }
}

impl Role {
    pub(super) fn of(name: &str) -> Self {
        Meaning::of(name).role
    }
}

fn numbers_named(words: &[String]) -> Option<Result<Numbers, ()>> {
    let is_plural = has_any(words, "positions locations indices inverse");
    let names_places = is_plural || has_any(words, "position pos location loc cell where");
    let tile = words.iter().position(|word| is_in(word, "tile tiles"));
    let is_by_place = has_any(words, "at on in")
        || tile.is_some_and(|tile| has_any(&words[tile..], "each by per"));
    match tile {
        Some(_) if names_places && !is_by_place => Some(Ok(Numbers::Cells)),
        None if is_plural => Some(Err(())),
        _ => None,
    }
}

/// The goal that `text` calls by its name, as in "the goal is blank first".
pub(super) fn goal_named_in(text: &str) -> Option<GoalSpec> {
    let mut words = words(text);
    words.retain(|word| !is_in(word, FILLER_WORDS) && !is_in(word, BOARD_WORDS));
    let goal = words.iter().rposition(|word| is_in(word, GOAL_WORDS))?;
    GoalSpec::named(&words[goal + 1..].join("-"))
}

#[cfg(test)]
#[test]
fn a_sentence_names_the_board_that_follows_it() {
    assert!(Meaning::of("From the board above, reach this goal:").may_be_goal());
    assert!(Meaning::of("Can you reach the goal from this state?").is_start);
}
