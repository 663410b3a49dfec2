//! The warnings in a run's log.

use crate::results::folder::LOG;
use std::path::Path;

/// The first so many are shown.
const MOST: usize = 200;

/// Each once, in the order in which they came.
pub fn of(folder: &Path) -> Vec<String> {
    let log = std::fs::read(folder.join(LOG)).unwrap_or_default();
    let (mut warnings, mut is_open) = (Vec::<String>::new(), false);
    for line in String::from_utf8_lossy(&log).lines() {
        let stamped = line.strip_prefix('[').and_then(|rest| rest.split_once("] "));
        match stamped.filter(|(time, _)| time.trim().parse::<f64>().is_ok()) {
            Some((_, message)) => {
                let warning = message.strip_prefix("warning: ");
                is_open = warning.is_some();
                warnings.extend(warning.map(str::to_owned));
            }
            None if is_open => warnings.last_mut().into_iter().for_each(|last| last.extend(["\n", line])),
            None => {}
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    warnings.into_iter().filter(|warning| seen.insert(warning.clone())).take(MOST).collect()
}
