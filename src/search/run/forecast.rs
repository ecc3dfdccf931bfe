//! How long the iteration under way has left.

use std::time::Duration;

/// It goes by the speed of this iteration alone. Beams, and the iterations from one end, have others.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    began: Duration,
    generated_before: u64,
    expected_nodes: u64,
}

impl Forecast {
    pub(super) fn new(began: Duration, generated_before: u64, expected_nodes: u64) -> Self {
        Self { began, generated_before, expected_nodes }
    }

    /// There is none before the first node, nor after the last that was expected.
    pub(super) fn time_left(self, now: Duration, generated: u64) -> Option<Duration> {
        let done = generated.checked_sub(self.generated_before)?;
        let (left, taken) = (self.expected_nodes.checked_sub(done)?, now.checked_sub(self.began)?);
        Duration::try_from_secs_f64(taken.as_secs_f64() * left as f64 / done as f64).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_before_the_iteration_does_not_count() {
        let (seconds, forecast) =
            (Duration::from_secs, Forecast::new(Duration::from_secs(100), 50, 1000));
        assert_eq!(forecast.time_left(seconds(102), 250), Some(seconds(8)));
        assert_eq!(forecast.time_left(seconds(101), 50), None);
        assert_eq!(forecast.time_left(seconds(111), 1051), None);
    }
}
