//! From a command's arguments to its stream of boards.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use tilepdb::Result;
use tilepdb::boards::GoalSpec;
use tilepdb::streams::{ReadOptions, Reader};

use super::console;

enum InputSource {
    Stdin,
    File(PathBuf),
    /// Neighbouring arguments that are no files: the shell may have split one board into them.
    Typed(Vec<String>),
}

/// The boards in `arguments`, or on standard input if there are none. Fails at once on a missing
/// file.
pub(super) fn read(
    arguments: &[OsString],
    options: ReadOptions<'static>,
) -> Result<Reader<'static>> {
    let sources = sources(arguments, &options)?.into_iter();
    let mut readers = sources.map(move |source| source.open(options.clone()));
    let first = readers.next().expect("there is always standard input")?;
    Ok(first.followed_by(readers))
}

/// Fails, in the reader's words, on a path that names no file.
fn require_file(path: &Path) -> Result<()> {
    if path.exists() && !path.is_dir() {
        Ok(())
    } else {
        Reader::open(path, ReadOptions::new()).map(drop)
    }
}

fn sources(arguments: &[OsString], options: &ReadOptions<'_>) -> Result<Vec<InputSource>> {
    let quiet = options.clone().on_note(|_| ());
    let holds_board = |text: &str| {
        text.contains(char::is_alphabetic)
            && Reader::new(text.as_bytes(), "", quiet.clone())
                .next()
                .is_some_and(|read| read.is_ok())
    };
    let is_number =
        |at: usize| arguments.get(at).and_then(|text| text.to_str()?.parse::<u8>().ok()).is_some();
    let mut sources = Vec::new();
    for (at, argument) in arguments.iter().enumerate() {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        // Among numbers, a dash is the blank and a number is a tile, whatever files there are.
        let is_tile =
            (text == "-" || is_number(at)) && (is_number(at.wrapping_sub(1)) || is_number(at + 1));
        let is_lettered =
            || !text.contains(|mark: char| matches!(mark, '1'..='9')) && holds_board(&text);
        let is_typed = (is_tile || text != "-" && !path.exists())
            && (!looks_like_path(&text) || is_lettered());
        match sources.last_mut() {
            Some(InputSource::Typed(words)) if is_typed => words.push(text.into_owned()),
            _ if is_typed => sources.push(InputSource::Typed(vec![text.into_owned()])),
            _ if text == "-" => sources.push(InputSource::Stdin),
            _ => sources.push(require_file(path).map(|()| InputSource::File(path.to_owned()))?),
        }
    }
    for source in &sources {
        if let InputSource::Typed(words) = source
            && words.concat().matches(|mark: char| mark.is_ascii_digit()).count() < 3
            && !holds_board(&rejoin(words.clone()))
        {
            require_file(Path::new(&words[0]))?;
        }
    }
    Ok(if arguments.is_empty() { vec![InputSource::Stdin] } else { sources })
}

fn looks_like_path(text: &str) -> bool {
    let has_extension = text.rsplit_once('.').is_some_and(|(_, end)| {
        end.len() > 1 && end.chars().all(|mark| mark.is_ascii_alphabetic())
    });
    let starts_in_folder = text.split_once(['/', '\\']).is_some_and(|(first, _)| {
        first.len() > 1 && !first.contains(|mark: char| mark.is_ascii_digit() || mark == ' ')
            || first.is_empty() && text.contains(char::is_alphabetic)
    });
    (has_extension || starts_in_folder) && !text.contains(['\n', '[', '{'])
}

/// `--goal`: a name or a board, or else a file that holds one.
pub(super) fn parse_goal(text: &str) -> Result<GoalSpec> {
    let is_file = || Path::new(text).exists() || looks_like_path(text) && text.contains('.');
    text.parse().or_else(|fault| if is_file() { GoalSpec::open(text) } else { Err(fault) })
}

/// Whether standard input is a terminal, or ends with nothing in it.
pub(super) fn none_piped() -> bool {
    io::stdin().is_terminal() || io::stdin().lock().fill_buf().is_ok_and(<[u8]>::is_empty)
}

/// The text that a shell split into `words`, as near as can be told.
fn rejoin(mut words: Vec<String>) -> String {
    // The line breaks that ended the comments are lost, so a comment runs up to the next number.
    let is_cell = |word: &String| word.len() == 1 || word.parse::<u8>().is_ok();
    let (has_comments, mut is_comment) = (!words.iter().all(is_cell), false);
    words.retain(|word| {
        is_comment = has_comments && word == "#" || is_comment && word.parse::<u8>().is_err();
        !is_comment
    });
    let is_line = |word: &String| {
        let numbers =
            word.split(|mark: char| !mark.is_ascii_digit()).filter(|part| !part.is_empty());
        numbers.count() > 1
            || word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let text = words.join(if words.iter().all(is_line) { "\n" } else { " " });
    text.trim_start_matches(char::REPLACEMENT_CHARACTER).replace("\\n", "\n")
}

impl InputSource {
    fn open(self, options: ReadOptions<'static>) -> Result<Reader<'static>> {
        match self {
            Self::Stdin => {
                if io::stdin().is_terminal() {
                    console::note(
                        "type or paste boards, such as 8 6 7 2 5 4 3 0 1; end with Ctrl-D, or see --help",
                    );
                }
                Ok(Reader::live(io::stdin(), "standard input", options))
            }
            Self::File(path) => Reader::open(path, options),
            Self::Typed(words) => {
                Ok(Reader::new(io::Cursor::new(rejoin(words)), "the command line", options))
            }
        }
    }
}
