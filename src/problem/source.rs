//! A problem as the user gave it, which is what a run folder stores.

use super::document::Document;
use super::file::File;
use super::{Problem, build, changes};
use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The `KEY=VALUE` of each `--set`. Later ones win.
    pub overrides: Vec<String>,
}

impl Source {
    pub fn read(path: impl AsRef<Path>, overrides: impl Into<Vec<String>>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| {
            Error::input(path.display(), format!("cannot read the problem file: {cause}"))
        })?;
        Ok(Self { path: path.into(), text: crate::text::decode(bytes, path)?, overrides: overrides.into() })
    }

    /// Validates all that needs no mesh, and opens no file.
    pub fn parse(&self) -> Result<Problem> {
        Ok(self.validate()?.1)
    }

    /// The settings in force, as a problem file with its defaults filled in.
    pub fn resolved(&self) -> Result<String> {
        let (mut file, problem) = self.validate()?;
        if problem.demands.iter().any(|demand| demand.dimension == 2) {
            file.material.fill_plane_defaults();
        }
        let mut text = String::new();
        if file.level_set.wave_speed.is_none() {
            text += "# level_set.wave_speed follows the mesh.\n";
        }
        if file.solver.tolerance.is_none() {
            text += "# solver.tolerance is loose while a design evolves and tight for reported values.\n";
        }
        Ok(text + &toml::to_string(&file).map_err(Error::failure)?)
    }

    /// Each difference in meaning that keeps this problem from continuing the run of `stored`, in words.
    pub fn changes_since(&self, stored: &Self) -> Result<Vec<String>> {
        changes::between(stored.validate()?.0, self.validate()?.0)
    }

    fn validate(&self) -> Result<(File, Problem)> {
        let document = Document::new(self)?;
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let validated = document.deserialize().and_then(|mut file: File| {
            let problem = build::problem(&file, &document, folder)?;
            file.fill_defaults(&problem);
            Ok((file, problem))
        });
        validated.map_err(|fault| document.error(fault))
    }
}
