//! Standard output, notes and progress bars.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::{Ending, Verdict};

/// The bars draw only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes to standard output at once. Colour is stripped unless that is a terminal that wants it.
pub(super) fn print(text: impl Display) -> Ending {
    let text = text.to_string();
    BARS.suspend(|| match text.contains('\x1b') {
        true => anstream::stdout().write_all(text.as_bytes()),
        false => std::io::stdout().write_all(text.as_bytes()),
    })?;
    std::io::stdout().flush()?;
    Ok(Verdict::Success)
}

pub(super) fn note(text: impl Display) {
    say(Style::new().bold(), "note", text);
}

pub(super) fn error(text: impl Display) {
    say(AnsiColor::Red.on_default().bold(), "error", text);
}

fn say(style: Style, label: &str, text: impl Display) {
    // There is nowhere to report a failure to report.
    let _ = BARS.suspend(|| writeln!(anstream::stderr(), "{style}{label}:{style:#} {text}"));
}

pub(super) fn shows_bars() -> bool {
    std::io::stderr().is_terminal()
}

/// A bar of `length` steps with the time left. It goes away when it is dropped.
pub(super) fn bar(length: u64) -> ProgressBar {
    let bar = styled(ProgressBar::new(length), "{bar:30} {percent:>3}%  {eta} left  {wide_msg}");
    if shows_bars() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

/// A line that is rewritten in place. It goes away when it is dropped.
pub(super) fn status_line() -> ProgressBar {
    styled(ProgressBar::new_spinner(), "{wide_msg}")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}
