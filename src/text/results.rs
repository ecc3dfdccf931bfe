//! Writing results as text, JSON Lines or CSV.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use serde_json::Value;

use super::columns::FORMULA_STARTS;
use super::{Answer, Notation, Record};
use crate::puzzle::{Board, Goal};
use crate::search::{Effort, Solution};
use crate::wording::{grouped, joined, printable};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For people
    #[default]
    Text,
    /// A JSON object on each line
    Jsonl,
    /// With a header
    Csv,
}

impl Format {
    /// One row of named values: a JSON object without its nulls, or else CSV, under a header if it
    /// `is_first`.
    pub(crate) fn row(self, fields: &[(&str, Value)], is_first: bool) -> String {
        if self == Self::Jsonl {
            let present = fields.iter().filter(|(_, value)| !value.is_null());
            return format!(
                "{{{}}}\n",
                joined(present.map(|(name, value)| format!("\"{name}\":{value}")), ",")
            );
        }
        let header = if is_first {
            joined(fields.iter().map(|(name, _)| name), ",") + "\n"
        } else {
            String::new()
        };
        format!("{header}{}\n", joined(fields.iter().map(|(_, value)| csv_field(value)), ","))
    }
}

fn csv_field(value: &Value) -> String {
    let text = match value {
        Value::Null => String::new(),
        // A spreadsheet would run it as a formula.
        Value::String(text) if text.starts_with(FORMULA_STARTS) => format!("'{text}"),
        Value::String(text) => text.clone(),
        Value::Array(items) => joined(
            items.iter().map(csv_field),
            if items.iter().all(Value::is_number) { " " } else { ";" },
        ),
        other => other.to_string(),
    };
    // Also quote what our own reader would take for a comment, a bracket or another delimiter.
    match text.contains([',', '"', '\n', '\r', ';', '\t', '(', '[', '{', '#', '%']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}

/// Turns records into bytes. Text comes with colour codes, which the output stream may strip.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ResultWriter {
    pub(crate) format: Format,
    pub(crate) notation: Notation,
    pub(crate) steps: bool,
}

impl ResultWriter {
    /// `extras` are further columns, which text leaves out.
    pub(crate) fn write(
        self,
        out: &mut impl Write,
        record: &Record,
        extras: &[(&str, Value)],
        is_first: bool,
    ) -> io::Result<()> {
        if self.format == Format::Text {
            write!(out, "{}", if is_first { "" } else { "\n" })?;
            return self.write_text(out, record);
        }
        let fields = record.fields(self.notation).into_iter().chain(extras.iter().cloned());
        write!(out, "{}", self.format.row(&fields.collect::<Vec<_>>(), is_first))
    }

    fn write_text(self, out: &mut impl Write, record: &Record) -> io::Result<()> {
        writeln!(out, "{BOLD}Board {}{BOLD:#}", printable(&record.id))?;
        if let Some((board, goal)) = &record.puzzle {
            draw_pair(out, board, goal)?;
        }
        if let Some(error) = record.error() {
            writeln!(out, "{BAD}{}:{BAD:#} {}", record.status(), printable(&error))?;
        }
        match (&record.answer, &record.puzzle) {
            (Answer::Solved(solution), Some((board, _))) => {
                self.write_solution(out, board, solution)
            }
            (Answer::Stopped(stopped), _) => write_effort(out, stopped.effort),
            _ => Ok(()),
        }
    }

    fn write_solution(
        self,
        out: &mut impl Write,
        board: &Board,
        solution: &Solution,
    ) -> io::Result<()> {
        let length = solution.moves.len();
        let noun = if length == 1 { "move" } else { "moves" };
        let quality = if solution.optimal { "optimal" } else { "not proven optimal" };
        let legend = match self.notation {
            _ if length == 0 => "",
            Notation::Blank => " (where the blank goes)",
            Notation::Tile => " (where the tiles go)",
            Notation::Numbers => " (the tiles to slide)",
        };
        let count = match solution.all.len() {
            0 => String::new(),
            1 => ", the only solution".to_owned(),
            count => format!(", {count} solutions"),
        };
        writeln!(out, "{GOOD}{length} {noun}, {quality}{GOOD:#}{count}{DIM}{legend}{DIM:#}")?;
        let listed = if solution.all.is_empty() {
            std::slice::from_ref(&solution.moves)
        } else {
            &solution.all
        };
        for moves in listed.iter().filter(|moves| !moves.is_empty()) {
            writeln!(out, "{}", self.notation.write(board, moves))?;
        }
        write_effort(out, solution.effort)?;
        let mut board = *board;
        for (&step, number) in solution.moves.iter().zip(1..).filter(|_| self.steps) {
            let name = self.notation.write(&board, &[step]);
            board = board.after(step).unwrap_or(board);
            writeln!(out, "\n{BOLD}{number}. {name}{BOLD:#}")?;
            format!("{board:#}").lines().try_for_each(|row| writeln!(out, "  {row}"))?;
        }
        Ok(())
    }
}

fn draw_pair(out: &mut impl Write, board: &Board, goal: &Goal) -> io::Result<()> {
    let (left, right) = (format!("{board:#}"), format!("{:#}", goal.board()));
    for (row, (left, right)) in left.lines().zip(right.lines()).enumerate() {
        let arrow = if row == (board.size().height() - 1) / 2 { "->" } else { "  " };
        writeln!(out, "  {left}   {DIM}{arrow}   {right}{DIM:#}")?;
    }
    Ok(())
}

fn write_effort(out: &mut impl Write, effort: Effort) -> io::Result<()> {
    let (generated, expanded) = (grouped(effort.generated), grouped(effort.expanded));
    let time = duration(effort.elapsed.as_secs_f64());
    writeln!(
        out,
        "{DIM}estimate {}; {generated} nodes generated, {expanded} expanded; {time}{DIM:#}",
        effort.estimate
    )
}

/// Seconds to three figures, in the unit that suits them.
pub(crate) fn duration(seconds: f64) -> String {
    const UNITS: [(f64, f64, &str); 7] = [
        (1e-6, 1e-9, "ns"),
        (1e-3, 1e-6, "µs"),
        (1.0, 1e-3, "ms"),
        (120.0, 1.0, "s"),
        (7200.0, 60.0, "min"),
        (172_800.0, 3600.0, "h"),
        (f64::INFINITY, 86_400.0, "days"),
    ];
    let (_, unit, name) =
        UNITS.into_iter().find(|(limit, ..)| seconds < *limit).unwrap_or(UNITS[3]);
    let value = seconds / unit;
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {name}")
}
