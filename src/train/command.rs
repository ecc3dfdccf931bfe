//! The trainer's command.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use super::trainer::{State, Trainer};
use crate::puzzle::Size;

/// The sizes that progress is measured on, and the boards of each.
const MEASURED: [(usize, usize, u64); 5] =
    [(5, 5, 100), (7, 7, 60), (10, 10, 12), (16, 16, 4), (20, 3, 12)];
const MEASURED_WIDTH: usize = 100;

/// Trains the weights of the beam's learned score.
#[derive(Parser)]
struct Arguments {
    /// The file for the weights
    output: PathBuf,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The default makes the weights that ship
    #[arg(long, default_value_t = 220_000)]
    steps: u64,
    /// Save the training here from time to time, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

/// Runs the trainer.
pub fn main() -> ExitCode {
    let outcome = train(&Arguments::parse()).inspect_err(|error| eprintln!("error: {error}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn train(arguments: &Arguments) -> Result<(), Box<dyn Error>> {
    let Arguments { ref output, seed, steps, ref checkpoint } = *arguments;
    let state = match checkpoint.as_deref().filter(|path| path.exists()) {
        Some(path) => {
            load(path, arguments).map_err(|error| format!("{}: {error}", path.display()))?
        }
        None => State::new(seed, steps),
    };
    let (mut done, mut trainer, began) = (state.done, Trainer::new(state), Instant::now());
    replace(output, trainer.weights())?;
    while done < steps {
        let count = steps.div_ceil(10).min(10_000).min(steps - done);
        let error = (0..count).map(|_| trainer.step()).sum::<f32>() / count as f32;
        done += count;
        replace(output, trainer.weights())?;
        if let Some(path) = checkpoint {
            replace(path, &bincode::serialize(trainer.state())?)?;
        }
        let (seconds, at_random) = (began.elapsed().as_secs(), 100.0 * trainer.share_at_random());
        eprint!(
            "step {done} of {steps}, {seconds} s: error {error:.3}, {at_random:.0}% on random boards; length over Manhattan"
        );
        for (width, height, boards) in MEASURED {
            let size = Size::new(width, height)?;
            eprint!(" {size} {:.3}", trainer.measure(size.into(), boards, MEASURED_WIDTH));
        }
        eprintln!();
    }
    Ok(())
}

fn load(path: &Path, arguments: &Arguments) -> Result<State, Box<dyn Error>> {
    let (bytes, fresh) = (std::fs::read(path)?, State::new(arguments.seed, arguments.steps));
    if bytes.len() as u64 != bincode::serialized_size(&fresh)? {
        return Err("it is no checkpoint of this trainer".into());
    }
    let state: State = bincode::deserialize(&bytes)?;
    if (state.seed, state.steps) != (fresh.seed, fresh.steps) {
        return Err(
            format!("it was made with --seed {} --steps {}", state.seed, state.steps).into()
        );
    }
    Ok(state)
}

/// A kill leaves the old file whole.
fn replace(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let partial = path.with_extension("partial");
    let written = std::fs::write(&partial, bytes).and_then(|()| std::fs::rename(&partial, path));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))
}
