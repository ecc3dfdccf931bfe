//! Standard output, notes and progress bars.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::Ending;

/// The bars draw only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Standard output for data. Its bytes go out as they are, but for control characters on a terminal.
pub(super) struct Data;

impl Write for Data {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
        match *IS_TERMINAL {
            true => BARS.suspend(|| {
                io::stdout().write_all(inert(&String::from_utf8_lossy(bytes)).as_bytes())
            }),
            false => io::stdout().write_all(bytes),
        }
        .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// `text` with no control character but line breaks and tabs.
fn inert(text: &str) -> String {
    text.replace(|mark: char| mark.is_control() && !"\n\t".contains(mark), "\u{fffd}")
}

/// Writes a report. A reader that has gone away is no reason to leave work undone.
pub(super) fn print(text: impl Display) -> Ending<()> {
    Ok(unless_closed(Data.write_all(text.to_string().as_bytes()).and_then(|()| Data.flush()))?)
}

pub(super) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) },
    )
}

/// Writes our own text, whose colours are stripped unless a terminal wants them.
pub(super) fn print_styled(text: &[u8]) -> io::Result<()> {
    let mut out =
        anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&io::stdout()));
    out.write_all(text)?;
    BARS.suspend(|| io::stdout().write_all(&out.into_inner()).and_then(|()| io::stdout().flush()))
}

pub(super) fn note(text: impl Display) {
    say(Style::new().bold(), "note", text);
}

pub(super) fn error(text: impl Display) {
    say(AnsiColor::Red.on_default().bold(), "error", text);
}

fn say(style: Style, label: &str, text: impl Display) {
    // There is nowhere to report a failure to report.
    let _ = BARS.suspend(|| {
        writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", inert(&text.to_string()))
    });
}

/// Not off a terminal, and not on one that cannot move its cursor.
pub(super) fn shows_bars() -> bool {
    io::stderr().is_terminal()
        && !BARS.is_hidden()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// How often progress is written as a note, where no bar shows.
pub(super) fn note_interval() -> Duration {
    Duration::from_secs(if io::stderr().is_terminal() { 5 } else { 60 })
}

/// A bar of `length` steps with the time left. It goes away when it is dropped.
pub(super) fn bar(length: u64) -> ProgressBar {
    styled(ProgressBar::new(length), "{bar:30} {percent:>3}%  {eta} left  {wide_msg}")
}

/// A line that is rewritten in place. It goes away when it is dropped.
pub(super) fn status_line() -> ProgressBar {
    styled(ProgressBar::new_spinner(), "{wide_msg}")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}
