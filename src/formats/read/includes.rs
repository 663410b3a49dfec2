//! Opens the files that a deck includes, within limits.

use super::draft::Draft;
use super::place::Place;
use super::{MAX_BYTES, load};
use crate::error::Result;
use crate::text::{check_is_text, decode_lossy, excerpt};
use rustc_hash::FxHashSet;
use std::path::PathBuf;

const MAX_DEPTH: usize = 32;
const MAX_INCLUDES: usize = 10_000;
/// How much may be read again from files that were included before.
const MAX_REPEATED_BYTES: usize = 64_000_000;

pub struct Includes {
    seen: FxHashSet<PathBuf>,
    bytes: usize,
    repeated_bytes: usize,
}

impl Includes {
    /// For a main file of so many `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { seen: FxHashSet::default(), bytes, repeated_bytes: 0 }
    }

    /// The text and the number of the file that is named at `place`. Each of the `open` files includes the next.
    pub fn open(
        &mut self,
        name: &str,
        place: Place,
        open: &[u32],
        draft: &mut Draft,
    ) -> Result<(String, u32)> {
        let beside = |&file: &u32| draft.files[file as usize].with_file_name(name.replace('\\', "/"));
        // Solvers look in the job's folder, so decks that were written for them rely on that too.
        let path = [place.file].iter().chain(open).map(beside).find(|path| path.exists());
        let path = path.unwrap_or_else(|| beside(&place.file));
        let refuse = |cause: String| draft.error(place, format!("cannot include {}: {cause}", excerpt(name)));
        let real_path = path.canonicalize().map_err(|cause| refuse(cause.to_string()))?;
        if open.iter().any(|&file| draft.files[file as usize].canonicalize().is_ok_and(|it| it == real_path))
        {
            return Err(refuse("the file includes itself".into()));
        }
        if open.len() > MAX_DEPTH || draft.files.len() > MAX_INCLUDES {
            return Err(refuse(format!("the limit is {MAX_INCLUDES} includes, nested {MAX_DEPTH} deep")));
        }
        let bytes = load(&path).map_err(|cause| refuse(cause.to_string()))?;
        let new_bytes = if self.seen.insert(real_path) { bytes.len() } else { 0 };
        self.bytes += bytes.len();
        self.repeated_bytes += bytes.len() - new_bytes;
        if self.bytes as u64 > MAX_BYTES || self.repeated_bytes > MAX_REPEATED_BYTES {
            return Err(refuse(
                "the limit is 4 GB in all, and 64 MB from files that were included before".into(),
            ));
        }
        let text = decode_lossy(bytes);
        check_is_text(&text).map_err(|cause| refuse(cause.into()))?;
        Ok((text, draft.add_file(&path, new_bytes)))
    }
}
