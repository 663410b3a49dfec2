//! The one error type, and the exit status that each kind of error gives.

use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// The user can mend it by changing the command, the problem or the mesh.
    BadInput,
    /// A solve broke down. Every rank of its group sees this, and only the candidate is lost.
    Diverged,
    /// A stored file does not match its checksum.
    Damaged,
    Failure,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
}

impl Error {
    pub fn new(kind: Kind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    /// Bad input at `place`: a file and line, a flag or a folder.
    pub fn input(place: impl Display, cause: impl Display) -> Self {
        Self::new(Kind::BadInput, format!("{place}: {cause}"))
    }

    /// The memory has run out, wherever that showed.
    pub fn no_memory(cause: impl Display) -> Self {
        Self::new(Kind::BadInput, format!("this mesh cannot fit in memory: {cause}"))
    }

    /// The same error, with the `place` that it concerns.
    pub fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format!("{place}: {self}"))
    }

    pub fn failure(message: impl Display) -> Self {
        Self::new(Kind::Failure, message)
    }

    /// A failure to `action` ("write", "read") the file at `path`.
    pub fn file(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::failure(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub fn exit_status(&self) -> u8 {
        if self.kind == Kind::BadInput { 2 } else { 1 }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
