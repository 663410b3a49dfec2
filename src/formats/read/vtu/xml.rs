//! The pieces of a VTU file, with their arrays still encoded.

use crate::error::Result;
use crate::formats::read::draft::{Draft, MAX_COUNT};
use crate::formats::read::place::Place;
use crate::text::excerpt;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// A tag's name and attributes.
#[derive(Default)]
pub struct Tag {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub place: Place,
}

impl Tag {
    fn new(start: &BytesStart, place: Place) -> quick_xml::Result<Self> {
        let mut attributes = Vec::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            // VTK itself writes an & in a name as it is.
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(attribute.value.clone());
            attributes.push((attribute.key.0.into(), value.trim().into()));
        }
        Ok(Self { name: start.name().0.into(), attributes, place })
    }

    /// The attribute's value, which is empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.attributes.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    pub fn count(&self, name: &str, draft: &Draft) -> Result<usize> {
        let cause = || {
            format!(
                "{name} must be a whole number, and the limit is {MAX_COUNT}; it is {}",
                excerpt(self.get(name))
            )
        };
        let count = self.get(name).parse().ok().filter(|&count| count <= MAX_COUNT);
        count.ok_or_else(|| draft.error(self.place, cause()))
    }
}

pub struct Array {
    pub tag: Tag,
    /// The name of the tag around it, such as `Points` or `CellData`.
    pub parent: String,
    pub text: String,
}

pub struct Piece {
    pub tag: Tag,
    pub arrays: Vec<Array>,
}

#[derive(Default)]
pub struct Document {
    pub root: Tag,
    pub pieces: Vec<Piece>,
    /// The tag that the appended data follows.
    pub appended: Option<Tag>,
}

/// Reads `text` up to its end, or to the start of its appended data.
pub fn parse(text: &str, draft: &Draft) -> Result<Document> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    reader.config_mut().expand_empty_elements = true;
    let (mut open, mut place, mut counted) = (Vec::<String>::new(), Place { file: 0, at: 1 }, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        place.at += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = position;
        let broken = |cause: quick_xml::Error| {
            draft.error(place, format!("the XML is broken or truncated: {}", excerpt(&cause.to_string())))
        };
        match reader.read_event().map_err(broken)? {
            Event::Start(start) => {
                let tag = Tag::new(&start, place).map_err(broken)?;
                open.push(tag.name.clone());
                match (&open[..], &*tag.name, document.pieces.last_mut()) {
                    ([_], ..) => document.root = tag,
                    ([_, _], "AppendedData", _) => return Ok(Document { appended: Some(tag), ..document }),
                    ([_, _, _], "Piece", _) => document.pieces.push(Piece { tag, arrays: Vec::new() }),
                    ([_, _, within, parent, _], "DataArray", Some(piece)) if within == "Piece" => {
                        piece.arrays.push(Array { tag, parent: parent.clone(), text: String::new() });
                    }
                    _ => {}
                }
            }
            Event::Text(content) if matches!(&open[..], [_, _, a, _, b] if a == "Piece" && b == "DataArray") => {
                if let Some(array) = document.pieces.last_mut().and_then(|piece| piece.arrays.last_mut()) {
                    array.text += &content;
                }
            }
            Event::End(_) if open.len() <= 1 => return Ok(document),
            Event::End(_) => _ = open.pop(),
            Event::Eof => return Err(draft.error(place, "the file ends before </VTKFile>: it is truncated")),
            _ => {}
        }
    }
}
