//! What one line of plain text holds.

use std::ops::Range;

use super::draft::{Draft, Row};
use super::tokens::{DELIMITERS, Mark, Token, spell_out, split_fields, tokenize};
use crate::wording::quoted;

/// The fewest cells that a board has.
const SMALLEST_BOARD: usize = 4;

pub(super) enum Line {
    /// Nothing, or only empty fields.
    Empty,
    /// The border of a drawn grid.
    Rule,
    /// A title, or other words.
    Prose,
    /// A row of a grid, or a board that does not show its rows.
    Row(Draft),
    /// A board that needs no other line.
    Whole(Draft),
}

impl Line {
    pub(super) fn parse(text: &str, line: u64) -> Self {
        let text = &text.replace(['│', '┃', '║'], "|");
        Self::of_record(text, line).unwrap_or_else(|| Self::of_cells(text, line))
    }

    /// Fields of which exactly one holds a board. The first of those before it is its name.
    fn of_record(text: &str, line: u64) -> Option<Self> {
        DELIMITERS.into_iter().filter(|&delimiter| text.contains(delimiter)).find_map(|delimiter| {
            let fields = split_fields(text, delimiter);
            let mut counts: Vec<usize> = fields.iter().map(|field| cell_count(field)).collect();
            if fields.len() < 9 && counts.iter().all(|&count| count < SMALLEST_BOARD) {
                counts = fields
                    .iter()
                    .map(|field| if is_run_together(field) { field.len() } else { 0 })
                    .collect();
            }
            let board = counts.iter().position(|&count| count >= SMALLEST_BOARD)?;
            let mut others = counts.iter().enumerate().filter(|&(at, _)| at != board);
            if fields.len() == 1 || others.any(|(_, &count)| count > (counts[board] / 3).min(3)) {
                return None;
            }
            let mut parsed = Self::of_cells(&fields[board], line);
            if let (Self::Row(draft) | Self::Whole(draft), Some(name)) =
                (&mut parsed, fields[..board].iter().find(|field| !field.trim().is_empty()))
            {
                draft.id = Some(name.trim().to_owned());
            }
            Some(parsed)
        })
    }

    fn of_cells(text: &str, line: u64) -> Self {
        let mut tokens = tokenize(text);
        let has_digit = text.contains(|mark: char| mark.is_ascii_digit());
        if !has_digit {
            return match tokens.iter().all(|token| token.mark == Mark::Blank) {
                true if tokens.is_empty()
                    && text.chars().all(|mark| mark.is_whitespace() || ",;\"".contains(mark)) =>
                {
                    Self::Empty
                }
                true => Self::Rule,
                false => Self::Prose,
            };
        }
        let may_be_count = match &tokens[..] {
            [Token { mark: Mark::Number(_), bytes, .. }] => bytes.len() < 8,
            _ => false,
        };
        spell_out_runs(text, &mut tokens);

        let runs = runs(text, &tokens);
        let Some(run) = runs.iter().max_by_key(|run| run.len()).cloned() else {
            return Self::Prose;
        };
        let before = &text[..tokens[run.start].bytes.start];
        let numbers = tokens.iter().filter(|token| matches!(token.mark, Mark::Number(_))).count();
        let words = tokens.iter().filter(|token| token.mark == Mark::Word).count();
        let is_small = |token: &Token| !matches!(token.mark, Mark::Number(64..));
        let is_labelled_row = run.len() >= 2
            && run.end == tokens.len()
            && before.trim_end().ends_with([':', '='])
            && tokens[run.clone()].iter().all(is_small);
        let starts_in_words =
            text[tokens[0].bytes.clone()].chars().filter(|mark| mark.is_alphabetic()).count() > 1
                && tokens[0].mark == Mark::Word;
        if run.len() < SMALLEST_BOARD
            && !is_labelled_row
            && (words >= numbers
                || starts_in_words && runs.iter().map(Range::len).sum::<usize>() < 8)
        {
            return Self::Prose;
        }
        if let Some(fault) = fault(text, &tokens, &runs, &run) {
            return Self::Whole(Draft::faulty(line, fault));
        }

        let name = before.trim_matches(|mark: char| !mark.is_alphanumeric());
        let mut rows = split_rows(text, &tokens[run]);
        rows[0].may_be_count = may_be_count;
        let is_whole = rows.len() > 1;
        let draft =
            Draft { id: (!name.is_empty()).then(|| name.to_owned()), ..Draft::new(line, rows) };
        if is_whole { Self::Whole(draft) } else { Self::Row(draft) }
    }
}

fn cell_count(text: &str) -> usize {
    let is_cell = |token: &Token| matches!(token.mark, Mark::Number(..100) | Mark::Blank);
    tokenize(text).into_iter().filter(is_cell).count()
}

fn is_run_together(text: &str) -> bool {
    matches!(&tokenize(text)[..], [token] if token.bytes.len() >= 8 && spell_out(text, token).is_some())
}

/// Splits `867254301` and `867/254/301` into their tiles.
fn spell_out_runs(text: &str, tokens: &mut Vec<Token>) {
    if tokens.len() > SMALLEST_BOARD {
        return;
    }
    let spelled: Vec<Option<Vec<Token>>> =
        tokens.iter().map(|token| spell_out(text, token)).collect();
    let is_even = spelled
        .iter()
        .all(|run| run.as_ref().is_some_and(|run| run.len() == tokens[0].bytes.len()));
    if is_even {
        *tokens = spelled.into_iter().flatten().flatten().collect();
    } else if let Some(at) =
        spelled.iter().position(|run| run.as_ref().is_some_and(|run| run.len() >= 8))
    {
        tokens.iter_mut().for_each(|token| token.mark = Mark::Word);
        tokens.splice(at..=at, spelled.into_iter().nth(at).flatten().unwrap_or_default());
    }
}

