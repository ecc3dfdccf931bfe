//! `pdb-compare --predict`

use tilepdb::Goal;
use tilepdb::boards::Notation;
use tilepdb::experiments::Prediction;
use tilepdb::streams::{Format, ResultWriter};

use super::words::{bytes, row, table};
use super::{Ending, Verdict, console};

pub(super) fn print(ranking: &[Prediction], goal: &Goal, format: Option<Format>) -> Ending {
    if let Some(format) = format {
        let mut rows = ResultWriter::new(console::Data, format, Notation::default());
        ranking.iter().try_for_each(|prediction| prediction.write_to(&mut rows))?;
        rows.flush()?;
    } else if let Some(best) = ranking.first() {
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 1.0 };
        let line = |prediction: &Prediction| {
            let (error, times) = (
                share(prediction.standard_error, prediction.expanded),
                share(prediction.expanded, best.expanded),
            );
            let times = if times < 1e6 { format!("{times:.2}") } else { format!("{times:.2e}") };
            row([
                &prediction.heuristic,
                &format!("{:.3e}", prediction.expanded),
                &format!("{:.0}%", 100.0 * error),
                &times,
                &bytes(prediction.table_bytes),
            ])
        };
        let headings = [
            row([&"", &"predicted nodes", &"sampling", &"times", &"table"]),
            row([&"heuristic", &"expanded", &"error", &"the best", &"size"]),
        ];
        let (size, depth) = (goal.size(), best.depth);
        let setting = match best.boards {
            Some(boards) => format!(
                "IDA* on a random {size} board, as the mean of {boards} of about {depth} moves"
            ),
            None => format!(
                "one iteration of IDA* to {depth} moves, as the mean of all {size} boards, however near"
            ),
        };
        console::print(format!(
            "{setting}; goal {goal}\n\n{}",
            table(1, headings.into_iter().chain(ranking.iter().map(line)))
        ))?;
    }
    Ok(Verdict::Success)
}
