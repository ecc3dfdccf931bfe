//! The `pdb-store` command.

fn main() -> std::process::ExitCode {
    tilepdb::commands::store()
}
