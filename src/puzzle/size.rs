//! The width and height of a board.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::wording::quoted;

pub(crate) const MAX_CELLS: usize = 256;

/// The width and height of a board. It reads and prints as `4x3`, width first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    width: u8,
    height: u8,
}

impl Size {
    /// Fails unless both sides are at least 2 and there are at most 256 cells.
    pub fn new(width: usize, height: usize) -> Result<Self> {
        if width < 2 || height < 2 || width.saturating_mul(height) > MAX_CELLS {
            return Err(Error::invalid(format!(
                "a {width}x{height} board is outside the limits: sides from 2, up to {MAX_CELLS} cells"
)).with_values(MAX_CELLS, width.saturating_mul(height)));
        }
        Ok(Self { width: width as u8, height: height as u8 })
    }

    /// The number of columns.
    #[inline]
    pub fn width(self) -> usize {
        self.width.into()
    }

    /// The number of rows.
    #[inline]
    pub fn height(self) -> usize {
        self.height.into()
    }

    /// The number of cells, the blank's included.
    #[inline]
    pub fn cell_count(self) -> usize {
        self.width() * self.height()
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let side = |side: &str| side.trim().parse().ok();
        match text.split_once(['x', 'X', '×']) {
            Some((width, height)) => side(width).zip(side(height)),
            None => None,
        }
        .ok_or_else(|| {
            let text = quoted(text);
            Error::invalid(format!("{text} is not a size: write WIDTHxHEIGHT, as in 4x4"))
        })
        .and_then(|(width, height)| Self::new(width, height))
    }
}
