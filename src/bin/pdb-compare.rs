//! The `pdb-compare` command.

fn main() -> std::process::ExitCode {
    tilepdb::commands::compare()
}
