mod bars;
mod convergence;
mod patch;
mod precision;
mod supports;
mod vibration;
