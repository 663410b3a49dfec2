//! The heat cases, and how they warm the load cases.

use super::{Place, Problem, Quantity, Selection};

/// Steady conduction under some conditions. A face with none is insulated.
#[derive(Clone, Debug)]
pub struct HeatCase {
    pub name: String,
    pub temperatures: Vec<FixedTemperature>,
    pub heat: Vec<Heat>,
    pub convection: Vec<Convection>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct FixedTemperature {
    pub on: Selection,
    pub value: f64,
}

/// Heat that enters the part.
#[derive(Clone, Debug)]
pub struct Heat {
    /// Empty only for a source, which then acts everywhere.
    pub on: Selection,
    pub kind: HeatKind,
    pub amount: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HeatKind {
    /// A total.
    Power,
    /// Per area.
    Flux,
    /// Per volume.
    Source,
}

#[derive(Clone, Debug)]
pub struct Convection {
    /// Empty for the free surface of the design.
    pub on: Selection,
    pub coefficient: f64,
    pub ambient: f64,
}

/// What expands the material in a load case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warming {
    /// The same rise everywhere.
    Uniform(f64),
    /// The temperatures of this heat case, over the reference temperature.
    Of(usize),
}

impl HeatCase {
    /// The temperatures of all that heat can leave to.
    pub fn sinks(&self) -> impl Iterator<Item = f64> {
        let films = self.convection.iter().filter(|film| film.coefficient > 0.0);
        self.temperatures.iter().map(|fixed| fixed.value).chain(films.map(|film| film.ambient))
    }

    /// The lowest of those. Temperatures are solved for as rises above it.
    pub fn datum(&self) -> f64 {
        self.sinks().fold(f64::INFINITY, f64::min)
    }

    pub fn is_heated(&self) -> bool {
        self.heat.iter().any(|heat| heat.amount != 0.0)
    }

    /// The convection on the free surface of the design.
    pub fn free_convection(&self) -> Option<&Convection> {
        self.convection.iter().find(|film| film.on.names.is_empty() && film.coefficient > 0.0)
    }

    /// The named regions through which heat can leave.
    pub fn sink_regions(&self) -> impl Iterator<Item = &Selection> {
        let films = self.convection.iter().filter(|film| film.coefficient > 0.0);
        self.temperatures.iter().map(|fixed| &fixed.on).chain(films.map(|film| &film.on))
    }

    /// The regions whose faces have a condition of their own, and so are not free.
    pub fn covered(&self) -> Selection {
        let heated = self.heat.iter().filter(|heat| heat.kind != HeatKind::Source).map(|heat| &heat.on);
        let fixed = self.temperatures.iter().map(|fixed| &fixed.on);
        fixed.chain(heated).chain(self.convection.iter().map(|film| &film.on)).collect()
    }
}

impl Problem {
    /// The value from which the optimiser counts a quantity. For a temperature it is the coldest sink,
    /// so that shares and tolerances are those of a rise, in kelvins as in degrees Celsius.
    pub fn datum(&self, quantity: &Quantity) -> f64 {
        quantity.heat_cases.iter().map(|&case| self.heat_cases[case].datum()).reduce(f64::min).unwrap_or(0.0)
    }

    /// The sinks that a filler brings heat to. Material there works, though none joins it to a load.
    pub fn embedded_sinks(&self) -> Selection {
        let cases = self.heat_cases.iter().filter(|_| self.design.filler_conductivity.is_some());
        cases.flat_map(HeatCase::sink_regions).collect()
    }

    /// Where heat enters whatever the design, so that there must be material. A filler may hold a source.
    pub(super) fn heated_regions(&self) -> impl Iterator<Item = &Selection> {
        let needs_material = |heat: &&Heat| {
            heat.amount != 0.0 && (heat.kind != HeatKind::Source || self.design.filler_conductivity.is_none())
        };
        self.heat_cases.iter().flat_map(|case| &case.heat).filter(needs_material).map(|heat| &heat.on)
    }
}
