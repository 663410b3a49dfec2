//! Packs a design's preview for the page; `page/viewer/unpack.js` unpacks it.
//!
//! Only the samples beside the boundary place it. The others keep just their side, and so form long runs.

use crate::mesh::simplex::Point;
use crate::results::preview::{Grid, OUTSIDE, ZERO};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

/// This code, `VOID` and `OUTSIDE` are each followed by the length of their run.
const SOLID: u8 = 2;
const VOID: u8 = 1;

#[derive(Serialize)]
pub struct Picture {
    counts: [usize; 3],
    low: Point,
    size: Point,
    /// Base64 of the deflated codes.
    codes: String,
}

impl Picture {
    /// The finest picture that fits in `budget` bytes.
    pub fn new(grid: &Grid, samples: &[u8], budget: usize) -> Self {
        let (low, size) = (grid.low, grid.size());
        let mut picture = Self { counts: grid.counts, low, size, codes: pack(samples, grid.counts) };
        while picture.codes.len() > budget && picture.counts.iter().any(|&count| count > 8) {
            let shrink = (budget as f64 / picture.codes.len() as f64).sqrt().clamp(0.3, 0.9);
            picture.counts = picture.counts.map(|count| ((count as f64 * shrink) as usize).max(count.min(2)));
            picture.codes = pack(&resample(samples, grid.counts, picture.counts), picture.counts);
        }
        picture
    }
}

fn resample(samples: &[u8], from: [usize; 3], to: [usize; 3]) -> Vec<u8> {
    let nearest = |axis: usize| (0..to[axis]).map(move |index| (2 * index + 1) * from[axis] / (2 * to[axis]));
    let rows = nearest(2).flat_map(|k| nearest(1).map(move |j| from[0] * (j + from[1] * k)));
    rows.flat_map(|row| nearest(0).map(move |i| samples[row + i])).collect()
}

fn pack(samples: &[u8], counts: [usize; 3]) -> String {
    let side = |&sample: &u8| u8::from(sample != OUTSIDE) + u8::from(sample > ZERO);
    let sides: Vec<u8> = samples.iter().map(side).collect();
    let mut beside_boundary = vec![false; samples.len()];
    for stride in [1, counts[0], counts[0] * counts[1]].into_iter().filter(|&stride| stride < sides.len()) {
        for (here, there) in [(0, stride), (stride, 0)] {
            let pairs = sides[here..].iter().zip(&sides[there..]);
            for (beside, (a, b)) in beside_boundary[here..].iter_mut().zip(pairs) {
                *beside |= a + b == SOLID + VOID;
            }
        }
    }

    // The square root spends few codes on large values, which matter little, and so deflates well.
    let compact: [u8; 256] = std::array::from_fn(|sample| {
        let phi = sample as f64 - f64::from(ZERO);
        (f64::from(ZERO) + (2.0 * phi.abs().sqrt()).round().copysign(phi)) as u8
    });
    let (mut codes, mut at) = (Vec::new(), 0);
    while at < samples.len() {
        let ahead = sides[at..].iter().zip(&beside_boundary[at..]).take(255);
        match ahead.take_while(|&(&side, &beside)| side == sides[at] && !beside).count() {
            0 => {
                codes.push(compact[usize::from(samples[at])]);
                at += 1;
            }
            run => {
                codes.extend([sides[at], run as u8]);
                at += run;
            }
        }
    }
    deflated(&codes)
}

pub fn deflated(codes: &[u8]) -> String {
    BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(codes, 2))
}
