//! `--completions` and `--man`.

use std::io;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;

/// `command` with the flags that every command has. Each action has its own page.
pub(super) fn with_flags(command: Command) -> Command {
    let completions = Arg::new("completions")
        .long("completions")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell));
    let manual =
        Arg::new("man").long("man").action(ArgAction::SetTrue).help("Print the manual page");
    let set_up = |flag: Arg| flag.exclusive(true).help_heading("Setting up");
    let examples = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
    let instructions = tilepdb::solving::Engine::instructions();
    command
        .after_long_help(format!("{examples}Vector instructions in use: {instructions}. TILEPDB_SIMD can name narrower ones."))
        .version(env!("CARGO_PKG_VERSION"))
        .mut_subcommands(|action| action.arg(set_up(manual.clone())))
        .args([completions.help("Print a completion script for this shell"), manual].map(set_up))
}

/// The completions or the manual page, if one was asked for.
pub(super) fn asked_for(
    mut definition: Command,
    matches: &ArgMatches,
) -> io::Result<Option<String>> {
    let (mut text, name) = (Vec::new(), definition.get_name().to_owned());
    let action = matches.subcommand().filter(|(_, matches)| matches.get_flag("man"));
    if let Some(&shell) = matches.get_one::<Shell>("completions") {
        // The bash script spells a name with a dash in two ways, which then never match. So it is
        // made for a name without one.
        let plain = if shell == Shell::Bash { name.replace('-', "_") } else { name.clone() };

        clap_complete::generate(shell, &mut definition, &plain, &mut text);
        let script =
            String::from_utf8_lossy(&text).replace(&format!(" {plain}\n"), &format!(" {name}\n"));
        return Ok(Some(script));
    }
    definition.build();
    if let Some(page) = action.and_then(|(action, _)| definition.find_subcommand(action)) {
        clap_mangen::Man::new(page.clone()).render(&mut text)?;
    } else if matches.get_flag("man") {
        clap_mangen::Man::new(definition).render(&mut text)?;
    } else {
        return Ok(None);
    }
    Ok(Some(String::from_utf8_lossy(&text).into_owned()))
}
