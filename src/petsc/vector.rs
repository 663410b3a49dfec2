//! PETSc vectors, seen as slices.

use super::{call, ffi, index};
use crate::error::Result;
use std::ptr::{null, null_mut};

pub struct Vector {
    pub(super) raw: ffi::Vec,
    len: usize,
}

impl Vector {
    /// A vector that `matrix`, with these `values` on this rank, can multiply.
    pub(super) fn like(matrix: ffi::Mat, values: &[f64]) -> Result<Self> {
        let mut vector = Self { raw: null_mut(), len: values.len() };
        // SAFETY: `matrix` is a live handle, with as many rows here.
        unsafe {
            call!(MatCreateVecs(matrix, &mut vector.raw, null_mut()))?;
            write(vector.raw, vector.len, |entries| entries.copy_from_slice(values)).map(|()| vector)
        }
    }

    /// A vector with `len` entries on this rank, and no memory of its own.
    pub(super) fn hollow(comm: ffi::MPI_Comm, len: usize) -> Result<Self> {
        let mut raw = null_mut();
        // SAFETY: PETSc takes a null array for one that is placed later.
        unsafe { call!(VecCreateMPIWithArray(comm, 1, index(len)?, -1, null(), &mut raw))? };
        Ok(Self { raw, len })
    }

    /// Runs `work` with this vector on the `entries`.
    ///
    /// # Safety
    /// They are valid for all that `work` does with the vector.
    pub(super) unsafe fn on<T>(&self, entries: *const [f64], work: impl FnOnce() -> Result<T>) -> Result<T> {
        assert_eq!(entries.len(), self.len);
        // SAFETY: the vector is live, and lets the entries go again.
        unsafe {
            call!(VecPlaceArray(self.raw, entries.cast()))?;
            let done = work();
            call!(VecResetArray(self.raw)).and(done)
        }
    }
}

impl Drop for Vector {
    fn drop(&mut self) {
        // SAFETY: the handle is ours.
        unsafe { ffi::VecDestroy(&mut self.raw) };
    }
}

/// # Safety
/// `vector` is live and has `len` entries on this rank.
pub(super) unsafe fn read<T>(vector: ffi::Vec, len: usize, visit: impl FnOnce(&[f64]) -> T) -> Result<T> {
    let mut entries = null();
    // SAFETY: the array is valid until it is restored, and may be null only when it is empty.
    unsafe {
        call!(VecGetArrayRead(vector, &mut entries))?;
        let result = visit(if len == 0 { &[] } else { std::slice::from_raw_parts(entries, len) });
        call!(VecRestoreArrayRead(vector, &mut entries))?;
        Ok(result)
    }
}

/// # Safety
/// As for [`read`].
pub(super) unsafe fn write(vector: ffi::Vec, len: usize, visit: impl FnOnce(&mut [f64])) -> Result<()> {
    let mut entries = null_mut();
    // SAFETY: as in `read`.
    unsafe {
        call!(VecGetArray(vector, &mut entries))?;
        visit(if len == 0 { &mut [] } else { std::slice::from_raw_parts_mut(entries, len) });
        call!(VecRestoreArray(vector, &mut entries))
    }
}