fn between<'t>(text: &'t str, pair: &[Token]) -> &'t str {
    &text[pair[0].bytes.end..pair[1].bytes.start]
}

/// The stretches of tokens that may be tiles, which words and the punctuation of labels break.
fn runs(text: &str, tokens: &[Token]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (at, _) in tokens.iter().enumerate().filter(|(_, token)| token.mark != Mark::Word) {
        let follows_label = at > 0 && {
            let gap = between(text, &tokens[at - 1..]);
            let ends_in_point = |token: &Token| {
                token.mark != Mark::Blank && text[token.bytes.clone()].ends_with('.')
            };
            let is_numbering = at == 1
                && (gap.contains(')') && !gap.contains('(')
                    || ends_in_point(&tokens[0]) && !ends_in_point(&tokens[1]));
            let opens_aside = gap.contains('(') && !gap.contains(')');
            gap.contains([':', '=', '>', '→']) || is_numbering || opens_aside
        };
        match runs.last_mut() {
            Some(run) if run.end == at && !follows_label => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

/// Why the `longest` of `runs` cannot be taken for all the tiles on the line.
fn fault(
    text: &str,
    tokens: &[Token],
    runs: &[Range<usize>],
    longest: &Range<usize>,
) -> Option<String> {
    let word = |at: usize| {
        tokens
            .get(at)
            .filter(|token| token.mark == Mark::Word)
            .map(|token| &text[token.bytes.clone()])
    };
    let is_typo = |word: &&str| {
        word.chars().filter(|mark| mark.is_alphabetic()).count() < 3 && word.len() <= 4
    };
    let is_interrupted = runs.iter().any(|run| run != longest && run.len() >= 2);
    let after = word(longest.end)
        .filter(|word| is_typo(word) || longest.len() < SMALLEST_BOARD || is_interrupted);
    let after = after.filter(|_| {
        !between(text, &tokens[longest.end - 1..]).contains(['(', ':', '=', '>', ']', ')'])
    });
    let before = longest
        .start
        .checked_sub(1)
        .filter(|&at| {
            at > 0
                && tokens[at - 1].mark != Mark::Word
                && !between(text, &tokens[at..]).contains([':', '='])
        })
        .and_then(word);
    if let Some(word) = after
        .or(before.filter(|word| is_typo(word) || longest.len() < SMALLEST_BOARD || is_interrupted))
    {
        return Some(format!("{} is not a tile", quoted(word)));
    }
    let is_second_board = |run: &Range<usize>| run != longest && run.len() >= SMALLEST_BOARD;
    runs.iter()
        .any(is_second_board)
        .then(|| "the line holds more than one list of tiles".to_owned())
}

/// One row, or several if some separator comes between groups of tiles and never within them.
fn split_rows(text: &str, tokens: &[Token]) -> Vec<Row> {
    let gaps: Vec<&str> = tokens.windows(2).map(|pair| between(text, pair)).collect();
    let groups = |breaks: &[char]| {
        let ends = gaps.iter().zip(1..).filter(|(gap, _)| gap.contains(breaks)).map(|(_, end)| end);
        let mut start = 0;
        ends.chain([tokens.len()])
            .map(|end| &tokens[std::mem::replace(&mut start, end)..end])
            .collect::<Vec<_>>()
    };
    let sure: [&[char]; 2] = [&['/', '\\'], &[']', ')', '}']];
    let possible: [&[char]; 5] = [&[';'], &['|'], &[','], &['\t'], &[' ']];
    let is_grid = |groups: &Vec<&[Token]>| groups.len() > 1 && groups[0].len() > 1;
    let is_even =
        |groups: &Vec<&[Token]>| groups.iter().all(|group| group.len() == groups[0].len());
    let has_any = |breaks: &&[char]| text.contains(*breaks);
    let found = sure.into_iter().filter(has_any).map(groups).find(is_grid);
    match found.or_else(|| {
        possible
            .into_iter()
            .filter(has_any)
            .map(groups)
            .find(|groups| is_grid(groups) && is_even(groups))
    }) {
        Some(groups) => groups
            .into_iter()
            .map(|group| Row::plain(group.iter().map(|token| token.mark.clone()).collect()))
            .collect(),
        None => vec![placed_row(text, tokens)],
    }
}

/// A row that knows where its tiles and its empty fields stand.
fn placed_row(text: &str, tokens: &[Token]) -> Row {
    let mut row = Row::plain(tokens.iter().map(|token| token.mark.clone()).collect());
    let parts_all = |&delimiter: &char| {
        text.contains(delimiter)
            && tokens.windows(2).all(|pair| between(text, pair).contains(delimiter))
    };
    let Some(delimiter) = DELIMITERS.into_iter().find(parts_all) else {
        row.places = tokens.iter().map(|token| token.columns.clone()).collect();
        return row;
    };
    let (mut field, mut counted) = (0, 0);
    for token in tokens {
        field += text[std::mem::replace(&mut counted, token.bytes.start)..token.bytes.start]
            .matches(delimiter)
            .count();
        row.places.push(field..field + 1);
    }
    row.fields = Some(text.matches(delimiter).count() + 1);
    row
}
