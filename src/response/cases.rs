//! A response over a list of cases: their sum, or the largest.

use super::{Derivative, Response, State, larger};
use crate::mesh::simplex::Point;
use crate::problem::{Quantity, Selection};
use std::cell::RefCell;

/// A case with less than this share in a softened maximum is not worth its adjoint solve.
const NEGLIGIBLE: f64 = 1e-3;

struct OverCases<R> {
    each: Vec<R>,
    adds_up: bool,
    /// The last value, and each case's part in it.
    last: RefCell<(f64, Vec<f64>)>,
}

pub fn sum<const D: usize, R: Response<D> + 'static>(
    quantity: &Quantity,
    of: impl Fn(usize) -> R,
) -> Box<dyn Response<D>> {
    join(quantity.cases.iter().copied().map(of).collect(), true)
}

pub fn largest<const D: usize, R: Response<D> + 'static>(
    quantity: &Quantity,
    of: impl Fn(usize) -> R,
) -> Box<dyn Response<D>> {
    join(quantity.cases.iter().chain(&quantity.heat_cases).copied().map(of).collect(), false)
}

fn join<const D: usize, R: Response<D> + 'static>(mut each: Vec<R>, adds_up: bool) -> Box<dyn Response<D>> {
    if each.len() == 1 {
        Box::new(each.remove(0))
    } else {
        Box::new(OverCases { each, adds_up, last: (f64::NAN, Vec::new()).into() })
    }
}

impl<const D: usize, R: Response<D>> Response<D> for OverCases<R> {
    fn value(&self, state: State<D>) -> f64 {
        let values = Vec::from_iter(self.each.iter().map(|response| response.value(state)));
        let value =
            if self.adds_up { values.iter().sum() } else { values.iter().copied().fold(f64::MIN, f64::max) };
        self.last.replace((value, values));
        value
    }

    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        if self.last.borrow().0 != value {
            self.value(state);
        }
        let values = self.last.borrow().1.clone();
        let nearness =
            |own: &f64| (derivative.sharpness * (own - value) / value.abs().max(f64::MIN_POSITIVE)).exp();
        let total: f64 = values.iter().map(nearness).sum();
        let shares: Vec<f64> =
            values.iter().map(|own| if self.adds_up { 1.0 } else { nearness(own) / total }).collect();
        for ((response, own), share) in self.each.iter().zip(values).zip(shares) {
            if share > NEGLIGIBLE {
                response.derive(state, own, factor * share, derivative);
            }
        }
    }

    fn magnitude(&self, state: State<D>) -> f64 {
        self.each.iter().map(|response| response.magnitude(state)).fold(0.0, f64::max)
    }

    fn tolerance(&self) -> f64 {
        self.each[0].tolerance()
    }

    fn region(&self) -> Option<&Selection> {
        self.each[0].region()
    }

    fn rewards_motion(&self) -> bool {
        self.each[0].rewards_motion()
    }

    fn is_local(&self) -> bool {
        self.each[0].is_local()
    }

    fn is_on_surface(&self) -> bool {
        self.each.iter().any(R::is_on_surface)
    }

    fn has_profile(&self) -> bool {
        self.each[0].has_profile()
    }

    fn profile(&self, state: State<D>) -> Option<Vec<f64>> {
        self.each.iter().filter_map(|response| response.profile(state)).reduce(larger)
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        let valued = self.each.iter().map(|response| (response.value(state), response));
        valued.max_by(|a, b| a.0.total_cmp(&b.0))?.1.position(state)
    }
}
