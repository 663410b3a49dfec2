//! Sorts the bulk data. A card that is not known might change the answer, and is refused.

use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::element::Shape;
use crate::formats::read::import::Nonlinear;
use crate::formats::read::import::model::{Source, refuse};
use crate::formats::read::nastran::cards::{self, Card};
use crate::formats::read::nastran::element_type;
use crate::formats::read::place::Place;
use crate::formats::read::scanner::parse_real;
use crate::text::excerpt;
use std::collections::BTreeMap;

/// Loads act only where a subcase selects them, so those that cannot be carried over are refused only there.
const LOADS: &str = "LOAD LOADADD FORCE FORCE1 FORCE2 MOMENT MOMENT1 MOMENT2 PLOAD4 GRAV RFORCE SPCD \
    PLOAD PLOAD1 PLOAD2 PLOADE1 PLOADX1 PLOADSF SLOAD ACCEL ACCEL1 ACCEL2 RFORCE1 RFORCE2 DAREA TEMP TEMPD";
const SUPPORTS: &str = "SPC SPC1 SPCADD";
/// Those that an element's property, or a property's material, may be.
const PROPERTIES: &str = "PSOLID PSHELL PPLANE PBUSH PLSOLID PLPLANE PCOMP PCOMPG PCOMPS PCOMPLS PBAR PBARL PBEAM PBEAML PROD PTUBE PSHEAR";
const MATERIALS: &str = "MAT1 MAT2 MAT3 MAT8 MAT9 MAT9ORT MAT10 MAT11 MAT12 MATHE MATHP";
const OTHERS: &str = "CONM2 CELAS1 CELAS2 PELAS CBUSH GRDSET SUPORT DTPL TOPVAR";

/// What the mesh reader takes, what only draws or names, and what only a refused command could select.
const HARMLESS: &str = "CORD2R CORD2C CORD2S CORD1R CORD1C CORD1S SET SET1 SET3 RBE2 RBE3 PLOTEL PLOTEL3 PLOTEL4 PLOTOPT GROUP SURF \
    ABSNMVS ABSTRCT MDLPRM EIGRL EIGR EIGB EIGRA EIGC NLPARM NLSTEP NLPCI ITER MPC MPCADD SUPORT1 MAT4 MAT5 DLOAD RLOAD1 RLOAD2 \
    TLOAD1 TLOAD2 TSTEP FREQ FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 TABDMP1 TABLED1 TABLED2 TABLED3 TABLED4 TABLEM1 TABLEM2 TABLES1";

/// What poses the deck's own optimisation, and sets no value of its model.
const DESIGN: &str = "DRESP1 DRESP2 DRESP3 DCONSTR DCONADD DOPTPRM DEQATN DTABLE DSCREEN DOBJREF DESVAR DLINK DMNCON DMRLAW DVTREL1";
pub const DESIGN_NOTE: &str = "the deck's objective, responses and limits are not carried over";

/// Those of output, of the solver, and of what solids and membranes lack.
const HARMLESS_PARAMETERS: &str = "POST POSTEXT PRTMAXIM PRGPST GRDPNT OGEOM OUGCORD OMID OIBULK OMACHPR OPTEXIT UNITSYS UNITS \
    NOCOMPS NOELOF NOGPF CURV TINY DESPCH DESPCH1 NASPRT NASPDV EFFMASS ELEMGEOMOUT PARTGEOMOUT PARTMASSOUT HASHASSM PATVER \
    AUTOSPC AUTOMSET BAILOUT MAXRATIO EPZERO CHECKEL CHECKMAT GEOMCHECK NEWSEQ SOLLIB RESVEC COUPMASS K6ROT SNORM G W3 W4 \
    LMODES LFREQ HFREQ SPARSEDR GPWG OGPS OGPF F56 NOFISR LSTRN EST LAMLIM SRCOMPS";

#[derive(Default)]
pub struct Parameters {
    pub mass_factor: Option<f64>,
    pub is_relieved: Option<bool>,
}

