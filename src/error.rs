//! The one error type.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Its `Display` form is a sentence that names the cause and the place.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The class of an [`Error`], for a program to act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A board, size, goal, heuristic or option makes no sense.
    Invalid,
    /// No sequence of moves takes the board to the goal.
    Unsolvable,
    /// A table is not in the store, and building it was not allowed.
    MissingTable,
    /// A file is damaged, foreign, or from a newer release.
    Damaged,
    /// The work does not fit in memory or on disk.
    TooLarge,
    /// The operating system refused a read or a write.
    Io,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// `action` completes "cannot ...", as in "read".
    pub(crate) fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        let message = format!("cannot {action} {}: {cause}", path.display());
        Self::new(ErrorKind::Io, message)
    }

    /// Puts the place in front of the cause.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }

    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
