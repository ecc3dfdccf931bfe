//! Experiments: measuring heuristics side by side, predicting their effort, and choosing
//! partitions.

mod experiment;
mod optimize;
mod plot;
mod predict;
mod propose;
mod report;
mod sample;
mod share;
mod summary;
mod tally;
mod workshop;

pub(crate) use experiment::{Experiment, Method, Trial};
pub(crate) use optimize::{Budget, Found, optimize};
pub(crate) use predict::Forecast;
pub(crate) use report::report;
pub(crate) use summary::{Table, summarize};
pub(crate) use tally::Tally;
