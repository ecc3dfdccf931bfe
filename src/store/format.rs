//! The bytes of a table file. `docs/file-format.md` is the specification.

use std::fs::File;
use std::path::Path;

use bincode::Options;
use memmap2::Mmap;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::damage::Damage;
use crate::error::{Error, Result};
use crate::pattern::{
    CellSet, Encoding, Kind, Layout, MAX_PATTERN_TILES, MAX_TABLE_CELLS, TableKey, factorial,
};
use crate::puzzle::{Cell, Cost, Size};

pub(super) const MAGIC: &[u8; 8] = b"TILEPDB\x1a";
const VERSION: u32 = 1;
const PAGE: usize = 4096;
const LONGEST_HEAD: usize = 1 << 20;
const CHECKSUM_BYTES: usize = size_of::<u64>();
const KINDS: [Kind; 3] = [Kind::ZeroAware, Kind::Classic, Kind::NonAdditive];
const ENCODINGS: [Encoding; 2] = [Encoding::Bit, Encoding::Byte];

/// What a file says of its table, checked for sense.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Fields", into = "Fields")]
pub(crate) struct Header {
    pub(crate) key: TableKey,
    pub(crate) entries: u64,
    pub(super) checksum: u64,
    /// How many entries have each distance.
    pub(crate) histogram: Vec<u64>,
}

/// A header as it is stored.
#[derive(Serialize, Deserialize)]
struct Fields {
    width: u8,
    height: u8,
    kind: u8,
    encoding: u8,
    pattern: u32,
    blank: u8,
    entries: u64,
    checksum: u64,
    histogram: Vec<u64>,
}

impl From<Header> for Fields {
    fn from(header: Header) -> Self {
        let key = header.key;
        Self {
            width: key.size.width() as u8,
            height: key.size.height() as u8,
            kind: key.kind as u8,
            encoding: key.encoding as u8,
            pattern: key.pattern.0,
            blank: key.blank.0,
            entries: header.entries,
            checksum: header.checksum,
            histogram: header.histogram,
        }
    }
}

impl TryFrom<Fields> for Header {
    type Error = &'static str;

    fn try_from(fields: Fields) -> Result<Self, &'static str> {
        let require = |holds: bool, fault| holds.then_some(()).ok_or(fault);
        let size = Size::new(fields.width.into(), fields.height.into()).ok();
        let size = size.filter(|size| size.cell_count() <= MAX_TABLE_CELLS);
        let key = TableKey {
            size: size.ok_or("no table has that size")?,
            kind: *KINDS.get(usize::from(fields.kind)).ok_or("unknown kind")?,
            encoding: *ENCODINGS.get(usize::from(fields.encoding)).ok_or("unknown encoding")?,
            pattern: CellSet(fields.pattern),
            blank: Cell(fields.blank),
        };
        let cells = key.size.cell_count();
        let is_pattern = (1..=MAX_PATTERN_TILES).contains(&key.tiles())
            && (key.pattern - CellSet::whole(key.size)).is_empty()
            && usize::from(key.blank.0) < cells
            && !key.pattern.contains(key.blank);
        require(is_pattern && key.canonical().0 == key, "no table has that pattern")?;
        require(
            (key.kind, key.encoding) != (Kind::Classic, Encoding::Bit),
            "a classic table needs bytes",
        )?;
        // Loose but instant. It ties the size of the index to that of the payload, which is read
        // first.
        let placements = Layout::count_sets(key.size, key.tiles()) * factorial(key.tiles()) as u64;
        require(
            (placements..=placements * cells as u64).contains(&fields.entries),
            "wrong number of entries",
        )?;
        let reached = fields.histogram.iter().try_fold(0_u64, |sum, &count| sum.checked_add(count));
        let adds_up = reached.is_some_and(|reached| reached <= fields.entries);
        require(adds_up && fields.histogram.first() == Some(&1), "impossible histogram")?;
        Ok(Self {
            key,
            entries: fields.entries,
            checksum: fields.checksum,
            histogram: fields.histogram,
        })
    }
}

impl Header {
    pub(crate) fn payload_bytes(&self) -> u64 {
        self.key.payload_bytes(self.entries)
    }

    pub(crate) fn maximum(&self) -> Cost {
        self.histogram.len() as Cost - 1
    }

    /// Everything in the file before the payload.
    pub(super) fn to_head(&self) -> Vec<u8> {
        write_head(MAGIC, self, PAGE)
    }

