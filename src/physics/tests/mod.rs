mod bars;
mod buckling;
mod convergence;
mod patch;
mod precision;
mod supports;
mod vibration;
