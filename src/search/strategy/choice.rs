//! The one function that chooses a search. It goes by the board and by counts of nodes, and never by
//! the clock or the threads.

use crate::puzzle::Cost;
use crate::search::run::{Decision, Method, SolveOptions};

/// What a search says when it is offered some work.
pub(crate) enum Verdict<T> {
    /// It runs only if it is named, or only in other sorts of search.
    NotAsked,
    Declines(&'static str),
    Takes(T, &'static str),
}

/// A search that can be offered the work of an `S`, and then gives a `T`.
pub(crate) struct Candidate<S, T, E> {
    pub(super) name: &'static str,
    pub(super) method: Method,
    pub(super) offer: fn(&mut S) -> Result<Verdict<T>, E>,
}

/// The last that was told of each search, so that only changes are told.
#[derive(Default)]
pub(super) struct Told(Vec<Decision>);

/// Offers the work of `subject` to each of `candidates` in turn, until one takes it. The last must.
#[inline]
pub(super) fn choose<S, T, E>(
    subject: &mut S,
    candidates: &[Candidate<S, T, E>],
    (told, options, bound): (&mut Told, &SolveOptions<'_>, Option<Cost>),
) -> Result<(Method, T), E> {
    for &Candidate { name: search, method, offer } in candidates {
        let mut tell =
            |is_taken, reason| told.tell(Decision { search, is_taken, reason, bound }, options);
        match offer(subject)? {
            Verdict::NotAsked => {}
            Verdict::Declines(reason) => tell(false, reason),
            Verdict::Takes(work, reason) => {
                tell(true, reason);
                return Ok((method, work));
            }
        }
    }
    unreachable!("the last candidate declines nothing")
}

impl Told {
    fn tell(&mut self, decision: Decision, options: &SolveOptions<'_>) {
        let Some(report) = &options.decision else { return };
        let timeless = Decision { bound: None, ..decision };
        if !self.0.contains(&timeless) {
            self.0.retain(|old| {
                old.search != decision.search && !(old.is_taken && decision.is_taken)
            });
            self.0.push(timeless);
            report(&decision);
        }
    }
}
