//! The text at the start of a checkpoint file: its format version, and a checksum of all that follows.
//!
//! It stands in HDF5's user block, so a file can be checked before the HDF5 library, which a damaged
//! file can crash, has seen it.

use crate::error::{Error, Kind, Result};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

pub const FORMAT: u32 = 1;
pub const HEADER_BYTES: usize = 512;
const OPENING: &str = "topofront checkpoint\nformat ";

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

pub fn verify(path: &Path) -> Result<()> {
    let unreadable = |cause: io::Error| Error::file("read", path, cause);
    let damaged = |cause: &str| Error::new(Kind::Damaged, format!("{} is damaged: {cause}", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let mut stored = Vec::new();
    (&file).take(HEADER_BYTES as u64).read_to_end(&mut stored).map_err(unreadable)?;
    let stored = String::from_utf8_lossy(&stored);
    match stored.strip_prefix(OPENING).and_then(|rest| rest.lines().next()?.parse::<u32>().ok()) {
        None => Err(damaged("it does not start as a checkpoint does")),
        Some(format) if format > FORMAT => Err(Error::input(
            path.display(),
            format!(
                "this run has format version {format}, and this topofront reads up to version {FORMAT}; use a newer topofront"
            ),
        )),
        Some(format) if stored != header(&file, format).map_err(unreadable)? => {
            Err(damaged("its length or its checksum is wrong"))
        }
        _ => Ok(()),
    }
}

/// The sound file among `path` and the one before it, and a message for each that is damaged.
pub fn newest_sound(path: &Path) -> Result<(Option<PathBuf>, Vec<String>)> {
    let mut faults = Vec::new();
    for file in [path.to_owned(), previous(path)].into_iter().filter(|file| file.exists()) {
        match verify(&file) {
            Err(error) if error.kind == Kind::Damaged => faults.push(error.message),
            Err(error) => return Err(error),
            Ok(()) => {
                if let Some(fault) = faults.first_mut() {
                    *fault += &format!("; using {} instead", file.display());
                }
                return Ok((Some(file), faults));
            }
        }
    }
    Ok((None, faults))
}
