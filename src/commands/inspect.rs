//! The reports of `pdb-store`: `list`, `info` and `verify`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::flags::MachineFlags;
use super::{Ending, Verdict, console};
use crate::compare;
use crate::error::{ErrorKind, Result};
use crate::heuristic::{Named, Recipe, draw};
use crate::pattern::Partition;
use crate::puzzle::Goal;
use crate::store::{Archive, Header, Store, Table, prove};
use crate::wording::{bytes, grouped, joined};

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    /// For people
    #[default]
    Text,
    /// One JSON value
    Json,
}

impl Format {
    pub(super) fn print(self, text: String, json: Value) -> Ending {
        console::print(match self {
            Self::Text => text,
            Self::Json => format!("{json}\n"),
        })
    }
}

/// A table or an archive to report on.
pub(super) struct Target {
    pub(super) path: PathBuf,
    /// The patterns that it serves, in the user's tile numbers, if it was named by a heuristic.
    pub(super) tiles: Vec<Vec<u8>>,
}

impl Target {
    pub(super) fn file(path: PathBuf) -> Self {
        Self { path, tiles: Vec::new() }
    }
}

fn mean(header: &Header) -> f64 {
    let total: f64 = header
        .histogram
        .iter()
        .zip(0..)
        .map(|(&count, distance)| count as f64 * f64::from(distance))
        .sum();
    total / header.histogram.iter().sum::<u64>() as f64
}

fn grid(header: &Header) -> String {
    draw(header.key.size, &Partition::new(vec![header.key.pattern]), header.key.blank)
}

fn to_json(path: &Path, header: &Header, length: u64) -> Value {
    let key = header.key;
    json!({
        "name": key.to_string(),
        "path": path.to_string_lossy(),
        "size": key.size.to_string(),
        "cells": key.pattern.map(|cell| cell.0).collect::<Vec<_>>(),
        "blank": key.blank.0,
        "grid": grid(header).lines().collect::<Vec<_>>(),
        "kind": key.kind.to_string(),
        "encoding": key.encoding.to_string(),
        "entries": header.entries,
        "bytes": length,
        "mean": mean(header),
        "maximum": header.maximum(),
        "histogram": header.histogram,
    })
}

pub(super) fn list(store: &Store, format: Format) -> Ending {
    let keys_of = |named: Named| {
        Ok((named.name, Recipe::parse(named.name, &Goal::blank_last(named.size()))?.stored_keys()))
    };
    let catalog: Vec<_> = Named::all().map(keys_of).collect::<Result<_>>()?;
    let mut table =
        compare::Table::new(2, &[["table", ""], ["used by", ""], ["entries", ""], ["size", ""]]);
    let (mut items, mut total) = (Vec::new(), 0);
    for path in store.files()? {
        match Table::peek(&path) {
            Ok((header, length)) => {
                let users = catalog
                    .iter()
                    .filter(|(_, keys)| keys.contains(&header.key))
                    .map(|(name, _)| name);
                let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                table.rows.push(vec![
                    stem,
                    joined(users, ", "),
                    grouped(header.entries),
                    bytes(length),
                ]);
                items.push(to_json(&path, &header, length));
                total += length;
            }
            Err(error) => console::note(error),
        }
    }
    let text = match items.len() {
        0 => format!("no tables in {}; pdb-build makes them\n", store.path().display()),
        _ => format!("{table}{} in {}\n", bytes(total), store.path().display()),
    };
    format.print(text, items.into())
}

pub(super) fn info(targets: &[Target], format: Format) -> Ending {
    let (mut texts, mut items) = (Vec::new(), Vec::new());
    for Target { path, tiles } in targets {
        let headers = match Archive::is_at(path) {
            true => Archive::open(path)?
                .headers()
                .iter()
                .map(|header| (header.clone(), header.payload_bytes()))
                .collect(),
            false => vec![Table::open(path).and_then(|_| Table::peek(path))?],
        };
        for (header, length) in headers {
            texts.push(describe(path, tiles, &header, length));
            let mut item = to_json(path, &header, length);
            item["tiles"] = json!(tiles);
            items.push(item);
        }
    }
    format.print(texts.join("\n"), items.into())
}

fn describe(path: &Path, tiles: &[Vec<u8>], header: &Header, length: u64) -> String {
    const BAR_WIDTH: f64 = 40.0;
    let key = header.key;
    let facts = [
        ("file", path.display().to_string()),
        ("size", key.size.to_string()),
        ("pattern", grid(header).replace('\n', "\n           ")),
        ("tiles", joined(tiles.iter().map(|tiles| joined(tiles, ",")), " and ")),
        ("kind", key.kind.to_string()),
        ("encoding", key.encoding.to_string()),
        ("entries", grouped(header.entries)),
        ("bytes", grouped(length)),
        ("mean", format!("{:.3}", mean(header))),
        ("maximum", header.maximum().to_string()),
    ];
    let facts = facts
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("{name:<10} {value}\n"));
    let tallest = header.histogram.iter().copied().max().unwrap_or(1);
    let width = grouped(tallest).len();
    let bar = |(distance, &count): (usize, &u64)| {
        let bar = "#".repeat((BAR_WIDTH * count as f64 / tallest as f64).round() as usize);
        format!("{distance:>9}  {:>width$} {bar}", grouped(count)).trim_end().to_owned() + "\n"
    };
    format!(
        "{}histogram\n{}",
        joined(facts, ""),
        joined(header.histogram.iter().enumerate().map(bar), "")
    )
}

/// With `deep`, also proves the distances, within that machine's limits.
pub(super) fn verify(
    targets: &[Target],
    store: &Store,
    deep: Option<&MachineFlags>,
    format: Format,
) -> Ending {
    let check = |table: Table| deep.map_or(Ok(()), |machine| prove(&table, machine.max_memory));
    let mut items = Vec::new();
    for Target { path, .. } in targets {
        let status = console::status_line();
        status.set_message(format!("checking {}", path.display()));
        let checked = match Archive::is_at(path)
            || path.extension().is_some_and(|extension| extension == "zst")
        {
            true => Archive::open(path).and_then(|archive| {
                archive.members().try_for_each(|member| check(member.restore()?))
            }),
            false => store.open_file(path).and_then(check),
        };
        let damage = match checked {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                return Err(error.at(path.display()).into());
            }
            checked => checked.err().map(|error| error.to_string()),
        };
        drop(status);
        if let Format::Text = format {
            let passed = if deep.is_some() { "proved" } else { "ok" };
            console::print(damage.as_ref().map_or_else(
                || format!("{passed}  {}\n", path.display()),
                |damage| format!("DAMAGED  {damage}\n"),
            ))?;
        }
        items.push(json!({"path": path.to_string_lossy(), "ok": damage.is_none(), "deep": deep.is_some(), "error": damage}));
    }
    let verdict = Verdict::of(items.iter().all(|item| item["ok"] == true));
    format.print(
        if items.is_empty() {
            format!("no tables in {}\n", store.path().display())
        } else {
            String::new()
        },
        items.into(),
    )?;
    Ok(verdict)
}
