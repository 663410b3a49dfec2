mod convergence;
mod patch;
mod precision;
mod supports;
