//! Serde for boards and goals. A board is its text, with `/` between rows.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Board, Goal, Metric, Move, Size};

serde_as_text!(Size);
serde_as_text!(Move);
serde_as_text!(Board);

#[derive(Serialize, Deserialize)]
struct GoalFields {
    board: Board,
    #[serde(default)]
    metric: Metric,
    #[serde(default)]
    only: Option<Vec<u8>>,
}

impl Serialize for Goal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        GoalFields { board: *self.board(), metric: self.metric(), only: self.only() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Goal {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let GoalFields { board, metric, only } = GoalFields::deserialize(from)?;
        let goal = Self::from(board).with_metric(metric);
        only.map_or(Ok(goal), |tiles| goal.with_only(&tiles)).map_err(serde::de::Error::custom)
    }
}

/// For `#[serde(with)]`: moves as one word of letters, which is a quarter of the size of a list.
pub(crate) mod letters {
    use super::{Deserialize, Deserializer, Move, Serializer};

    pub(crate) fn serialize<S: Serializer>(moves: &[Move], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&moves.iter().map(|step| step.letter()).collect::<String>())
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Move>, D::Error> {
        let step = |letter| Move::of_letter(letter).ok_or("a move is U, L, R or D");
        let moves = String::deserialize(from)?.chars().map(step).collect::<Result<_, _>>();
        moves.map_err(serde::de::Error::custom)
    }
}
