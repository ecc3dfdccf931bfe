//! A comparison as one HTML page that needs no other file.

use std::collections::BTreeMap;

use super::plot::{Axes, Series, plot};
use super::tally::{RowTally, Work};
use super::{Method, Table, Tally};
use crate::error::Result;
use crate::heuristic::{Recipe, Sum};
use crate::puzzle::{Cost, Goal};
use crate::text::duration;
use crate::wording::{grouped, joined};

const STYLE: &str = include_str!("report.css");

const LEGEND: &str = "Means and medians are over the boards that a row solved. The two ratios say how \
many times fewer nodes and less time a row took than the baseline with the same algorithm, on the boards \
that both solved. The heuristic's share compares the time a node with that of the same search when its \
estimates are played back from a recording.";

/// `setting` says which boards were solved, and how.
pub(crate) fn report(
    setting: &str,
    recipes: &[Recipe],
    methods: &[Method],
    tally: &Tally,
    table: &Table,
) -> Result<String> {
    let partitions =
        joined(recipes.iter().filter(|recipe| !recipe.sums.is_empty()).map(figure), "\n");
    let partitions = match partitions.is_empty() {
        true => partitions,
        false => format!("<h2>Partitions</h2>\n<div class=\"figures\">{partitions}</div>"),
    };
    Ok(format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>tilepdb comparison</title>\n<style>\n{STYLE}</style>\n\
         <h1>tilepdb comparison</h1>\n<p>{}</p>\n{}\n<p class=\"note\">{LEGEND}</p>\n{partitions}\n\
         <h2>Effort</h2>\n<div class=\"figures\">{}</div>\n</html>\n",
        escape(setting),
        html_table(table),
        plots(methods, tally)?
    ))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn html_table(table: &Table) -> String {
    let class = |column: usize| if column < table.name_columns { " class=\"name\"" } else { "" };
    let heading = |(column, [first, second]): (usize, &[String; 2])| {
        format!("<th{}>{}<br>{}</th>", class(column), escape(first), escape(second))
    };
    let cell =
        |(column, text): (usize, &String)| format!("<td{}>{}</td>", class(column), escape(text));
    let row =
        |row: &Vec<String>| format!("<tr>{}</tr>", joined(row.iter().enumerate().map(cell), ""));
    format!(
        "<div class=\"wide\"><table class=\"results\">\n<tr>{}</tr>\n{}\n</table></div>",
        joined(table.headings.iter().enumerate().map(heading), ""),
        joined(table.rows.iter().map(row), "\n")
    )
}

fn figure(recipe: &Recipe) -> String {
    let boards = joined(recipe.sums.iter().map(|sum| board(&recipe.goal, sum)), "");
    format!(
        "<figure><div class=\"figures\">{boards}</div><figcaption>{}</figcaption></figure>",
        escape(&recipe.name)
    )
}

/// The goal, with a colour for each pattern.
fn board(goal: &Goal, sum: &Sum) -> String {
    let cell = |cell| {
        let pattern = sum.partition.patterns().iter().position(|pattern| pattern.contains(cell));
        match (pattern, goal.board().tile_at(cell)) {
            (_, 0) => "<td class=\"blank\"></td>".to_owned(),
            (Some(at), tile) => format!(
                "<td style=\"background:hsl({},65%,80%)\">{tile}</td>",
                (200 + 137 * at) % 360
            ),
            (None, tile) => format!("<td>{tile}</td>"),
        }
    };
    let cells: Vec<String> = goal.size().cells().map(cell).collect();
    let rows = cells.chunks(goal.size().width()).map(|row| format!("<tr>{}</tr>", row.concat()));
    format!("<table class=\"board\">{}</table>", joined(rows, ""))
}

fn plots(methods: &[Method], tally: &Tally) -> Result<String> {
    type Groups = fn(&RowTally) -> &BTreeMap<Cost, Work>;
    type Measure = (&'static str, fn(&Work) -> f64, fn(f64) -> String);
    let groups: [(&str, Groups); 2] =
        [("scramble depth", |row| &row.by_scramble), ("solution length", |row| &row.by_length)];
    let measures: [Measure; 2] = [
        ("mean nodes generated", |work| work.nodes, |nodes| grouped(nodes.round() as u64)),
        (
            "mean time",
            |work| work.seconds,
            |seconds| duration(seconds * 1.000_001).replace(".00 ", " ").replace(".0 ", " "),
        ),
    ];
    let mut plots = String::new();
    for (x, group) in groups {
        for (y, total, write_y) in measures {
            let series = |(method, row): (&Method, &RowTally)| Series {
                name: method.title(),
                points: group(row).iter().map(|(&x, work)| (x, total(work) / work.runs)).collect(),
            };
            let series: Vec<Series> = methods.iter().zip(&tally.rows).map(series).collect();
            plots += &plot(&Axes { x, y, write_y: &write_y }, &series)?;
        }
    }
    Ok(plots)
}
