//! The `pdb-scramble` command.

fn main() -> std::process::ExitCode {
    tilepdb::commands::scramble()
}
