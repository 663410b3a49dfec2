mod restart;
mod restoration;
mod shapes;
mod stages;
mod start;
