//! `pdb-compare`

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use serde_json::json;

use super::flags::{AlgorithmFlag, HEURISTIC_HELP, PuzzleFlags, SearchFlags, parse_weight, typed};
use super::inputs::{self, Numbered};
use super::scramble::MOST_MOVES;
use super::{Ending, Verdict, batch, console, interrupt, predict, tables};
use crate::compare::{Experiment, Forecast, Method, Tally, Trial, report, summarize};
use crate::error::{Error, Result};
use crate::heuristic::{Heuristic, Recipe};
use crate::puzzle::{Cost, Goal, Random};
use crate::store::AtomicFile;
use crate::text::{Answer, Format, Notation, Record, ResultWriter};
use crate::wording::{grouped, joined, printable};

const EXAMPLES: &str = "\
Examples:
  pdb-compare
  pdb-compare boards.csv --heuristic manhattan --heuristic 7-8 --csv runs.csv
  pdb-compare --scramble 10,20,30,40 --trials 100 --algorithm ida --algorithm rbfs --report report.html
  pdb-compare --random --heuristic 6-6-3 --weight 1,1.5,2
  pdb-compare --predict --size 5x5 --heuristic 6-6-6-6 --heuristic best-50mb";

const DEFAULT_DEPTHS: [Cost; 5] = [10, 20, 30, 40, 50];

/// Run heuristics and algorithms side by side on the same boards.
#[derive(Debug, Parser)]
#[command(name = "pdb-compare", after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// Files of boards, or - for standard input [default: --scramble 10,20,30,40,50]
    #[arg(value_name = "FILE")]
    inputs: Vec<OsString>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
    /// A heuristic to compare; repeat it [default: manhattan and the quick partitions]
    #[arg(long, long_help = HEURISTIC_HELP)]
    heuristic: Vec<String>,
    /// An algorithm to compare; repeat it
    #[arg(long, value_enum, value_delimiter = ',', default_value = "ida")]
    algorithm: Vec<AlgorithmFlag>,
    /// A weight to compare; repeat it
    #[arg(long, value_name = "W", value_delimiter = ',', default_value = "1", value_parser = parse_weight)]
    weight: Vec<f64>,
    /// Make boards by walks of these lengths from the goal
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', value_parser = clap::value_parser!(Cost).range(..=MOST_MOVES))]
    scramble: Vec<Cost>,
    /// Make boards evenly among all solvable ones
    #[arg(long)]
    random: bool,
    /// How many boards to make, for each length of walk
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    trials: u64,
    /// The seed of the boards, as in pdb-scramble
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    search: SearchFlags,
    /// Write a row for each run to FILE
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the table, the partitions and plots to one HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print a row for each run as jsonl or csv, in place of the table
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// How to write moves
    #[arg(long, value_enum, default_value_t)]
    notation: Notation,
    /// Rank the heuristics by predicted effort, and solve nothing
    #[arg(long, conflicts_with_all = ["inputs", "scramble", "random", "csv", "report"])]
    predict: bool,
    /// The bound to predict for [default: about the length of a random board]
    #[arg(long, value_name = "MOVES", requires = "predict", value_parser = clap::value_parser!(Cost).range(1..=500))]
    depth: Option<Cost>,
}

/// A board to run, and the length of the walk that made it.
type Case = (Numbered, Option<Cost>);

pub(super) fn run(arguments: Arguments) -> Ending {
    arguments.heuristic.iter().try_for_each(|text| Recipe::check_spelling(text))?;
    arguments.search.machine.limit_threads();
    let mut files = match arguments.inputs.is_empty() {
        true => None,
        false => Some(inputs::read(&arguments.inputs, arguments.puzzle.given())?),
    };
    // The first board of the files sets the size and the goal.
    let mut first: Vec<Numbered> = Vec::new();
    while first.last().is_none_or(|input| input.puzzle.is_err())
        && let Some(input) = files.as_mut().and_then(Iterator::next)
    {
        first.push(input?);
    }
    let goal = match first.last() {
        Some(input) => input.puzzle.clone()?.1,
        None => arguments.puzzle.goal_for(&arguments.heuristic)?,
    };
    let recipes: Vec<Recipe> = arguments
        .heuristic_names(&goal)
        .iter()
        .map(|text| Recipe::parse(text, &goal))
        .collect::<Result<_>>()?;
    let store = arguments.search.machine.store()?;
    let heuristics: Vec<Heuristic> = recipes
        .iter()
        .map(|recipe| tables::open(recipe, &store, &arguments.search))
        .collect::<Result<_>>()?;
    if arguments.predict {
        let pruning = arguments.search.pruning.into();
        let forecast =
            Forecast::new(&goal, arguments.depth, pruning, predict::SAMPLE_BOARDS, arguments.seed)?;
        return predict::run(&forecast, &goal, &heuristics, arguments.format);
    }
    let read = first
        .into_iter()
        .map(Ok)
        .chain(files.into_iter().flatten())
        .map(|input| Ok((input?, None)));
    let cases = read.chain(arguments.made_boards(goal).map(Ok));
    measure(&arguments, &goal, &recipes, &arguments.experiment(&goal, &heuristics)?, cases)
}

