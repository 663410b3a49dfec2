//! The executive and case control, above `BEGIN BULK`. A command that is not known might change the answer.

use super::bulk::Parameters;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::import::Nonlinear;
use crate::formats::read::import::model::refuse;
use crate::formats::read::place::Place;
use crate::text::{check_legible, excerpt};

/// File management, output and the solver's controls. A command may be cut to its first four letters.
const HARMLESS: &str = "ID TIME DIAG ECHO ECHOON ECHOOFF ASSIGN INIT NASTRAN GEOMCHECK APP DOMAINSOLVER PROJECT DBSETDEL \
    TITLE LINES MAXLINES PAGE SET SEALL SUPER OUTPUT FORMAT SCREEN SYSSETTING RESPRINT OUTFILE TMPDIR UNITS \
    DISPLACEMENT VECTOR PRESSURE VELOCITY ACCELERATION STRESS ELSTRESS STRAIN ELSTRAIN FORCE ELFORCE NLSTRESS CSTRESS CSTRAIN \
    SPCFORCES MPCFORCES GPFORCE OLOAD ESE EKE EDE GPKE GPSTRESS GPSTRAIN STRFIELD GPSDCON ELSDCON SURFACE VOLUME ELSUM \
    SVECTOR SDISPLACEMENT MEFFMASS WEIGHTCHECK GROUNDCHECK MAXMIN AUTOSPC RESVEC SMETHOD RIGID OMODES THICKNESS DENSITY \
    ELSTRN NLPARM NLSTEP MASSPROP";

/// What poses the deck's own optimisation.
const DESIGN: &str = "DESOBJ DESSUB DESGLB DESVAR DRSPAN DSAPRT MODTRAK MINMAX WEIGHT MODEWEIGHT";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Analysis {
    Statics,
    Modes,
    Buckling,
}

/// The number that a command selects.
pub type Selection = Option<(u64, Place)>;

#[derive(Clone, Default)]
pub struct Subcase {
    pub number: u64,
    pub label: Option<String>,
    pub subtitle: Option<String>,
    pub analysis: Option<Analysis>,
    pub spc: Selection,
    pub load: Selection,
    pub temperature: Selection,
    pub initial_temperature: Selection,
    pub has_method: bool,
    /// The static subcase that `STATSUB` names.
    pub base: Selection,
    pub is_relieved: Option<bool>,
    pub place: Place,
}

#[derive(Default)]
pub struct Control {
    /// What `SOL` asks for. Without it, each subcase tells.
    pub solution: Option<Analysis>,
    pub subcases: Vec<Subcase>,
    pub mass_factor: Option<f64>,
}

/// A line such as `STATSUB(PRELOAD) = 2`.
struct Command<'a> {
    /// In capitals, as are the options.
    name: String,
    options: String,
    value: &'a str,
    place: Place,
}

impl<'a> Command<'a> {
    fn of(line: &'a str, place: Place) -> Self {
        let line = line.trim();
        let (name, rest) =
            line.split_at(line.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(line.len()));
        let bracket = rest.trim_start().strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let (options, rest) =
            bracket.filter(|_| !["LABEL", "SUBTITLE"].contains(&&*name.to_uppercase())).unwrap_or(("", rest));
        let value = rest.trim_start().trim_start_matches(['=', ',']).trim();
        Self { name: name.to_uppercase(), options: options.trim().to_uppercase(), value, place }
    }

    fn is(&self, word: &str) -> bool {
        let is_plural = matches!(self.name.strip_prefix(word), Some("S" | "ES"));
        self.name == word || is_plural || (self.name.len() >= 4 && word.starts_with(&self.name))
    }

    fn is_among(&self, words: &str) -> bool {
        words.split_whitespace().any(|word| self.is(word))
    }

    fn number(&self, draft: &Draft) -> Result<u64> {
        let cause = || format!("expected a whole number after {}, found {}", self.name, excerpt(self.value));
        self.value.parse().map_err(|_| draft.error(self.place, cause()))
    }

    /// Zero selects nothing.
    fn selection(&self, draft: &Draft) -> Result<Selection> {
        Ok(Some((self.number(draft)?, self.place)).filter(|it| it.0 > 0))
    }

    fn text(&self, draft: &Draft) -> Result<Option<String>> {
        check_legible(self.value).map_err(|cause| draft.error(self.place, cause))?;
        let words =
            self.value.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
        Ok(Some(Vec::from_iter(words).join(" ")).filter(|text| !text.is_empty()))
    }

