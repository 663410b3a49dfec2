mod bars;
mod buckling;
mod convergence;
mod modal;
mod patch;
mod precision;
mod supports;
mod vibration;
