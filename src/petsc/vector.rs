//! PETSc vectors, seen as slices.

use super::{call, ffi};
use crate::error::Result;
use std::ptr::{null, null_mut};

pub struct Vector {
    pub(super) raw: ffi::Vec,
    len: usize,
}

impl Vector {
    /// A vector that `matrix`, with `len` rows on this rank, can multiply.
    pub(super) fn like(matrix: ffi::Mat, len: usize) -> Result<Self> {
        let mut raw = null_mut();
        // SAFETY: `matrix` is a live handle.
        unsafe { call!(MatCreateVecs(matrix, &mut raw, null_mut()))? };
        Ok(Self { raw, len })
    }

    pub fn fill(&mut self, values: &[f64]) -> Result<()> {
        // SAFETY: the vector is live and has `len` entries here.
        unsafe { write(self.raw, self.len, |entries| entries.copy_from_slice(values)) }
    }

    pub fn copy_to(&self, values: &mut [f64]) -> Result<()> {
        // SAFETY: the vector is live and has `len` entries here.
        unsafe { read(self.raw, self.len, |entries| values.copy_from_slice(entries)) }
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
