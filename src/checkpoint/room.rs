//! Claims a file's disk space before HDF5 writes it: MPI-IO reports a full disk badly or not at all, and HDF5
//! crashes once it has failed to close a file.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;

/// Room for HDF5's own records, for each dataset and once for the file.
pub const OVERHEAD: usize = 8192;

/// Fails unless HDF5 can at least create and close a file here.
pub fn probe(file: &File, bytes: usize) -> io::Result<()> {
    if allocate(file, bytes)? { Ok(()) } else { fill(file, OVERHEAD) }
}

/// Holds room for `bytes` in a file that HDF5 has created.
pub fn hold(file: &File, bytes: usize) -> io::Result<()> {
    if allocate(file, bytes)? {
        return Ok(());
    }
    fill(file, bytes).inspect_err(|_| {
        // Gives back all but what closing the file needs.
        let _ = file.metadata().and_then(|found| file.set_len(found.len().min(OVERHEAD as u64)));
    })
}

/// Claims space beyond the end of the file. False if the file system cannot, as NFS 3 and older Lustre cannot.
fn allocate(file: &File, bytes: usize) -> io::Result<bool> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the first call writes `limit`, and the second takes a descriptor that is open.
    let reserved = unsafe {
        libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit);
        libc::fallocate(file.as_raw_fd(), libc::FALLOC_FL_KEEP_SIZE, 0, bytes as libc::off_t) == 0
    };
    match io::Error::last_os_error() {
        _ if bytes as libc::rlim_t > limit.rlim_cur => Err(ErrorKind::FileTooLarge.into()),
        cause if !reserved && matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            Err(cause)
        }
        _ => Ok(reserved),
    }
}

/// Appends zeros up to `bytes`. HDF5 cuts off those that it does not overwrite.
fn fill(file: &File, bytes: usize) -> io::Result<()> {
    let zeros = vec![0; bytes.min(1 << 20)];
    for offset in (file.metadata()?.len() as usize..bytes).step_by(zeros.len()) {
        file.write_all_at(&zeros[..zeros.len().min(bytes - offset)], offset as u64)?;
    }
    // A network file system tells of a full disk only now, and the zeros must not land after other ranks' data.
    file.sync_data()
}
