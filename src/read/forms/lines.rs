//! Boards that need no other line.

use crate::read::ledger::Claim;
use crate::read::lexer::{Gap, Mark, Token};
use crate::read::line::Spelling;
use crate::read::reading::{Reading, Strength};
use crate::read::window::{Row, Window};

const MAX_FIGURES: usize = 5;

/// One board or several, among names and figures. Any one sort of separator may part the fields, and
/// any `#` may start a comment.
pub(super) fn line_of_boards(window: Window<'_>, found: &mut Vec<Reading>) {
    let Some(line) = window.line(window.first) else { return };
    let (view, at) = (line.view(window.spelling), window.first);
    let Some(tokens) = view.tokens.split(|token| token.mark == Mark::Comment).next() else {
        return;
    };
    let all = Row { at, line, view, tokens, follows_empty_line: false };
    for line in all.widths().filter(|&width| width >= 4).map(|width| all.cut(width)) {
        for separator in [Gap::NONE].into_iter().chain(line.gaps().sorts()) {
            found.extend(fields(window, line, separator));
            // Nothing can explain more.
            let is_all = |last: &Reading| last.score >= view.row.len() * Strength::Strong as usize;
            if found.last().is_some_and(is_all) {
                return;
            }
        }
    }
}

fn fields(window: Window<'_>, line: Row<'_>, separator: Gap) -> Option<Reading> {
    let runs = line.runs(Gap::BREAK | Gap::ARROW | separator);
    let long = runs.clone().filter(|run| run.len() >= 4);
    let mut readings: Vec<Reading> = long.map(|run| best_of_run(window, run)).collect();
    let best = readings.iter().max_by_key(|reading| (reading.strength(), reading.score))?;
    let (strength, count) = (best.strength(), best.draft().cells.len());
    let has_rows = best.draft().cells.width.is_some() || window.spelling == Spelling::Whole;
    // Beside a board, cells that are nearly one are a mistyped board, and all else is figures.
    readings.retain(|own| match own.strength() {
        Strength::Strong => true,
        Strength::Faulty | Strength::Faint if own.strength() < strength => {
            count >= 6 && own.draft().is_nearly_a_board_of(count)
        }
        _ => own.draft().cells.len() == count,
    });
    let mut all = readings.into_iter().reduce(Reading::and)?;
    let is_used =
        |token: &Token| all.boards.iter().any(|board| board.bytes.contains(&token.bytes.start));
    let (start, first) = (line.tokens.iter().position(is_used)?, line.tokens[0].mark);
    let is_sound = match strength {
        Strength::Strong => true,
        Strength::Faulty => false,
        Strength::Shaped => all.boards.len() > 1 && count >= 6 && has_rows,
        _ if first == Mark::Tag
            || first == Mark::Hash
                && all.draft().cells.width.is_none()
                && window.known.flat_size(count).is_none() =>
        {
            false
        }
        _ if line.tokens[start].gap.has(Gap::SLASH) && start > 0 => false,
        // A word may well be followed by a few small numbers, but a label ends in a sign.
        _ => count >= 6 || start == 0 || !line.tokens[start].gap.has(Gap::BARE),
    };
    let has_comment = line.tokens.iter().any(|token| token.mark == Mark::Hash && !is_used(token));
    let others: Vec<Row<'_>> = runs.filter(|run| !run.tokens.iter().any(is_used)).collect();
    let is_row =
        |run: &Row<'_>| run.len().abs_diff(count) <= 1 && run.numbers().all(|tile| tile >= count);
    others.iter().for_each(|figures| all.claim(figures, Claim::Remark));
    (is_sound && !has_comment && !others.iter().any(is_row)).then_some(all)
}

