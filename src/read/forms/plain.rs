//! Square boards of bare numbers, as programs write them by the million. The other forms give the same
//! reading, and take three times as long.

use crate::puzzle::{Cells, Face};
use crate::read::draft::Draft;
use crate::read::ledger::{Claim, Span};
use crate::read::reading::{Placed, Reading, Strength};
use crate::read::window::Window;

/// Hands `take` the numbers of `text`, if it has only those below 64 with one sort of separator.
fn numbers(text: &str, mut take: impl FnMut(u32)) -> Option<()> {
    let (mut number, mut count, mut commas) = (None, 0, 0);
    for byte in text.bytes().chain([b' ']) {
        match byte {
            b'0'..=b'9' => {
                number = Some(
                    Some(10 * number.unwrap_or(0) + u32::from(byte - b'0'))
                        .filter(|&own| own < 64)?,
                )
            }
            b' ' | b',' => {
                number.take().inspect(|_| count += 1).into_iter().for_each(&mut take);
                commas += usize::from(byte == b',');
            }
            _ => return None,
        }
    }
    (commas == 0 || commas + 1 == count).then_some(())
}

/// A board like the last one, or alone in a value, where the next line has none of a larger one's tiles.
pub(super) fn board(window: Window<'_>) -> Option<Reading> {
    let (known, at) = (window.known, window.first);
    (known.labelled.is_none() && (known.last.is_some() || known.is_value)).then_some(())?;
    let (mut faces, mut seen, mut spans) = (Vec::with_capacity(16), 0_u64, Vec::new());
    let mut read_row = |at: usize| {
        let line = window.line(at)?;
        spans.push(Span { at, bytes: 0..line.text.len(), claim: Claim::Tile });
        numbers(&line.text, |tile| (faces.push(Face::from(tile)), seen |= 1 << tile).0)
            .map(|()| faces.len())
    };
    let first = read_row(at)?;
    let rows = if first < 9 { first } else { 1 };
    (1..rows).try_for_each(|row| {
        read_row(at + row).filter(|&cells| cells == (row + 1) * first).map(drop)
    })?;
    let (cells, end) = (Cells { faces, width: (rows > 1).then_some(rows), fault: None }, at + rows);
    let count = cells
        .size()
        .filter(|&size| known.size_for(&cells).is_none_or(|own| own == size))?
        .cell_count();
    let is_usual = (9..64).contains(&count) && known.last.is_none_or(|last| last.cells == count);
    (is_usual && seen + 1 == 1 << count).then_some(())?;
    let (next, mut highest) =
        ((end..).map_while(|at| window.any_line(at)).take(2).find(|own| !own.is_empty()), 0);
    next.map_or(Some(()), |next| numbers(&next.text, |tile| highest = highest.max(tile as usize)))?;
    let (draft, bytes) = (Draft::new(window.line(at)?.number, cells, 1), spans[0].bytes.clone());
    let (boards, score) = (
        vec![Placed { draft, strength: Strength::Strong, at, bytes }],
        count * Strength::Strong as usize,
    );
    (highest < count).then(|| Reading { end, spans, boards, score, ..Reading::default() })
}

#[cfg(test)]
#[test]
fn it_takes_a_whole_square_and_leaves_the_top_of_a_larger_board() {
    use crate::read::{known::Known, line::Line};
    let known = Known::default().for_value(None);
    let end = |text: &str| {
        let lines = Vec::from_iter(text.lines().map(|text| Line::new(1, text)));
        board(Window::new(&lines, &known, &false.into())).map(|reading| reading.end)
    };
    let texts =
        ["1,2,3,4,0,6,7,5,8", "1 2 3\n4 0 6\n7 5 8\n\n1 2 3", "1 2 3\n4 0 6\n7 5 8\n9 10 11"];
    assert_eq!(texts.map(end), [Some(1), Some(3), None]);
}
