//! The cards of Nastran's bulk data, in small, large and free fields, with includes in place.

use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::includes::Includes;
use crate::formats::read::place::Place;
use crate::formats::read::scanner::parse_real;
use crate::mesh::simplex::Point;
use crate::text::excerpt;

/// A card with its continuation lines.
pub struct Card {
    /// In capitals, without the star of large fields.
    pub name: String,
    /// Eight for each line of small fields, and four for each of large ones.
    pub fields: Vec<String>,
    /// Whether commas separate them.
    pub is_free: bool,
    pub place: Place,
}

impl Card {
    /// A field that is left off is blank.
    pub fn field(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    pub fn number(&self, index: usize, draft: &Draft) -> Result<u64> {
        self.field(index).parse().map_err(|_| self.unexpected(index, "a whole number", draft))
    }

    pub fn number_or(&self, index: usize, default: u64, draft: &Draft) -> Result<u64> {
        if self.field(index).is_empty() { Ok(default) } else { self.number(index, draft) }
    }

    /// Three fields from `first` on. A blank one is zero.
    pub fn point(&self, first: usize, draft: &Draft) -> Result<Point> {
        let real = |index: usize| match self.field(index) {
            "" => Ok(0.0),
            field => parse_real(field).ok_or_else(|| self.unexpected(index, "a number", draft)),
        };
        Ok([real(first)?, real(first + 1)?, real(first + 2)?])
    }

    /// A number that the mechanics depends on. There is none in a blank field.
    pub fn real(&self, index: usize, draft: &Draft) -> Result<Option<f64>> {
        let (field, next) = (self.field(index), self.field(index + 1));
        let is_fraction = next.starts_with(|c: char| c.is_ascii_digit()) && !next.contains('.');
        if self.is_free && field.parse::<i64>().is_ok() && is_fraction {
            let cause = format!(
                "{field},{next} may be one number with a decimal comma; give {}'s real numbers a decimal point",
                self.name
            );
            return Err(draft.error(self.place, cause));
        }
        // The bound keeps sums and products finite.
        let value = || {
            parse_real(field)
                .filter(|value| value.abs() <= 1e50)
                .ok_or_else(|| self.unexpected(index, "a number", draft))
        };
        (!field.is_empty()).then(value).transpose()
    }

    /// So many of those from `first` on. A blank one is zero.
    pub fn reals<const N: usize>(&self, first: usize, draft: &Draft) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (index, value) in (first..).zip(&mut values) {
            *value = self.real(index, draft)?.unwrap_or(0.0);
        }
        Ok(values)
    }

    /// Which of the six degrees of freedom a field such as `123` lists.
    pub fn components(&self, index: usize, draft: &Draft) -> Result<[bool; 6]> {
        let field = Some(self.field(index)).filter(|&field| field != "0").unwrap_or("");
        if !field.bytes().all(|digit| (b'1'..=b'6').contains(&digit)) {
            return Err(self.unexpected(index, "digits from 1 to 6", draft));
        }
        Ok(['1', '2', '3', '4', '5', '6'].map(|digit| field.contains(digit)))
    }

    /// The fields from `first` on.
    pub fn rest(&self, first: usize) -> &[String] {
        self.fields.get(first..).unwrap_or_default()
    }

    pub fn unexpected(&self, index: usize, expected: &str, draft: &Draft) -> crate::error::Error {
        let found =
            Some(self.field(index)).filter(|field| !field.is_empty()).map_or("nothing".into(), excerpt);
        draft.error(
            self.place,
            format!("expected {expected} in field {} of {}, found {found}", index + 2, self.name),
        )
    }
}

/// The lines of a deck that are not blank, up to its `ENDDATA`.
#[derive(Default)]
pub struct Lines {
    /// Without their comments.
    pub data: Vec<(String, Place)>,
    pub comments: Vec<(String, Place)>,
    pub has_end: bool,
}

impl Lines {
    /// Adds the lines of the last of the `open` files.
    pub fn read(
        &mut self,
        text: &str,
        open: &[u32],
        includes: &mut Includes,
        draft: &mut Draft,
    ) -> Result<()> {
        let mut lines = text.lines().zip(1..);
        while let Some((line, at)) = lines.next().filter(|_| !self.has_end) {
            let place = Place { file: open[open.len() - 1], at };
            if let Some(rest) = after(line, "INCLUDE") {
                let mut name = rest.trim().to_owned();
                // A long name in quotes runs on over lines.
                while name.matches('\'').count() == 1
                    && name.len() < 4096
                    && let Some((more, _)) = lines.next()
                {
                    name += more.trim();
                }
                let name = name.split(['\'', '"']).nth(1).unwrap_or(&name);
                let (text, file) = includes.open(name, place, open, draft)?;
                self.read(&text, &[open, &[file]].concat(), includes, draft)?;
                continue;
            }
            let (data, comment) = line.split_once('$').unwrap_or((line, ""));
            if after(data, "ENDDATA").is_some() {
                self.has_end = true;
            } else if data.trim().is_empty() || data.starts_with('#') || data.starts_with("//") {
                self.comments.push((comment.into(), place));
            } else {
                self.data.push((data.trim_end().into(), place));
            }
        }
        Ok(())
    }
}

/// What follows `word` at the start of `line`, in any letter case.
pub fn after<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = line.trim_start().split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

