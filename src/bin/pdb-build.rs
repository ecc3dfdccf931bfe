//! The `pdb-build` command.

fn main() -> std::process::ExitCode {
    tilepdb::commands::build()
}
