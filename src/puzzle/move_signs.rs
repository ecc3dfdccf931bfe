//! Cutting the text of moves into signs. Every character is part of a sign, is a known separator,
//! or is reported.

use super::Move;
use crate::error::{Error, Result};
use crate::wording::quoted;

/// In the order of [`Move::ALL`].
const ARROWS: [&str; 4] = ["↑￪⬆⇑⇧▲", "←￩⬅⇐⇦◀", "→￫➡⇒⇨▶⟶➔➜⮕", "↓￬⬇⇓⇩▼"];
const ASCII_ARROWS: [&str; 4] = ["^", "<", ">", "vV"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A word, or its first letter.
    Name(Move),
    Arrow(Move),
    AsciiArrow(Move),
    /// A number, or a letter that is on a tile.
    Number,
    /// The rest of a word that cannot be read. No sign follows it.
    Unknown,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Sign<'t> {
    pub(super) kind: Kind,
    pub(super) text: &'t str,
    /// The whole text before it, and after it.
    pub(super) before: &'t str,
    pub(super) after: &'t str,
}

impl Sign<'_> {
    pub(super) fn direction(&self) -> Option<Move> {
        match self.kind {
            Kind::Name(step) | Kind::Arrow(step) | Kind::AsciiArrow(step) => Some(step),
            Kind::Number | Kind::Unknown => None,
        }
    }

    /// The error for a sign that stands where move `number` should be `expected`.
    pub(super) fn is_not(&self, expected: &str, number: usize) -> Error {
        let message = format!("move {number}, {}, is not {expected}", quoted(self.text));
        self.placed(message).with_values(expected, self.text)
    }

    fn placed(&self, message: String) -> Error {
        Error::invalid(format!("{message} (character {})", self.before.chars().count() + 1))
    }
}

fn is_separator(mark: char) -> bool {
    mark.is_whitespace() || ",;:.-/|[](){}\"、，$*`\u{fe0f}".contains(mark)
}

/// The bytes of a word at the start of `rest` that says nothing of the moves: a verb, or the markup that
/// a language model puts round its answer.
fn filler(rest: &str, letters_are_tiles: bool) -> Option<usize> {
    const MARKUP: [&str; 8] = [
        "\\boxed",
        "\\textbf",
        "\\texttt",
        "\\text",
        "\\mathrm",
        "\\mathbf",
        "<answer>",
        "</answer>",
    ];
    const WORDS: [&str; 11] = [
        "move", "moves", "slide", "step", "then", "and", "to", "the", "final", "answer", "solution",
    ];
    let (word, after) =
        rest.split_at(rest.find(|mark: char| !mark.is_alphabetic()).unwrap_or(rest.len()));
    // Without its number, `tile up` would name the convention, and that is the caller's to say.
    let is_tile =
        word.eq_ignore_ascii_case("tile") && after.trim_start().starts_with(char::is_numeric);
    let is_filler = is_tile || WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
    let markup = MARKUP.iter().find(|markup| rest.starts_with(**markup));
    markup.map(|markup| markup.len()).or((is_filler && !letters_are_tiles).then_some(word.len()))
}

/// The sign that `rest` starts with, and its bytes.
fn first_sign(rest: &str, first: char, letters_are_tiles: bool) -> (Kind, usize) {
    let among =
        |signs: [&str; 4]| Move::ALL.into_iter().find(|step| signs[step.index()].contains(first));
    let is_word = |step: &Move| {
        rest.get(..step.word().len()).is_some_and(|word| word.eq_ignore_ascii_case(step.word()))
    };
    if first.is_ascii_digit() {
        (Kind::Number, rest.find(|mark: char| !mark.is_ascii_digit()).unwrap_or(rest.len()))
    } else if letters_are_tiles && first.is_alphabetic() {
        (Kind::Number, first.len_utf8())
    } else if let Some(step) = Move::of_letter(first) {
        (Kind::Name(step), if is_word(&step) { step.word().len() } else { 1 })
    } else if rest.starts_with("=>") {
        (Kind::AsciiArrow(Move::Right), 2)
    } else if let Some(kind) =
        among(ARROWS).map(Kind::Arrow).or(among(ASCII_ARROWS).map(Kind::AsciiArrow))
    {
        (kind, first.len_utf8())
    } else {
        (Kind::Unknown, rest.find(is_separator).unwrap_or(rest.len()))
    }
}

