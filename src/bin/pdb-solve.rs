//! The `pdb-solve` command.

fn main() -> std::process::ExitCode {
    tilepdb::commands::solve()
}
