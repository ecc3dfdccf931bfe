//! Boards that are written as a record for each tile, with its row and column or its cell.

use std::collections::BTreeMap;

use super::Value;
use crate::error::Error;
use crate::puzzle::MAX_CELLS;
use crate::read::draft::Draft;
use crate::read::ledger::Ledger;
use crate::read::lexer::Mark;

const TILE_NAMES: [&str; 8] = ["value", "tile", "number", "num", "val", "piece", "label", "id"];
const ROW_NAMES: [&str; 3] = ["row", "y", "r"];
const COLUMN_NAMES: [&str; 4] = ["col", "column", "x", "c"];
const CELL_NAMES: [&str; 4] = ["cell", "pos", "position", "index"];

/// The tiles of the board under way.
#[derive(Default)]
pub(in crate::read) struct TileRecords {
    line: u64,
    /// By row and column. A cell is a column of row 0, and a place that cannot be read is far off.
    tiles: BTreeMap<[u16; 2], Mark>,
}

/// The place of the first of `wanted` among `names`.
fn find<'n>(names: impl Iterator<Item = &'n str> + Clone, wanted: &[&str]) -> Option<usize> {
    wanted
        .iter()
        .find_map(|own| names.clone().position(|name| name.trim().eq_ignore_ascii_case(own)))
}

impl TileRecords {
    /// Whether fields of these names describe a tile.
    pub(super) fn are_named<'n>(names: impl Iterator<Item = &'n str> + Clone) -> bool {
        let has = |wanted| find(names.clone(), wanted).is_some();
        has(&TILE_NAMES) && has(&ROW_NAMES) && has(&COLUMN_NAMES)
            || has(&TILE_NAMES[..2]) && has(&CELL_NAMES)
    }

    pub(super) fn is_one(value: &Value) -> bool {
        let Value::Record(_, fields) = value else { return false };
        let is_short = |text: &str| text.matches(char::is_numeric).nth(5).is_none();
        fields.iter().all(|(_, value)| value.text().is_some_and(is_short))
            && Self::are_named(fields.iter().map(|(name, _)| &**name))
    }

    /// Says whether `value` is a tile. A place that comes again begins the next board.
    pub(in crate::read) fn take(&mut self, value: &Value, ledger: &mut Ledger) -> bool {
        let (Value::Record(line, fields), true) = (value, Self::is_one(value)) else {
            return false;
        };
        let text = |wanted| fields[find(fields.iter().map(|(name, _)| &**name), wanted)?].1.text();
        let number = |wanted| text(wanted)?.parse().ok();
        let place = number(&ROW_NAMES).zip(number(&COLUMN_NAMES)).map(<[u16; 2]>::from);
        let place = place.or_else(|| Some([0, number(&CELL_NAMES)?])).unwrap_or([u16::MAX; 2]);
        (self.tiles.len() > MAX_CELLS || self.tiles.contains_key(&place))
            .then(|| self.finish(ledger));
        self.line = if self.tiles.is_empty() { *line } else { self.line };
        self.tiles.insert(place, text(&TILE_NAMES).map_or(Mark::Word, Mark::of));
        true
    }

    pub(in crate::read) fn finish(&mut self, ledger: &mut Ledger) {
        let tiles = std::mem::take(&mut self.tiles);
        let along = |axis: usize| tiles.keys().map(move |place| place[axis]);
        let Some(left) = along(1).min().map(|least| u16::from(least == 1)) else { return };
        let top = along(0).min().unwrap_or(0).min(left);
        let [rows, columns] =
            [(0, top), (1, left)].map(|(axis, first)| first..=along(axis).max().unwrap_or(0));
        // The blank may have no record.
        let missing = (rows.len() * columns.len()).saturating_sub(tiles.len());
        if missing > usize::from(!tiles.values().any(|mark| mark.is_blank()))
            || tiles.values().any(|&mark| mark >= Mark::Odd)
        {
            let fault = Error::invalid("the records of the tiles do not give each cell one tile");
            return ledger.enter(Draft::faulty(self.line, fault));
        }
        let places = rows.clone().flat_map(|row| columns.clone().map(move |column| [row, column]));
        let marks: Vec<Mark> = places.map(|own| *tiles.get(&own).unwrap_or(&Mark::Blank)).collect();
        ledger.enter(Draft::of_marks(self.line, &marks, &vec![columns.len(); rows.len()]));
    }
}