/// The signs of `text`, without the arrows that only lead from one move to the next.
pub(super) fn signs(text: &str, letters_are_tiles: bool) -> Result<Vec<Sign<'_>>> {
    let (mut signs, mut at, mut is_quoted) = (Vec::<Sign<'_>>::new(), 0, false);
    while let Some(first) = text[at..].chars().next() {
        // Cubers write `U'` for the opposite of `U`, so an apostrophe must be a quotation mark.
        let is_quote = first == '\'' && (is_quoted || !text[..at].ends_with(char::is_alphanumeric));
        is_quoted ^= is_quote;
        if is_quote || is_separator(first) {
            at += first.len_utf8();
            continue;
        }
        let starts_word = !text[..at].ends_with(char::is_alphabetic) || !first.is_alphabetic();
        if let Some(bytes) = starts_word.then(|| filler(&text[at..], letters_are_tiles)).flatten() {
            at += bytes;
            continue;
        }
        // As in `A-up`.
        let is_way = text[..at].ends_with('-')
            && Move::ALL.iter().any(|way| text[at..].starts_with(way.word()));
        let (kind, bytes) = first_sign(&text[at..], first, letters_are_tiles && !is_way);
        let (before, after) = (&text[..at], &text[at + bytes..]);
        signs.push(Sign { kind, text: &text[at..at + bytes], before, after });
        at = if kind == Kind::Unknown { text.len() } else { at + bytes };
    }
    for arrow in [Kind::AsciiArrow, Kind::Arrow] {
        drop_separating_arrows(&mut signs, arrow)?;
    }
    // In `R^2` the sign is no arrow.
    if signs.iter().any(|sign| matches!(sign.kind, Kind::Name(_) | Kind::Arrow(_))) {
        let ascii = signs.iter_mut().filter(|sign| matches!(sign.kind, Kind::AsciiArrow(_)));
        ascii.for_each(|sign| sign.kind = Kind::Unknown);
    }
    Ok(signs)
}

/// An arrow to the right is a move beside others of its sort, and a separator between other moves.
fn drop_separating_arrows(signs: &mut Vec<Sign<'_>>, arrow: fn(Move) -> Kind) -> Result<()> {
    let right = arrow(Move::Right);
    let of_its_sort = |sign: &Sign<'_>| sign.direction().is_some_and(|way| sign.kind == arrow(way));
    let others = signs.iter().filter(|sign| sign.kind != right && sign.direction().is_some());
    let (is_among_its_sort, moves) = (others.clone().any(of_its_sort), others.count());
    let is_number = |sign: Option<&Sign<'_>>| sign.is_some_and(|sign| sign.kind == Kind::Number);
    if is_among_its_sort || moves == 0 && !(is_number(signs.first()) && is_number(signs.last())) {
        return Ok(());
    }
    let places: Vec<usize> = (0..signs.len()).filter(|&at| signs[at].kind == right).collect();
    let is_between = |at: usize| at > 0 && signs.get(at + 1).is_some_and(|next| next.kind != right);
    // `>` is a common separator. `→` is a common move too, so it must part every two.
    let parts_all = right != Kind::Arrow(Move::Right) || places.len() + 1 >= moves;
    if let Some(&at) = places.iter().find(|&&at| !is_between(at) || !parts_all) {
        return Err(signs[at].placed(format!(
            "{} may be a move or a separator; write it between every two moves, or nowhere",
            quoted(signs[at].text)
        )));
    }
    signs.retain(|sign| sign.kind != right);
    Ok(())
}
