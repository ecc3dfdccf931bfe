//! Playing moves as a person wrote them.

use super::labels::name_of;
use super::move_signs::{Kind, Sign};
use super::{Board, Labels, Move};
use crate::error::{Error, Result};
use crate::wording::quoted;

/// Far more than any solution has.
const MAX_MOVES: usize = 1_000_000;

/// Moves as they were written: the legal ones, and the first that is not.
pub(crate) struct Written {
    pub(crate) legal: Vec<Move>,
    /// The text of the move that follows them.
    pub(crate) illegal: Option<String>,
}

/// Directions, each with a count right after it or not.
pub(super) fn read_directions(signs: &[Sign<'_>]) -> Result<Vec<Move>> {
    let (mut signs, mut steps) = (signs.iter().peekable(), Vec::new());
    while let Some(sign) = signs.next() {
        let step = sign.direction().ok_or_else(|| sign.is_not("a direction", steps.len() + 1))?;
        let has_count = sign.after.starts_with(|mark: char| mark.is_ascii_digit());
        let repeats = match signs.next_if(|_| has_count) {
            None => 1,
            Some(count) => match count.text.parse().unwrap_or(usize::MAX) {
                0 => return Err(count.is_not("a direction", steps.len() + 1)),
                repeats => repeats,
            },
        };
        if repeats > MAX_MOVES - steps.len() {
            return Err(Error::invalid(format!(
                "there are more moves than the limit of {MAX_MOVES}"
            )));
        }
        steps.extend(std::iter::repeat_n(step, repeats));
    }
    Ok(steps)
}

/// Leaves out the numbers of a list such as `1. up 2. left`.
pub(super) fn drop_numbering(signs: &mut Vec<Sign<'_>>) {
    let is_numbering =
        |sign: &Sign<'_>| sign.kind == Kind::Number && sign.after.starts_with(['.', ')', ':']);
    let mut numbers = signs.iter().filter(|sign| is_numbering(sign)).zip(1..);
    if signs.first().is_some_and(is_numbering)
        && signs.iter().any(|sign| sign.direction().is_some())
        && numbers.all(|(sign, number)| sign.text.parse() == Ok(number))
    {
        signs.retain(|sign| !is_numbering(sign));
    }
}

/// A move that names its tile, and perhaps where that goes.
struct TileMove<'t> {
    tile: &'t str,
    way: Option<(Move, &'t str)>,
}

/// Tiles, each with its way after it or not. With `need_ways`, none may lack it.
pub(super) fn play_tiles(
    start: &Board,
    signs: &[Sign<'_>],
    need_ways: bool,
    labels: Option<&Labels>,
) -> Result<Written> {
    let (mut signs, mut moves) = (signs.iter().peekable(), Vec::new());
    while let Some(tile) = signs.next() {
        let (way, number) = (signs.next_if(|next| next.direction().is_some()), moves.len() + 1);
        if tile.kind != Kind::Number {
            return Err(tile.is_not("the number of a tile", number));
        } else if need_ways && way.is_none() {
            return Err(signs.next().unwrap_or(tile).is_not("a tile with its direction", number));
        }
        let way = way.and_then(|way| Some((way.direction()?, way.text)));
        moves.push(TileMove { tile: tile.text, way });
    }
    let is_named = |tile: u8, name: &str| match labels {
        Some(labels) => labels.of(tile) == name,
        None => name.parse() == Ok(tile),
    };
    if let [TileMove { tile: digits, way: None }] = moves[..]
        && !start.tiles().iter().any(|&tile| is_named(tile, digits))
    {
        let tiles = split_digits(start, digits, labels)?;
        moves = tiles.into_iter().map(|tile| TileMove { tile, way: None }).collect();
    }
    let (mut board, mut legal) = (*start, Vec::new());
    for (TileMove { tile, way }, number) in moves.into_iter().zip(1..) {
        let ways =
            Move::ALL.into_iter().filter(|step| way.is_none_or(|(way, _)| way == step.opposite()));
        let mut slides: Vec<Vec<Move>> =
            ways.filter_map(|step| slide(&board, step, |own| is_named(own, tile))).collect();
        slides.sort_by_key(Vec::len);
        if matches!(&slides[..], [first, second, ..] if first.len() == second.len()) {
            return Err(Error::invalid(format!(
                "move {number}, {}, may be either of two tiles; add its way, as in {tile}-up",
                quoted(tile)
            )));
        }
        let steps = slides.into_iter().next();
        let Some((next, steps)) = steps.and_then(|steps| Some((board.after_all(&steps)?, steps)))
        else {
            let text = way.map_or_else(|| tile.to_owned(), |(_, way)| format!("{tile} {way}"));
            return Ok(Written { legal, illegal: Some(text) });
        };
        board = next;
        legal.extend(steps);
    }
    Ok(Written { legal, illegal: None })
}

/// The steps that slide the nearest tile that `is_meant` in one direction, and any tiles before it.
fn slide(board: &Board, step: Move, is_meant: impl Fn(u8) -> bool) -> Option<Vec<Move>> {
    let line =
        std::iter::successors(Some(board.blank()), |&cell| board.grid().neighbour(cell, step));
    let passed = line.skip(1).position(|cell| is_meant(board.tile_at(cell)))?;
    Some(vec![step; passed + 1])
}

/// Cuts tiles that were written with no separators, so that each is next to the blank in its turn.
/// If no way does that, it gives the way that gets farthest, and then the rest.
fn split_digits<'t>(
    start: &Board,
    digits: &'t str,
    labels: Option<&Labels>,
) -> Result<Vec<&'t str>> {
    const MAX_TRIES: usize = 1_000_000;
    let (mut whole, mut farthest) = (Vec::new(), (0, Vec::new()));
    // The board, the digits used, the number of tiles before the last, and the last tile.
    let (mut pending, mut tiles) = (vec![(*start, 0, 0, "")], Vec::new());
    for _ in 0..MAX_TRIES {
        let Some((board, used, count, last)) = pending.pop().filter(|_| whole.len() < 2) else {
            break;
        };
        tiles.truncate(count);
        tiles.extend((used > 0).then_some(last));
        let before = pending.len();
        for step in board.legal_moves() {
            let name = name_of(board.tile_moved_by(step).unwrap_or(0), labels);
            if let Some(next) = board.after(step).filter(|_| digits[used..].starts_with(&name)) {
                pending.push((
                    next,
                    used + name.len(),
                    tiles.len(),
                    &digits[used..used + name.len()],
                ));
            }
        }
        if used == digits.len() {
            whole.push(tiles.clone());
        } else if pending.len() == before && used >= farthest.0 {
            farthest = (used, tiles.clone());
        }
    }
    match (whole.pop(), whole.is_empty() && pending.is_empty()) {
        (Some(tiles), true) => Ok(tiles),
        (None, true) => Ok([farthest.1, vec![&digits[farthest.0..]]].concat()),
        _ => Err(Error::invalid(
            "the digits can be cut into tiles in more than one way; put spaces between them",
        )),
    }
}
