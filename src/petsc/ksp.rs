//! PETSc's Krylov solver, around our own operator or around an assembled matrix.

use super::matrix::Matrix;
use super::vector::{self, Vector};
use super::{c_text, call, ffi, flag, has_option, index};
use crate::error::{Error, Kind, Result};
use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};

const MOST_ITERATIONS: ffi::PetscInt = 2000;
/// With its usual ten, GAMG can miss the largest eigenvalue of a design with void, and its smoother is then indefinite.
const EIGENVALUE_ITERATIONS: (&str, &CStr) = ("pc_gamg_esteig_ksp_max_it", c"40");

/// A matrix and its preconditioner, acting on this rank's rows.
pub trait Operator {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]);
    fn precondition(&mut self, input: &[f64], output: &mut [f64]);
}

/// The solver to use unless PETSc options say otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Direct,
    Multigrid,
}

/// Where a solve starts. Knowing that it is zero saves a product.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    Zero,
    Given,
}

/// When an iterative solve ends.
#[derive(Clone, Copy)]
pub enum Goal {
    /// At this residual, relative to the load.
    Residual(f64),
    /// At this share of the first error, or at this size, in the energy norm as the preconditioner estimates it.
    Energy { relative: f64, absolute: f64 },
}

pub struct Ksp {
    raw: ffi::KSP,
    /// Null around an assembled matrix.
    shell: ffi::Mat,
    load: Vector,
    solution: Vector,
    user_set_tolerance: bool,
    /// The absolute tolerance of a residual and its norm, as PETSc's options have left them.
    residual: (f64, ffi::KSPNormType),
}

/// What the shell callbacks reach during one solve.
struct Context<'a> {
    operator: &'a mut dyn Operator,
    rows: usize,
}

impl Ksp {
    /// A solver whose matrix and preconditioner are the [`Operator`] given to each solve.
    pub fn around_operator(comm: ffi::MPI_Comm, rows: usize, prefix: &str, method: Method) -> Result<Self> {
        let mut shell = null_mut();
        let name = if method == Method::Direct { c"multifrontal Cholesky" } else { c"multigrid" };
        // SAFETY: handles are made before their use. PETSc stores `multiply` untyped and calls it as MatMult.
        unsafe {
            call!(MatCreateShell(comm, index(rows)?, index(rows)?, -1, -1, null_mut(), &mut shell))?;
            let untyped =
                std::mem::transmute::<*const (), unsafe extern "C" fn() -> _>(multiply as *const ());
            call!(MatShellSetOperation(shell, ffi::MATOP_MULT, Some(untyped)))?;
            let mut ksp = Self::new(comm, shell, rows, prefix, method, c"shell")?;
            ksp.shell = shell;
            call!(PCShellSetApply(ksp.preconditioner()?, Some(precondition)))?;
            call!(PCShellSetName(ksp.preconditioner()?, name.as_ptr()))?;
            Ok(ksp)
        }
    }

    /// A solver with one of PETSc's own preconditioners.
    pub fn around_matrix(comm: ffi::MPI_Comm, matrix: &Matrix, prefix: &str, method: Method) -> Result<Self> {
        let preconditioner = if method == Method::Direct { c"cholesky" } else { c"gamg" };
        if !has_option(prefix, EIGENVALUE_ITERATIONS.0) {
            let name = c_text(&format!("-{prefix}{}", EIGENVALUE_ITERATIONS.0));
            // SAFETY: PETSc is running, and copies the strings.
            unsafe {
                call!(PetscOptionsSetValue(null_mut(), name.as_ptr(), EIGENVALUE_ITERATIONS.1.as_ptr()))?
            };
        }
        // CG suits any preconditioner that the user may name, and ends after one step with an exact one.
        // SAFETY: the matrix is live, and the solver takes its own reference.
        unsafe { Self::new(comm, matrix.raw, matrix.rows, prefix, Method::Multigrid, preconditioner) }
    }

    /// # Safety
    /// `matrix` is live and has `rows` on this rank.
    unsafe fn new(
        comm: ffi::MPI_Comm,
        matrix: ffi::Mat,
        rows: usize,
        prefix: &str,
        method: Method,
        preconditioner: &CStr,
    ) -> Result<Self> {
        let mut ksp = Self {
            raw: null_mut(),
            shell: null_mut(),
            load: Vector::hollow(comm, rows)?,
            solution: Vector::hollow(comm, rows)?,
            user_set_tolerance: has_option(prefix, "ksp_rtol"),
            residual: (0.0, ffi::KSP_NORM_DEFAULT),
        };
        let bad_option = |error: Error| {
            if error.kind == Kind::BadInput { error } else { Error::input("PETSc options", error) }
        };
        // SAFETY: the handle is made before its use, and PETSc copies the strings.
        unsafe {
            call!(KSPCreate(comm, &mut ksp.raw))?;
            if !prefix.is_empty() {
                call!(KSPSetOptionsPrefix(ksp.raw, c_text(prefix).as_ptr()))?;
            }
            call!(KSPSetOperators(ksp.raw, matrix, matrix))?;
            call!(KSPSetType(ksp.raw, if method == Method::Direct { c"preonly" } else { c"cg" }.as_ptr()))?;
            call!(PCSetType(ksp.preconditioner()?, preconditioner.as_ptr()))?;
            call!(KSPSetTolerances(ksp.raw, 1e-5, 0.0, 1e30, MOST_ITERATIONS))?;
            if method == Method::Multigrid && !has_option(prefix, "ksp_type") {
                call!(KSPSetNormType(ksp.raw, ffi::KSP_NORM_UNPRECONDITIONED))?;
            }
            call!(KSPSetFromOptions(ksp.raw)).map_err(bad_option)?;
            call!(KSPGetTolerances(ksp.raw, null_mut(), &mut ksp.residual.0, null_mut(), null_mut()))?;
            call!(KSPGetNormType(ksp.raw, &mut ksp.residual.1)).map_err(bad_option)?;
        }
        Ok(ksp)
    }

