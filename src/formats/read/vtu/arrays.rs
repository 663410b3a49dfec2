//! Decodes a VTU file's arrays: text, base64 or raw, and plain or compressed.

use super::xml::{Array, Document};
use crate::formats::read::MAX_BYTES;
use crate::formats::read::scanner::parse_real;
use crate::text::excerpt;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT as BASE64;
use base64::prelude::Engine;
use std::io::Read;

/// Arrays may unpack to this many bytes, and to [`MAX_RATIO`] more for each byte of the file.
const BASE_ALLOWANCE: usize = 64_000_000;
const MAX_RATIO: usize = 200;
/// What LZMA may take for its dictionary, in KiB. Its highest preset takes half.
const LZMA_MEMORY: u32 = 128 << 10;
const TRUNCATED: &str = "ends early: the file is truncated";

type Decoded<T> = Result<T, String>;

/// Turns bits into the number that they stand for.
type Reading = fn(u64) -> f64;

/// The name, the size and the reading of each type.
const TYPES: [(&str, usize, Reading); 10] = [
    ("Int8", 1, |bits| (bits as i8).into()),
    ("Int16", 2, |bits| (bits as i16).into()),
    ("Int32", 4, |bits| (bits as i32).into()),
    ("Int64", 8, |bits| bits as i64 as f64),
    ("UInt8", 1, |bits| bits as f64),
    ("UInt16", 2, |bits| bits as f64),
    ("UInt32", 4, |bits| bits as f64),
    ("UInt64", 8, |bits| bits as f64),
    ("Float32", 4, |bits| f32::from_bits(bits as u32).into()),
    ("Float64", 8, f64::from_bits),
];

pub fn is_numeric(array: &Array) -> bool {
    TYPES.iter().any(|(name, ..)| *name == array.tag.get("type"))
}

