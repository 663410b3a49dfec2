//! `import`: writes the problem file of an Abaqus, CalculiX, Nastran or OptiStruct deck.

use super::new_files;
use crate::error::{Error, Result};
use crate::formats::read::import::{self, Names, Nonlinear};
use crate::formats::read::load;
use crate::problem::Source;
use std::path::{Path, PathBuf};

/// Returns lines for the user.
pub fn import(deck: &Path, to: &Path, linear: bool) -> Result<String> {
    let bytes =
        load(deck).map_err(|cause| Error::input(deck.display(), format!("cannot read the deck: {cause}")))?;
    let names = Names { deck: &seen_from(to, deck)?, sets: &seen_from(to, &to.with_extension("sets"))? };
    let nonlinear = if linear { Nonlinear::TakeAsLinear } else { Nonlinear::Refuse };
    let imported = import::import(bytes, deck, &names, nonlinear)?;

    let source = Source { path: to.into(), text: imported.problem, overrides: Vec::new(), defaults: None };
    source
        .parse()
        .map_err(|error| Error::input(deck.display(), format!("its problem would be refused: {error}")))?;
    let mut files = vec![(to, source.text.as_bytes())];
    let sets = imported.sets.map(|(extension, text)| (to.with_extension(format!("sets.{extension}")), text));
    files.extend(sets.iter().map(|(path, text)| (path.as_path(), text.as_bytes())));
    new_files::write(files.iter().copied(), "differs from this import; move it, or choose another name")?;

    let notes = imported.notes.iter().map(|note| format!("note: {note}\n"));
    let lines: String =
        notes.chain(files.iter().map(|(path, _)| format!("wrote {}\n", path.display()))).collect();
    Ok(format!("{lines}next: choose the limits at the end of {}, and run it", to.display()))
}

/// The path by which the `problem` file names `file`.
fn seen_from(problem: &Path, file: &Path) -> Result<String> {
    let folder_of = |path: &Path| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        folder
            .canonicalize()
            .map_err(|_| Error::input(path.display(), format!("there is no folder {}", folder.display())))
    };
    let (from, folder) = (folder_of(problem)?, folder_of(file)?);
    let shared = from.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    // Where they share only the root, neither will move with the other.
    let (up, down) = if shared > 1 { (from.iter().count() - shared, shared) } else { (0, 0) };
    let steps =
        std::iter::repeat_n("..".as_ref(), up).chain(folder.iter().skip(down)).chain(file.file_name());
    let path = PathBuf::from_iter(steps).into_os_string().into_string().ok();
    let cause =
        "a problem file cannot name a path with a \\, a control character or bytes that are not UTF-8";
    path.filter(|path| !path.contains(|c: char| c == '\\' || c.is_control()))
        .ok_or_else(|| Error::input(file.display(), cause))
}
