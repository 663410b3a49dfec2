//! A node's values under one, two or four loads, in one vector register.
//!
//! Each load has four lanes. A block of the matrix is read once for all of them, so four solves cost little more than one.

use super::hardware::vectorised;
use bytemuck::Pod;
use std::ops::{Add, Sub};
use wide::f32x4;

/// The values of a load are in its first `B` lanes. The others are zero in a solution, and meaningless in a load.
pub trait Pack: Pod + Add<Output = Self> + Sub<Output = Self> {
    /// The lanes from one load to the next.
    const STRIDE: usize = 4;
    /// The same four lanes for each load.
    fn repeated(lanes: &[f32; 4]) -> Self;
    /// Each load's lane `k`, in all of its four.
    fn spread(self, k: usize) -> Self;
    /// `self` times `factor`, plus `term`.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    /// Each load's lane k is the sum of its lanes in `sums[k]`.
    fn add_across(sums: [Self; 4]) -> Self;
    /// Runs `kernel`, compiled for the instructions that these need. Mark it and its callees `#[inline(always)]`.
    fn run<T>(kernel: impl FnOnce() -> T) -> T;

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    #[inline(always)]
    fn get<const B: usize>(mut self, load: usize, factor: f64) -> [f64; B] {
        let lanes = &self.lanes_mut()[Self::STRIDE * load..][..B];
        std::array::from_fn(|k| factor * f64::from(lanes[k]))
    }

    #[inline(always)]
    fn set<const B: usize>(&mut self, load: usize, values: [f64; B]) {
        self.lanes_mut()[Self::STRIDE * load..][..B].copy_from_slice(&values.map(|value| value as f32));
    }
}

type One = f32x4;

impl Pack for One {
    #[inline(always)]
    fn repeated(lanes: &[f32; 4]) -> Self {
        Self::new(*lanes)
    }

    #[inline(always)]
    fn spread(self, k: usize) -> Self {
        Self::splat(self.to_array()[k])
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn add_across(sums: [Self; 4]) -> Self {
        let [a, b, c, d] = Self::transpose(sums);
        (a + b) + (c + d)
    }

    #[inline(always)]
    fn run<T>(kernel: impl FnOnce() -> T) -> T {
        vectorised(
            #[inline(always)]
            |_| kernel(),
        )
    }
}

/// Four loads of one unknown a node, which need only a lane each.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Scalars(f32x4);

// SAFETY: it is four floats.
unsafe impl bytemuck::Zeroable for Scalars {}
// SAFETY: as above.
unsafe impl Pod for Scalars {}

impl Add for Scalars {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Scalars {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Pack for Scalars {
    const STRIDE: usize = 1;

    #[inline(always)]
    fn repeated(lanes: &[f32; 4]) -> Self {
        Self(f32x4::splat(lanes[0]))
    }

    #[inline(always)]
    fn spread(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        Self(self.0 * factor.0 + term.0)
    }

    #[inline(always)]
    fn add_across(sums: [Self; 4]) -> Self {
        sums[0]
    }

    #[inline(always)]
    fn run<T>(kernel: impl FnOnce() -> T) -> T {
        One::run(kernel)
    }
}

/// Work that can be done with any pack.
pub trait Packed {
    type Output;
    fn with<P: Pack>(self) -> Self::Output;
}

/// The most loads with `B` unknowns a node that a register of this processor holds.
pub fn widest<const B: usize>() -> usize {
    if B == 1 {
        return 4;
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        return if is_x86_feature_detected!("avx512f") { 4 } else { 2 };
    }
    1
}

/// Does `work` with the narrowest pack that holds so many `loads`.
pub fn for_loads<const B: usize, W: Packed>(loads: usize, work: W) -> W::Output {
    assert!(loads <= widest::<B>());
    if const { B == 1 } {
        return work.with::<Scalars>();
    }
    match loads {
        #[cfg(target_arch = "x86_64")]
        2 => work.with::<x86::Two>(),
        #[cfg(target_arch = "x86_64")]
        3.. => work.with::<x86::Four>(),
        _ => work.with::<One>(),
    }
}

/// Only [`for_loads`] names these types, once it has found their instructions. That makes every block here sound.
#[cfg(target_arch = "x86_64")]
#[expect(clippy::undocumented_unsafe_blocks)]
mod x86 {
    use super::{Add, Pack, Pod, Sub};
    use std::arch::x86_64::*;

    macro_rules! pack {
        ($name:ident($register:ty), $features:literal, $repeat:expr, $add:ident, $sub:ident, $fuse:ident, $shuffle:ident, $low:ident, $high:ident) => {
            #[derive(Clone, Copy)]
            #[repr(transparent)]
            pub struct $name($register);

            unsafe impl bytemuck::Zeroable for $name {}
            unsafe impl Pod for $name {}

            impl Add for $name {
                type Output = Self;

                #[inline(always)]
                fn add(self, other: Self) -> Self {
                    Self(unsafe { $add(self.0, other.0) })
                }
            }

            impl Sub for $name {
                type Output = Self;

                #[inline(always)]
                fn sub(self, other: Self) -> Self {
                    Self(unsafe { $sub(self.0, other.0) })
                }
            }

            impl Pack for $name {
                #[inline(always)]
                fn repeated(lanes: &[f32; 4]) -> Self {
                    Self(unsafe { $repeat(_mm_loadu_ps(lanes.as_ptr())) })
                }

                #[inline(always)]
                fn spread(self, k: usize) -> Self {
                    Self(unsafe {
                        match k {
                            0 => $shuffle::<0x00>(self.0, self.0),
                            1 => $shuffle::<0x55>(self.0, self.0),
                            _ => $shuffle::<0xaa>(self.0, self.0),
                        }
                    })
                }

                #[inline(always)]
                fn times_plus(self, factor: Self, term: Self) -> Self {
                    Self(unsafe { $fuse(self.0, factor.0, term.0) })
                }

                #[inline(always)]
                fn add_across([a, b, c, d]: [Self; 4]) -> Self {
                    Self(unsafe {
                        let first = $add($low(a.0, b.0), $high(a.0, b.0));
                        let second = $add($low(c.0, d.0), $high(c.0, d.0));
                        $add($shuffle::<0x44>(first, second), $shuffle::<0xee>(first, second))
                    })
                }

                #[inline(always)]
                fn run<T>(kernel: impl FnOnce() -> T) -> T {
                    #[target_feature(enable = $features)]
                    fn in_registers<T>(kernel: impl FnOnce() -> T) -> T {
                        kernel()
                    }
                    unsafe { in_registers(kernel) }
                }
            }
        };
    }

    #[inline(always)]
    unsafe fn twice(lanes: __m128) -> __m256 {
        unsafe { _mm256_set_m128(lanes, lanes) }
    }

    pack! { Two(__m256), "avx2,fma", twice, _mm256_add_ps, _mm256_sub_ps, _mm256_fmadd_ps,
    _mm256_shuffle_ps, _mm256_unpacklo_ps, _mm256_unpackhi_ps }
    pack! { Four(__m512), "avx512f", _mm512_broadcast_f32x4, _mm512_add_ps, _mm512_sub_ps, _mm512_fmadd_ps,
    _mm512_shuffle_ps, _mm512_unpacklo_ps, _mm512_unpackhi_ps }
}
