//! Writes an HDF5 file from all ranks of a group, aside and then renamed into place.

use super::room::{self, OVERHEAD};
use super::{chunks, seal};
use crate::error::{Error, Result};
use crate::parallel::Comm;
use hdf5::H5Type;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

/// Creates one dataset, and writes this rank's part of it.
type Writer<'a> = Box<dyn FnOnce(&hdf5::File) -> hdf5::Result<()> + 'a>;

/// The datasets of a file that is about to be written.
pub struct Contents<'a> {
    comm: &'a Comm,
    datasets: Vec<Writer<'a>>,
    bytes: usize,
    /// Whether the datasets that are added from now on are compressed, which is worth it for a file that stays.
    pub compresses: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Care {
    /// Complete or absent, and on the disk before it has its name.
    Synced,
    /// Also with a version and a checksum.
    Sealed,
    /// Also with a fallback beside it.
    Doubled,
}

impl<'a> Contents<'a> {
    pub fn new(comm: &'a Comm) -> Self {
        Self { comm, datasets: Vec::new(), bytes: OVERHEAD, compresses: false }
    }

    /// A dataset of every rank's `values`, in rank order. With a `width` it has rows of so many.
    pub fn add<T: H5Type>(&mut self, name: impl Into<String>, values: Vec<T>, width: Option<usize>) {
        let rows = values.len().checked_div(width.unwrap_or(1)).unwrap_or(0);
        self.add_later::<T, T>(name, rows, width, || values);
    }

    /// As [`Self::add`], for so many `rows` that are made only as they are written, and are then `Stored` in another type.
    /// All ranks call `make` together.
    pub fn add_later<Stored: H5Type + From<T>, T: H5Type>(
        &mut self,
        name: impl Into<String>,
        rows: usize,
        width: Option<usize>,
        make: impl FnOnce() -> Vec<T> + 'a,
    ) {
        let (name, (first, total)) = (name.into(), self.comm.offset_and_total(rows));
        let (count, shape) = (total * width.unwrap_or(1), Vec::from_iter([total].into_iter().chain(width)));
        let compresses = self.compresses && count >= chunks::LEAST;
        // Noise grows a little, and HDF5 first fills each chunk.
        self.bytes += count * size_of::<Stored>() * if compresses { 105 } else { 100 } / 100 + OVERHEAD;
        self.datasets.push(Box::new(move |file| {
            let values = make();
            if compresses {
                let values = Vec::from_iter(values.into_iter().map(Stored::from));
                return chunks::write(file, &name, &shape, first..first + rows, &values);
            }
            let dataset = file.new_dataset::<Stored>().shape(shape).create(&*name)?;
            match width {
                _ if rows == 0 => Ok(()),
                None => dataset.write_slice(&values, first..first + rows),
                Some(width) => dataset.write_slice(
                    ndarray::ArrayView2::from_shape((rows, width), &values)?,
                    (first..first + rows, ..),
                ),
            }
        }));
    }

    /// A dataset of values that all ranks have alike.
    pub fn add_once<T: H5Type>(&mut self, name: impl Into<String>, values: Vec<T>, width: Option<usize>) {
        self.add(name, if self.comm.is_first() { values } else { Vec::new() }, width);
    }

    pub fn add_json(&mut self, name: &str, value: &impl serde::Serialize) {
        self.add_once(name, serde_json::to_vec(value).expect("plain data can be encoded"), None);
    }

    pub fn write(self, path: &Path, care: Care) -> Result<()> {
        let comm = self.comm;
        let failed = |cause: &dyn std::fmt::Display| Error::file("write", path, cause);
        let aside: PathBuf = comm.on_first(|| {
            let aside = super::atomic::aside(path);
            let room = File::create(&aside).and_then(|file| room::probe(&file, self.bytes));
            let _ = fs::remove_file(&aside);
            room.map(|()| aside).map_err(|cause| failed(&cause))
        })?;
        let (name, _folder) = comm.agree(without_colon(&aside).map_err(|cause| failed(&cause)))?;
        let written = self.write_aside(&name, care).map_err(|cause| failed(&cause));
        let synced = written.and_then(|()| {
            if comm.is_first() { Ok(()) } else { sync(&aside).map_err(|cause| failed(&cause)) }
        });
        let done = comm
            .agree(synced)
            .and_then(|()| comm.on_first(|| publish(&aside, path, care).map_err(|cause| failed(&cause))));
        if done.is_err() {
            let _ = fs::remove_file(&aside);
        }
        done
    }

    fn write_aside(self, aside: &Path, care: Care) -> hdf5::Result<()> {
        let mut builder = hdf5::File::with_options();
        builder.with_fapl(|access| access.mpio(self.comm.raw(), None));
        if care >= Care::Sealed {
            builder.with_fcpl(|creation| creation.userblock(seal::HEADER_BYTES as u64));
        }
        let file = builder.create(aside)?;
        // Creating the file emptied it. Hold the room again, so that nothing else can take it meanwhile.
        let room = self.comm.on_first(|| {
            File::options()
                .write(true)
                .open(aside)
                .and_then(|file| room::hold(&file, self.bytes))
                .map_err(Error::failure)
        });
        // A rank whose write fails still creates the other datasets with its group.
        let written: Vec<_> =
            self.datasets.into_iter().filter(|_| room.is_ok()).map(|write| write(&file)).collect();
        let closed = file.close();
        room.map_err(|error| error.message)?;
        written.into_iter().chain([closed]).collect()
    }
}

/// A name for `path` that MPI-IO takes as it is, and the open folder that it may lean on.
///
/// ROMIO reads all before a colon as the type of the file system.
fn without_colon(path: &Path) -> io::Result<(PathBuf, Option<File>)> {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if folder.as_os_str().as_encoded_bytes().contains(&b':') => {
            let folder = File::open(folder)?;
            Ok((Path::new(&format!("/proc/self/fd/{}", folder.as_raw_fd())).join(name), Some(folder)))
        }
        _ => Ok((path.to_owned(), None)),
    }
}

fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

fn publish(aside: &Path, path: &Path, care: Care) -> io::Result<()> {
    let file = File::options().read(true).write(true).open(aside)?;
    // Gives back the room that was not needed.
    file.set_len(file.metadata()?.len())?;
    if care >= Care::Sealed {
        seal::write(&file)?;
    }
    file.sync_all()?;
    if care == Care::Doubled {
        keep_fallback(aside, path)?;
    }
    fs::rename(aside, path)?;
    // Some file systems cannot sync a folder; they order renames by themselves.
    let _ = path.parent().map(sync);
    Ok(())
}

/// Keeps the file that `new` is about to replace or, if there is no sound one, a copy of `new`.
fn keep_fallback(new: &Path, path: &Path) -> io::Result<()> {
    let fallback = seal::previous(path);
    if seal::verify(path).is_ok() {
        return fs::rename(path, fallback);
    }
    let copy = super::atomic::aside(&fallback);
    let kept = fs::copy(new, &copy).and_then(|_| {
        // A first copy is only a spare, but a later one replaces what may be the last sound file.
        if fallback.exists() {
            sync(&copy)?;
        }
        fs::rename(&copy, fallback)
    });
    kept.inspect_err(|_| drop(fs::remove_file(&copy)))
}
