//! A problem as the user gave it, which is what a run folder stores.

use super::document::Document;
use super::file::File;
use super::{Defaults, Problem, build, changes, defaults, earlier};
use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The `KEY=VALUE` of each `--set`. Later ones win.
    pub overrides: Vec<String>,
    /// Those of the run that this problem continues. `None` takes this version's.
    pub defaults: Option<Defaults>,
}

impl Source {
    pub fn read(path: impl AsRef<Path>, overrides: impl Into<Vec<String>>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| {
            Error::input(path.display(), format!("cannot read the problem file: {cause}"))
        })?;
        let text = crate::text::decode(bytes, path)?;
        Ok(Self { path: path.into(), text, overrides: overrides.into(), defaults: None })
    }

    /// This problem under the defaults of the run of `stored`.
    pub fn continuing(self, stored: &Self) -> Self {
        let kept = Self { defaults: stored.defaults.clone(), ..self.clone() };
        // Defaults that do not fit are those of another problem, and the comparison will say how it differs.
        if kept.validate().is_ok() { kept } else { self }
    }

    /// Writes down every default in force, with the wave speed on each axis that the mesh gave.
    /// A run that begins now does so in `format`.
    pub fn keep_defaults(&mut self, format: u32, wave_speed: &[f64]) -> Result<()> {
        let mut file = self.validate()?.0;
        if wave_speed.len() == 2 {
            file.material.plane = Some(file.material.plane());
        }
        let mut table = self.defaults.as_ref().map(Defaults::parse).transpose()?.unwrap_or_default();
        let resolved = serde_json::to_value(&file).map_err(Error::failure)?;
        defaults::fill(&mut table, Document::new(self)?.left_out(&resolved));
        if let (None, Some(toml::Value::Table(level_set))) =
            (file.level_set.wave_speed, table.get_mut("level_set"))
        {
            let is_uniform = wave_speed.iter().all(|speed| *speed == wave_speed[0]);
            let speed = if is_uniform { wave_speed[0].into() } else { wave_speed.to_vec().into() };
            level_set.insert("wave_speed".into(), speed);
        }
        let format = self.defaults.as_ref().map_or(format, |kept| kept.format);
        self.defaults = Some(Defaults { format, table: table.to_string() });
        Ok(())
    }

    /// Adds the `design.min_buckling` that a solve has settled to the defaults that are kept.
    pub fn keep_min_buckling(&mut self, min: f64) -> Result<()> {
        let Some(kept) = &mut self.defaults else { return Ok(()) };
        let mut table = kept.parse()?;
        if let Some(toml::Value::Table(design)) = table.get_mut("design") {
            design.insert("min_buckling".into(), min.into());
        }
        kept.table = table.to_string();
        Ok(())
    }

    /// Validates all that needs no mesh, and opens no file.
    pub fn parse(&self) -> Result<Problem> {
        Ok(self.validate()?.1)
    }

    /// The settings in force, as a problem file with its defaults filled in.
    pub fn resolved(&self) -> Result<String> {
        let (mut file, problem) = self.validate()?;
        if problem.is_2d() {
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
            if self.began_before_format_3() {
                earlier::keep_meaning(&mut file);
            }
            let mut problem = build::problem(&file, &document, folder)?;
            problem.loads_whole_cells = self.began_before_format_3();
            file.fill_defaults(&problem);
            Ok((file, problem))
        });
        validated.map_err(|fault| document.error(fault))
    }
}
