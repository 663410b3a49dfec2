//! The checksum that a file carries in a comment near its start, and that tells whether anyone has edited it.

use std::ops::Range;

/// What a writer puts into that comment, before any text of the user's. It is one word, and no number.
pub const BLANK: &str = "topofront-crc32:00000000";
const DIGITS: usize = 8;
const WITHIN_BYTES: usize = 512;

/// Fills in the [`BLANK`] with the checksum of all other bytes.
pub fn fill(contents: impl Into<Vec<u8>>) -> Vec<u8> {
    let mut bytes = contents.into();
    let digits = find(&bytes).expect("the writer has left a blank stamp");
    let checksum = checksum(&bytes, &digits);
    bytes[digits].copy_from_slice(checksum.as_bytes());
    bytes
}

/// Whether the stamp holds. `None` if there is none.
pub fn check(bytes: &[u8]) -> Option<bool> {
    find(bytes).map(|digits| checksum(bytes, &digits).as_bytes() == &bytes[digits])
}

fn find(bytes: &[u8]) -> Option<Range<usize>> {
    let label = &BLANK.as_bytes()[..BLANK.len() - DIGITS];
    let start = bytes.windows(BLANK.len()).take(WITHIN_BYTES).position(|word| word.starts_with(label))?;
    Some(start + label.len()..start + BLANK.len())
}

fn checksum(bytes: &[u8], digits: &Range<usize>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&bytes[..digits.start]);
    hasher.update(&bytes[digits.end..]);
    format!("{:0DIGITS$x}", hasher.finalize())
}
