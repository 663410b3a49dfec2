//! The text at the start of a checkpoint file: its format version, and a checksum of all that follows.
//!
//! It stands in HDF5's user block, so a file can be checked before the HDF5 library, which a damaged
//! file can crash, has seen it.

use crate::error::{Error, Kind, Result};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

pub const FORMAT: u32 = 3;
pub const HEADER_BYTES: usize = 512;
pub const OPENING: &str = "topofront checkpoint\nformat ";
pub const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// A file whose checksum holds.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sound {
    pub path: PathBuf,
    pub format: u32,
}

/// The fallback for `path`: the file that it replaced, or else a copy of it.
pub fn previous(path: &Path) -> PathBuf {
    path.with_extension("previous.h5")
}

pub fn write(file: &File) -> io::Result<()> {
    file.write_all_at(header(file, FORMAT)?.as_bytes(), 0)
}

fn header(mut file: &File, format: u32) -> io::Result<String> {
    file.seek(SeekFrom::Start(HEADER_BYTES as u64))?;
    let (mut reader, mut checksum, mut length) =
        (BufReader::with_capacity(1 << 18, file), crc32fast::Hasher::new(), 0);
    while let chunk @ [_, ..] = reader.fill_buf()? {
        let read = chunk.len();
        checksum.update(chunk);
        reader.consume(read);
        length += read;
    }
    Ok(format!(
        "{:<HEADER_BYTES$}",
        format!("{OPENING}{format}\nbytes {length}\ncrc32 {:08x}\n", checksum.finalize())
    ))
}

/// The format that a file claims, unchecked, or `None` for a plain HDF5 file, which has no seal.
pub fn format(path: &Path) -> Result<Option<u32>> {
    let (_, start) = start_of(path)?;
    if start.starts_with(HDF5_SIGNATURE) { Ok(None) } else { claimed_format(path, &start).map(Some) }
}

/// Returns the format of a file that is sound.
pub fn verify(path: &Path) -> Result<u32> {
    let (file, start) = start_of(path)?;
    let format = claimed_format(path, &start)?;
    let expected = header(&file, format).map_err(|cause| Error::file("read", path, cause))?;
    if start == expected.as_bytes() {
        Ok(format)
    } else {
        Err(damaged(path, "its length or its checksum is wrong"))
    }
}

pub fn damaged(path: &Path, cause: &str) -> Error {
    Error::new(Kind::Damaged, format!("{} is damaged: {cause}", path.display()))
}

fn start_of(path: &Path) -> Result<(File, Vec<u8>)> {
    let read = |file: File| {
        let mut start = Vec::new();
        (&file).take(HEADER_BYTES as u64).read_to_end(&mut start)?;
        Ok((file, start))
    };
    File::open(path).and_then(read).map_err(|cause| Error::file("read", path, cause))
}

fn claimed_format(path: &Path, start: &[u8]) -> Result<u32> {
    let start = String::from_utf8_lossy(start);
    match start.strip_prefix(OPENING).and_then(|rest| rest.lines().next()?.parse::<u32>().ok()) {
        None | Some(0) => Err(damaged(path, "it does not start as a checkpoint does")),
        Some(format) if format > FORMAT => Err(Error::input(
            path.display(),
            format!(
                "this run has format version {format}, and this topofront reads up to version {FORMAT}; use a newer topofront"
            ),
        )),
        Some(format) => Ok(format),
    }
}

/// The sound file among `path` and the one before it, and a message for each that is damaged.
pub fn newest_sound(path: &Path) -> Result<(Option<Sound>, Vec<String>)> {
    let mut faults = Vec::new();
    for file in [path.to_owned(), previous(path)].into_iter().filter(|file| file.exists()) {
        match verify(&file) {
            Err(error) if error.kind == Kind::Damaged => faults.push(error.message),
            Err(error) => return Err(error),
            Ok(format) => {
                if let Some(fault) = faults.first_mut() {
                    *fault += &format!("; using {} instead", file.display());
                }
                return Ok((Some(Sound { path: file, format }), faults));
            }
        }
    }
    Ok((None, faults))
}
