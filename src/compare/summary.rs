//! The table of a comparison.

use std::fmt;

use super::share::bare_node_seconds;
use super::tally::{RowTally, ratio};
use super::{Method, Tally};
use crate::error::Result;
use crate::text::duration;
use crate::wording::{bytes, grouped, printable};

/// Text in rows and columns, with a heading of two lines over each column.
pub(crate) struct Table {
    pub(crate) headings: Vec<[String; 2]>,
    pub(crate) rows: Vec<Vec<String>>,
    /// The first columns hold names, and the rest figures.
    pub(crate) name_columns: usize,
}

impl Table {
    pub(crate) fn new(name_columns: usize, headings: &[[&str; 2]]) -> Self {
        let headings = headings.iter().map(|lines| lines.map(str::to_owned)).collect();
        Self { headings, rows: Vec::new(), name_columns }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading =
            |line: usize| self.headings.iter().map(|lines| lines[line].clone()).collect::<Vec<_>>();
        let mut lines = vec![heading(0), heading(1)];
        lines.retain(|line| line.iter().any(|cell| !cell.is_empty()));
        lines.extend(self.rows.iter().cloned());
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        for line in &lines {
            let pad = |(column, (cell, &width)): (usize, (&String, &usize))| match column
                < self.name_columns
            {
                true => format!("{:<width$}", printable(cell)),
                false => format!("{cell:>width$}"),
            };
            let cells: Vec<String> = line.iter().zip(&widths).enumerate().map(pad).collect();
            writeln!(f, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// A row for each method. This takes a moment, because it measures each heuristic's share of the
/// time.
pub(crate) fn summarize(methods: &[Method], tally: &Tally) -> Result<Table> {
    let baseline = methods.first().map_or("", |method| methods[method.baseline].heuristic());
    let versus = format!("vs {}", if baseline.len() > 12 { "first" } else { baseline });
    let mut table = Table::new(
        2,
        &[
            ["", "heuristic"],
            ["", "algorithm"],
            ["", "solved"],
            ["at", "limit"],
            ["mean", "estimate"],
            ["mean", "length"],
            ["expanded", "mean"],
            ["", "median"],
            ["generated", "mean"],
            ["", "median"],
            ["total", "time"],
            ["time", "a node"],
            ["heuristic", "share"],
            ["table", "size"],
            [&versus, "nodes"],
            ["", "time"],
            ["over", "optimum"],
        ],
    );
    table.rows = methods
        .iter()
        .zip(&tally.rows)
        .map(|(method, row)| cells(method, row, tally.boards))
        .collect::<Result<_>>()?;
    if methods.iter().all(|method| method.weight <= 1.0) {
        table.headings.pop();
        table.rows.iter_mut().for_each(|row| row.truncate(table.headings.len()));
    }
    Ok(table)
}

fn cells(method: &Method, row: &RowTally, boards: u64) -> Result<Vec<String>> {
    let or_dash =
        |value: Option<f64>, write: &dyn Fn(f64) -> String| value.map_or("-".to_owned(), write);
    let decimal = |value| or_dash(value, &|value| format!("{value:.2}"));
    let count = |value| or_dash(value, &|value| grouped(value.round() as u64));
    let factor = |value| {
        or_dash(value, &|value| {
            if value < 100.0 {
                format!("{value:.2}x")
            } else {
                format!("{}x", grouped(value.round() as u64))
            }
        })
    };
    let node_seconds = ratio(row.work.seconds, row.work.nodes);
    let bare = match method.algorithm.as_str() {
        "ids" => None,
        _ => bare_node_seconds(&method.solver, &row.samples)?,
    };
    let share = bare.zip(node_seconds).map(|(bare, whole)| (1.0 - bare / whole).max(0.0));
    let [baseline, own] = row.shared;
    let table_bytes = method.solver.heuristic().table_bytes();
    Ok(vec![
        method.heuristic().to_owned(),
        method.search(),
        format!("{}/{boards}", row.work.runs),
        row.limited.to_string(),
        decimal(row.estimate.mean()),
        decimal(row.length.mean()),
        count(row.expanded.mean()),
        count(row.expanded.median()),
        count(row.generated.mean()),
        count(row.generated.median()),
        or_dash(node_seconds.map(|_| row.work.seconds), &duration),
        or_dash(node_seconds, &duration),
        or_dash(share, &|share| format!("{:.0}%", 100.0 * share)),
        if table_bytes == 0 { "-".to_owned() } else { bytes(table_bytes) },
        factor(ratio(baseline.nodes, own.nodes)),
        factor(ratio(baseline.seconds, own.seconds)),
        or_dash(ratio(row.lengths[0], row.lengths[1]), &|factor| {
            format!("+{:.1}%", 100.0 * (factor - 1.0))
        }),
    ])
}
