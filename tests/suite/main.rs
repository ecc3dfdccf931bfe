//! The product seen from outside: through the public API, the commands and the files.

mod checkpoints;
mod commands;
mod comparing;
mod damage;
mod format;
mod golden;
mod heuristics;
mod largest;
mod published;
mod reading;
mod readme;
mod reference;
mod searches;
mod storage;
mod streaming;
mod support;
mod tables;