/// The rows of `run`, if some separator comes between even groups of its cells and never within one.
pub(super) fn rows_of(run: Row<'_>) -> Vec<Row<'_>> {
    for separator in run.gaps().sorts().filter(|sort| !sort.has(Gap::WIDE | Gap::OPEN)) {
        let groups = run.tokens.chunk_by(move |_, next| !next.gap.has(separator));
        let width = groups.clone().next().map_or(0, <[Token]>::len);
        let is_sure = separator.has(Gap::SLASH | Gap::CLOSE | Gap::SEMICOLON);
        if width > 1 && (is_sure || groups.clone().all(|group| group.len() == width)) {
            return groups.map(|group| run.with(group)).collect();
        }
    }
    vec![run]
}

/// A board alone, or with a number in front and figures behind as papers list them.
fn best_of_run(window: Window<'_>, run: Row<'_>) -> Reading {
    let (known, tokens) = (window.known, run.tokens);
    let whole = Reading::of_board(&rows_of(run), known);
    let is_even = run.gaps().sorts().all(|sort| {
        sort.has(Gap::SPACE | Gap::WIDE) || tokens.iter().skip(2).all(|token| token.gap.has(sort))
    });
    if whole.strength() == Strength::Strong
        || run.len() <= 9
        || !is_even
        || window.spelling != Spelling::Whole
    {
        return whole;
    }
    let (first, last) = (tokens[0].mark.number(), known.last.and_then(|last| last.number));
    let below = || window.row_below(run.at, run.len()).and_then(|next| next.numbers().next());
    let is_numbered = first.is_some_and(|own| {
        last.map_or_else(|| own < 2 && below() == Some(own + 1), |last| last + 1 == own)
    });
    if whole.strength().is_valid() && (!is_numbered || known.labelled.is_some()) {
        return whole;
    }
    let size = known.flat_size(0);
    let cells = size.map_or((run.len() - 1).isqrt().pow(2), |size| size.cell_count());
    let within = |lead: usize| {
        let (board, figures) = tokens[lead..].split_at_checked(cells)?;
        let mut reading = Reading::of_board(&[run.with(board)], known);
        // Numbers that go on where the tiles end are more likely tiles of a larger board.
        let goes_on =
            tokens[..lead].iter().chain(figures).any(|own| own.mark.number() == Some(cells));
        let is_sure = size.is_some() || lead > 0 && (is_numbered || cells > 9);
        let are_figures =
            figures.iter().all(|own| matches!(own.mark, Mark::Number(1..) | Mark::Odd));
        let is_sound = if lead > 0 {
            reading.strength().is_valid()
        } else {
            reading.strength() == Strength::Strong && are_figures
        };
        (lead > 0).then(|| reading.claim(&run, Claim::Remark));
        let has_few = lead + figures.len() <= MAX_FIGURES.min(cells / 2);
        (is_sound && has_few && (is_sure || !goes_on)).then_some(reading)
    };
    match (within(0).filter(|_| !is_numbered), within(1)) {
        (Some(_), Some(mut numbered)) if last.is_none() => {
            let doubt =
                "the first number may be a tile or the board's number; put a colon after a number";
            numbered.refuse(crate::Error::invalid(doubt));
            numbered
        }
        (plain, numbered) => numbered.or(plain).or_else(|| squares(window, run)).unwrap_or(whole),
    }
}

/// Square boards with nothing between them. Their sides, or a name, may stand in front.
fn squares(window: Window<'_>, run: Row<'_>) -> Option<Reading> {
    let mut shapes = (0..=2).flat_map(|lead| (3..=16).map(move |side| (lead, side * side)));
    shapes.find_map(|(lead, cells): (usize, usize)| {
        let (front, tiles) = run.tokens.split_at(lead);
        let is_side = front.iter().all(|token| token.mark.number() == Some(cells.isqrt()));
        (tiles.len() > cells && tiles.len().is_multiple_of(cells) && (is_side || lead == 1))
            .then_some(())?;
        let boards =
            tiles.chunks(cells).map(|own| Reading::of_board(&[run.with(own)], window.known));
        let mut all = boards.reduce(Reading::and)?;
        all.claim(&run.with(front), if is_side { Claim::Setting } else { Claim::Remark });
        let are_near = all.boards.iter().all(|board| board.draft.is_nearly_a_board_of(cells));
        (all.strength().is_valid() && are_near).then_some(all)
    })
}
