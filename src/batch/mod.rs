//! Solving a stream of boards in order, under one budget and with a checkpoint. Start with
//! `runner.rs`.

mod checkpoint;
mod opening;
mod ordered;
mod record;
mod runner;
mod settings;
mod solvers;

pub use checkpoint::{Checkpoint, Saved};
pub(crate) use ordered::in_order;
pub use record::Record;
pub use runner::{Batch, Event};
pub use settings::Settings;
