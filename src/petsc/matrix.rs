//! An assembled PETSc matrix, for the preconditioners that PETSc builds itself.

use super::vector::Vector;
use super::{call, ffi, flag, index};
use crate::error::Result;
use std::ptr::null_mut;

pub struct Matrix {
    pub(super) raw: ffi::Mat,
    pub(super) rows: usize,
    entries: usize,
}

impl Matrix {
    /// A symmetric positive definite matrix with `rows` on this rank, in blocks of `block`.
    ///
    /// `places` lists the global row and column of each value that this rank will add, in any row.
    pub fn new(
        comm: ffi::MPI_Comm,
        rows: usize,
        block: usize,
        places: impl Iterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        let places = places.map(|(row, column)| Ok((index(row)?, index(column)?)));
        let (mut at_row, mut at_column): (Vec<_>, Vec<_>) = places.collect::<Result<_>>()?;
        let mut matrix = Self { raw: null_mut(), rows, entries: at_row.len() };
        // SAFETY: the handle is made before its use, and both arrays have `entries` elements.
        unsafe {
            call!(MatCreate(comm, &mut matrix.raw))?;
            call!(MatSetSizes(matrix.raw, index(rows)?, index(rows)?, -1, -1))?;
            call!(MatSetBlockSize(matrix.raw, block as _))?;
            call!(MatSetType(matrix.raw, c"aij".as_ptr()))?;
            call!(MatSetPreallocationCOO(
                matrix.raw,
                matrix.entries as _,
                at_row.as_mut_ptr(),
                at_column.as_mut_ptr()
            ))?;
        }
        Ok(matrix)
    }

    /// Replaces the matrix by the sum of every rank's `values`, given in the order of `places`.
    pub fn set_values(&mut self, values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.entries);
        // SAFETY: there is a value for each place.
        unsafe {
            call!(MatSetValuesCOO(self.raw, values.as_ptr(), ffi::INSERT_VALUES))?;
            call!(MatSetOption(self.raw, ffi::MAT_SPD, flag(true)))
        }
    }

    /// Tells algebraic multigrid the rigid-body modes of nodes at these `coordinates`, one for each row.
    pub fn set_rigid_modes(&mut self, coordinates: &[f64]) -> Result<()> {
        assert_eq!(coordinates.len(), self.rows);
        let positions = Vector::like(self.raw, coordinates)?;
        let mut modes = null_mut();
        // SAFETY: the matrix takes its own reference to the modes before ours is dropped.
        unsafe {
            call!(MatNullSpaceCreateRigidBody(positions.raw, &mut modes))?;
            call!(MatSetNearNullSpace(self.raw, modes))?;
            call!(MatNullSpaceDestroy(&mut modes))
        }
    }
}

impl Drop for Matrix {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, or null.
        unsafe { ffi::MatDestroy(&mut self.raw) };
    }
}
