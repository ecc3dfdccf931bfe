//! Random texts of boards, in every form that the reader takes, and what they must read back as.

use std::ops::Range;

use tilepdb::{Goal, Input, ReadOptions, Reader, Size};

use crate::support::{Dice, size};

/// The labels of a board in rows, with `_` for the blank.
pub(crate) type Grid = Vec<Vec<String>>;

/// How a form writes the board of some number, and what it needs.
pub(crate) struct Form {
    write: fn(&Grid, usize) -> String,
    /// What stands once, above all boards.
    head: &'static str,
    needs: &'static [Need],
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// It shows no rows.
    Size,
    /// Each cell is one character, and each row has three or more unless they are letters.
    Characters,
    /// It has no room for titles.
    NoTitles,
    /// With nine cells or more that all differ, its margins or figures are plainly no tiles.
    DistinctNumbers,
    /// `#` would start a comment.
    NoHash,
}

fn rows(grid: &Grid, gap: &str, end: &str) -> String {
    grid.iter().map(|row| row.join(gap)).collect::<Vec<_>>().join(end)
}

fn quoted(grid: &Grid) -> String {
    format!("[[\"{}\"]]", rows(grid, "\", \"", "\"], [\""))
}

fn indexed(grid: &Grid, first: usize, gap: &str) -> String {
    let rows =
        grid.iter().zip(first..).map(|(row, index)| format!("{index}{gap}{}", row.join(" ")));
    rows.collect::<Vec<_>>().join("\n")
}

fn counted(grid: &Grid, first: usize) -> String {
    (first..first + grid[0].len()).map(|column| format!(" {column}")).collect()
}

fn padded(grid: &Grid) -> String {
    let pad = |row: &Vec<String>| row.iter().map(|cell| format!("{cell:>3}")).collect::<String>();
    grid.iter().map(pad).collect::<Vec<_>>().join("\n")
}

const fn form(needs: &'static [Need], write: fn(&Grid, usize) -> String) -> Form {
    Form { write, head: "", needs }
}

const fn table(head: &'static str, write: fn(&Grid, usize) -> String) -> Form {
    Form { write, head, needs: &[Need::NoTitles] }
}

pub(crate) const FORMS: [Form; 27] = {
    use Need::*;
    [
        form(&[], |grid, _| rows(grid, " ", "\n")),
        form(&[], |grid, _| padded(grid)),
        form(&[], |grid, _| rows(grid, ",", "\n")),
        form(&[], |grid, _| rows(grid, "\t", "\n")),
        form(&[], |grid, _| rows(grid, " ", "/")),
        form(&[], |grid, _| rows(grid, ",", "; ")),
        form(&[NoHash], |grid, _| format!("| {} |", rows(grid, " | ", " |\n+---+\n| "))),
        form(&[], |grid, _| format!("[[{}]]", rows(grid, ", ", "], ["))),
        form(&[NoHash], |grid, _| format!("[[{}]]", rows(grid, " ", "]\n ["))),
        form(&[], |grid, _| format!("[{}]", rows(grid, ", ", "]\n["))),
        form(&[NoHash], |grid, _| format!("- [{}]", rows(grid, ", ", "]\n- ["))),
        form(&[], |grid, _| quoted(grid)),
        form(&[], |grid, at| format!("{{\"id\": \"p{at}\", \"board\": {}}}", quoted(grid))),
        form(&[], |grid, at| format!("puzzle {at}: {}", rows(grid, " ", " / "))),
        form(&[Size], |grid, _| rows(grid, " ", " ")),
        form(&[Size], |grid, _| rows(grid, ",", ",")),
        form(&[Size], |grid, _| format!("[{}]", rows(grid, ", ", ", "))),
        form(&[Size, DistinctNumbers], |grid, _| rows(grid, "\n", "\n") + "\n"),
        form(&[Characters], |grid, _| rows(grid, "", "/")),
        form(&[Characters], |grid, _| rows(grid, "", "\n")),
        form(&[Characters, Size], |grid, _| rows(grid, "", "")),
        form(&[DistinctNumbers], |grid, _| {
            format!("  {}\n{}", counted(grid, 0), indexed(grid, 0, "  "))
        }),
        form(&[DistinctNumbers], |grid, _| {
            format!("{}\n   {}", indexed(grid, 1, " | "), counted(grid, 1))
        }),
        form(&[DistinctNumbers], |grid, _| indexed(grid, 1, ": ")),
        form(&[DistinctNumbers, NoHash, Size], |grid, at| {
            format!("{at} : {} : 41 0.5", rows(grid, " ", " "))
        }),
        table("id,board\n", |grid, at| format!("p{at},{}", rows(grid, " ", "/"))),
        table("Name;Start state;Nodes\n", |grid, at| {
            format!("#{at};\"{}\";7", rows(grid, " ", "\n"))
        }),
    ]
};

/// Some boards in one form, and all that a reader is told of them.
pub(crate) struct Written {
    pub(crate) text: String,
    /// Each board, and its lines from 1.
    pub(crate) boards: Vec<(Grid, Range<u64>)>,
    pub(crate) goal: Option<String>,
    pub(crate) size: Option<Size>,
}

