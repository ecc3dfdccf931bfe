//! The named heuristics of `pdb/`, compiled in.

use super::Definition;
use crate::puzzle::Size;

/// One file of `pdb/`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Named {
    pub(crate) name: &'static str,
    size: &'static str,
    text: &'static str,
}

macro_rules! catalog {
    ($($size:literal: [$($name:literal),*],)*) => {
        &[$($(Named {
            name: $name,
            size: $size,
            text: include_str!(concat!("../../pdb/", $size, "/", $name, ".toml")),
        },)*)*]
    };
}

/// The strongest of each size comes first.
const CATALOG: &[Named] = catalog! {
    "3x3": ["exact"],
    "4x4": ["best-500mb", "7-8", "6-6-3", "5-5-5", "fringe", "3-3-3-3-3"],
    "5x4": ["best-500mb"],
    "5x5": ["best-4gb", "best-500mb", "best-50mb", "6-6-6-6"],
};

/// What `quick` means on the sizes that have a name for it.
const QUICK: [&str; 3] = ["exact", "6-6-3", "6-6-6-6"];
const RECOMMENDED: [&str; 2] = ["7-8", "best-500mb"];

impl Named {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        CATALOG.iter().copied()
    }

    /// The heuristics of one size, the strongest first.
    pub(crate) fn of_size(size: Size) -> impl Iterator<Item = Self> {
        Self::all().filter(move |named| named.size() == size)
    }

    pub(super) fn quick(size: Size) -> Option<Self> {
        Self::of_size(size).find(|named| QUICK.contains(&named.name))
    }

    /// The step up from `quick`, where there is one.
    pub(crate) fn recommended(size: Size) -> Option<Self> {
        RECOMMENDED.iter().find_map(|name| Self::of_size(size).find(|named| named.name == *name))
    }

    pub(crate) fn size(self) -> Size {
        self.size.parse().expect("the catalog's sizes are tested")
    }

    pub(crate) fn definition(self) -> Definition {
        Definition::parse(self.text).expect("the catalog's files are tested")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_listed_and_drawn_at_its_size() {
        for named in Named::all() {
            assert_eq!(named.definition().size, named.size(), "{}", named.name);
        }
        let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/pdb")).unwrap();
        let files = folders.flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap());
        assert_eq!(files.count(), CATALOG.len());
    }
}
