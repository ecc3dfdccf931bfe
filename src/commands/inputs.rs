//! From a command's arguments to its stream of boards.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use super::{console, interrupt};
use crate::error::{Error, Result};
use crate::puzzle::{Board, Goal};
use crate::text::{Given, Reader, Source};
use crate::wording::missing_file;

/// One board of a run.
pub(super) struct Numbered {
    pub(super) id: String,
    /// A fault names the file and the line.
    pub(super) puzzle: Result<(Board, Goal)>,
}

enum Origin {
    Stdin,
    File(PathBuf),
    /// Neighbouring arguments that are no files: the shell may have split one board into them.
    Typed(Vec<String>),
}

/// The boards in `arguments`, or on standard input if there are none. Fails at once on a missing
/// file.
pub(super) fn read(
    arguments: &[OsString],
    flags: Given,
) -> Result<impl Iterator<Item = Result<Numbered>> + Send + use<>> {
    let inputs = origins(arguments)?.into_iter().flat_map(move |origin| {
        let name = origin.name();
        let (reader, failure) = match origin.open(flags.clone()) {
            Ok(reader) => (Some(reader), None),
            Err(error) => (None, Some(error)),
        };
        let mut inputs = reader.into_iter().flatten().peekable();
        let is_empty = inputs.peek().is_none() && !interrupt::is_requested();
        let failure = failure
            .or_else(|| is_empty.then(|| Error::invalid(format!("found no board in {name}"))));
        let placed = inputs.map(move |input| {
            let input =
                input.map_err(|error| Error::new(error.kind(), format!("{name}, {error}")))?;
            Ok((
                input.id,
                input.puzzle.map_err(|error| error.at(format!("{name}, line {}", input.line))),
            ))
        });
        failure.map(Err).into_iter().chain(placed)
    });
    Ok(inputs.zip(1_u64..).map(|(input, number)| {
        input.map(|(id, puzzle)| Numbered { id: id.unwrap_or_else(|| number.to_string()), puzzle })
    }))
}

fn origins(arguments: &[OsString]) -> Result<Vec<Origin>> {
    let is_number =
        |at: usize| arguments.get(at).and_then(|text| text.to_str()?.parse::<u8>().ok()).is_some();
    let mut origins = Vec::new();
    for (at, argument) in arguments.iter().enumerate() {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        // Among numbers, a dash is the blank and a number is a tile, whatever files there are.
        let is_tile =
            (text == "-" || is_number(at)) && (is_number(at.wrapping_sub(1)) || is_number(at + 1));
        let is_typed = is_tile || text != "-" && !path.exists();
        match origins.last_mut() {
            Some(Origin::Typed(words)) if is_typed && !looks_like_path(&text) => {
                words.push(text.into_owned())
            }
            _ if is_typed && !looks_like_path(&text) => {
                origins.push(Origin::Typed(vec![text.into_owned()]))
            }
            _ if text == "-" => origins.push(Origin::Stdin),
            _ if is_typed || path.is_dir() => return Err(missing_file(path)),
            _ => origins.push(Origin::File(path.to_owned())),
        }
    }
    for origin in &origins {
        if let Origin::Typed(words) = origin
            && words.concat().matches(|mark: char| mark.is_ascii_digit()).count() < 3
        {
            return Err(missing_file(Path::new(&words[0])));
        }
    }
    Ok(if arguments.is_empty() { vec![Origin::Stdin] } else { origins })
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

/// The text that a shell split into `words`, as near as can be told.
fn rejoin(mut words: Vec<String>) -> String {
    // The line breaks that ended the comments are lost, so a comment runs up to the next number.
    let mut is_comment = false;
    words.retain(|word| {
        is_comment = word == "#" || is_comment && word.parse::<u8>().is_err();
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

impl Origin {
    fn name(&self) -> String {
        match self {
            Self::Stdin => "standard input".to_owned(),
            Self::File(path) => path.display().to_string(),
            Self::Typed(_) => "the command line".to_owned(),
        }
    }

    fn open(self, flags: Given) -> Result<Reader<'static>> {
        Ok(match self {
            Self::Stdin => {
                if io::stdin().is_terminal() {
                    console::note(
                        "type or paste boards, such as 8 6 7 2 5 4 3 0 1; end with Ctrl-D, or see --help",
                    );
                }
                Reader::new(Live::new(io::stdin()), flags)
            }
            Self::File(path) => {
                match File::open(&path).map_err(|cause| Error::io("read", &path, &cause))? {
                    file if path.is_file() => Reader::new(BufReader::new(file), flags),
                    pipe => Reader::new(Live::new(pipe), flags),
                }
            }
            Self::Typed(words) => Reader::new(io::Cursor::new(rejoin(words)), flags),
        })
    }
}

/// A pipe or a terminal, read on a thread of its own so that a wait for it can be given up.
struct Live {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
    failure: Option<io::Error>,
}

impl Live {
    fn new(mut stream: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = sync_channel(4);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Ok(0) => break,
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    break;
                }
            }
        });
        Self { chunks, chunk: io::Cursor::default(), failure: None }
    }
}

impl Source for Live {
    fn is_ready_within(&mut self, patience: Duration) -> bool {
        if self.chunk.position() < self.chunk.get_ref().len() as u64 || self.failure.is_some() {
            return true;
        }
        match self.chunks.recv_timeout(patience) {
            Ok(Ok(chunk)) => self.chunk = io::Cursor::new(chunk),
            Ok(Err(cause)) => self.failure = Some(cause),
            Err(cause) => return cause == RecvTimeoutError::Disconnected,
        }
        true
    }
}

impl BufRead for Live {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while !self.is_ready_within(Duration::from_millis(50)) && !interrupt::is_requested() {}
        self.failure.take().map_or_else(|| self.chunk.fill_buf(), Err)
    }

    fn consume(&mut self, amount: usize) {
        self.chunk.consume(amount);
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.chunk.read(buffer)
    }
}