/// The labels of a goal's cells, and the goal as a reader must be told it.
fn random_goal(size: Size, dice: &mut Dice, is_plain: bool) -> (Vec<String>, Option<String>) {
    let cells = size.cell_count();
    let letter = |at: usize| char::from(b"ABCDFGHIJKLMNPQRSTUVWYZ"[at % 23]).to_string();
    let kind = dice.below(if is_plain || cells > 24 { 2 } else { 8 });
    let mut labels: Vec<String> = match kind {
        0 | 1 => (1..cells).map(|tile| tile.to_string()).collect(),
        2 => (b'A'..).take(cells - 1).map(|letter| char::from(letter).to_string()).collect(),
        3 => dice.shuffled(0..23).into_iter().take(cells - 1).map(|at| letter(at.into())).collect(),
        4 => (1..cells).map(|at| letter(dice.below(at.max(2) - 1) % 5)).collect(),
        5 => (1..cells).map(|at| (1 + dice.below(at.max(2) - 1) % 3).to_string()).collect(),
        6 => (2..=cells).map(|piece| piece.to_string()).collect(),
        _ => {
            let name = dice.pick(&["rows", "columns", "fringes"]);
            let goal: Goal = format!("{size} {name}").parse().unwrap();
            let looks = goal.looks(goal.board()).into_iter().take(cells - 1);
            let labels = looks.map(|look| look.to_string()).chain(["_".to_owned()]);
            return (labels.collect(), Some(name.to_owned()));
        }
    };
    labels.insert(if kind == 6 { 0 } else { cells - 1 }, "_".to_owned());
    let grid = labels.chunks(size.width()).map(<[String]>::to_vec).collect();
    (labels, (kind != 0 && kind != 2).then(|| rows(&grid, " ", "/")))
}

impl Written {
    /// `None` if `form` cannot hold what the dice have chosen. A plain text has distinct numbers alone.
    pub(crate) fn new(form: &Form, dice: &mut Dice, is_plain: bool) -> Option<Self> {
        let sizes =
            ["3x3", "4x4", "5x5", "4x3", "3x4", "5x2", "9x9", "2x2", "3x2", "2x3", "4x2", "9x2"];
        let size = size(dice.pick(&sizes[..if is_plain { 7 } else { 12 }]));
        let (needs, cells) = (|need| form.needs.contains(&need), size.cell_count());
        let (labels, goal) = random_goal(size, dice, is_plain || needs(Need::DistinctNumbers));
        let is_lettered = labels[1].parse::<u8>().is_err();
        let blank = dice.pick(&["_", "0", "*", "#", if is_lettered { "." } else { "x" }]);
        let is_spelled =
            labels.iter().all(|label| label.len() == 1) && (is_lettered || size.width() > 2);
        if needs(Need::Characters) && (!is_spelled || cells < 6)
            || needs(Need::DistinctNumbers) && cells < 9
            || blank == "#" && (needs(Need::NoHash) || cells < 9)
        {
            return None;
        }
        let titles =
            ["", "", "Board N\n", "Board N:\n", "TEST_CASE\n", "# case N\n", "Week N, boards\n"];
        let title = if needs(Need::NoTitles) { "" } else { dice.pick(&titles) };
        let (mut text, mut boards, gap) =
            (form.head.to_owned(), Vec::new(), dice.pick(&["", "\n"]));
        for at in 1..=dice.pick(&[1, 3, 5]) {
            let order =
                dice.shuffled(0..cells).into_iter().map(|at| labels[usize::from(at)].clone());
            let grid: Grid =
                Vec::from_iter(order).chunks(size.width()).map(<[String]>::to_vec).collect();
            text += &title.replace('N', &at.to_string());
            let first = text.lines().count() as u64 + 1;
            text += &((form.write)(&grid, at).replace('_', blank) + "\n");
            boards.push((grid, first..text.lines().count() as u64 + 1));
            text += gap;
        }
        // Rows of two or nine look-alikes may be margins, or boards of their own.
        let is_open =
            goal.as_ref().is_some_and(|goal| !goal.contains('/')) && [2, 9].contains(&size.width());
        let needs_size = needs(Need::Size) && size.width() != size.height() || is_open;
        Some(Self { text, boards, goal, size: needs_size.then_some(size) })
    }

    /// What `text`, which is its own or a damaged copy, reads as.
    pub(crate) fn read(&self, text: &str) -> Vec<tilepdb::Result<Input>> {
        let options = self.size.into_iter().fold(ReadOptions::new(), ReadOptions::size);
        let options = self.goal.iter().fold(options, |all, goal| all.goal(goal.parse().unwrap()));
        Reader::new(text.as_bytes(), "text", options).collect()
    }
}

/// The labels that `input` shows, if it is a board.
pub(crate) fn shown(input: &Input) -> Option<Grid> {
    let (board, _) = input.puzzle.as_ref().ok()?;
    let label = |&tile: &u8| match &input.labels {
        Some(labels) => labels.of(tile).to_owned(),
        None if tile == 0 => "_".to_owned(),
        None => tile.to_string(),
    };
    Some(
        board
            .tiles()
            .chunks(board.size().width())
            .map(|row| row.iter().map(label).collect())
            .collect(),
    )
}
