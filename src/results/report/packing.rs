//! Packs a scene's surface for the page; `page/viewer/unpack.js` reads it.
//!
//! Each value is rounded, and stored as its difference from the mean of two neighbours that come before it.

use super::picture::deflated;
use crate::results::scene::Scene;
use crate::results::scene::surface::{Goal, LABEL, Surface};
use serde_json::{Value, json};

/// The steps in the surface's extent along an axis, in a scalar's range, and in the longest vector.
const POSITION_STEPS: f32 = 8191.0;
const SCALAR_STEPS: f32 = 1023.0;
const VECTOR_STEPS: f32 = 255.0;
const FEWEST_TRIANGLES: usize = 200;

/// The finest version of a welded surface that fits in `budget` bytes.
pub fn pack(scene: &Scene, surface: &Surface, budget: usize) -> Value {
    let scalars = Scene::scalars(&Vec::from_iter(&scene.fields));
    let (mut packed, mut triangles) = (encode(surface, &scalars), surface.triangle_count());
    loop {
        let bytes = packed["codes"].as_str().map_or(0, str::len);
        if bytes <= budget || triangles <= FEWEST_TRIANGLES {
            return packed;
        }
        // Fewer triangles lie farther apart, and so take more bytes each.
        triangles = ((0.85 * (triangles * budget) as f64 / bytes as f64) as usize).max(FEWEST_TRIANGLES);
        packed = encode(&surface.decimated(Goal { triangles, error: 1.0 }, &scalars, |_| false), &scalars);
    }
}

/// Its vertices are in order of first use.
fn encode(surface: &Surface, scalars: &[usize]) -> Value {
    let (mut codes, mut neighbours) = (Vec::new(), Vec::new());
    for triangle in surface.triangles.chunks_exact(3) {
        for &vertex in triangle {
            let next = neighbours.len() as u32;
            push_varint(&mut codes, next - vertex);
            if vertex == next {
                let known = || triangle.iter().copied().filter(|&other| other < next);
                neighbours
                    .push([known().min(), known().max()].map(|it| it.unwrap_or(next.saturating_sub(1))));
            }
        }
    }
    let (mut lows, mut steps) = (Vec::new(), Vec::new());
    for column in 0..surface.width {
        let values = || surface.rows().map(|row| row[column]);
        let (low, step) = match column {
            LABEL => (0.0, 1.0),
            0..LABEL => {
                let (low, high) = (values().fold(f32::MAX, f32::min), values().fold(f32::MIN, f32::max));
                (low, if high > low { (high - low) / POSITION_STEPS } else { 1.0 })
            }
            _ => (0.0, 1.0 / if scalars.contains(&column) { SCALAR_STEPS } else { VECTOR_STEPS }),
        };
        let whole: Vec<i32> = values().map(|value| ((value - low) / step).round() as i16 as i32).collect();
        for (vertex, [a, b]) in neighbours.iter().enumerate() {
            let guess = if vertex == 0 { 0 } else { (whole[*a as usize] + whole[*b as usize]) >> 1 };
            let miss = whole[vertex] - guess;
            push_varint(&mut codes, ((miss << 1) ^ (miss >> 31)) as u32);
        }
        lows.push(low);
        steps.push(step);
    }
    json!({ "triangles": surface.triangle_count(), "lows": lows, "steps": steps, "codes": deflated(&codes) })
}

fn push_varint(codes: &mut Vec<u8>, mut value: u32) {
    while value >= 128 {
        codes.push(value as u8 | 128);
        value >>= 7;
    }
    codes.push(value as u8);
}
