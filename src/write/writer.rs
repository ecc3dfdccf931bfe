//! Rows of results.

use std::io::{self, Write};

use serde_json::Value;

use super::fields::{Field, Present};
use crate::batch::Record;
use crate::puzzle::Notation;
use crate::read::FORMULA_STARTS;

/// A form of results for programs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A JSON object on each line, without the fields that do not apply.
    Jsonl,
    /// With a header. Text that a spreadsheet would run as a formula gets an apostrophe in front.
    Csv,
}

named!(Format, "a format", [Jsonl = "jsonl", Csv = "csv"]);

/// Writes records as rows, which [`Reader`](crate::Reader) reads back in.
#[derive(Debug)]
pub struct ResultWriter<W: Write> {
    out: Rows<W>,
    notation: Notation,
    has_reviews: bool,
    has_header: bool,
    text: Vec<u8>,
}

#[derive(Debug)]
enum Rows<W: Write> {
    Jsonl(io::BufWriter<W>),
    Csv(Box<csv::Writer<W>>),
}

impl<W: Write> ResultWriter<W> {
    /// It buffers what it writes, until [`flush`](Self::flush).
    pub fn new(out: W, format: Format, notation: Notation) -> Self {
        const BUFFER: usize = 1 << 16;
        let out = match format {
            Format::Jsonl => Rows::Jsonl(io::BufWriter::with_capacity(BUFFER, out)),
            Format::Csv => Rows::Csv(Box::new(
                csv::WriterBuilder::new()
                    .comment(Some(b'#'))
                    .buffer_capacity(BUFFER)
                    .from_writer(out),
            )),
        };
        Self { out, notation, has_reviews: false, has_header: false, text: Vec::new() }
    }

    /// With `true`, the rows also have the fields of each record's review.
    pub fn reviews(self, has_reviews: bool) -> Self {
        Self { has_reviews, ..self }
    }

    /// Writes one record.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        self.write_with(record, Vec::new(), Vec::new())
    }

    /// Writes one record, with further fields after its first ones and after its last.
    pub(crate) fn write_with(
        &mut self,
        record: &Record,
        middle: Vec<Field<'_>>,
        last: Vec<Field<'_>>,
    ) -> io::Result<()> {
        let reviews = self.has_reviews.then(|| record.review_fields()).into_iter().flatten();
        let fields = record
            .first_fields(self.notation)
            .into_iter()
            .chain(middle)
            .chain(record.last_fields(self.notation));
        self.write_fields(&fields.chain(reviews).chain(last).collect::<Vec<_>>())
    }

    pub(crate) fn write_fields(&mut self, fields: &[Field<'_>]) -> io::Result<()> {
        match &mut self.out {
            Rows::Jsonl(out) => serde_json::to_writer(&mut *out, &Present(fields))
                .map_err(io::Error::from)
                .and_then(|()| out.write_all(b"\n")),
            Rows::Csv(out) => {
                if !std::mem::replace(&mut self.has_header, true) {
                    out.write_record(fields.iter().map(|(name, _)| name)).map_err(unwrapped)?;
                }
                for (_, value) in fields {
                    self.text.clear();
                    write_cell(value, &mut self.text)?;
                    out.write_field(&self.text).map_err(unwrapped)?;
                }
                out.write_record(None::<&[u8]>).map_err(unwrapped)
            }
        }
    }

    /// Hands on all that it has been given.
    pub fn flush(&mut self) -> io::Result<()> {
        match &mut self.out {
            Rows::Jsonl(out) => out.flush(),
            Rows::Csv(out) => out.flush(),
        }
    }
}

/// A caller must still be able to tell a closed pipe.
fn unwrapped(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn write_cell(value: &Value, text: &mut Vec<u8>) -> io::Result<()> {
    match value {
        Value::Null => {}
        Value::String(string) => {
            text.extend(string.starts_with(FORMULA_STARTS).then_some(b'\''));
            text.extend_from_slice(string.as_bytes());
        }
        Value::Array(items) => {
            for (at, item) in items.iter().enumerate() {
                text.extend((at > 0).then_some(if item.is_number() { b' ' } else { b';' }));
                write_cell(item, text)?;
            }
        }
        other => serde_json::to_writer(text, other)?,
    }
    Ok(())
}
