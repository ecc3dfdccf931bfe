//! Tables whose header names the columns: CSV, TSV and their kin.

use super::record::cell_families;
use super::{TileRecords, Value};
use crate::error::{Error, Result};
use crate::puzzle::GoalSpec;
use crate::read::known::Known;
use crate::read::lexer::{Mark, has_digit};
use crate::read::names::{Meaning, Role};
use crate::read::reading::Setting;
use crate::wording::{printable, quoted, suggestion};

/// What starts a formula in a spreadsheet. Our CSV puts an apostrophe before it.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];
const TOTALS: [&str; 4] = ["total", "sum", "mean", "average"];

/// The fields of one record, and whether a quoted field is still open at its end. Unlike a CSV parser's,
/// a list in brackets stays whole, and so does a field whose quotes come after a space.
pub(in crate::read) fn split_record(text: &str, delimiter: char) -> (Vec<String>, bool) {
    let pairs_brackets =
        text.matches(['[', '(', '{']).count() == text.matches([']', ')', '}']).count();
    let (mut fields, mut field, mut signs) = (Vec::new(), String::new(), text.chars().peekable());
    let (mut is_quoted, mut depth) = (false, 0_usize);
    while let Some(sign) = signs.next() {
        match sign {
            '"' if is_quoted && signs.next_if_eq(&'"').is_some() => field.push('"'),
            '"' if is_quoted || depth == 0 && field.trim().is_empty() => is_quoted = !is_quoted,
            _ if sign == delimiter && !is_quoted && depth == 0 => {
                fields.push(std::mem::take(&mut field))
            }
            _ => field.push(sign),
        }
        if pairs_brackets && !is_quoted {
            depth = (depth + usize::from("[({".contains(sign)))
                .saturating_sub("])}".contains(sign).into());
        }
    }
    fields.push(field);
    (fields, is_quoted)
}

pub(in crate::read) fn missing_column(wanted: &str, names: &[String]) -> Error {
    let hint = suggestion(wanted, names.iter().map(|name| printable(name)));
    Error::invalid(format!("the header has no column {}{hint}", quoted(wanted)))
}

pub(in crate::read) fn field_count_fault(found: usize, expected: usize) -> Error {
    let message = format!("the row has {found} fields, but the header has {expected}");
    Error::invalid(message).with_values(expected, found)
}

/// Gives a letter to names that count the cells, as in `0,1,...,8,steps` and in a data frame with an
/// index. A word in front of them may as well be the name of a board, so that must be a known one.
fn name_counted_cells(names: &mut [String]) {
    let is_word =
        |own: &String| own.contains(char::is_alphabetic) && GoalSpec::named(own).is_none();
    let is_name = |name: &&String| is_word(name) || name.trim().is_empty();
    let start = names.iter().take_while(is_name).count();
    let first = usize::from(names.get(start).is_some_and(|name| name.trim() == "1"));
    let is_next = |(name, number): &(&String, usize)| name.trim().parse() == Ok(*number);
    let end = start + names[start..].iter().zip(first..).take_while(is_next).count();
    let is_known = |own: &String| Meaning::of(own).is_figure || Role::of(own) == Role::Id;
    let is_frame = start == 1 && names[0].trim().is_empty() && first == 0 && end > 9;
    let has_word = names[end..].iter().any(is_word) || names[..start].iter().any(is_known);
    if end >= start + 6 && (is_frame || has_word) && names[end..].iter().all(|own| is_name(&own)) {
        names[start..end].iter_mut().for_each(|name| *name = format!("c{}", name.trim()));
    }
}

#[derive(Debug)]
pub(in crate::read) struct Columns {
    pub(in crate::read) header: String,
    delimiter: char,
    names: Vec<String>,
    /// The columns of the whole board, if its name says so, and of the caller's answers.
    board: Option<usize>,
    answer: Option<usize>,
    /// Whether only a row can show that the line was a header, and no title.
    is_tentative: bool,
}

