//! Small pieces of English shared by messages.

use std::fmt::Display;
use std::path::Path;

use crate::error::{Error, ErrorKind};

/// `" (did you mean ...?)"` if one of `known` is close to `typed`, else nothing.
pub(crate) fn suggestion<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> String {
    let typed = typed.to_lowercase();
    let likeness = |name: &S| {
        let name = name.as_ref().to_lowercase();
        let abbreviates = typed.len() >= 3 && name.starts_with(&typed);
        let spelling = strsim::normalized_damerau_levenshtein(&typed, &name);
        spelling.max(if abbreviates { 0.7 } else { 0.0 })
    };
    known
        .into_iter()
        .map(|name| (likeness(&name), name))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| format!(" (did you mean '{}'?)", name.as_ref()))
        .unwrap_or_default()
}

/// The items with `separator` between them.
pub(crate) fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    thousands::Separable::separate_with_commas(&number)
}

/// A byte count in decimal units, such as `195.6 MB`.
pub(crate) fn bytes(count: u64) -> String {
    bytesize::ByteSize(count).display().si().to_string()
}

/// The start of a user's text, in quotes and safe to show on a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let start: String = text.chars().take(SHOWN).collect();
    let rest = if start.len() < text.len() { "..." } else { "" };
    format!("'{}{rest}'", printable(&start))
}

/// `text` with its control characters replaced.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// The error for a path that names no file, with a like name from its folder if there is one.
pub(crate) fn missing_file(path: &Path) -> Error {
    let folder = path.parent().unwrap_or(Path::new(""));
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names = entries.take(10_000).map(|entry| entry.file_name().to_string_lossy().into_owned());
    let hint = suggestion(&path.file_name().unwrap_or_default().to_string_lossy(), names);
    let fault =
        if path.is_dir() { "it is a folder".to_owned() } else { format!("no such file{hint}") };
    let error = Error::new(ErrorKind::Io, format!("cannot read {}: {fault}", path.display()));
    path.metadata().err().into_iter().fold(error.with_path(path), Error::with_source)
}

/// The error for a word that is none of `names`. `noun` is what it should be, as in "a metric".
pub(crate) fn unknown_name(typed: &str, noun: &str, names: &[&str]) -> Error {
    let (hint, names) = (suggestion(typed, names), names.join(", "));
    Error::invalid(format!("{} is not {noun}{hint}; give one of {names}", quoted(typed)))
        .with_values(names, typed)
}
