//! Predicting a heuristic's effort without solving. Start with `ranking.rs`.

mod iteration;
mod ranking;
mod sample;

pub(crate) use iteration::Forecast;
pub use ranking::{Prediction, Predictor};
