//! Writing results for programs, as CSV or JSON Lines. Start with `fields.rs`.

mod fields;
mod value;
mod writer;

pub use writer::{Format, ResultWriter};
