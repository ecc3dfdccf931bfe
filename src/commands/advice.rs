//! The library's remedies, in terms of flags and commands.

use tilepdb::Error;
use tilepdb::errors::Remedy;

/// `error`, with the flag or the command that would mend it.
pub(super) fn advised(error: Error) -> Error {
    let advice = match error.remedy() {
        Some(Remedy::ChooseGoal(names)) if names.is_empty() => "say which with --goal".to_owned(),
        Some(Remedy::ChooseGoal(names)) => format!("--goal {}", names.join(" or --goal ")),
        Some(Remedy::GiveSize) => "say which with --size".to_owned(),
        Some(Remedy::ReadPairs) => "--pairs reads starts and goals".to_owned(),
        Some(Remedy::GiveNumbers) => "say which with --numbers tiles or --numbers cells".to_owned(),
        Some(Remedy::ChooseHeuristic) => "see pdb-build --list".to_owned(),
        Some(Remedy::BuildTable) => "pdb-build makes it".to_owned(),
        Some(Remedy::PackArchive) => "pdb-store pack does that".to_owned(),
        Some(Remedy::VerifyTables) => "check the tables with pdb-store verify --deep".to_owned(),
        Some(Remedy::RaiseMemoryLimit) => "see --max-memory".to_owned(),
        Some(Remedy::ChooseNotation(name)) => format!("try --notation {name}"),
        _ => return error,
    };
    error.with_advice(advice)
}