impl Parameters {
    pub fn set(
        &mut self,
        name: &str,
        value: &str,
        place: Place,
        nonlinear: Nonlinear,
        draft: &Draft,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let what = excerpt(&format!("PARAM {name} {value}"));
        match (&*name.to_uppercase(), parse_real(value)) {
            ("WTMASS", Some(factor @ 1e-50..1e50)) => self.mass_factor = Some(factor),
            ("INREL", Some(kind @ (0.0 | -1.0 | -2.0))) => self.is_relieved = Some(kind != 0.0),
            ("LGDISP", Some(..=0.0)) => {}
            ("LGDISP", _) => notes.push(nonlinear.check(&what, place, draft)?),
            (name, _) if has(HARMLESS_PARAMETERS, name) => {}
            _ => return refuse(draft, place, what),
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Bulk {
    /// By the number of their set.
    pub loads: BTreeMap<u64, Vec<Card>>,
    pub supports: BTreeMap<u64, Vec<Card>>,
    pub properties: BTreeMap<u64, Card>,
    pub materials: BTreeMap<u64, Card>,
    /// The `GRID` cards that have axes or supports of their own.
    pub grids: Vec<Card>,
    others: Vec<Card>,
    /// The first element of each property and each name.
    pub elements: BTreeMap<(u64, String), Source>,
    /// The numbers of the mid-side nodes, each with those of the ends of its edge.
    pub middles: Vec<(u64, [u64; 2])>,
    pub parameters: Parameters,
}

impl Bulk {
    pub fn read(
        lines: &[(String, Place)],
        nonlinear: Nonlinear,
        draft: &mut Draft,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut bulk = Self::default();
        cards::each(lines, draft, |card, draft| {
            match (&*card.name, element_type(&card.name)) {
                (_, Some((shape, most))) if shape != Shape::Line => {
                    bulk.element(&card, shape, most, draft)?
                }
                ("GRID", _) if card.rest(5).iter().all(String::is_empty) => {}
                ("GRID", _) => bulk.grids.push(card),
                ("PARAM", _) => {
                    card.check_ends(2, draft).or_else(|error| {
                        if has(HARMLESS_PARAMETERS, card.field(0)) { Ok(()) } else { Err(error) }
                    })?;
                    bulk.parameters.set(card.field(0), card.field(1), card.place, nonlinear, draft, notes)?
                }
                (name, _) if has(LOADS, name) => {
                    bulk.loads.entry(card.number(0, draft)?).or_default().push(card)
                }
                (name, _) if has(SUPPORTS, name) => {
                    bulk.supports.entry(card.number(0, draft)?).or_default().push(card)
                }
                (name, _) if has(PROPERTIES, name) => define(&mut bulk.properties, card, draft)?,
                (name, _) if has(MATERIALS, name) => define(&mut bulk.materials, card, draft)?,
                (name, _) if has(OTHERS, name) => bulk.others.push(card),
                (name, _) if has(DESIGN, name) => notes.push(DESIGN_NOTE.into()),
                (name, _) if has(HARMLESS, name) => {}
                (name, _) => return refuse(draft, card.place, excerpt(name)),
            }
            Ok(())
        })?;
        Ok(bulk)
    }

    /// The cards of these `names`, among those that no number selects.
    pub fn all<'a>(&'a self, names: &'a str) -> impl Iterator<Item = &'a Card> {
        self.others.iter().filter(move |card| has(names, &card.name))
    }

    fn element(&mut self, card: &Card, shape: Shape, most: usize, draft: &Draft) -> Result<()> {
        let property = card.number_or(1, card.number(0, draft)?, draft)?;
        self.elements.entry((property, card.name.clone())).or_insert_with(|| card.source());
        for (position, edge) in (shape.corners()..most).zip(edges(shape)) {
            let [first, second] = edge.map(|end| card.number(2 + end, draft));
            let middle = card.number_or(2 + position, 0, draft)?;
            self.middles.extend(Some((middle, [first?, second?])).filter(|_| middle > 0));
        }
        // The angle of a shell's material means nothing to an isotropic one. Its other fields are offsets and thicknesses.
        let angle = match &*card.name {
            "CQUAD8" => 14,
            "CPLSTS3" => 6,
            "CPLSTS6" => 10,
            _ => 2 + most,
        };
        let is_given = |index: usize| {
            index != angle && !card.field(index).is_empty() && parse_real(card.field(index)) != Some(0.0)
        };
        if shape.dimension() == 2 && (2 + most..card.fields.len()).any(is_given) {
            return card.refuse(draft, "with an offset or a thickness of its own");
        }
        Ok(())
    }
}

fn has(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word.eq_ignore_ascii_case(name))
}

fn define(known: &mut BTreeMap<u64, Card>, card: Card, draft: &Draft) -> Result<()> {
    let number = card.number(0, draft)?;
    if known
        .get(&number)
        .is_some_and(|earlier| (&earlier.name, &earlier.fields) != (&card.name, &card.fields))
    {
        return Err(draft.error(card.place, format!("{} {number} is defined twice", card.name)));
    }
    known.insert(number, card);
    Ok(())
}

/// The edges of a shape, in the order of its mid-side nodes. Abaqus lists the upright ones last.
fn edges(shape: Shape) -> Vec<[usize; 2]> {
    let mut edges = shape.edges().to_vec();
    if matches!(shape, Shape::Prism | Shape::Hexahedron) {
        edges[shape.corners() / 2..].rotate_left(shape.corners() / 2);
    }
    edges
}
