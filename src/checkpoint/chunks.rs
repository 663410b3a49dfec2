//! Compressed datasets, which all ranks of a group must write in one collective call.

use hdf5::{Dataspace, Datatype, H5Type, h5check};
use hdf5_sys::{h5d, h5p};
use std::ops::Range;

/// The numbers in a chunk.
const CHUNK: usize = 1 << 15;
/// A dataset of fewer is not worth compressing.
pub const LEAST: usize = 1 << 13;

/// Creates a dataset of this `shape`, and writes this rank's `rows`. Every HDF5 library can read its two filters.
pub fn write<T: H5Type>(
    file: &hdf5::File,
    name: &str,
    shape: &[usize],
    rows: Range<usize>,
    values: &[T],
) -> hdf5::Result<()> {
    let width = shape.get(1).copied().unwrap_or(1);
    assert_eq!(values.len(), rows.len() * width);
    let with_rows = |rows: usize| Vec::from_iter([rows].into_iter().chain(shape.get(1).copied()));
    let builder =
        file.new_dataset::<T>().chunk(with_rows(shape[0].div_ceil((shape[0] * width).div_ceil(CHUNK))));
    let dataset = builder.shuffle().deflate(1).shape(shape).create(name)?;
    let stored =
        if shape.len() == 1 { dataset.space()?.select(rows) } else { dataset.space()?.select((rows, ..)) }?;
    let (own, kind) = (Dataspace::try_new(with_rows(values.len() / width))?, Datatype::from_type::<T>()?);
    // SAFETY: the handles are live, and `values` has the entries that both spaces select.
    unsafe {
        let transfer = h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATASET_XFER))?;
        h5p::H5Pset_dxpl_mpio(transfer, h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE);
        let status = h5check(h5d::H5Dwrite(
            dataset.id(),
            kind.id(),
            own.id(),
            stored.id(),
            transfer,
            values.as_ptr().cast(),
        ));
        h5p::H5Pclose(transfer);
        status.map(drop)
    }
}