impl Columns {
    /// The columns that `text` names, if it may be a header. `may_count` allows names that are just 0,
    /// 1, 2 and so on.
    pub(in crate::read) fn of_header(text: &str, may_count: bool, known: &Known) -> Option<Self> {
        "\t;,|&".chars().filter(|&delimiter| text.contains(delimiter)).find_map(|delimiter| {
            let (mut names, _) = split_record(text, delimiter);
            may_count.then(|| name_counted_cells(&mut names));
            let answer = names.iter().position(|name| known.is_answer(name));
            let meaning = |own: &String| Meaning::of(if known.is_answer(own) { "" } else { own });
            let meanings: Vec<Meaning> = names.iter().map(meaning).collect();
            let is_number = |name: &str| {
                Mark::of(name.split(' ').find(|own| !own.is_empty()).unwrap_or(""))
                    .number()
                    .is_some()
            };
            let has_tiles =
                names.iter().any(|own| is_number(own) || own.matches(char::is_numeric).count() > 3);
            let all = || names.iter().map(|name| &**name);
            let has_cells = !cell_families(all()).is_empty() || TileRecords::are_named(all());
            let usual = (0..names.len()).filter(|&at| matches!(meanings[at].role, Role::Usual(_)));
            let board = usual.min_by_key(|&at| meanings[at].role).filter(|_| !has_cells);
            let may_be =
                meanings.iter().any(|own| own.role <= Role::Neighbour || own.numbers.is_some());
            if names[0].trim().is_empty() && meanings.iter().all(|own| own.role != Role::Id) {
                names[0] = "id".to_owned();
            }
            let (header, is_tentative) = (text.to_owned(), board.is_none() && !has_cells);
            let columns = Self { header, delimiter, names, answer, board, is_tentative };
            (has_cells || may_be && !has_tiles).then_some(columns)
        })
    }

    /// Takes the header for one, now that it has a row. Fails if it has no column of `answers`.
    pub(in crate::read) fn confirm(&mut self, answers: Option<&str>) -> Result<()> {
        self.is_tentative = false;
        let missing = answers.filter(|_| self.answer.is_none());
        missing.map_or(Ok(()), |name| Err(missing_column(name, &self.names)))
    }

    /// Whether a quoted field is still open at the end of `text`.
    pub(in crate::read) fn is_open(&self, text: &str) -> bool {
        text.contains('"') && split_record(text, self.delimiter).1
    }

    /// What `text` says, if it is a row of this table at all. Empty rows, ruled lines, remarks and
    /// totals say nothing.
    pub(in crate::read) fn row(
        &self,
        text: &str,
        line: u64,
        known: &Known,
    ) -> Option<Option<Setting>> {
        let (mut values, _) =
            text.contains(self.delimiter).then(|| split_record(text, self.delimiter))?;
        let (count, expected, first) = (values.len(), self.names.len(), values[0].trim());
        let boards = |value: &String| Value::Text(line, value.clone()).boards(known);
        let has_board = || values.iter().flat_map(boards).any(|board| board.cells.len() >= 4);
        let may_be_comment = text.starts_with(['#', '/', '%']);
        let is_other = may_be_comment
            && (text[1..].starts_with([' ', '/']) && !first.ends_with(char::is_alphanumeric)
                || text[1..].starts_with(' ')
                || first.contains(':'))
            || text.starts_with("{\"");
        let is_unsure = (self.is_tentative || may_be_comment || text.starts_with('{'))
            && (count != expected || !has_board());
        let is_header = || Self::of_header(text, false, known).is_some() && !has_board();
        if is_other || is_unsure || self.header == text || !has_digit(text) && is_header() {
            return None;
        }
        let is_remark = TOTALS.iter().any(|own| own.eq_ignore_ascii_case(first))
            || first.is_empty() && !has_digit(text);
        if is_remark && !has_board() || !text.contains(char::is_alphanumeric) {
            return Some(None);
        }
        // A board or an answer whose own commas were not quoted has spilled into further fields.
        let has_spilled = |&at: &usize| {
            let first = values
                [at + if self.answer.is_some_and(|own| own < at) { count - expected } else { 0 }]
            .trim();
            !first.contains(' ') && (self.answer.is_none() || first.len() < 6)
        };
        if let Some(at) =
            (count > expected).then(|| self.board.filter(has_spilled).or(self.answer)).flatten()
        {
            let tiles = values.drain(at..=at + count - expected).collect::<Vec<_>>().join(",");
            values.insert(at, tiles);
        }
        let is_missed = |name: &String| Role::of(name) <= Role::LikelyGoal || self.board.is_none();
        let has_more =
            self.board.is_none() && values.iter().skip(expected).any(|own| !own.trim().is_empty());
        let is_cut = has_more || self.names.iter().skip(values.len()).any(is_missed);
        let is_guarded =
            |own: &str| own.strip_prefix('\'').is_some_and(|own| own.starts_with(FORMULA_STARTS));
        let value = |own: String| {
            Value::Text(line, if is_guarded(&own) { own[1..].to_owned() } else { own })
        };
        let names = self.names.iter().cloned().chain(std::iter::repeat(String::new()));
        let record = Value::Record(line, names.zip(values.into_iter().map(value)).collect());
        Some(Some(Setting::Record(record, is_cut.then(|| field_count_fault(count, expected)))))
    }
}