    /// The header of a table file of the right length, and where its payload starts.
    pub(super) fn of_file(file: &[u8]) -> Result<(Self, usize), Damage> {
        let (header, start) = read_head::<Self>(MAGIC, file)?;
        if start % PAGE != 0 {
            return Err(Damage::Header("the payload is not on a page".to_owned()));
        }
        let (found, expected) = (file.len() as u64, start as u64 + header.payload_bytes());
        match found.cmp(&expected) {
            std::cmp::Ordering::Less => Err(Damage::CutOff { found, expected }),
            std::cmp::Ordering::Greater => Err(Damage::TooLong { found, expected }),
            std::cmp::Ordering::Equal => Ok((header, start)),
        }
    }

    /// The table's layout, if it has as many entries as the header says.
    pub(super) fn layout(&self) -> Result<std::sync::Arc<Layout>, Damage> {
        let layout = Layout::shared(self.key.size, self.key.kind, self.key.tiles());
        match layout.entries() {
            entries if entries == self.entries => Ok(layout),
            entries => Err(Damage::Header(format!("{} entries, not {entries}", self.entries))),
        }
    }
}

fn codec() -> impl Options {
    bincode::DefaultOptions::new()
        .with_fixint_encoding()
        .with_little_endian()
        .allow_trailing_bytes()
}

/// A magic number, the version, the head's length, `fields`, padding to a multiple of `alignment`,
/// and a checksum.
pub(super) fn write_head(magic: &[u8; 8], fields: &impl Serialize, alignment: usize) -> Vec<u8> {
    let fields = codec().serialize(fields).expect("plain data serialises");
    let length = (16 + fields.len() + CHECKSUM_BYTES).next_multiple_of(alignment);
    let mut head =
        [magic, &VERSION.to_le_bytes()[..], &(length as u32).to_le_bytes(), &fields].concat();
    head.resize(length - CHECKSUM_BYTES, 0);
    head.extend(xxh3_64(&head).to_le_bytes());
    head
}

/// Reads what [`write_head`] wrote, and gives the head's length.
pub(super) fn read_head<T: DeserializeOwned>(
    magic: &[u8; 8],
    file: &[u8],
) -> Result<(T, usize), Damage> {
    let first = |count: usize| {
        let (found, expected) = (file.len() as u64, count as u64);
        file.get(..count).ok_or(Damage::CutOff { found, expected })
    };
    if file.is_empty() {
        return Err(Damage::Empty);
    }
    if !file.starts_with(magic) && !magic.starts_with(file) {
        return Err(Damage::foreign(file));
    }
    let start = first(16)?;
    let word =
        |at: usize| u32::from_le_bytes([start[at], start[at + 1], start[at + 2], start[at + 3]]);
    let (version, length) = (word(8), word(12) as usize);
    if version > VERSION {
        return Err(Damage::Newer { found: version, newest: VERSION });
    }
    if version == 0 || !(16 + CHECKSUM_BYTES..=LONGEST_HEAD).contains(&length) {
        return Err(Damage::Header(format!("version {version} and length {length}")));
    }
    let (head, written) = first(length)?.split_last_chunk().expect("the length was checked");
    compare_checksums("header", xxh3_64(head), u64::from_le_bytes(*written))?;
    // Reading from a slice cannot allocate much more than the slice holds.
    let fields = codec().deserialize(&head[16..]);
    Ok((fields.map_err(|cause| Damage::Header(cause.to_string()))?, length))
}

/// The hash of the hashes of each mebibyte, so that all cores can work on it.
pub(super) fn checksum(bytes: &[u8]) -> u64 {
    let hash = |chunk: &[u8]| xxh3_64(chunk).to_le_bytes();
    let hashes: Vec<[u8; 8]> = bytes.par_chunks(1 << 20).map(hash).collect();
    xxh3_64(hashes.as_flattened())
}

pub(super) fn compare_checksums(
    part: &'static str,
    found: u64,
    expected: u64,
) -> Result<(), Damage> {
    match found == expected {
        true => Ok(()),
        false => Err(Damage::Checksum { part, found, expected }),
    }
}

/// Maps a whole file for reading.
pub(super) fn map(path: &Path) -> Result<Mmap> {
    let open = || {
        // Opening a named pipe would wait for ever.
        if !path.metadata()?.is_file() {
            return Err(std::io::Error::other("it is not a regular file"));
        }
        let file = File::open(path)?;
        // SAFETY: a map is sound while nobody writes to the file in place. We never do: files are
        // replaced by renaming and removed by unlinking, and a map keeps the old contents through
        // both.
        unsafe { Mmap::map(&file) }
    };
    open().map_err(|cause| Error::io("read", path, &cause))
}
