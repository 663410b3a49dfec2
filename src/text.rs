//! Turns the bytes of a user's text file into text.

use crate::error::{Error, Result};
use std::path::Path;

/// Decodes the contents of the TOML file at `path`. Only its comments may be in a legacy code page.
pub fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let text = decode_lossy(bytes);
    check_is_text(&text).map_err(|cause| Error::input(path.display(), cause))?;
    let mut quote = None;
    for (index, line) in text.lines().enumerate() {
        check_legible(without_comment(line, &mut quote))
            .map_err(|cause| Error::input(format!("{}:{}", path.display(), index + 1), cause))?;
    }
    Ok(text)
}

/// Decodes UTF-8, or UTF-16 after its byte-order mark, and ends each line with `\n`.
///
/// Other bytes become U+FFFD, so each name taken from the text must pass [`check_legible`].
pub fn decode_lossy(bytes: Vec<u8>) -> String {
    let mut text = encoding_rs::UTF_8.decode(&bytes).0.into_owned();
    drop(bytes);
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Refuses a whole file with null bytes, between which a parser would pass over the keywords.
pub fn check_is_text(text: &str) -> Result<(), &'static str> {
    if text.contains('\0') {
        return Err("it holds null bytes, so it is damaged or is not UTF-8 text; save the file as UTF-8");
    }
    Ok(())
}

/// Refuses text with bytes that could not be decoded: a file does not say which code page it is in.
pub fn check_legible(text: &str) -> Result<(), String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(format!("{} is not UTF-8 text; save the file as UTF-8", excerpt(text)));
    }
    Ok(())
}

/// The start of a user's text, in quotes and safe to print.
pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    let start: String = text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("`{start}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// A point in brackets, rounded to what matters beside `length`.
pub fn coordinates(point: &[f64], length: f64) -> String {
    let scale = 10f64.powf(4.0 - length.log10().round());
    let parts: Vec<String> =
        point.iter().map(|x| format!("{}", ((x * scale).round() / scale + 0.0) as f32)).collect();
    format!("({})", parts.join(", "))
}

/// `quote` is the delimiter of the string that is open, which may run on from an earlier line.
fn without_comment<'a>(line: &'a str, quote: &mut Option<&'static str>) -> &'a str {
    let mut at = 0;
    while let rest @ [first, ..] = &line.as_bytes()[at.min(line.len())..] {
        let starts = |delimiter: &&str| rest.starts_with(delimiter.as_bytes());
        match *quote {
            None if *first == b'#' => return &line[..at],
            None => {
                *quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(starts);
                at += quote.map_or(1, str::len);
            }
            Some(open) if starts(&open) => (*quote, at) = (None, at + open.len()),
            Some(open) => at += if *first == b'\\' && open.starts_with('"') { 2 } else { 1 },
        }
    }
    quote.take_if(|open| open.len() == 1);
    line
}

/// A problem may be older than a name and use it already, so the name gives way and gains an underscore.
pub fn unlike(name: &str, taken: &[&str]) -> String {
    let mut name = name.to_owned();
    while taken.contains(&name.as_str()) {
        name.push('_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String> {
        decode(bytes.to_vec(), Path::new("p.toml"))
    }

    #[test]
    fn a_byte_order_mark_and_any_line_end_give_the_same_text() {
        let text = "# 梁\nname = \"Träger 𝛼\"\n";
        for end in ["\n", "\r", "\r\n"] {
            let plain = text.replace('\n', end);
            let marked = format!("\u{feff}{plain}");
            let forms: [Vec<u8>; 4] = [
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.into(),
                plain.into(),
            ];
            forms.iter().for_each(|bytes| assert_eq!(decoded(bytes).unwrap(), text));
        }
    }

    #[test]
    fn a_code_page_passes_in_comments_only() {
        assert!(decoded(b"# it's 20 \xb0C\na = \"\\\"\" # Tr\xe4ger\nb = 'c:\\' # \xe4").is_ok());
        for bytes in [&b"\na = \"#1 Tr\xe4ger\""[..], b"a = '''\n# \xe4'''", b"\n\xe4 = 1"] {
            let message = decoded(bytes).unwrap_err().message;
            assert!(message.starts_with("p.toml:2: ") && message.contains("UTF-8"), "{message}");
        }
    }
}
