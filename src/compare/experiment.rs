//! Running every method on one board, and checking that they agree.

use crate::error::{Error, ErrorKind, Result};
use crate::puzzle::{Board, Cost};
use crate::search::{Outcome, SolveOptions, Solver};

/// One row of a comparison.
pub(crate) struct Method {
    pub(crate) solver: Solver,
    pub(crate) algorithm: String,
    pub(crate) weight: f64,
    /// The row that this one's ratios are to.
    pub(crate) baseline: usize,
}

impl Method {
    pub(crate) fn heuristic(&self) -> &str {
        self.solver.heuristic().name()
    }

    /// The algorithm, and its weight if it has one.
    pub(crate) fn search(&self) -> String {
        match self.weight > 1.0 {
            true => format!("{} w={}", self.algorithm, self.weight),
            false => self.algorithm.clone(),
        }
    }

    pub(super) fn title(&self) -> String {
        format!("{}, {}", self.heuristic(), self.search())
    }
}

/// What every method made of one board.
pub(crate) struct Trial {
    pub(crate) board: Board,
    pub(crate) scramble: Option<Cost>,
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) optimum: Option<Cost>,
}

pub(crate) struct Experiment {
    pub(crate) methods: Vec<Method>,
    /// Finds the optimum that weighted rows are measured against, when no row does.
    pub(crate) referee: Option<Solver>,
}

impl Experiment {
    pub(crate) fn run(
        &self,
        board: Board,
        scramble: Option<Cost>,
        limits: &SolveOptions<'_>,
        referee_limits: &SolveOptions<'_>,
    ) -> Result<Trial> {
        let outcomes = self.methods.iter().map(|method| method.solver.solve_with(&board, limits));
        let outcomes: Vec<Outcome> = outcomes.collect::<Result<_>>()?;
        let refereed = self
            .referee
            .as_ref()
            .map(|referee| referee.solve_with(&board, referee_limits))
            .transpose()?;
        let rows = self
            .methods
            .iter()
            .zip(&outcomes)
            .map(|(method, outcome)| Claim::of(method.title(), method.weight, outcome));
        let claims: Vec<Claim> = rows
            .chain(
                refereed.iter().map(|outcome| Claim::of("the reference".to_owned(), 1.0, outcome)),
            )
            .collect();
        let optimum = agreed_optimum(&claims).map_err(|error| error.at(format!("on {board}")))?;
        Ok(Trial { board, scramble, outcomes, optimum })
    }
}

/// What one run says of the optimal length.
struct Claim {
    by: String,
    at_least: Cost,
    at_most: Option<Cost>,
}

impl Claim {
    fn of(by: String, weight: f64, outcome: &Outcome) -> Self {
        let (at_least, at_most) = match outcome {
            Outcome::Solved(solution) => {
                let length = solution.moves.len() as Cost;
                let shortest = if solution.optimal {
                    length
                } else {
                    (f64::from(length) / weight - 1e-6).ceil() as Cost
                };
                (shortest.max(solution.effort.estimate), Some(length))
            }
            Outcome::Stopped(stopped) => (stopped.lower_bound, None),
        };
        Self { by, at_least, at_most }
    }
}

fn agreed_optimum(claims: &[Claim]) -> Result<Option<Cost>> {
    let highest = claims.iter().max_by_key(|claim| claim.at_least);
    let shortest = claims
        .iter()
        .filter_map(|claim| Some((claim.at_most?, claim)))
        .min_by_key(|(length, _)| *length);
    let (Some(highest), Some((length, finder))) = (highest, shortest) else {
        return Ok(None);
    };
    if highest.at_least > length {
        return Err(Error::new(
            ErrorKind::Damaged,
            format!(
                "THE METHODS DISAGREE: [{}] needs at least {} moves, but [{}] solved it in {length}. Check the tables with pdb-store verify --deep; if they pass, this is a bug in tilepdb",
                highest.by, highest.at_least, finder.by
            ),
        ));
    }
    Ok((highest.at_least == length).then_some(length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn claims_that_cannot_both_hold_are_an_error() {
        let claim = |by: &str, at_least, at_most| Claim { by: by.to_owned(), at_least, at_most };
        assert_eq!(
            agreed_optimum(&[claim("a", 40, Some(40)), claim("b", 36, None)]).unwrap(),
            Some(40)
        );
        assert_eq!(
            agreed_optimum(&[claim("a", 30, Some(60)), claim("b", 36, None)]).unwrap(),
            None
        );
        for wrong in [claim("b", 42, Some(42)), claim("b", 42, None)] {
            let error = agreed_optimum(&[claim("a", 40, Some(40)), wrong]).unwrap_err().to_string();
            assert!(
                error.contains("[b] needs at least 42 moves, but [a] solved it in 40"),
                "{error}"
            );
        }
    }
}
