//! Reading boards as people write them, and writing results.
//!
//! There is one reader. `decode` turns bytes into lines. `line`, `columns` and `nested` each know
//! one way of grouping numbers, and all hand on rows of `tokens`. `block` decides which rows belong
//! together, and `draft` alone decides what board they are.

mod block;
mod columns;
mod decode;
mod draft;
mod field;
mod goal_spec;
mod line;
mod nested;
mod reader;
#[cfg(feature = "cli")]
mod record;
#[cfg(feature = "cli")]
mod results;
mod single;
mod tokens;

pub(crate) use decode::Source;
pub(crate) use goal_spec::GoalSpec;
pub(crate) use reader::{Given, Reader};
#[cfg(feature = "cli")]
pub(crate) use record::{Answer, Notation, Record};
#[cfg(feature = "cli")]
pub(crate) use results::{Format, ResultWriter, duration};
