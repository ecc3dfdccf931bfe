//! Which search runs, and why.

use std::fmt;

/// The search that ended the work on a board.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// A walk down a table that holds every tile.
    Table,
    /// Iterative-deepening A* from one end.
    Ida,
    /// The search from both ends.
    TwoEnded,
    /// A beam. Its solution is optimal if it meets a bound that is proven.
    Beam,
    /// A*.
    AStar,
    /// Recursive best-first search.
    Rbfs,
    /// Iterative deepening with no heuristic.
    Ids,
}

named!(
    Method,
    "a method",
    [
        Table = "table",
        Ida = "ida",
        TwoEnded = "two-ended",
        Beam = "beam",
        AStar = "astar",
        Rbfs = "rbfs",
        Ids = "ids",
    ]
);

/// A search has taken a board, or has declined it. It prints as a line for people, whose words may
/// change from release to release.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The search, in a few words.
    pub search: &'static str,
    /// Whether it runs.
    pub is_taken: bool,
    /// Why, or why not.
    pub reason: &'static str,
    /// The bound of the iteration, unless it is for the whole board.
    pub bound: Option<u32>,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bound.iter().try_for_each(|bound| write!(f, "at bound {bound}, "))?;
        let not = if self.is_taken { "" } else { "not " };
        write!(f, "{not}{}: {}", self.search, self.reason)
    }
}
