//! The flags that say what a solution must be like, for `pdb-solve` and `pdb-cluster`.

use std::num::NonZeroUsize;

use clap::Args;
use tilepdb::solving::{Algorithm, Score, Settings};

use super::flags::{
    ALGORITHM_HELP, HEURISTIC_HELP, PuzzleFlags, SearchFlags, one_of, parse_weight,
};
use super::{Ending, usage};

#[derive(Debug, Args)]
pub(super) struct MethodFlags {
    /// A short solution in a second or in --time-limit, with no proof: --algorithm beam
    #[arg(long)]
    fast: bool,
    /// What guides the search [default: the strongest in the store, else a quick one]
    #[arg(long, long_help = HEURISTIC_HELP)]
    heuristic: Option<String>,
    /// How to search [default: auto]
    #[arg(long, long_help = ALGORITHM_HELP, value_parser = one_of::<Algorithm>(Algorithm::NAMES))]
    algorithm: Option<Algorithm>,
    /// Accept a solution that is proven to be at most W times the optimum
    #[arg(long, value_name = "W", default_value = "1", value_parser = parse_weight)]
    weight: f64,
    /// Run one beam of this width, which gives the same moves on every machine
    #[arg(long, value_name = "N")]
    beam_width: Option<NonZeroUsize>,
    /// What ranks a beam's boards: a built-in network, or the heuristic's tables [default: learned]
    #[arg(long, value_parser = one_of::<Score>(Score::NAMES))]
    score: Option<Score>,
    /// List every optimal solution
    #[arg(long)]
    all: bool,
}

impl MethodFlags {
    pub(super) fn settings(&self, puzzle: &PuzzleFlags, search: &SearchFlags) -> Ending<Settings> {
        let mut settings = puzzle.settings();
        let is_fast = self.fast || self.beam_width.is_some();
        settings.algorithm =
            self.algorithm.unwrap_or(if is_fast { Algorithm::Beam } else { Algorithm::Auto });
        (settings.heuristic, settings.pruning, settings.weight) =
            (self.heuristic.clone(), search.pruning, self.weight);
        (settings.all, settings.beam_width, settings.score) =
            (self.all, self.beam_width, self.score);
        let (is_beam, is_weighted) = (settings.algorithm == Algorithm::Beam, self.weight > 1.0);
        match () {
            () if is_fast && !is_beam => usage(
                "--fast and --beam-width run a beam, so they cannot go with another --algorithm",
            ),
            () if self.all && (is_weighted || is_beam) => {
                usage("--all lists optimal solutions, so it cannot go with --weight or --fast")
            }
            () if is_beam && is_weighted => {
                usage("--weight asks for a proof, which --fast does not wait for; give one of them")
            }
            () => Ok(settings),
        }
    }
}