/// Calls `take` with each card of the bulk data in `lines`.
pub fn each(
    lines: &[(String, Place)],
    draft: &mut Draft,
    mut take: impl FnMut(Card, &mut Draft) -> Result<()>,
) -> Result<()> {
    let (mut open, mut mark) = (None::<Card>, String::new());
    // How many fields the card has if the line before left off with a comma, without the blanks that fill that line.
    let mut left_off = None;
    for &(ref line, place) in lines {
        // An equation is free text from column 9 on.
        if line.starts_with("        ") && open.as_ref().is_some_and(|card| card.name == "DEQATN") {
            continue;
        }
        let resumed = left_off.filter(|_| starts_with_data(line));
        if let Some((card, count)) = open.as_mut().zip(resumed) {
            card.fields.truncate(count);
        }
        let Line { head, fields, tail } =
            if resumed.is_some() { split(&format!(",{line}")) } else { split(line) }
                .map_err(|cause| draft.error(place, cause))?;
        let (count, width) = (fields.len(), if head.contains('*') { 4 } else { 8 });
        let is_continuation = head.is_empty() || head.starts_with(['+', '*']);
        let before = open.as_ref().filter(|_| is_continuation).map_or(0, |card| card.fields.len());
        left_off = (line.ends_with(',') && tail.is_empty()).then_some(before + count);
        if is_continuation {
            let label = |mark: &str| mark.trim_start_matches(['+', '*']).trim().to_uppercase();
            let labels = [label(&mark), label(&head)];
            let follows = labels[0] == labels[1] || labels.iter().any(String::is_empty);
            let stray = || draft.error(place, "this continuation line does not follow its card");
            open.as_mut().filter(|_| follows).ok_or_else(stray)?.fields.extend(fields);
        } else {
            let name = head.trim_end_matches('*').trim_end().to_uppercase();
            if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_ascii_alphanumeric()) {
                let forms =
                    "fields are 8 or 16 columns wide or separated by commas, and are not replicated with =";
                return Err(
                    draft.error(place, format!("{} is not the name of a card; {forms}", excerpt(&head)))
                );
            }
            open.replace(Card { name, fields, is_free: is_free(line), place })
                .map(|card| take(card, draft))
                .transpose()?;
        }
        if let Some(card) = &mut open {
            card.fields.resize((before + count.max(1)).next_multiple_of(width), String::new());
        }
        mark = tail;
    }
    open.map_or(Ok(()), |card| take(card, draft))
}

struct Line {
    /// The card's name, or the mark of a continuation.
    head: String,
    /// Without the blanks that fill a line of free fields.
    fields: Vec<String>,
    /// The mark of the line that continues this one.
    tail: String,
}

/// Whether the first field holds a number or a word of a range, where a name or a mark would stand.
fn starts_with_data(line: &str) -> bool {
    let first = line.split(',').next().unwrap_or("").trim();
    let is_number = parse_real(first).is_some() && !first.starts_with(char::is_alphabetic);
    let is_mark = first.starts_with('+') && !first.contains('.');
    let is_fixed = !line.contains(',') && (line.starts_with('\t') || line.starts_with("        "));
    ((is_number && !is_mark) || ["THRU", "BY"].iter().any(|word| first.eq_ignore_ascii_case(word)))
        && !is_fixed
}

/// A line is in free fields if a comma ends its first. One further on belongs to a text, as in an equation.
fn is_free(line: &str) -> bool {
    line.split_once(',').is_some_and(|(first, _)| first.replace(" *", "*").split_whitespace().count() <= 1)
}

fn split(line: &str) -> Result<Line, &'static str> {
    if is_free(line) {
        // A closing comma adds no field.
        let line = line.strip_suffix(',').unwrap_or(line);
        let mut fields: Vec<String> = line.split(',').map(|field| field.trim().into()).collect();
        // A continuation may start with its data.
        let head = if fields[0].starts_with(|c: char| c.is_ascii_digit()) {
            String::new()
        } else {
            fields.remove(0)
        };
        let count = if head.contains('*') { 4 } else { 8 };
        let is_last = fields.len() == count + 1;
        let is_mark = |field: &mut String| match field.chars().next() {
            Some('+' | '*') if parse_real(field).is_none() => true,
            first => is_last && first.is_none_or(|c| c == '+' || c.is_alphabetic()),
        };
        let tail = fields.pop_if(is_mark).unwrap_or_default();
        return Ok(Line { head, fields, tail });
    }
    let columns = untabbed(line);
    let field = |start: usize, width: usize| {
        String::from_iter(columns.iter().skip(start).take(width)).trim().to_owned()
    };
    let head = field(0, 8);
    if line.starts_with(' ') && head.starts_with(|c: char| c.is_alphanumeric()) {
        return Err("a card in fixed fields starts in column 1, and its data in column 9");
    }
    let width = if head.contains('*') { 16 } else { 8 };
    Ok(Line {
        fields: (8..72).step_by(width).map(|start| field(start, width)).collect(),
        tail: field(72, 8),
        head,
    })
}

/// The first 80 columns. A tab moves on to the next field.
fn untabbed(line: &str) -> Vec<char> {
    let mut columns = Vec::new();
    for character in line.chars().take(80) {
        match character {
            '\t' => columns.resize(columns.len() / 8 * 8 + 8, ' '),
            _ => columns.push(character),
        }
    }
    columns
}
