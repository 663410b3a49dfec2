mod convergence;
mod patch;
mod supports;
