//! The cards and data lines of an `.inp` file, with its includes in place.

use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::includes::Includes;
use crate::formats::read::place::Place;
use crate::text::check_legible;
use std::ops::Range;

/// The cards whose data may start with a name. After any other, a line that starts with a letter holds parameters.
const TAKE_NAMES: &str = "HEADING INCLUDE NSET ELSET SURFACE TIE KINEMATICCOUPLING DISTRIBUTINGCOUPLING \
    INITIALCONDITIONS BOUNDARY CLOAD DLOAD DSLOAD CFLUX DFLUX DSFLUX FILM SFILM TEMPERATURE MODELCHANGE";

/// A keyword line.
pub struct Card {
    /// In capitals, with single spaces.
    pub keyword: String,
    /// Names in capitals and without spaces, and values as written.
    pub parameters: Vec<(String, String)>,
    pub place: Place,
}

impl Card {
    fn new(line: &str, place: Place) -> Self {
        let mut fields = fields(&line[1..]).into_iter();
        let keyword = Vec::from_iter(fields.next().unwrap_or("").split_whitespace()).join(" ").to_uppercase();
        let parameter = |field: &str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (String::from_iter(name.split_whitespace()).to_uppercase(), unquoted(value.trim()).to_string())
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
    pub text: &'a str,
    pub fields: Vec<&'a str>,
    pub place: Place,
}

struct Source {
    text: String,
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
        let keyword = Card::new(&line, place).keyword.replace(' ', "");
        let takes_names = TAKE_NAMES.split_whitespace().any(|known| known == keyword);
        // Some writers leave a comma at the end of a card that does not go on.
        while let Some(next) = self.peek().filter(|_| line.ends_with(',')) {
            let text = self.text[next.clone()].trim().to_uppercase();
            let is_flag = |field: &&str| ["GENERATE", "INTERNAL", "UNSORTED"].contains(field);
            let goes_on = text.contains('=')
                || fields(&text).iter().all(is_flag)
                || (!takes_names && text.starts_with(char::is_alphabetic));
            if text.starts_with('*') || !goes_on {
                break;
            }
            line += self.take(next);
        }
        Card::new(&line, place)
    }
}

pub struct Deck {
    /// The files being read, each included by the one before.
    open: Vec<Source>,
    /// The card that ended the last card's data.
    pending: Option<Card>,
    includes: Includes,
}

impl Deck {
    pub fn new(text: String) -> Self {
        let includes = Includes::new(text.len());
        Self { open: vec![Source { text, at: 0, place: Place::default() }], pending: None, includes }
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
                    let text = source.take(extent);
                    return Ok(Some(Row { text, fields: fields(text), place }));
                }
            }
        }
        Ok(None)
    }

    /// Goes on in the file that the card's `INPUT` names.
    pub fn include(&mut self, card: &Card, draft: &mut Draft) -> Result<()> {
        let open: Vec<u32> = self.open.iter().map(|source| source.place.file).collect();
        let (text, file) = self.includes.open(card.name("INPUT", draft)?, card.place, &open, draft)?;
        self.open.push(Source { text, at: 0, place: Place { file, at: 0 } });
        Ok(())
    }
}
