//! Keeps what an export says to a line for each kind of change.

/// A note names no more than so many things.
pub const LISTED: usize = 5;

/// The first few `items`, and how many more there are.
pub fn few(items: &[String]) -> String {
    match items.len().saturating_sub(LISTED) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..LISTED].join(", ")),
    }
}

/// One note on all the `items`, if there are any.
pub fn on_all(heading: &str, items: impl IntoIterator<Item = String>) -> Option<String> {
    let mut seen = std::collections::HashSet::new();
    let items = Vec::from_iter(items.into_iter().filter(|item| seen.insert(item.clone())));
    (!items.is_empty()).then(|| format!("{heading}: {}", few(&items)))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
