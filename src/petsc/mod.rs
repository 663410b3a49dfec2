//! Owned handles for the parts of PETSc that the solvers use, with errors as `Result`.

mod ksp;
mod matrix;
mod vector;

pub use ksp::{Goal, Guess, Ksp, Method, Operator};
pub use matrix::Matrix;

use crate::error::{Error, Kind, Result};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks, missing_docs)]
mod ffi {
    pub use mpi::ffi::MPI_Comm;
    include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
}

// Cargo does not build the `mpi` crate again when another MPI is loaded. These two tell the kinds of MPI apart.
const _: () = assert!(
    ffi::MPI_VERSION == mpi::ffi::MPI_VERSION
        && ffi::MPI_MAX_LIBRARY_VERSION_STRING == mpi::ffi::MPI_MAX_LIBRARY_VERSION_STRING,
    "the target folder holds a build for another MPI: run `cargo clean`, and build again"
);

/// Calls a PETSc function and turns its code into a `Result`. The caller supplies the `unsafe`.
macro_rules! call {
    ($function:ident($($argument:expr),* $(,)?)) => {
        $crate::petsc::check($crate::petsc::ffi::$function($($argument),*))
    };
}
use call;

thread_local! {
    static LAST_MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

static OPTIONS: OnceLock<Vec<String>> = OnceLock::new();

/// PETSc, started. MPI must outlive it, and it must outlive every handle.
pub struct Session(());

impl Session {
    /// Starts PETSc with the user's `options`, as they would stand on its command line.
    pub fn start(options: &[String]) -> Result<Self> {
        use_one_thread();
        let words = ["topofront", "-no_signal_handler"].into_iter().chain(options.iter().map(String::as_str));
        let mut pointers: Vec<*mut c_char> = words.map(|word| c_text(word).into_raw()).collect();
        let mut count = pointers.len() as c_int;
        pointers.push(null_mut());
        let mut arguments = pointers.leak().as_mut_ptr();
        let mut all = null_mut();
        // SAFETY: the arguments are leaked, since PETSc keeps them, and `all` is a C string of PETSc's making.
        let all = unsafe {
            call!(PetscPushErrorHandler(Some(remember_message), null_mut()))?;
            call!(PetscInitialize(&mut count, &mut arguments, null(), null()))
                .map_err(|error| Error::input("PETSc options", error))?;
            call!(PetscOptionsGetAll(null_mut(), &mut all))?;
            CStr::from_ptr(all).to_string_lossy().into_owned()
        };
        OPTIONS.get_or_init(|| all.split_whitespace().map(String::from).collect());
        Ok(Self(()))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: PETSc was started, and its handles are gone.
        unsafe { ffi::PetscFinalize() };
    }
}

/// Whether the user gave an option that starts with `-{prefix}{name}`, in any of PETSc's ways.
pub fn has_option(prefix: &str, name: &str) -> bool {
    let start = format!("-{prefix}{name}");
    OPTIONS.get().is_some_and(|words| words.iter().any(|word| word.starts_with(&start)))
}

/// The user's options that this rank has not read so far.
pub fn unused_options() -> Vec<&'static str> {
    let is_unused = |word: &&str| {
        let mut used = flag(true);
        if let Some(name) = word.strip_prefix('-').filter(|name| name.starts_with(char::is_alphabetic)) {
            // SAFETY: PETSc is running, since there are options, and it only writes `used`.
            unsafe { ffi::PetscOptionsUsed(null_mut(), c_text(name).as_ptr(), &mut used) };
        }
        used == flag(false)
    };
    OPTIONS.get().into_iter().flatten().map(String::as_str).filter(is_unused).collect()
}

pub fn version() -> String {
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: it writes three integers, and works before PETSc is started.
    unsafe { ffi::PetscGetVersionNumber(&mut major, &mut minor, &mut patch, null_mut()) };
    format!("{major}.{minor}.{patch}")
}

/// Ranks already fill the cores. The libraries read their variables before `main`, so tell them directly.
fn use_one_thread() {
    // The last alone would leave OpenBLAS waiting for threads that OpenMP advertises and never starts.
    let calls =
        [(c"openblas_set_num_threads", 1), (c"omp_set_num_threads", 1), (c"omp_set_max_active_levels", 0)];
    for (name, value) in calls {
        // SAFETY: where these symbols exist, they are functions of one `int`.
        unsafe {
            let symbol = libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
            if !symbol.is_null() {
                std::mem::transmute::<*mut c_void, extern "C" fn(c_int)>(symbol)(value);
            }
        }
    }
}

/// `PetscBool` is an enum before PETSc 3.24, and a C `bool` from then on.
#[allow(clippy::useless_conversion)]
fn flag(value: bool) -> ffi::PetscBool {
    value.into()
}

fn index(value: impl TryInto<ffi::PetscInt>) -> Result<ffi::PetscInt> {
    value.try_into().map_err(|_| Error::failure("this problem needs a PETSc with 64-bit indices"))
}

fn c_text(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

/// Keeps the cause for `check`, where PETSc would print a trace on every rank.
unsafe extern "C" fn remember_message(
    _: ffi::MPI_Comm,
    _: c_int,
    _: *const c_char,
    _: *const c_char,
    code: ffi::PetscErrorCode,
    kind: ffi::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> ffi::PetscErrorCode {
    if kind == ffi::PETSC_ERROR_INITIAL && !message.is_null() {
        // SAFETY: PETSc passes a C string.
        LAST_MESSAGE.set(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned());
    }
    code
}

fn check(code: ffi::PetscErrorCode) -> Result<()> {
    // PETSC_ERR_ARG_UNKNOWN_TYPE, PETSC_ERR_MISSING_FACTOR and PETSC_ERR_USER_INPUT are macros or enums by version.
    const BAD_OPTION: [i64; 3] = [86, 92, 95];
    const NO_MEMORY: i64 = 55;
    match i64::from(code) {
        0 => Ok(()),
        NO_MEMORY => Err(Error::no_memory("PETSc ran out of it; use fewer cells or more machines")),
        code if BAD_OPTION.contains(&code) => Err(Error::input("PETSc options", LAST_MESSAGE.take())),
        code => Err(Error::new(Kind::Failure, format!("PETSc error {code}: {}", LAST_MESSAGE.take()))),
    }
}
