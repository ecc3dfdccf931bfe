//! The lengths of `--fast`, with one thread for each board and an empty store.

use std::path::Path;

use plotters::prelude::*;
use tilepdb::boards::{GoalSpec, Scrambler};
use tilepdb::{Board, Heuristic, Store};

use crate::measure::{data, goal_of, ours, results};

/// DeepCubeA's test sets, with its published mean length and seconds (Agostinelli et al. 2019).
const SETS: [(&str, &str, f64, f64); 3] = [
    ("5x5", "deepcubea-24.csv", 89.48, 23.0),
    ("6x6", "deepcubea-35.csv", 126.65, 45.0),
    ("7x7", "deepcubea-48.csv", 253.71, 144.0),
];

/// Seconds, and percent over the reference.
type Point = (f64, f64);

/// Two boards run at a time.
pub(crate) fn mean_length(boards: &[Board], flags: &str) -> f64 {
    let solve = |boards: &[Board]| -> f64 {
        let folder = tempfile::tempdir().unwrap();
        let (store, file) = (folder.path().display(), folder.path().join("boards.txt"));
        std::fs::write(&file, boards.iter().map(|board| format!("{board}\n")).collect::<String>())
            .unwrap();
        let line = format!(
            "pdb-solve --fast --threads 1 --format jsonl --store {store} {flags} {}",
            file.display()
        );
        results(&ours(&line).run().1).iter().map(|result| result["length"].as_f64().unwrap()).sum()
    };
    let (first, second) = boards.split_at(boards.len() / 2);
    std::thread::scope(|scope| {
        let other = scope.spawn(|| solve(first));
        (solve(second) + other.join().unwrap()) / boards.len() as f64
    })
}

fn percent_over(name: &str, count: usize, mean: f64) -> f64 {
    let total: usize = data(name).iter().take(count).map(|(_, length)| length).sum();
    100.0 * (mean * count as f64 / total as f64 - 1.0)
}

pub(crate) fn against_references() {
    let point = |name: &str, (count, seconds): (usize, f64)| {
        let boards: Vec<Board> = data(name).iter().take(count).map(|&(board, _)| board).collect();
        let mean =
            mean_length(&boards, &format!("--goal {} --time-limit {seconds}", goal_of(name)));
        let excess = percent_over(name, count, mean);
        println!("{name}, {count} boards in {seconds} s: {mean:.2}, {excess:+.2}%");
        (seconds, excess)
    };
    let runs = [(100, 0.02), (100, 0.1), (100, 1.0), (20, 15.0)];
    let curves = SETS.map(|(_, name, ..)| runs.map(|run| point(name, run)).to_vec());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lengths.svg");
    plot(&path, curves).unwrap();
    println!("docs/lengths.svg is a copy of {}", path.display());
}

fn plot(path: &Path, curves: [Vec<Point>; 3]) -> Result<(), Box<dyn std::error::Error>> {
    let colours = [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];
    let top = curves.iter().flatten().fold(1.0, |top, point| point.1.ceil().max(top));
    let area = SVGBackend::new(path, (640, 400)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(52)
        .build_cartesian_2d((0.01..1000.0_f64).log_scale(), -2.0..top)?;
    let font = ("sans-serif", 15);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(font)
        .x_desc("seconds for a board")
        .y_desc("mean length, % over the reference")
        .x_label_formatter(&|seconds| format!("{}", (seconds * 100.0).round() / 100.0))
        .draw()?;
    for ((curve, colour), (size, name, length, seconds)) in
        curves.into_iter().zip(colours).zip(SETS)
    {
        let (line, dot) = (colour.stroke_width(2), colour.filled());
        chart
            .draw_series(LineSeries::new(curve.clone(), line))?
            .label(format!("{size}: tilepdb, one core"))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], line));
        chart.draw_series(curve.into_iter().map(|point| Circle::new(point, 3, dot)))?;
        chart
            .draw_series([TriangleMarker::new((seconds, percent_over(name, 100, length)), 7, dot)])?
            .label(format!("{size}: DeepCubeA, on a GPU"))
            .legend(move |(x, y)| TriangleMarker::new((x + 8, y), 7, dot));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperRight)
        .background_style(WHITE)
        .label_font(font)
        .draw()?;
    Ok(area.present()?)
}

pub(crate) fn on_random_boards() {
    let (usual, spiral) = ("blank-last", "spiral");
    for (size, name) in [
        ("8x8", usual),
        ("10x10", usual),
        ("9x6", usual),
        ("7x7", spiral),
        ("16x16", usual),
        ("20x3", usual),
    ] {
        let goal = name.parse::<GoalSpec>().unwrap().for_size(size.parse().unwrap()).unwrap();
        let boards: Vec<Board> = Scrambler::new(&goal, 1).take(8).collect();
        let manhattan = Heuristic::open("manhattan", &goal, &Store::from_env().unwrap()).unwrap();
        let least: u32 = boards.iter().map(|board| manhattan.estimate(board).unwrap()).sum();
        let mean = mean_length(&boards, &format!("--goal {name} --time-limit 5"));
        let ratio = mean * boards.len() as f64 / f64::from(least);
        println!("{size} {name} in 5 s: {mean:.0} moves, {ratio:.3} times Manhattan distance");
    }
}