impl Arguments {
    fn heuristic_names(&self, goal: &Goal) -> Vec<String> {
        let defaults: &[&str] = match &*goal.size().to_string() {
            _ if !self.heuristic.is_empty() => return self.heuristic.clone(),
            "4x4" => &["manhattan", "3-3-3-3-3", "5-5-5", "6-6-3"],
            _ => &["manhattan", "quick"],
        };
        defaults.iter().map(|&name| name.to_owned()).collect()
    }

    /// The lengths of the walks, and `None` for boards drawn evenly.
    fn depths(&self) -> Vec<Option<Cost>> {
        let is_unspecified = self.inputs.is_empty() && self.scramble.is_empty() && !self.random;
        let walks = if is_unspecified { &DEFAULT_DEPTHS[..] } else { &self.scramble };
        walks.iter().copied().map(Some).chain(self.random.then_some(None)).collect()
    }

    /// For each depth, the boards of `pdb-scramble` with the same seed.
    fn made_boards(&self, goal: Goal) -> impl Iterator<Item = Case> + Send {
        let boards = self.depths().into_iter().flat_map(move |depth| {
            let mut random = Random::new(self.seed);
            (0..self.trials).map(move |_| (random.board(&goal, depth), depth))
        });
        boards.zip(1_u64..).map(move |((board, depth), number)| {
            (Numbered { id: number.to_string(), puzzle: Ok((board, goal)) }, depth)
        })
    }

    fn experiment(&self, goal: &Goal, heuristics: &[Heuristic]) -> Result<Experiment> {
        // Each run has one thread, so that its time means the same however many run beside it.
        let solver = |heuristic: &Heuristic, algorithm, weight| {
            Ok(self.search.solver(heuristic.clone(), algorithm, weight)?.threads(NonZeroUsize::MIN))
        };
        let baseline =
            heuristics.iter().position(|heuristic| heuristic.name() == "manhattan").unwrap_or(0);
        let mut methods = Vec::new();
        for &algorithm in &self.algorithm {
            for &weight in &self.weight {
                let baseline = methods.len() + baseline;
                for heuristic in heuristics {
                    methods.push(Method {
                        solver: solver(heuristic, algorithm, weight)?,
                        algorithm: typed(algorithm),
                        weight,
                        baseline,
                    });
                }
            }
        }
        let referee = || {
            solver(
                &tables::open_default(goal, &self.search.machine.store()?, &self.search)?,
                AlgorithmFlag::Ida,
                1.0,
            )
        };
        let referee: Option<Result<_>> =
            self.weight.iter().all(|&weight| weight > 1.0).then(referee);
        Ok(Experiment { methods, referee: referee.transpose()? })
    }

    fn setting(&self, goal: &Goal, boards: u64) -> String {
        let walks: Vec<Cost> = self.depths().into_iter().flatten().collect();
        let mut sources: Vec<String> =
            self.inputs.iter().map(|input| printable(&input.to_string_lossy())).collect();
        sources.extend(
            (!walks.is_empty())
                .then(|| format!("walks of {} moves (seed {})", joined(walks, ", "), self.seed)),
        );
        sources.extend(self.random.then(|| format!("an even draw (seed {})", self.seed)));
        let limit = self
            .search
            .time_limit
            .map(|limit| format!("; at most {} s a run", limit.as_secs_f64()))
            .unwrap_or_default();
        format!(
            "{} {} boards from {}; goal {goal}; pruning {}{limit}",
            grouped(boards),
            goal.size(),
            sources.join(" and "),
            typed(self.search.pruning)
        )
    }
}

