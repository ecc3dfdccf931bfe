//! A reader and a forger written from `docs/file-format.md` alone.

use xxhash_rust::xxh3::xxh3_64;

use crate::reference;
use crate::support::Sandbox;

pub(crate) fn number(bytes: &[u8], at: usize, length: usize) -> usize {
    bytes[at..at + length].iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// Writes the checksum of the head that starts at `start`, if its length still makes sense.
fn seal_head(file: &mut [u8], start: usize) {
    let end = start + number(file, start + 12, 4);
    if (start + 24..=file.len()).contains(&end) {
        let checksum = xxh3_64(&file[start..end - 8]);
        file[end - 8..end].copy_from_slice(&checksum.to_le_bytes());
    }
}

/// Makes the checksums of a changed table hold again.
pub(crate) fn seal_table(file: &mut [u8]) {
    let hashes: Vec<u8> =
        file[4096..].chunks(1 << 20).flat_map(|chunk| xxh3_64(chunk).to_le_bytes()).collect();
    file[33..41].copy_from_slice(&xxh3_64(&hashes).to_le_bytes());
    seal_head(file, 0);
}

/// Makes the archive's own checksums hold again.
pub(crate) fn seal_archive(file: &mut [u8]) {
    seal_head(file, 8);
    let end = file.len();
    let checksum = xxh3_64(&file[..end - 16]);
    file[end - 8..].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn the_documented_bytes_hold_the_true_distances() {
    let sandbox = Sandbox::new();
    sandbox.run("pdb-build --size 4x2 1,2,3,5,6,7:non-additive:byte").exits(0);
    let file = sandbox.read(&sandbox.stored()[0]);
    assert_eq!(
        (&file[..8], number(&file, 8, 4), number(&file, 12, 4)),
        (&b"TILEPDB\x1a"[..], 1, 4096)
    );
    assert_eq!(file[16..20], [4, 2, 2, 1]);
    let (pattern, blank, entries) =
        (number(&file, 20, 4), number(&file, 24, 1), number(&file, 25, 8));
    assert_eq!((pattern.count_ones(), entries, file.len()), (6, 28 * 2 * 720, 4096 + entries));
    let mut sealed = file.clone();
    seal_table(&mut sealed);
    assert!(sealed == file);

    // Tile `label + 1` belongs on the pattern's cell number `label`, and tile 7 on the spare cell.
    let goal_tile = |cell: usize| match pattern >> cell & 1 {
        1 => (pattern & ((1 << cell) - 1)).count_ones() as u8 + 1,
        _ => 7 * u8::from(cell != blank),
    };
    let goal =
        tilepdb::Board::new("4x2".parse().unwrap(), &(0..8).map(goal_tile).collect::<Vec<_>>())
            .unwrap();
    let expected = reference::pattern_distances(&goal.into(), &[1, 2, 3, 4, 5, 6], true);
    for (tiles, distance) in expected.values() {
        let is_counted = |tile: &u8| (1..=6).contains(tile);
        let mask: u32 = (0..8).filter(|&cell| is_counted(&tiles[cell])).map(|cell| 1 << cell).sum();
        let set = (0..mask).filter(|other| other.count_ones() == 6).count();
        let place =
            tiles.iter().filter(|tile| !is_counted(tile)).position(|&tile| tile == 0).unwrap();
        let order: Vec<usize> = tiles
            .iter()
            .filter(|tile| is_counted(tile))
            .map(|&tile| usize::from(tile) - 1)
            .collect();
        let term = |(at, &label): (usize, &usize)| {
            order[at..].iter().filter(|&&later| later < label).count()
                * (1..=label).product::<usize>()
        };
        let rank: usize = order.iter().enumerate().map(term).sum();
        assert_eq!(u32::from(file[4096 + (set * 2 + place) * 720 + rank]), *distance);
    }
    assert_eq!(file[4096..].iter().filter(|&&byte| byte != 255).count(), expected.len());
}
