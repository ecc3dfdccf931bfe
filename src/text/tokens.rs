//! Cutting text into things that may be tiles.

use std::ops::Range;

const BLANKS: [&str; 10] =
    ["blank", "empty", "none", "null", "nil", "nan", "na", "gap", "xx", "-1"];
const BLANK_SIGNS: &str = "_-.*?·•∅□■▢◻◼⬜⬛—–";
/// What can stand between the cells of a row, once for each cell.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', '&'];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Mark {
    Number(u64),
    Blank,
    /// A blank such as `x`, or a hexadecimal tile: only the whole board can tell.
    Letter(char),
    Word,
}

#[derive(Debug, Clone)]
pub(super) struct Token {
    pub(super) mark: Mark,
    /// Its bytes in the text.
    pub(super) bytes: Range<usize>,
    /// Its characters in the text, to line it up with other rows.
    pub(super) columns: Range<usize>,
}

impl Mark {
    pub(super) fn of(text: &str) -> Self {
        let text = text.trim();
        let whole = text.strip_suffix('.').unwrap_or(text);
        let mut marks = text.chars();
        if let Some(number) = whole_number(whole) {
            Self::Number(number)
        } else if text.chars().all(|mark| BLANK_SIGNS.contains(mark))
            || BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text))
        {
            Self::Blank
        } else if let (Some(letter), None) =
            (marks.next().filter(char::is_ascii_alphabetic), marks.next())
        {
            Self::Letter(letter.to_ascii_lowercase())
        } else {
            Self::Word
        }
    }
}

/// Also as spreadsheets and NumPy write them: `5.0`, `5.000e+00`.
fn whole_number(text: &str) -> Option<u64> {
    if !text.starts_with(|mark: char| mark.is_ascii_digit()) {
        return None;
    } else if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(text.parse().unwrap_or(u64::MAX));
    }
    let number: f64 = text.parse().ok().filter(|_| text.contains(['.', '+']))?;
    (number.fract() == 0.0).then_some(number as u64)
}

fn is_separator(mark: char) -> bool {
    mark.is_whitespace()
        || ",;|&/\\:=+>()[]{}\"'`“”‘’→、".contains(mark)
        || ('\u{2500}'..='\u{257f}').contains(&mark)
}

pub(super) fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(16);
    let mut start = None;
    for (column, (at, mark)) in text.char_indices().chain([(text.len(), ' ')]).enumerate() {
        let is_exponent = mark == '+' && text[..at].ends_with(['e', 'E']);
        let is_arrow = mark == '-' && text[at..].starts_with("->");
        if !(is_separator(mark) || is_arrow) || is_exponent {
            start.get_or_insert((at, column));
        } else if let Some((first, first_column)) = start.take() {
            let word = &text[first..at];
            let is_dashed_list = word.matches('-').count() >= 3
                && word.split('-').all(|part| (1..=2).contains(&part.len()));
            let mut offset = 0;
            for part in word.split(|mark| is_dashed_list && mark == '-') {
                tokens.push(Token {
                    mark: Mark::of(part),
                    bytes: first + offset..first + offset + part.len(),
                    columns: first_column + offset..first_column + offset + part.chars().count(),
                });
                offset += part.len() + 1;
            }
        }
    }
    tokens
}

/// A token such as `867254301` as a token for each character, if its characters can be tiles and
/// hardly any repeats.
pub(super) fn spell_out(text: &str, token: &Token) -> Option<Vec<Token>> {
    let word = &text[token.bytes.clone()];
    let is_tile = |byte: u8| byte.is_ascii_hexdigit() || b"_xX*.-".contains(&byte);
    let repeats = (0..word.len().min(17))
        .filter(|&at| word.as_bytes()[..at].contains(&word.as_bytes()[at]))
        .count();
    let fits = (3..=17).contains(&word.len())
        && word.bytes().all(is_tile)
        && word.contains(|mark: char| mark.is_ascii_digit())
        && !(word.contains(".0") && token.mark != Mark::Word)
        && repeats <= word.len() / 4;
    let single = |at: usize| Token {
        mark: Mark::of(&word[at..=at]),
        bytes: token.bytes.start + at..token.bytes.start + at + 1,
        columns: token.columns.start + at..token.columns.start + at + 1,
    };
    fits.then(|| (0..word.len()).map(single).collect())
}

/// The fields between `delimiter`s that are outside quotes and brackets, unquoted.
pub(super) fn split_fields(text: &str, delimiter: char) -> Vec<String> {
    let mut fields = Vec::new();
    let mut field = String::new();
    let (mut is_quoted, mut depth) = (false, 0_usize);
    let pairs_brackets =
        text.matches(['[', '(', '{']).count() == text.matches([']', ')', '}']).count();
    let mut marks = text.chars().peekable();
    while let Some(mark) = marks.next() {
        match mark {
            '"' if is_quoted && marks.next_if_eq(&'"').is_some() => field.push('"'),
            '"' if is_quoted || depth == 0 && field.trim_start().is_empty() => {
                is_quoted = !is_quoted
            }
            _ if mark == delimiter && !is_quoted && depth == 0 => {
                fields.push(std::mem::take(&mut field))
            }
            _ => {
                match mark {
                    '[' | '(' | '{' if !is_quoted && pairs_brackets => depth += 1,
                    ']' | ')' | '}' if !is_quoted => depth = depth.saturating_sub(1),
                    _ => {}
                }
                field.push(mark);
            }
        }
    }
    fields.push(field);
    fields
}