    fn preconditioner(&self) -> Result<ffi::PC> {
        let mut preconditioner = null_mut();
        // SAFETY: the solver is live.
        unsafe { call!(KSPGetPC(self.raw, &mut preconditioner))? };
        Ok(preconditioner)
    }

    fn iterates(&self) -> Result<bool> {
        let mut name = null();
        // SAFETY: the solver is live and has a type, whose name is a C string.
        unsafe { call!(KSPGetType(self.raw, &mut name)).map(|()| CStr::from_ptr(name) != c"preonly") }
    }

    /// Whether the preconditioner is a factorisation, which remembers only the pattern of earlier matrices.
    pub fn factorises(&self) -> Result<bool> {
        let mut name = null();
        // SAFETY: as in `iterates`.
        unsafe {
            call!(PCGetType(self.preconditioner()?, &mut name))
                .map(|()| [c"cholesky", c"lu"].contains(&CStr::from_ptr(name)))
        }
    }

    /// Solves for this rank's rows, and returns the number of iterations.
    pub fn solve(
        &mut self,
        operator: &mut dyn Operator,
        load: &[f64],
        solution: &mut [f64],
        guess: Guess,
        goal: Goal,
    ) -> Result<usize> {
        let uses_guess = guess == Guess::Given && self.iterates()?;
        let mut context = Context { operator, rows: load.len() };
        let (mut reason, mut iterations) = (0, 0);
        // SAFETY: the callbacks run only inside `KSPSolve`, while `context` lives.
        unsafe {
            if !self.shell.is_null() {
                let context = (&raw mut context).cast::<c_void>();
                call!(MatShellSetContext(self.shell, context))?;
                call!(PCShellSetContext(self.preconditioner()?, context))?;
            }
            if !self.user_set_tolerance {
                let (mut divergence, mut most) = (0.0, 0);
                call!(KSPGetTolerances(self.raw, null_mut(), null_mut(), &mut divergence, &mut most))?;
                let (relative, absolute, norm) = match goal {
                    Goal::Residual(relative) => (relative, self.residual.0, self.residual.1),
                    Goal::Energy { relative, absolute } => (relative, absolute, ffi::KSP_NORM_NATURAL),
                };
                call!(KSPSetNormType(self.raw, norm))?;
                call!(KSPSetTolerances(self.raw, relative, absolute, divergence, most))?;
            }
            call!(KSPSetInitialGuessNonzero(self.raw, flag(uses_guess)))?;
            // PETSc only reads the load.
            let solve = || call!(KSPSolve(self.raw, self.load.raw, self.solution.raw));
            self.load.on(load, || self.solution.on(&raw mut *solution, solve))?;
            call!(KSPGetConvergedReason(self.raw, &mut reason))?;
            call!(KSPGetIterationNumber(self.raw, &mut iterations))?;
        }
        if reason < 0 {
            let mut name = null();
            // SAFETY: PETSc returns a static C string.
            let name = unsafe {
                call!(KSPGetConvergedReasonString(self.raw, &mut name)).map(|()| CStr::from_ptr(name))?
            };
            let cause = format!(
                "the linear solver diverged after {iterations} iterations ({})",
                name.to_string_lossy()
            );
            return Err(Error::new(Kind::Diverged, cause));
        }
        Ok(iterations as usize)
    }
}

impl Drop for Ksp {
    fn drop(&mut self) {
        // SAFETY: the handles are ours, or null.
        unsafe {
            ffi::KSPDestroy(&mut self.raw);
            ffi::MatDestroy(&mut self.shell);
        }
    }
}

unsafe extern "C" fn multiply(shell: ffi::Mat, input: ffi::Vec, output: ffi::Vec) -> ffi::PetscErrorCode {
    let mut context: *mut Context = null_mut();
    // SAFETY: `solve` set the context, and the vectors fit the matrix.
    unsafe {
        ffi::MatShellGetContext(shell, (&raw mut context).cast());
        apply(context, input, output, |operator, input, output| operator.multiply(input, output))
    }
}

unsafe extern "C" fn precondition(shell: ffi::PC, input: ffi::Vec, output: ffi::Vec) -> ffi::PetscErrorCode {
    let mut context: *mut Context = null_mut();
    // SAFETY: as in `multiply`.
    unsafe {
        ffi::PCShellGetContext(shell, (&raw mut context).cast());
        apply(context, input, output, |operator, input, output| operator.precondition(input, output))
    }
}

/// # Safety
/// `context` is live, and the vectors have its number of rows.
unsafe fn apply(
    context: *mut Context,
    input: ffi::Vec,
    output: ffi::Vec,
    action: fn(&mut dyn Operator, &[f64], &mut [f64]),
) -> ffi::PetscErrorCode {
    // SAFETY: by this function's contract.
    let done = unsafe {
        let Context { operator, rows } = &mut *context;
        vector::read(input, *rows, |input| {
            vector::write(output, *rows, |output| action(*operator, input, output))
        })
    };
    done.flatten().is_err().into()
}