pub struct Decoder<'a> {
    document: &'a Document,
    /// What follows the underscore in `<AppendedData>`.
    appended: &'a [u8],
    /// Where each appended array starts, in rising order.
    offsets: Vec<usize>,
    allowance: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(document: &'a Document, appended: &'a [u8], file_bytes: usize) -> Self {
        let arrays = document.pieces.iter().flat_map(|piece| &piece.arrays);
        let mut offsets: Vec<usize> =
            arrays.filter_map(|array| array.tag.get("offset").parse().ok()).collect();
        offsets.sort_unstable();
        let allowance = (BASE_ALLOWANCE + MAX_RATIO * file_bytes).min(2 * MAX_BYTES as usize);
        Self { document, appended, offsets, allowance }
    }

    /// The array's numbers, of which there must be `count`.
    pub fn numbers(&mut self, array: &Array, count: usize) -> Decoded<Vec<f64>> {
        let kind = array.tag.get("type");
        let &(_, size, reading) = (TYPES.iter().find(|(name, ..)| *name == kind))
            .ok_or_else(|| format!("has the unknown type {}", excerpt(kind)))?;
        self.spend(count.saturating_mul(size_of::<f64>()))?;
        let bytes = match array.tag.get("format") {
            "ascii" => {
                let number = |word| {
                    parse_real(word).ok_or_else(|| format!("holds {}, which is no number", excerpt(word)))
                };
                let numbers = array.text.split_whitespace().map(number).collect::<Decoded<Vec<f64>>>()?;
                return expect(numbers.len(), count, 1).map(|()| numbers);
            }
            "binary" => self.unpack(&base64(array.text.as_bytes())?, count, size)?,
            "appended" => {
                let start: usize = array.tag.get("offset").parse().map_err(|_| "has no offset")?;
                let rest = self.appended.get(start..).ok_or(TRUNCATED)?;
                if self.document.appended.as_ref().is_some_and(|tag| tag.get("encoding") == "raw") {
                    self.unpack(rest, count, size)?
                } else {
                    let next = self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
                    let own = next.and_then(|next| rest.get(..next - start)).unwrap_or(rest);
                    self.spend(own.len())?;
                    self.unpack(&base64(own.split(|&byte| byte == b'<').next().unwrap_or(own))?, count, size)?
                }
            }
            other => return Err(format!("has the unknown format {}", excerpt(other))),
        };
        Ok(bytes.chunks(size).map(|number| reading(self.bits(number))).collect())
    }

    fn spend(&mut self, bytes: usize) -> Decoded<()> {
        let cause =
            format!("goes beyond the limit: a file may unpack to 64 MB and {MAX_RATIO} times its size");
        self.allowance = self.allowance.checked_sub(bytes).ok_or(cause)?;
        Ok(())
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self.document.root.get("byte_order") {
            "BigEndian" => bytes.iter().fold(0, append),
            _ => bytes.iter().rfold(0, append),
        }
    }

    /// The bytes of `count` numbers of this `size`, from a header and the data after it.
    fn unpack(&mut self, mut data: &[u8], count: usize, size: usize) -> Decoded<Vec<u8>> {
        let root = &self.document.root;
        let width = if root.get("header_type").ends_with("64") { 8 } else { 4 };
        let mut header = || data.split_off(..width).map(|word| self.bits(word) as usize).ok_or(TRUNCATED);
        let compressor = root.get("compressor");
        if compressor.is_empty() {
            let length = header()?;
            expect(length, count, size)?;
            return Ok(data.get(..length).ok_or(TRUNCATED)?.into());
        }
        let [blocks, full, last] = [header()?, header()?, header()?];
        let packed = (0..blocks).map(|_| header()).collect::<Result<Vec<usize>, _>>()?;
        let length_of = |block: usize| if block + 1 == blocks && last > 0 { last } else { full };
        expect((0..blocks).map(length_of).fold(0, usize::saturating_add), count, size)?;
        let mut bytes = Vec::new();
        for (block, packed) in packed.into_iter().enumerate() {
            self.spend(packed.saturating_add(width))?;
            bytes.extend(inflate(compressor, data.split_off(..packed).ok_or(TRUNCATED)?, length_of(block))?);
        }
        Ok(bytes)
    }
}

/// Checks that `found` is the length of `count` numbers of this `size`.
fn expect(found: usize, count: usize, size: usize) -> Decoded<()> {
    if found == count * size {
        return Ok(());
    }
    Err(format!("holds {} numbers where {count} are needed", found as f64 / size as f64))
}

fn inflate(compressor: &str, block: &[u8], length: usize) -> Decoded<Vec<u8>> {
    let bytes = match compressor {
        "vtkZLibDataCompressor" => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(block, length).ok()
        }
        // LZ4 packs at most 255 bytes into one.
        "vtkLZ4DataCompressor" => {
            let mut bytes = vec![0; length.min(255 * block.len())];
            lz4_flex::block::decompress_into(block, &mut bytes)
                .ok()
                .filter(|&found| found == length)
                .map(|_| bytes)
        }
        "vtkLZMADataCompressor" => {
            let (reader, mut bytes) =
                (lzma_rust2::XzReader::new_mem_limit(block, false, LZMA_MEMORY), Vec::new());
            reader.take(length as u64 + 1).read_to_end(&mut bytes).ok().map(|_| bytes)
        }
        other => return Err(format!("has the unknown compressor {}", excerpt(other))),
    };
    Ok(bytes.filter(|bytes| bytes.len() == length).ok_or("cannot be unpacked: the file is damaged")?)
}

/// Some writers encode the header and the data as one, and others each with its own padding.
fn base64(text: &[u8]) -> Decoded<Vec<u8>> {
    let letters: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let mut bytes = Vec::new();
    for run in letters.split(|&letter| letter == b'=') {
        BASE64.decode_vec(run, &mut bytes).map_err(|_| "is not base64: the file is damaged or truncated")?;
    }
    Ok(bytes)
}
