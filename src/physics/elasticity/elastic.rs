//! Isotropic linear elasticity within one cell.

use crate::problem::Material;

pub type Tensor<const D: usize> = [[f64; D]; D];

/// A strain, parted into what stresses the material and what the temperature gives along each axis.
#[derive(Clone, Copy)]
pub struct Strain<const D: usize> {
    pub elastic: Tensor<D>,
    pub thermal: f64,
}

/// The solid material: σ = λ tr(ε) I + 2με.
#[derive(Clone, Copy, Debug)]
pub struct Elastic {
    /// λ, reduced in plane stress.
    pub lame: f64,
    /// μ.
    pub shear: f64,
    /// In 2D, σ_zz over tr(ε).
    out_of_plane: f64,
    /// The strain of a degree along each axis that is free. In plane strain, that across the plane is pressed into them.
    pub expansion: f64,
    /// In plane strain, -σ_zz and twice the energy under a unit of thermal strain. Otherwise zero.
    locked: [f64; 2],
}

impl Elastic {
    pub fn new(
        &Material { young, poisson, plane_stress, expansion, .. }: &Material,
        dimension: usize,
    ) -> Self {
        let shear = young / (2.0 * (1.0 + poisson));
        let lame = 2.0 * shear * poisson / (1.0 - if plane_stress { poisson } else { 2.0 * poisson });
        let is_locked = f64::from(dimension == 2 && !plane_stress);
        Self {
            lame,
            shear,
            out_of_plane: is_locked * lame,
            expansion: expansion * (1.0 + is_locked * poisson),
            locked: [1.0, 1.0 + poisson].map(|it| is_locked * 2.0 * shear / it),
        }
    }

    #[inline(always)]
    pub fn stress<const D: usize>(&self, strain: &Tensor<D>) -> Tensor<D> {
        plus_identity(strain, 2.0 * self.shear, self.lame * trace(strain))
    }

    /// Twice the energy in a unit volume, and half of its derivative.
    #[inline(always)]
    pub fn work<const D: usize>(&self, &Strain { elastic, thermal }: &Strain<D>) -> (f64, Strain<D>) {
        let slope = Strain { elastic: self.stress(&elastic), thermal: self.locked[1] * thermal };
        (contract(&slope.elastic, &elastic) + slope.thermal * thermal, slope)
    }

    /// The deviator of the stress within the plane. In 2D its component across the plane is minus the trace of that.
    #[inline(always)]
    pub(super) fn deviator<const D: usize>(&self, Strain { elastic, thermal }: &Strain<D>) -> Tensor<D> {
        let stress = self.stress(elastic);
        let across = if D == 2 { self.out_of_plane * trace(elastic) - self.locked[0] * thermal } else { 0.0 };
        plus_identity(&stress, 1.0, -(trace(&stress) + across) / 3.0)
    }

    #[inline(always)]
    pub fn von_mises<const D: usize>(&self, strain: &Strain<D>) -> f64 {
        von_mises(&self.deviator(strain))
    }

    /// The derivative of ½σ_vM² by each part of the strain, which unlike that of σ_vM exists at zero.
    #[inline(always)]
    pub fn von_mises_slope<const D: usize>(&self, strain: &Strain<D>) -> Strain<D> {
        let within = self.deviator(strain);
        let across = 1.5 * across(&within);
        Strain {
            elastic: plus_identity(&within, 3.0 * self.shear, (self.out_of_plane - self.lame) * across),
            thermal: -self.locked[0] * across,
        }
    }
}

/// From an [`Elastic::deviator`].
#[inline(always)]
pub(super) fn von_mises<const D: usize>(deviator: &Tensor<D>) -> f64 {
    (1.5 * (contract(deviator, deviator) + across(deviator).powi(2))).sqrt()
}

#[inline(always)]
fn across<const D: usize>(deviator: &Tensor<D>) -> f64 {
    if D == 2 { -trace(deviator) } else { 0.0 }
}

#[inline(always)]
pub fn contract<const D: usize>(a: &Tensor<D>, b: &Tensor<D>) -> f64 {
    let mut sum = 0.0;
    for i in 0..D {
        for j in 0..D {
            sum += a[i][j] * b[i][j];
        }
    }
    sum
}

#[inline(always)]
pub(super) fn trace<const D: usize>(tensor: &Tensor<D>) -> f64 {
    (0..D).map(|axis| tensor[axis][axis]).sum()
}

/// `factor` times `tensor`, plus `diagonal` times the identity.
#[inline(always)]
pub(super) fn plus_identity<const D: usize>(tensor: &Tensor<D>, factor: f64, diagonal: f64) -> Tensor<D> {
    std::array::from_fn(|i| {
        std::array::from_fn(|j| factor * tensor[i][j] + if i == j { diagonal } else { 0.0 })
    })
}
