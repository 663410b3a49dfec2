//! Reads words and numbers, written or binary, and knows where it is.

use super::draft::MAX_COUNT;
use super::place::Place;
use crate::error::{Error, Result};
use crate::text::excerpt;
use std::fmt::Display;
use std::path::PathBuf;

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    pub size_bytes: usize,
}

pub struct Scanner<'a> {
    path: PathBuf,
    bytes: &'a [u8],
    at: usize,
    line: u32,
    /// Where the value last read starts.
    pub place: Place,
    pub binary: Option<Binary>,
    /// Whether `#` starts a comment.
    pub comments: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], path: PathBuf) -> Self {
        Self { path, bytes, at: 0, line: 1, place: Place { file: 0, at: 1 }, binary: None, comments: false }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        let separator = if self.binary.is_some() { ": byte " } else { ":" };
        Error::input(format!("{}{separator}{}", self.path.display(), self.place.at), cause)
    }

    pub fn unexpected(&self, expected: &str, found: &[u8]) -> Error {
        if found.is_empty() {
            return self.error(format!("the file ends where {expected} should follow: it is truncated"));
        }
        let hint = if self.at == self.bytes.len() { "; the file may be truncated" } else { "" };
        self.error(format!("expected {expected}, found {}{hint}", excerpt(&String::from_utf8_lossy(found))))
    }

    fn take_while(&mut self, mut wanted: impl FnMut(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let taken = &rest[..rest.iter().take_while(|&&byte| wanted(byte)).count()];
        self.at += taken.len();
        taken
    }

    /// The next word, which is empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        let (comments, mut in_comment, mut lines) = (self.comments, false, 0);
        self.take_while(|byte| {
            lines += u32::from(byte == b'\n');
            in_comment = byte != b'\n' && (in_comment || (comments && byte == b'#'));
            in_comment || byte.is_ascii_whitespace()
        });
        self.line += lines;
        if self.at < self.bytes.len() {
            self.place.at = if self.binary.is_some() { self.at as u32 } else { self.line };
        }
        self.take_while(|byte| !byte.is_ascii_whitespace() && (byte != b'#' || !comments))
    }

    /// The rest of this line, or `None` at the end of the file. Binary data starts right after it.
    pub fn rest_of_line(&mut self) -> Option<&'a [u8]> {
        self.bytes.get(self.at)?;
        let line = self.take_while(|byte| byte != b'\n');
        self.at = self.bytes.len().min(self.at + 1);
        self.line += 1;
        Some(line.trim_ascii())
    }

    /// A value that is written out even in a binary file.
    pub fn written<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let word = self.word();
        str::from_utf8(word).ok().and_then(parse).ok_or_else(|| self.unexpected(what, word))
    }

    fn bits(&mut self, what: &str, length: usize, binary: Binary) -> Result<u64> {
        self.place.at = self.at as u32;
        let bytes = self.bytes.get(self.at..self.at + length).ok_or_else(|| self.unexpected(what, b""))?;
        self.at += length;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if binary.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) })
    }

    pub fn integer(&mut self, what: &str) -> Result<i64> {
        match self.binary {
            Some(binary) => Ok((self.bits(what, 4, binary)? as i32).into()),
            None => self.written(what, |word| word.parse().ok()),
        }
    }

    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.binary {
            Some(binary) => self.bits(what, binary.size_bytes, binary),
            None => self.written(what, |word| word.parse().ok()),
        }
    }

    pub fn real(&mut self, what: &str) -> Result<f64> {
        match self.binary {
            Some(binary) => Ok(f64::from_bits(self.bits(what, 8, binary)?)),
            None => self.written(what, parse_real),
        }
    }

    /// The number of `things` that follow.
    pub fn count(&mut self, things: &str) -> Result<usize> {
        let claim = self.size(&format!("the number of {things}"))?;
        self.plausible(claim, things)
    }

    pub fn plausible(&self, claim: u64, things: &str) -> Result<usize> {
        let left = self.bytes.len() - self.at;
        if claim > MAX_COUNT as u64 {
            return Err(self.error(format!("the file claims {claim} {things}; the limit is {MAX_COUNT}")));
        }
        if claim > left as u64 {
            return Err(
                self.error(format!("the file claims {claim} {things} in {left} bytes: it is truncated"))
            );
        }
        Ok(claim as usize)
    }
}

/// Parses a number, also in Fortran's forms `1.5D-3` and `1.5-103`.
pub fn parse_real(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let bare_exponent =
            || word.rfind(['+', '-']).filter(|_| word.contains('.')).map(|at| word.split_at(at));
        let (mantissa, exponent) = word.split_once(['d', 'D']).or_else(bare_exponent)?;
        format!("{mantissa}e{exponent}").parse().ok()
    })
}
