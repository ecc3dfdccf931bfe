//! The names that columns, keys and labels go by.

use super::draft::Draft;

/// What a column or a key can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    Board,
    Size,
    Goal,
    /// Lists that are known not to be boards.
    Other,
}

/// The names of a board, the likeliest first.
const BOARD_NAMES: [&str; 13] = [
    "board",
    "tiles",
    "state",
    "start",
    "startstate",
    "initial",
    "initialstate",
    "grid",
    "position",
    "cells",
    "configuration",
    "puzzle",
    "scramble",
];

impl Field {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match &*plain(name) {
            "id" | "name" | "label" | "no" | "number" | "index" | "instance" => Self::Id,
            "size" => Self::Size,
            "goal" | "goalstate" | "target" => Self::Goal,
            "moves" | "solution" | "solutions" | "path" | "error" => Self::Other,
            _ => return Self::board_rank(name).map(|_| Self::Board),
        })
    }

    pub(super) fn board_rank(name: &str) -> Option<usize> {
        let name = plain(name);
        BOARD_NAMES.iter().position(|known| *known == name)
    }

    pub(super) fn apply(self, value: &str, draft: &mut Draft) {
        let applied = match self {
            _ if value.is_empty() || value == "null" => Ok(()),
            Self::Id => {
                draft.id = Some(value.to_owned());
                Ok(())
            }
            // A lone number may be a side or a count of tiles. The board shows which.
            Self::Size if value.parse::<u64>().is_err() => {
                value.parse().map(|size| draft.size = Some(size))
            }
            Self::Goal => value.parse().map(|goal| draft.goal = Some(goal)),
            _ => Ok(()),
        };
        if let Err(error) = applied {
            draft.fault.get_or_insert(error.to_string());
        }
    }
}

fn plain(name: &str) -> String {
    name.chars().filter(|mark| mark.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
