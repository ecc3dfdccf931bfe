//! What identifies a table.

use std::fmt;

use super::{CellSet, Grid, Layout, factorial};
use crate::puzzle::{Cell, Metric, Size, Symmetry};
use crate::wording::joined;

/// What an entry knows of the blank, and which moves count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    /// The blank's region of free cells; moves of the pattern's tiles.
    ZeroAware = 0,
    /// Nothing: the least over all regions. Not consistent.
    Classic = 1,
    /// The blank's cell; every move.
    NonAdditive = 2,
    /// The blank's cell; every move, until the pattern is home with the blank anywhere.
    Partial = 3,
}

impl Kind {
    /// The kind whose blocks this one has.
    pub(crate) fn of_layout(self) -> Self {
        if self == Self::Partial { Self::NonAdditive } else { self }
    }

    pub(crate) fn counts_every_move(self) -> bool {
        self.of_layout() == Self::NonAdditive
    }
}

/// How an entry holds its distance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Encoding {
    /// Bit 1 alone. The block gives bit 0, and a move changes the distance by exactly 1.
    Bit = 0,
    /// The distance itself.
    Byte = 1,
}

impl Encoding {
    /// The byte of an entry that no moves reach.
    pub(crate) const UNREACHABLE: u8 = u8::MAX;
}

/// Everything a table's contents depend on. Symmetric patterns and goals have the same key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TableKey {
    pub(crate) size: Size,
    pub(crate) kind: Kind,
    pub(crate) encoding: Encoding,
    pub(crate) metric: Metric,
    /// The goal cells of the pattern's tiles.
    pub(crate) pattern: CellSet,
    /// The blank's goal cell; for additive kinds the lowest cell of its region, and for a partial
    /// table the lowest cell outside the pattern.
    pub(crate) blank: Cell,
}

impl TableKey {
    /// The key of the default sort of table.
    pub(crate) fn zero_aware(size: Size, pattern: CellSet, blank: Cell) -> Self {
        let (kind, encoding, metric) = (Kind::ZeroAware, Encoding::Bit, Metric::SingleTile);
        Self { size, kind, encoding, metric, pattern, blank }
    }

    /// Whether every move changes the distance by exactly 1, which a bit can record.
    pub(crate) fn is_bipartite(self) -> bool {
        self.metric == Metric::SingleTile && self.kind != Kind::Partial
    }

    /// The key that stands for this one and its images, and the symmetry that leads there.
    pub(crate) fn canonical(self) -> (Self, Symmetry) {
        let grid = Grid::new(self.size);
        let image = |symmetry: Symmetry| {
            let pattern = self.pattern.mapped(self.size, symmetry);
            let cell = symmetry.apply(self.size, self.blank);
            let blank = match self.kind {
                Kind::NonAdditive => cell,
                Kind::Partial => grid.outside(pattern).lowest(),
                _ => grid.region(grid.outside(pattern), cell).lowest(),
            };
            let key = Self { pattern, blank, ..self };
            (key, symmetry)
        };
        let images = Symmetry::all(self.size).map(image);
        images.min_by_key(|(key, _)| *key).expect("the identity is a symmetry")
    }

    pub(crate) fn tiles(self) -> usize {
        self.pattern.len()
    }

    /// The length of the payload, given the number of entries.
    pub(crate) fn payload_bytes(self, entries: u64) -> u64 {
        let orders = factorial(self.tiles()) as u64;
        match self.encoding {
            Encoding::Bit => orders * Layout::row_bytes(entries / orders),
            Encoding::Byte => entries,
        }
    }

    /// The kind whose blocks the builder searches through.
    pub(crate) fn searched_kind(self) -> Kind {
        match self.kind {
            Kind::Classic => Kind::ZeroAware,
            kind => kind.of_layout(),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ZeroAware => "zero-aware",
            Self::Classic => "classic",
            Self::NonAdditive => "non-additive",
            Self::Partial => "partial",
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bit => "bit",
            Self::Byte => "byte",
        })
    }
}

/// The stem of the table's file name.
impl fmt::Display for TableKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = joined(self.pattern.map(|cell| cell.0), "_");
        let (size, kind, encoding) = (self.size, self.kind, self.encoding);
        write!(f, "{size}-{kind}-{encoding}-{cells}-blank{}", self.blank.0)?;
        match self.metric {
            Metric::SingleTile => Ok(()),
            metric => write!(f, "-{metric}"),
        }
    }
}
