//! Isotropic linear elasticity within one cell.

use crate::problem::Material;

pub type Tensor<const D: usize> = [[f64; D]; D];

/// The solid material: σ = λ tr(ε) I + 2με.
#[derive(Clone, Copy, Debug)]
pub struct Elastic {
    /// λ, reduced in plane stress.
    pub lame: f64,
    /// μ.
    pub shear: f64,
    /// In 2D, σ_zz over tr(ε).
    out_of_plane: f64,
}

impl Elastic {
    pub fn new(&Material { young, poisson, plane_stress, .. }: &Material) -> Self {
        let shear = young / (2.0 * (1.0 + poisson));
        let lame = 2.0 * shear * poisson / (1.0 - if plane_stress { poisson } else { 2.0 * poisson });
        Self { lame, shear, out_of_plane: if plane_stress { 0.0 } else { lame } }
    }

    #[inline(always)]
    pub fn stress<const D: usize>(&self, strain: &Tensor<D>) -> Tensor<D> {
        plus_identity(strain, 2.0 * self.shear, self.lame * trace(strain))
    }

    /// The deviator of the stress within the plane. In 2D its component across the plane is minus the trace of that.
    #[inline(always)]
    pub(super) fn deviator<const D: usize>(&self, strain: &Tensor<D>) -> Tensor<D> {
        let stress = self.stress(strain);
        let across = if D == 2 { self.out_of_plane * trace(strain) } else { 0.0 };
        plus_identity(&stress, 1.0, -(trace(&stress) + across) / 3.0)
    }

    #[inline(always)]
    pub fn von_mises<const D: usize>(&self, strain: &Tensor<D>) -> f64 {
        von_mises(&self.deviator(strain))
    }

    /// The derivative of ½σ_vM² by the strain, which unlike that of σ_vM exists at zero.
    #[inline(always)]
    pub fn von_mises_slope<const D: usize>(&self, strain: &Tensor<D>) -> Tensor<D> {
        let within = self.deviator(strain);
        plus_identity(&within, 3.0 * self.shear, 1.5 * (self.out_of_plane - self.lame) * across(&within))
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