    /// What `SOL` or `ANALYSIS` asks for. An optimisation leaves that to its subcases.
    fn analysis(
        &self,
        nonlinear: Nonlinear,
        draft: &Draft,
        notes: &mut Vec<String>,
    ) -> Result<Option<Analysis>> {
        let what = excerpt(&format!("{} {}", self.name, self.value));
        Ok(Some(match &*self.value.replace(' ', "").to_uppercase() {
            "" | "200" | "DESOPT" => return Ok(None),
            "1" | "101" | "SESTATIC" | "STAT" | "STATIC" | "STATICS" | "LINEARSTATIC" => Analysis::Statics,
            "3" | "103" | "SEMODES" | "MODE" | "MODES" | "MODAL" => Analysis::Modes,
            "5" | "105" | "SEBUCKL" | "BUCK" | "BUCKLING" | "LINEARBUCKLING" => Analysis::Buckling,
            "106" | "400" | "NLSTAT" | "NLSTATIC" | "NLSTATICS" | "NONLINEARSTATIC" => {
                notes.push(nonlinear.check(&what, self.place, draft)?);
                Analysis::Statics
            }
            _ => {
                let cause =
                    format!("{what} cannot be carried over: only linear statics, modes and buckling can");
                return Err(draft.error(self.place, cause));
            }
        }))
    }
}

impl Control {
    pub fn read(
        lines: &[(String, Place)],
        nonlinear: Nonlinear,
        draft: &Draft,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let place = lines.first().map_or(Place { file: 0, at: 1 }, |line| line.1);
        let (mut control, mut defaults) =
            (Self::default(), Subcase { number: 1, place, ..Subcase::default() });
        let (mut goes_on, mut is_plotting) = (false, false);
        for &(ref line, place) in lines {
            let command = Command::of(line, place);
            // A list or a long statement runs on after a comma, but for a title.
            let is_cut = line.ends_with(',') && !command.is_among("TITLE SUBTITLE LABEL");
            let is_own = command.is_among("SUBCASE LOAD SPC MPC TEMPERATURE METHOD PARAM");
            if (std::mem::replace(&mut goes_on, is_cut) || is_plotting) && !is_own {
                continue;
            }
            let is_global = control.subcases.is_empty();
            let subcase = control.subcases.last_mut().unwrap_or(&mut defaults);
            match &command {
                it if it.is("SUBCASE") => {
                    let number = it.number(draft)?;
                    is_plotting = false;
                    if control.subcases.last().is_some_and(|last| last.number == number) {
                        return Err(draft.error(place, format!("SUBCASE {number} is defined twice")));
                    }
                    control.subcases.push(Subcase {
                        number,
                        place,
                        label: None,
                        subtitle: None,
                        ..defaults.clone()
                    });
                }
                it if it.is("SOL") => control.solution = it.analysis(nonlinear, draft, notes)?,
                it if it.is("ANALYSIS") => subcase.analysis = it.analysis(nonlinear, draft, notes)?,
                it if it.is("LABEL") => subcase.label = it.text(draft)?,
                it if it.is("SUBTITLE") => subcase.subtitle = it.text(draft)?,
                it if it.is("SPC") && it.options.is_empty() => subcase.spc = it.selection(draft)?,
                it if it.is("LOAD") && it.options.is_empty() => subcase.load = it.selection(draft)?,
                it if it.is("METHOD") && "STRUCTURE".starts_with(&it.options) => subcase.has_method = true,
                it if it.is("STATSUB") && "BUCKLING".starts_with(&it.options) => {
                    subcase.base = it.selection(draft)?
                }
                it if it.is("PARAM") => {
                    let mut words = it.value.split([',', ' ', '\t', '=']).filter(|word| !word.is_empty());
                    let (name, value, mut given) =
                        (words.next().unwrap_or(""), words.next().unwrap_or(""), Parameters::default());
                    given.set(name, value, place, nonlinear, draft, notes)?;
                    if given.mass_factor.is_some() && !is_global {
                        return refuse(draft, place, "PARAM WTMASS within a subcase");
                    }
                    subcase.is_relieved = given.is_relieved.or(subcase.is_relieved);
                    control.mass_factor = given.mass_factor.or(control.mass_factor);
                }
                // The commands of a plot follow.
                it if it.is("OUTPUT") && !it.options.is_empty() => is_plotting = true,
                it if it.is("TEMPERATURE") && it.options.starts_with("INIT") => {
                    subcase.initial_temperature = it.selection(draft)?
                }
                // No constant that can be carried over depends on the temperature.
                it if it.is("TEMPERATURE") && ["", "LOAD", "BOTH"].contains(&&*it.options) => {
                    subcase.temperature = it.selection(draft)?
                }
                it if it.is("CEND") || it.is_among(HARMLESS) => {}
                it if it.is_among(DESIGN) => notes.push(super::bulk::DESIGN_NOTE.into()),
                _ => return refuse(draft, place, excerpt(line)),
            }
        }
        if control.subcases.is_empty() {
            control.subcases.push(defaults);
        }
        Ok(control)
    }
}
