//! The cards and data lines of an `.inp` file, with its includes in place.

use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::place::Place;
use crate::formats::read::{MAX_BYTES, load};
use crate::text::{check_legible, decode_lossy, excerpt};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

const MAX_DEPTH: usize = 32;
const MAX_INCLUDES: usize = 10_000;
/// How much may be read again from files that were included before.
const MAX_REPEATED_BYTES: usize = 64_000_000;

/// A keyword line.
pub struct Card {
    /// In capitals, with single spaces.
    pub keyword: String,
    /// Names in capitals, and values as written.
    parameters: Vec<(String, String)>,
    pub place: Place,
}

impl Card {
    fn new(line: &str, place: Place) -> Self {
        let mut fields = fields(&line[1..]).into_iter();
        let keyword = Vec::from_iter(fields.next().unwrap_or("").split_whitespace()).join(" ").to_uppercase();
        let parameter = |field: &str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (name.trim().to_uppercase(), unquoted(value.trim()).to_string())
        };
        Self { keyword, parameters: fields.map(parameter).collect(), place }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// A parameter that names something.
    pub fn name(&self, parameter: &str, draft: &Draft) -> Result<&str> {
        let missing = || format!("*{} needs {parameter}=", self.keyword);
        let name = self.get(parameter).filter(|name| !name.is_empty()).ok_or_else(missing);
        name.and_then(|name| check_legible(name).map(|()| name))
            .map_err(|cause| draft.error(self.place, cause))
    }
}

/// The trimmed fields between the commas outside quotes, without empty ones at the end.
fn fields(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let separates = |c| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    let mut fields: Vec<_> = line.split(separates).map(str::trim).collect();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

pub struct Row<'a> {
    pub fields: Vec<&'a str>,
    pub place: Place,
}

struct Source {
    text: String,
    real_path: PathBuf,
    /// The start of the next line, and the place of the one before.
    at: usize,
    place: Place,
}

impl Source {
    /// Moves to the next line that is neither blank nor a comment, and returns its extent.
    fn peek(&mut self) -> Option<Range<usize>> {
        loop {
            let line = self.text[self.at..].split_inclusive('\n').next()?;
            let extent = self.at..self.at + line.len();
            if !line.trim().is_empty() && !line.trim_start().starts_with("**") {
                return Some(extent);
            }
            self.take(extent);
        }
    }

    fn take(&mut self, extent: Range<usize>) -> &str {
        self.at = extent.end;
        self.place.at += 1;
        self.text[extent].trim()
    }

    fn card(&mut self, extent: Range<usize>) -> Card {
        let mut line = self.take(extent).to_string();
        let place = self.place;
        // Some writers leave a comma at the end of a card that does not go on.
        while let Some(next) = self.peek().filter(|_| line.ends_with(',')) {
            let text = self.text[next.clone()].trim().to_uppercase();
            let is_flag = |field: &&str| ["GENERATE", "INTERNAL", "UNSORTED"].contains(field);
            if text.starts_with('*') || !(text.contains('=') || fields(&text).iter().all(is_flag)) {
                break;
            }
            line += self.take(next);
        }
        Card::new(&line, place)
    }
}

#[derive(Default)]
pub struct Deck {
    /// The files being read, each included by the one before.
    open: Vec<Source>,
    /// The card that ended the last card's data.
    pending: Option<Card>,
    seen: FxHashSet<PathBuf>,
    bytes: usize,
    repeated_bytes: usize,
}

impl Deck {
    pub fn new(text: String, path: &Path) -> Self {
        let (bytes, real_path) = (text.len(), path.canonicalize().unwrap_or_default());
        Self {
            open: vec![Source { text, real_path, at: 0, place: Place::default() }],
            bytes,
            ..Self::default()
        }
    }

    /// The next card, after any data that is left of the last.
    pub fn card(&mut self, draft: &mut Draft) -> Result<Option<Card>> {
        while self.row(draft)?.is_some() {}
        Ok(self.pending.take())
    }

    /// The next data line of the current card.
    pub fn row(&mut self, draft: &mut Draft) -> Result<Option<Row<'_>>> {
        while self.pending.is_none() && !self.open.is_empty() {
            let top = self.open.len() - 1;
            match self.open[top].peek() {
                None => self.open.truncate(top),
                Some(extent) if self.open[top].text[extent.clone()].trim_start().starts_with('*') => {
                    match self.open[top].card(extent) {
                        card if card.keyword == "INCLUDE" => self.include(&card, draft)?,
                        card => self.pending = Some(card),
                    }
                }
                Some(extent) => {
                    let source = &mut self.open[top];
                    let place = Place { at: source.place.at + 1, ..source.place };
                    if !source.text[extent.clone()].ends_with('\n') {
                        let doubt = "the file ends within a line of data: check that it is complete";
                        draft.notes.push(format!("{}: {doubt}", draft.locate(place)));
                    }
                    return Ok(Some(Row { fields: fields(source.take(extent)), place }));
                }
            }
        }
        Ok(None)
    }

    /// Goes on in the file that the card's `INPUT` names.
    pub fn include(&mut self, card: &Card, draft: &mut Draft) -> Result<()> {
        let name = card.name("INPUT", draft)?;
        let beside = |file: u32| draft.files[file as usize].with_file_name(name.replace('\\', "/"));
        // Solvers look in the job's folder, so decks that were written for them rely on that too.
        let path = [card.place.file, 0].map(beside).into_iter().find(|path| path.exists());
        let path = path.unwrap_or_else(|| beside(card.place.file));
        let refuse =
            |cause: String| draft.error(card.place, format!("cannot include {}: {cause}", excerpt(name)));
        let real_path = path.canonicalize().map_err(|cause| refuse(cause.to_string()))?;
        if self.open.iter().any(|source| source.real_path == real_path) {
            return Err(refuse("the file includes itself".into()));
        }
        if self.open.len() > MAX_DEPTH || draft.files.len() > MAX_INCLUDES {
            return Err(refuse(format!("the limit is {MAX_INCLUDES} includes, nested {MAX_DEPTH} deep")));
        }
        let bytes = load(&path).map_err(|cause| refuse(cause.to_string()))?;
        let new_bytes = if self.seen.insert(real_path.clone()) { bytes.len() } else { 0 };
        self.bytes += bytes.len();
        self.repeated_bytes += bytes.len() - new_bytes;
        if self.bytes as u64 > MAX_BYTES || self.repeated_bytes > MAX_REPEATED_BYTES {
            return Err(refuse(
                "the limit is 4 GB in all, and 64 MB from files that were included before".into(),
            ));
        }
        let place = Place { file: draft.add_file(&path, new_bytes), at: 0 };
        self.open.push(Source { text: decode_lossy(bytes), real_path, at: 0, place });
        Ok(())
    }
}
