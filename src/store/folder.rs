//! The folder of tables.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::format::MAGIC;
use super::{Archive, AtomicFile, Missing, Table, TableOptions};
use crate::build::BuildCost;
use crate::error::{Error, ErrorKind, Result};
use crate::machine::available_memory;
use crate::pattern::TableKey;
use crate::wording::bytes;

const EXTENSION: &str = "pdb";

/// Where tables are kept. Any number of processes may share one, and it may be read-only.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Store {
    folder: PathBuf,
}

/// What making some tables takes. They are made one at a time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Demand {
    pub(crate) entries: u64,
    pub(crate) memory_bytes: u64,
    pub(crate) disk_bytes: u64,
}

impl Demand {
    pub(crate) fn of(costs: &[BuildCost]) -> Self {
        const HEAD_BYTES: u64 = 4096;
        costs.iter().fold(Self::default(), |sum, cost| Self {
            entries: sum.entries + cost.entries,
            memory_bytes: sum.memory_bytes.max(cost.memory_bytes),
            disk_bytes: sum.disk_bytes + cost.payload_bytes + HEAD_BYTES,
        })
    }

    pub(crate) fn check_memory(needed: u64, max_memory: Option<u64>) -> Result<()> {
        let free = available_memory();
        let limit = match max_memory.filter(|&limit| limit < free) {
            Some(limit) if needed > limit => {
                format!("the limit (--max-memory) is {}", bytes(limit))
            }
            None if needed > free => format!("only {} is free", bytes(free)),
            _ => return Ok(()),
        };
        let message = format!("this needs {} of memory, and {limit}", bytes(needed));
        Err(Error::new(ErrorKind::TooLarge, message))
    }
}

impl Store {
    /// The store in `folder`, which is created when a table is first written.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self { folder }
    }

    /// The store that the commands use: the folder in `TILEPDB_STORE`, else `tilepdb` in the user's
    /// cache folder.
    pub fn from_env() -> Result<Self> {
        let named = std::env::var_os("TILEPDB_STORE").filter(|folder| !folder.is_empty());
        named
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("tilepdb")))
            .map(Self::new)
            .ok_or_else(|| Error::invalid("this user has no cache folder; set TILEPDB_STORE"))
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn path_of(&self, key: TableKey) -> PathBuf {
        self.folder.join(format!("{key}.{EXTENSION}"))
    }

    pub(crate) fn holds(&self, key: TableKey) -> bool {
        self.path_of(key).exists()
    }

    /// Maps the stored table of `key`.
    pub(crate) fn open(&self, key: TableKey) -> Result<Table> {
        Table::open(&self.path_of(key))?.expect(&key.to_string())
    }

    /// Maps any table file. One that bears a table's name must be that table.
    pub(crate) fn open_file(&self, path: &Path) -> Result<Table> {
        let table = Table::open(path)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_named_by_us =
            name.starts_with(|mark: char| mark.is_ascii_digit()) && name.contains("-blank");
        if is_named_by_us && self.owns(path) { table.expect(&name) } else { Ok(table) }
    }

    /// The stored table of `key`, or else one built in memory and not kept.
    pub(crate) fn open_or_improvise(&self, key: TableKey) -> Result<Table> {
        if self.holds(key) { self.open(key) } else { Table::build(key, &|_| ()) }
    }

    /// Clears away what killed writers left.
    pub(crate) fn sweep(&self) {
        AtomicFile::sweep(&self.folder);
    }

    /// Every `*.pdb` in the folder, ours or not, by name.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let listing = fs::read_dir(&self.folder).and_then(|entries| {
            entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()
        });
        let mut paths = match listing {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
            listing => listing.map_err(|cause| Error::io("list", &self.folder, &cause))?,
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        paths.sort();
        Ok(paths)
    }

    /// Whether `path` is a file of this folder that starts as our tables do.
    pub(crate) fn owns(&self, path: &Path) -> bool {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut start = [0; MAGIC.len()];
        same_file::is_same_file(folder.unwrap_or(Path::new(".")), &self.folder).unwrap_or(false)
            && path.is_file()
            && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *MAGIC
    }

    /// Fails, with the numbers, if `demand` does not fit in memory or on the store's disk.
    pub(crate) fn check_room(&self, demand: Demand, max_memory: Option<u64>) -> Result<()> {
        Demand::check_memory(demand.memory_bytes, max_memory)?;
        let folder = std::path::absolute(&self.folder).unwrap_or_default();
        let free = folder.ancestors().find_map(|folder| fs4::available_space(folder).ok());
        match free.filter(|&free| demand.disk_bytes > free) {
            None => Ok(()),
            Some(free) => Err(Error::new(
                ErrorKind::TooLarge,
                format!(
                    "this needs {} of disk, and {} has only {} free",
                    bytes(demand.disk_bytes),
                    self.folder.display(),
                    bytes(free)
                ),
            )),
        }
    }

    /// Makes sure that the store holds each of `keys`. A missing table comes from the first of
    /// `archives` that has it, or is built.
    pub(crate) fn provide(
        &self,
        keys: &[TableKey],
        archives: &[Archive],
        options: &TableOptions<'_>,
    ) -> Result<()> {
        self.sweep();
        let is_missing = |key: TableKey| options.missing == Missing::Rebuild || !self.holds(key);
        let missing: Vec<TableKey> = keys.iter().copied().filter(|&key| is_missing(key)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let source = |key| archives.iter().find_map(|archive| archive.member(key));
        let cost = |&key: &TableKey| match source(key) {
            Some(member) => Ok(member.cost()),
            None if options.missing != Missing::Refuse => Ok(BuildCost::of(key)),
            None => Err(Error::new(
                ErrorKind::MissingTable,
                format!(
                    "{} is not built yet; build it with pdb-build",
                    self.path_of(key).display()
                ),
            )),
        };
        let costs = missing.iter().map(cost).collect::<Result<Vec<_>>>()?;
        let demand = Demand::of(&costs);
        self.check_room(demand, options.max_memory)?;
        fs::create_dir_all(&self.folder)
            .map_err(|cause| Error::io("create", &self.folder, &cause))?;

        let mut done = 0;
        for (&key, cost) in missing.iter().zip(costs) {
            let overall =
                |share: f64| (done as f64 + share * cost.entries as f64) / demand.entries as f64;
            let file =
                AtomicFile::claim(&self.path_of(key), &|| options.report(key, overall(0.0), true))?;
            // Another process may have made it while we waited.
            if is_missing(key) {
                options.report(key, overall(0.0), false);
                let table = match source(key) {
                    Some(member) => member.restore()?,
                    None => Table::build(key, &|share| options.report(key, overall(share), false))?,
                };
                file.commit(|file| table.write_to(file))?;
            }
            done += cost.entries;
        }
        Ok(())
    }
}
