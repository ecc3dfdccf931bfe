//! `pdb-compare --predict`

use serde_json::json;

use super::{Ending, console};
use crate::compare::{Forecast, Table};
use crate::error::Result;
use crate::heuristic::Heuristic;
use crate::puzzle::Goal;
use crate::text::Format;
use crate::wording::{bytes, joined};

/// Enough for a sampling error of a few percent.
pub(super) const SAMPLE_BOARDS: usize = 60_000;

pub(super) fn run(
    forecast: &Forecast,
    goal: &Goal,
    heuristics: &[Heuristic],
    format: Format,
) -> Ending {
    let mut ranking: Vec<_> = heuristics
        .iter()
        .map(|heuristic| Ok((heuristic, forecast.predict(heuristic)?)))
        .collect::<Result<_>>()?;
    ranking.sort_by(|a, b| a.1.nodes.total_cmp(&b.1.nodes));
    if format != Format::Text {
        let rows = ranking.iter().enumerate().map(|(at, (heuristic, prediction))| {
            let fields = [
                ("heuristic", json!(heuristic.name())),
                ("depth", json!(forecast.depth)),
                ("expanded", json!(prediction.nodes)),
                ("standard_error", json!(prediction.error)),
            ];
            format.row(&fields, at == 0)
        });
        return console::print(joined(rows, ""));
    }
    let mut table = Table::new(
        1,
        &[
            ["", "heuristic"],
            ["predicted nodes", "expanded"],
            ["sampling", "error"],
            ["times", "the best"],
            ["table", "size"],
        ],
    );
    for (heuristic, prediction) in &ranking {
        table.rows.push(vec![
            heuristic.name().to_owned(),
            format!("{:.3e}", prediction.nodes),
            format!("{:.0}%", 100.0 * prediction.error / prediction.nodes),
            format!("{:.2}", prediction.nodes / ranking[0].1.nodes),
            bytes(heuristic.table_bytes()),
        ]);
    }
    console::print(format!(
        "one iteration of IDA* to {} moves from a random {} board; goal {goal}\n\n{table}",
        forecast.depth,
        goal.size()
    ))
}