fn measure(
    arguments: &Arguments,
    goal: &Goal,
    recipes: &[Recipe],
    experiment: &Experiment,
    cases: impl Iterator<Item = Ending<Case>> + Send,
) -> Ending {
    const REFEREE_TIME: Duration = Duration::from_secs(5);
    let claim = |path: &Option<PathBuf>| {
        path.as_ref().map(|path| AtomicFile::claim(path, &|| ())).transpose()
    };
    if arguments.csv.is_some() && arguments.csv == arguments.report {
        return Err(Error::invalid("--csv and --report name the same file").into());
    }
    let (csv_file, report_file) = (claim(&arguments.csv)?, claim(&arguments.report)?);
    let mut csv = csv_file.as_ref().map(|file| BufWriter::new(file.draft()));

    interrupt::catch();
    let methods = &experiment.methods;
    let limits = arguments.search.limits();
    let referee_limits =
        arguments.search.limits().time_limit(arguments.search.time_limit.unwrap_or(REFEREE_TIME));
    let work = |(Numbered { id, puzzle }, scramble): Case| {
        let checked = puzzle.clone().and_then(|(board, own_goal)| match own_goal == *goal {
            true => goal.position_of(&board).map(|_| board),
            false => Err(Error::invalid(
                "a comparison has one size and goal, and this board's differ from the first's",
            )),
        });
        let trial = match checked {
            Ok(board) => Ok(experiment.run(board, scramble, &limits, &referee_limits)?),
            Err(refusal) => Err(refusal),
        };
        Ok((Numbered { id, puzzle }, trial))
    };
    let bar = match arguments.inputs.is_empty() {
        true => console::bar(arguments.trials.saturating_mul(arguments.depths().len() as u64)),
        false => console::status_line(),
    };
    let (mut tally, mut refused) = (Tally::new(methods), 0);
    batch::in_order(
        arguments.search.machine.thread_count(),
        cases,
        work,
        |(input, trial): (Numbered, Result<Trial>)| {
            match &trial {
                Ok(trial) => tally.add(methods, trial),
                Err(refusal) => {
                    refused += 1;
                    console::note(format!("board {} is left out: {refusal}", printable(&input.id)));
                }
            }
            bar.inc(1);
            bar.set_message(format!("{} boards done", grouped(tally.boards)));
            let rows = |format| {
                run_rows(
                    methods,
                    &input,
                    &trial,
                    ResultWriter { format, notation: arguments.notation, steps: false },
                    tally.boards + refused == 1,
                )
            };
            if let Some(csv) = &mut csv {
                csv.write_all(rows(Format::Csv)?.as_bytes())?;
            }
            if arguments.format != Format::Text {
                console::print(rows(arguments.format)?)?;
            }
            Ok(())
        },
    )?;
    drop(bar);
    csv.map(|mut csv| csv.flush()).transpose()?;
    csv_file.map(|file| file.commit(|_| Ok(()))).transpose()?;

    let (setting, table) = (arguments.setting(goal, tally.boards), summarize(methods, &tally)?);
    if let Some(file) = report_file {
        let page = report(&setting, recipes, methods, &tally, &table)?;
        file.commit(|mut file| file.write_all(page.as_bytes()))?;
    }
    if arguments.format == Format::Text {
        console::print(format!("{setting}\n\n{table}"))?;
    }
    Ok(Verdict::of(refused + tally.limited() == 0 && !interrupt::is_requested()))
}

fn run_rows(
    methods: &[Method],
    input: &Numbered,
    trial: &Result<Trial>,
    writer: ResultWriter,
    is_first: bool,
) -> Ending<String> {
    let mut rows = Vec::new();
    for (at, method) in methods.iter().enumerate() {
        let answer = match trial {
            Ok(trial) => trial.outcomes[at].clone().into(),
            Err(refusal) => Answer::Refused(refusal.clone()),
        };
        let record = Record { id: input.id.clone(), puzzle: input.puzzle.clone().ok(), answer };
        let extras = [
            ("heuristic", json!(method.heuristic())),
            ("algorithm", json!(method.algorithm)),
            ("scramble", json!(trial.as_ref().ok().and_then(|trial| trial.scramble))),
            ("weight", json!(method.weight)),
        ];
        writer.write(&mut rows, &record, &extras, is_first && at == 0)?;
    }
    Ok(String::from_utf8_lossy(&rows).into_owned())
}
